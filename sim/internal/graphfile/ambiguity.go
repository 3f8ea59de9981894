package graphfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/popbound/popbound/sim/internal/topology"
)

// The checks for a table that can be read as an edge list, but may well be meant another way.
// Each looks at the sample, and returns an error that names both readings with their flags.

// maxColumnsCompared bounds the work on a wide table. Nodes stand in the first few columns.
const maxColumnsCompared = 12

// review is a sample under the layout that was inferred for it.
type review struct {
	*layout
	table   *table
	columns []column
	// v and w are the columns of the ends, and next is the one after them.
	v, w, next column
}

// checkUnambiguous refuses an inferred layout if another reading is plausible. With
// isEdgeList, the user has said that it is an edge list, and only its columns are in question.
func (l *layout) checkUnambiguous(t *table, isEdgeList bool) error {
	// The reader has the words for a name that stands alone. Only networkx's edge lists end in a dict.
	if len(l.rows) == 0 || len(l.rows[0].fields) == 1 || l.rows[0].hasDict {
		return nil
	}
	r := review{layout: l, table: t, v: columnOf(l.rows, l.ends[0]), w: columnOf(l.rows, l.ends[1]), next: columnOf(l.rows, l.ends[1]+1)}
	for i := range min(width(l.rows), maxColumnsCompared) {
		r.columns = append(r.columns, columnOf(l.rows, i))
	}
	checks := []func() error{r.textAboveHeader, r.otherTitles, r.printedPairs, r.neighbourLists, r.matrixRows, r.relationInMiddle, r.unlikeEnds, r.betterColumns, r.rowNumbers, r.twoModes}
	switch {
	case l.isSettledByTitles():
		checks = []func() error{r.unlikeEnds}
	case isEdgeList:
		checks = []func() error{r.otherTitles, r.printedPairs, r.relationInMiddle, r.unlikeEnds, r.betterColumns}
	}
	for _, check := range checks {
		if err := check(); err != nil {
			return t.at(l.rows[0].line, err)
		}
	}
	return nil
}

// isSettledByTitles reports whether the titles name the ends, and cover every column.
func (l *layout) isSettledByTitles() bool { return l.isTitled && width(l.rows) <= len(l.titles) }

// columnsFlag chooses two columns, and shows the first edge that they give.
func (l *layout) columnsFlag(a, b int) string {
	first := l.rows[0]
	return fmt.Sprintf("--columns %d,%d if this line joins %s and %s", a+1, b+1, Quote(first.field(a)), Quote(first.field(b)))
}

// ambiguous words a refusal: why, the flag for the other reading, and the flag for the inferred one.
func (l *layout) ambiguous(reason, other string) error {
	return fmt.Errorf("%s; give %s, or %s", reason, other, l.columnsFlag(l.ends[0], l.ends[1]))
}

// textAboveHeader finds a header that is not the first row, as it is under a caption.
func (r review) textAboveHeader() error {
	const maxRowsAbove = 5
	for _, x := range r.rows[:min(len(r.rows), maxRowsAbove)] {
		isHeader := slices.ContainsFunc(x.fields, sourceTitle.MatchString) && slices.ContainsFunc(x.fields, targetTitle.MatchString)
		if isHeader && x.line > r.rows[0].line {
			return r.ambiguous(fmt.Sprintf("line %d looks like the header", x.line), "each line above it a # at its start")
		}
	}
	return nil
}

// otherTitles finds titles that point to other columns: in a comment, or the two empty ones that pandas gives an index of pairs.
func (r review) otherTitles() error {
	if ends, isTitled := endsByTitle(r.table.commentedTitles()); isTitled && r.header == nil && max(ends[0], ends[1]) > 1 {
		return r.ambiguous("the comment above this line seems to give the titles of the columns", r.columnsFlag(ends[0], ends[1]))
	}
	if r.header != nil && !r.isTitled && r.title(0) == "" && r.title(1) == "" {
		return r.ambiguous("the first two columns have no title", r.columnsFlag(0, 1)+" (with --min-weight if a value of 0 means no edge)")
	}
	return nil
}

var (
	// printedPair matches both ends of an edge in one field, as in (1,2) or 1->2.
	printedPair = regexp.MustCompile(`^\([^,()]+,[^,()]+\)$|.(->|--).`)
	// openBracket matches the start of a list that a separator has cut, as in [1.
	openBracket = regexp.MustCompile(`^[\[(][^\])]*$`)
)

// printedPairs finds edges as a program prints them. A pair is also how networkx names the nodes of a grid, but then both ends are pairs.
func (r review) printedPairs() error {
	arePairs := all(r.v.values, printedPair.MatchString) && !r.v.hasRepeats() && !slices.ContainsFunc(r.w.values, printedPair.MatchString)
	if arePairs || all(r.v.values, openBracket.MatchString) {
		return fmt.Errorf("brackets or a sign seem to hold the two nodes of an edge together; leave only a separator between the names, or give %s", r.columnsFlag(r.ends[0], r.ends[1]))
	}
	return nil
}

const asAdjacencyList = "--graph-format adjacency-list if each line has a node and its neighbours"

// neighbourLists finds an adjacency list by its colons, or by its rows of different lengths.
// One whose rows are equally long is found by adjacencyWatch, which needs the whole file.
func (r review) neighbourLists() error {
	if all(r.v.values, func(name string) bool { return strings.HasSuffix(name, ":") || strings.Contains(name, ": ") }) && !r.v.hasRepeats() && overlap(r.v, r.w) == 0 {
		return r.ambiguous("a colon follows each first name, as in an adjacency list", asAdjacencyList)
	}
	widest := width(r.rows)
	if r.isTitled && r.ends[0] > 0 || all(r.rows, func(x row) bool { return len(x.fields) == widest }) {
		return nil
	}
	var values []string
	for _, x := range r.rows {
		values = append(values, x.fields[min(r.ends[1]+1, len(x.fields)):]...)
	}
	further := newColumn(values)
	switch {
	case values == nil || further.kind != r.w.kind || len(r.titles) >= widest && slices.ContainsFunc(r.titles, weightTitle.MatchString):
		return nil
	case !r.v.hasRepeats():
	case further.kind == labels && overlap(further, r.v)+overlap(further, r.w) > 0:
	default:
		return nil
	}
	const reason = "the lines differ in length, as in an adjacency list or if names hold spaces (which need quotes)"
	return r.ambiguous(reason, asAdjacencyList)
}

// matrixRows finds a table of numbers with many zeros that was not taken for an adjacency matrix, since it is not square.
func (r review) matrixRows() error {
	const minRows, minZeroShare = 3, 0.25
	if len(r.rows) == 2 && len(r.columns) >= minWideSize && all(r.columns, func(c column) bool { return c.kind == wholes }) {
		return fmt.Errorf("two long rows of numbers look like an edge in each column; transpose the table, or give %s", r.columnsFlag(r.ends[0], r.ends[1]))
	}
	if len(r.rows) < minRows || len(r.columns) < 3 {
		return nil
	}
	isBinary, isSparse := true, len(r.columns) > 3
	for _, c := range r.columns[1:] {
		zeros := len(slices.DeleteFunc(c.numbers(), func(x float64) bool { return x != 0 }))
		isBinary = isBinary && all(c.values, isBit)
		isSparse = isSparse && c.isNumeric() && float64(zeros) >= minZeroShare*float64(len(r.rows))
	}
	// With three columns, a star around node 0 with weights of 1 has only bits after its first column.
	if isSparse || isBinary && (len(r.columns) > 3 || all(r.v.values, isBit)) {
		return fmt.Errorf("this looks like a matrix, but it is not square or not all numbers, as an adjacency matrix is; correct it, or give %s",
			r.columnsFlag(r.ends[0], r.ends[1]))
	}
	return nil
}

func isBit(field string) bool { return field == "0" || field == "1" }

// relationInMiddle finds lines such as "ann - bob" and "gate link roof".
func (r review) relationInMiddle() error {
	if r.next.values == nil || r.w.kind != labels || overlap(r.v, r.w) > 0 {
		return nil
	}
	isSign := func(field string) bool {
		return !strings.ContainsFunc(field, func(c rune) bool { return unicode.IsLetter(c) || unicode.IsNumber(c) })
	}
	isArrow := func(field string) bool { return field == "--" || field == "->" }
	isStatement := func(x row) bool { return len(x.fields) > 3 || strings.HasSuffix(x.field(2), ";") }
	switch {
	case all(r.w.values, isArrow) && slices.ContainsFunc(r.rows, isStatement):
		return errors.New("this line is an edge as DOT writes it; put graph { or digraph { before the edges, and } after them")
	case all(r.w.values, isSign):
		return fmt.Errorf("a sign stands between the two names; give %s", r.columnsFlag(r.ends[0], r.ends[1]+1))
	case r.next.kind != r.v.kind:
		return nil
	// In SIF, lines with several nodes would differ in length.
	case len(r.columns) > r.ends[1]+2 && all(r.rows, func(x row) bool { return len(x.fields) == len(r.columns) }):
		if len(r.v.distinct) == 1 && r.nextExplainsRepeats() {
			return r.ambiguous("the second column looks like an attribute", r.columnsFlag(r.ends[0], r.ends[1]+1))
		}
	// Few relations join many nodes.
	case overlap(r.v, r.next) > 0 && 2*len(r.w.distinct) <= len(r.w.values), r.nextExplainsRepeats():
		return r.ambiguous("the middle column looks like a relation, as in SIF", "--graph-format sif if each line has a node, a relation and other nodes")
	}
	return nil
}

// nextExplainsRepeats reports whether the ends share no name, and some rows differ only in the next column,
// which is the more varied. That is how a star looks if a time or a relation is taken for one of its ends.
func (r review) nextExplainsRepeats() bool {
	return overlap(r.v, r.w) == 0 && len(r.w.distinct) < len(r.next.distinct) && r.pairs(r.ends).repeats > 0
}

// timeTitle matches titles of columns that hold no nodes.
var timeTitle = regexp.MustCompile(`(?i)^(t|time(stamp|step)?|date(time)?|day|year|step|round|index|row|unnamed: 0|edge[ _]?id|weight)$`)

// unlikeEnds finds an end whose column holds times or measurements.
func (r review) unlikeEnds() error {
	for i, c := range []column{r.v, r.w} {
		isUnlike := r.v.kind != r.w.kind && overlap(r.v, r.w) == 0
		var reason string
		switch {
		case c.kind == fractions && isUnlike:
			reason = "fractions"
		case c.kind == times && len(r.columns) > 2 && (isUnlike || !c.isNumeric()), timeTitle.MatchString(r.title(r.ends[i])) && len(r.columns) > 2:
			reason = "times or other data"
		default:
			continue
		}
		reason = fmt.Sprintf("column %d seems to hold %s, and not nodes", r.ends[i]+1, reason)
		if a, b, found := r.bestPair(func(a, b int) bool { return a != r.ends[i] && b != r.ends[i] }); found {
			return r.ambiguous(reason, r.columnsFlag(a, b))
		}
		return fmt.Errorf("%s; separate all fields of a line in the same way, or give %s", reason, r.columnsFlag(r.ends[0], r.ends[1]))
	}
	return nil
}

// bestPair returns the two columns, among the allowed pairs, that look most like the ends of edges: they are of one kind,
// and have the most overlap. A pair of attributes such as red and blue overlaps too, so one with more values comes first.
func (r review) bestPair(allowed func(a, b int) bool) (first, second int, found bool) {
	best := -1.0
	for b, y := range r.columns {
		for a, x := range r.columns[:b] {
			isIndex := r.header != nil && r.title(a) == "" && x.kind == wholes || r.lacksOneTitle() && x.isCounting()
			areFilled := len(x.values) == len(r.rows) && len(y.values) == len(r.rows)
			if isIndex || !areFilled || x.kind != y.kind || x.kind == fractions || slices.Equal(x.values, y.values) || !allowed(a, b) {
				continue
			}
			if score := overlap(x, y) * float64(len(x.distinct)+len(y.distinct)); score > best {
				best = score
				first, second, found = a, b, true
			}
		}
	}
	return first, second, found
}

// betterColumns finds two other columns that look more like the ends of edges.
func (r review) betterColumns() error {
	own := overlap(r.v, r.w)
	if r.v.isSorted() && r.w.kind == r.next.kind && r.next.kind != times && r.nextExplainsRepeats() {
		return r.ambiguous(fmt.Sprintf("column %d looks like a time", r.ends[0]+1), r.columnsFlag(r.ends[1], r.ends[1]+1))
	}
	// Node, node and weight is by far the most common order of three numbers, so a weight that happens to
	// equal some nodes counts for nothing: the first column must look like a time, or the second like a weight.
	areNumbers := r.v.isNumeric() && r.w.isNumeric()
	a, b, found := r.bestPair(func(a, b int) bool {
		x, y := r.columns[a], r.columns[b]
		switch {
		case [2]int{a, b} == r.ends || min(len(x.distinct), len(y.distinct)) < 2:
			return false
		case r.v.kind != r.w.kind && own == 0 && a <= r.ends[1]:
			return true
		case !areNumbers || x.kind == labels:
			return overlap(x, y) > 2*own && (a <= r.ends[1] || len(x.distinct) > len(r.w.distinct) || own == 0 && r.v.isSorted())
		case a == r.ends[0] && len(r.columns) == 3 && r.header == nil || len(r.v.distinct) == 1 && !r.w.hasRepeats():
			return false
		}
		return r.looksLikeLog(a, b)
	})
	if !found || r.v.kind == labels && r.w.kind != labels && overlap(r.columns[a], r.columns[b]) == 0 {
		return nil
	}
	return r.ambiguous(fmt.Sprintf("columns %d and %d look more like the nodes of an edge than columns %d and %d", a+1, b+1, r.ends[0]+1, r.ends[1]+1), r.columnsFlag(a, b))
}

// looksLikeLog reports whether a table of numbers looks like a log of contacts between
// columns a and b, in which one of the inferred ends is a time, a channel or a counter.
func (r review) looksLikeLog(a, b int) bool {
	const clearOverlap = 0.5
	x, y := r.columns[a], r.columns[b]
	own, other := overlap(r.v, r.w), overlap(x, y)
	// A counter that runs over the same small numbers as the nodes shows itself by loops.
	hasTellingLoops := other >= clearOverlap && r.pairs(r.ends).loops > 0 && r.pairs([2]int{a, b}).loops == 0
	if r.v.isSorted() || len(r.v.distinct) == 1 {
		areMostlyNodes := 2*shared(r.v, newColumn(slices.Concat(x.values, y.values))) >= len(r.v.distinct)
		return hasTellingLoops || other > 2*own && (!areMostlyNodes || len(r.v.distinct) == 1)
	}
	// With further columns, or with titles that are not the usual ones, the first two have less of a claim.
	isOpen := len(r.columns) > 3 || r.header != nil
	return other >= clearOverlap && other > 4*own || isOpen && hasTellingLoops || r.header != nil && a <= r.ends[1] && other >= clearOverlap && other > own
}

// rowNumbers finds a first column that counts the rows. A path or a tree that is listed in order has one too,
// so the columns after it must make a network: one in a single piece, but for a few nodes.
func (r review) rowNumbers() error {
	const minRows, minConnectedShare = 3, 0.75
	isRising := r.v.kind == wholes && r.v.isSorted() && !r.v.hasRepeats()
	if len(r.rows) < minRows || !isRising || r.next.kind != r.w.kind || len(r.next.values) < len(r.rows) {
		return nil
	}
	shifted := [2]int{r.ends[1], r.ends[1] + 1}
	own, other := r.pairs(r.ends), r.pairs(shifted)
	// Weights take few values, and nodes take many.
	isVaried := len(r.next.distinct) > 1 && minNamedShare*len(r.next.distinct) >= len(r.w.distinct)
	isNetwork := other.loops == 0 && float64(other.largest) >= minConnectedShare*float64(other.nodes)
	isR := r.lacksOneTitle() && r.v.isCounting()
	if isR || own.loops > other.loops || isVaried && (isNetwork || own.loops > 0 || !r.table.isWhole) {
		return r.ambiguous(fmt.Sprintf("column %d looks like a row number or a time", r.ends[0]+1), r.columnsFlag(shifted[0], shifted[1])+", "+asAdjacencyList)
	}
	return nil
}

// itemTitle matches titles of things that people are linked to. Such things usually have numbers of their own.
var itemTitle = regexp.MustCompile(`(?i)^(item|movie|film|product|book|song|artist|paper|article|event|group|club|tag)s?[ _.-]?(id)?$`)

// twoModes finds columns such as user and movie, in which one number may stand for two different nodes.
func (r review) twoModes() error {
	v, w := r.title(r.ends[0]), r.title(r.ends[1])
	isMixed := itemTitle.MatchString(v) != itemTitle.MatchString(w)
	if isMixed && r.v.kind == wholes && overlap(r.v, r.w) > 0 {
		return r.ambiguous(fmt.Sprintf("%s and %s seem to be two kinds of node", Quote(v), Quote(w)), "--graph-format two-mode if each column is numbered by itself")
	}
	return nil
}

// shape describes the network that two columns of the sample make.
type shape struct {
	nodes, loops, repeats int
	// largest is the number of nodes in its largest component.
	largest int
}

func (l *layout) pairs(columns [2]int) shape {
	var names nameTable
	var edges []topology.Edge
	var s shape
	for _, r := range l.rows {
		// The prefix keeps large numbers out of the table that is indexed by them.
		v := names.node([]byte(" " + PlainNumber(r.field(columns[0]))))
		w := names.node([]byte(" " + PlainNumber(r.field(columns[1]))))
		if v == w {
			s.loops++
		} else {
			edges = append(edges, topology.Edge{A: v, B: w})
		}
	}
	s.nodes = len(names.names)
	s.repeats = len(edges) - topology.New(s.nodes, edges).Edges()
	s.largest = len(topology.NewComponents(s.nodes, edges).List()[0])
	return s
}
