package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// In a two-mode network each column is numbered by itself, so the names get these prefixes.
const leftPrefix, rightPrefix = "left:", "right:"

// edgeList reads a table with one edge on each line.
type edgeList struct {
	*builder
	*layout
	table     *table
	isTwoMode bool
	// edgeLines counts the lines that hold an edge, and firstRowUses how often each name of the first of them recurs.
	edgeLines    int
	firstRowUses [2]int
	// adjacency is nil unless the table could be an adjacency list.
	adjacency *adjacencyWatch
}

// readEdgeList reads one of the three formats with an edge on each line. With isKONECT, the layout is known.
func (b *builder) readEdgeList(t *table, format Format, isKONECT bool) (err error) {
	l := &edgeList{builder: b, table: t, isTwoMode: format == TwoMode}
	rows, hasHeader := t.sample, false
	var promised counts
	if format == CountedEdges {
		promised, rows, err = b.readCounts(t)
	} else {
		hasHeader, err = b.hasHeader(t)
	}
	if err != nil {
		return err
	}
	if l.layout, err = b.layoutOf(t, rows, hasHeader); err != nil || len(l.rows) == 0 {
		return err
	}
	isInferred := b.options.Format == "" && !isKONECT
	if b.options.Columns == nil && !isKONECT && !l.isTwoMode {
		if err := l.checkUnambiguous(t, !isInferred); err != nil {
			return err
		}
		if isInferred && !l.isSettledByTitles() && !slices.ContainsFunc(l.titles, weightTitle.MatchString) {
			l.adjacency = &adjacencyWatch{}
		}
	}
	l.describe()
	if err := t.eachRow(l.rows[0].line-1, l.readEdge); err != nil {
		return err
	}
	if err := l.checkWholeFile(isInferred); err != nil {
		return err
	}
	if err := b.mergeNumbers(); err != nil || format != CountedEdges {
		return err
	}
	return t.at(t.sample[0].line, l.keepPromise(promised))
}

// describe records the layout.
func (l *edgeList) describe() {
	if l.header != nil {
		l.file.HeaderLine = l.header.line
	}
	for _, column := range l.usedColumns() {
		l.file.Reading.Columns = append(l.file.Reading.Columns, column+1)
		if l.titles != nil {
			l.file.Reading.Titles = append(l.file.Reading.Titles, string(asUTF8([]byte(l.title(column)))))
		}
	}
}

// usedColumns are those of the ends, and that of the weight if it is read from a column.
func (l *edgeList) usedColumns() []int {
	if l.options.MinWeight == nil || l.weight >= len(l.rows[0].fields) {
		return l.ends[:]
	}
	return []int{l.ends[0], l.ends[1], l.weight}
}

func (l *edgeList) readEdge(line int) error {
	fields := l.table.fields
	if l.repeatsHeader(fields) {
		l.table.skip(line)
		return nil
	}
	if err := l.checkFields(); err != nil {
		return err
	}
	v, w := l.end(0), l.end(1)
	if l.edgeLines > 0 {
		for i := range l.firstRowUses {
			// The names of the first row are the first nodes.
			if v == uint32(i) || w == uint32(i) {
				l.firstRowUses[i]++
			}
		}
	}
	l.edgeLines++
	if l.adjacency != nil {
		l.adjacency.see(v, fields[l.ends[0]], fields[l.ends[1]+1:])
	}
	l.file.HasExtras = l.file.HasExtras || l.hasExtras()
	if l.options.MinWeight == nil {
		return l.join(v, w, line)
	}
	weight := l.weightOnLine()
	if !isNumber(weight) && len(fields) > len(l.ends) {
		return fmt.Errorf("the weight in column %d is %s, which is not a number; name the weight's column third in --columns, or drop --min-weight", l.weight+1, Quote(weight))
	}
	return l.joinWeighted(v, w, line, weight)
}

// repeatsHeader reports whether a line is the header again, as in files that were joined.
func (l *edgeList) repeatsHeader(fields [][]byte) bool {
	if l.header == nil || isNumber(l.header.field(l.ends[0])) && l.header.fields[0] != "" {
		return false // titles such as 0 and 1 may be an edge too
	}
	return len(fields) >= len(l.header.fields) && slices.EqualFunc(fields[:len(l.header.fields)], l.header.fields, func(field []byte, title string) bool { return string(field) == title })
}

func (l *edgeList) checkFields() error {
	t := l.table
	if len(t.fields) == 1 {
		if l.edgeLines == 0 && wholeNumber.Match(t.fields[0]) {
			return errors.New("this line has only one number; give --graph-format counted-edges if it counts the nodes, or " + asAdjacencyList)
		}
		return fmt.Errorf("this line has only the name %s; separate the two names of an edge as on the other lines, "+
			"start a title or a comment with #, or give %s", Quote(string(t.fields[0])), asAdjacencyList)
	}
	for _, column := range l.ends {
		if column >= len(t.fields) || len(t.fields[column]) == 0 {
			return fmt.Errorf("column %d of this line is empty; give both names of the edge, or start the line with #", column+1)
		}
	}
	// networkx writes just the two names before a dict, and quotes neither.
	if t.dict != nil && len(t.fields) > 2 && t.separator == blanks && l.options.Columns == nil {
		return errors.New("a name on this line seems to hold a space; quote it, or separate the names by tabs or commas (in networkx, delimiter=',')")
	}
	return nil
}

// end returns the node at one end of the line's edge.
func (l *edgeList) end(side int) uint32 {
	name := l.table.fields[l.ends[side]]
	if l.isTwoMode {
		name = []byte([]string{leftPrefix, rightPrefix}[side] + PlainNumber(string(name)))
	}
	return l.node(name)
}

// hasExtras reports whether the line has a value that is not read.
func (l *edgeList) hasExtras() bool {
	for column, field := range l.table.fields {
		isWeight := column == l.weight && l.options.MinWeight != nil
		if len(field) > 0 && column != l.ends[0] && column != l.ends[1] && !isWeight {
			return true
		}
	}
	return l.table.hasAttributes()
}

// dictWeight finds the weight among networkx's attributes. NumPy may wrap it in the name of its type.
var dictWeight = regexp.MustCompile(`['"]weight['"]: *(?:np\.\w+\()?([^,})]+)`)

// weightOnLine is empty if the line has no weight.
func (l *edgeList) weightOnLine() string {
	attributes := l.table.dict
	if l.weight < len(l.table.fields) {
		attributes = l.table.fields[l.weight]
		if !bytes.HasPrefix(attributes, []byte("{")) {
			return string(attributes)
		}
	}
	if match := dictWeight.FindSubmatch(attributes); match != nil {
		return string(match[1])
	}
	return ""
}

// checkWholeFile refuses the ambiguities that a sample cannot show.
func (l *edgeList) checkWholeFile(isInferred bool) error {
	t := l.table
	if l.adjacency != nil && l.adjacency.suspects(&l.nameTable) {
		return t.at(l.rows[0].line, l.ambiguous("this looks like an adjacency list, as its further columns name nodes", asAdjacencyList))
	}
	startsComment := func(name string) bool { return strings.HasPrefix(name, "#") }
	if i := slices.IndexFunc(l.names, startsComment); i >= 0 && t.commentLikeName > l.file.HeaderLine {
		return t.at(t.commentLikeName, fmt.Errorf("this line could be a comment or an edge, as the file has names such as %s; "+
			"put quotes around a name at the start of a line, or a space after the # of a comment", Quote(l.names[i])))
	}
	if isInferred && l.options.Header == nil && l.header == nil {
		return t.at(l.rows[0].line, l.checkNotCounts())
	}
	return nil
}
