package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// Titles of the columns of an edge's two ends. A table may have these anywhere.
var (
	sourceTitle = regexp.MustCompile(`(?i)^(source|src|from)([ _.-]?node)?([ _.-]?id)?$`)
	targetTitle = regexp.MustCompile(`(?i)^(target|dst|dest|destination|to)([ _.-]?node)?([ _.-]?id)?$`)
)

// endTitle matches the other titles that are usual for the first two columns.
var endTitle = regexp.MustCompile(`(?i)^((node|vertex|id|name|user|protein|v)[ _.-]?(id)?[ _.-]?[12ab]|[uvij]|head|tail|start|end)$`)

// separatorLine is the hint that Excel reads above a table.
var separatorLine = regexp.MustCompile(`^sep=.?$`)

// edgeList reads one edge a line. Only the whole file tells whether the first line is a header,
// so that line waits until the end.
type edgeList struct {
	*builder
	splitter
	// ends has the columns of an edge's two nodes.
	ends [2]int
	// first has the two names on the first line, firstNumber its number, and firstCopies how often they occur.
	first                    [2][]byte
	firstNumber, firstCopies int
	// columns is the number of fields on the first line, and rows that of all lines.
	columns, rows int
	// isTitled is set if the first line has the usual words of a header.
	isTitled  bool
	adjacency adjacencyWatch
}

func (b *builder) readEdgeList(t *text) error {
	l := &edgeList{builder: b, ends: [2]int{0, 1}}
	if err := t.eachLine(l.readLine); err != nil {
		return err
	}
	if l.rows == 0 {
		return nil
	}
	if err := l.settleFirstLine(); err != nil {
		return err
	}
	// Read by its first two columns, a matrix of 0s and 1s would be a network of two nodes.
	if l.rows == l.columns && l.rows > 2 && len(b.names) == 2 {
		return fmt.Errorf("%s looks like an adjacency matrix; write the two names of an edge on each line", b.path)
	}
	if l.file.HeaderLine == 0 && l.adjacency.suspects(b) {
		return fmt.Errorf("%s looks like an adjacency list, as its further columns name nodes; write the two names of an edge on each line, "+
			"or if those columns are weights, add a first line such as: source target weight", b.path)
	}
	return nil
}

func (l *edgeList) readLine(number int, line []byte) error {
	if l.rows == 0 && separatorLine.Match(line) {
		return nil
	}
	if err := l.splitEdge(line); err != nil {
		return err
	}
	if l.isEmpty() {
		return nil
	}
	l.rows++
	if l.rows == 1 {
		l.findColumns()
	}
	v, w, err := l.endsOnLine()
	if err != nil {
		return err
	}
	if l.rows == 1 {
		l.first = [2][]byte{bytes.Clone(v), bytes.Clone(w)}
		l.firstNumber = number
	}
	if l.hasDict || len(l.fields) > 2 && len(l.fields[2]) > 0 {
		l.file.HasExtras = true
	}
	if bytes.Equal(v, l.first[0]) && bytes.Equal(w, l.first[1]) {
		l.firstCopies++
		return nil
	}
	source := l.node(v)
	l.adjacency.see(source, l.fields)
	return l.join(source, l.node(w))
}

// findColumns looks for titles on the first line.
func (l *edgeList) findColumns() {
	l.columns = len(l.fields)
	source := slices.IndexFunc(l.fields, sourceTitle.Match)
	target := slices.IndexFunc(l.fields, targetTitle.Match)
	switch {
	case source >= 0 && target >= 0:
		l.ends = [2]int{source, target}
		l.isTitled = true
	case l.columns > 2 && len(l.fields[0]) == 0: // pandas and R leave the index without a title
		l.ends = [2]int{1, 2}
		l.isTitled = true
	case l.columns >= 2:
		l.isTitled = endTitle.Match(l.fields[0]) && endTitle.Match(l.fields[1])
	}
}

func (l *edgeList) endsOnLine() (v, w []byte, err error) {
	if len(l.fields) == 1 {
		return nil, nil, fmt.Errorf("this line has only the name %s; write the two names of an edge on each line "+
			"(an adjacency list is not read), and start a title or a comment with #", Quote(string(l.fields[0])))
	}
	for _, column := range l.ends {
		if column >= len(l.fields) || len(l.fields[column]) == 0 {
			return nil, nil, fmt.Errorf("column %d of this line is empty; give both names of the edge, or start the line with #", column+1)
		}
	}
	v, w = l.fields[l.ends[0]], l.fields[l.ends[1]]
	if string(w) == "--" || string(w) == "->" {
		return nil, nil, errors.New("this line is an edge as DOT writes it; put graph { before the edges and } after them, or leave only the two names")
	}
	return v, w, nil
}

// settleFirstLine takes the first line for a header if it looks like one and names no node of
// another line. As an edge, it would then be a component of its own, so no network is misread that could run.
func (l *edgeList) settleFirstLine() error {
	_, hasV := l.find(l.first[0])
	_, hasW := l.find(l.first[1])
	isApart := !hasV && !hasW
	isWords := !wholeNumber.Match(l.first[0]) && !wholeNumber.Match(l.first[1])
	isAmongNumbers := isWords && len(l.names) > 0 && !slices.ContainsFunc(l.names, isNoNumber)
	if isApart && (l.isTitled || isAmongNumbers) {
		l.file.HeaderLine = l.firstNumber
		return nil
	}
	if isApart && isWords {
		l.firstLine = l.firstNumber
	}
	for range l.firstCopies {
		if err := l.join(l.node(l.first[0]), l.node(l.first[1])); err != nil {
			return err
		}
	}
	return nil
}

var wholeNumber = regexp.MustCompile(`^-?\d+$`)

func isNoNumber(name string) bool { return !wholeNumber.MatchString(name) }
