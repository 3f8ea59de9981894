package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
)

// Edge lists whose first line gives the numbers of nodes and edges.

// checkNotCounts refuses a first row that could give the numbers of nodes and edges of the other rows.
func (l *edgeList) checkNotCounts() error {
	c, ok := parseCounts(l.rows[0].fields)
	// Read as an edge, "n n m" is a loop, which changes nothing if node n has other edges.
	isHarmless := len(l.rows[0].fields) == 3 && l.firstRowUses[0] > 0
	if !ok || c.edges < 0 || isHarmless {
		return nil
	}
	nodes := len(l.names)
	for i, uses := range l.firstRowUses {
		isSecondName := i == 1 && l.rows[0].field(l.ends[0]) != l.rows[0].field(l.ends[1])
		if uses == 0 && (i == 0 || isSecondName) {
			nodes--
		}
	}
	// A count may include nodes without an edge, though hardly more of those than of the others.
	fits := func(c counts) bool { return c.countsEdges(l.edgeLines-1) && nodes <= c.nodes && c.nodes <= 2*nodes }
	switch {
	case fits(c):
		return errors.New("this line could give the numbers of nodes and edges; give --graph-format counted-edges if it does, or --header no if it is an edge")
	case c.nodes == l.edgeLines-1 && c.edges == nodes && nodes > 2:
		return errHeaderOrEdge("this line could give the numbers of edges and nodes")
	}
	return nil
}

// counts are the numbers of nodes and edges that a file promises. edges is −1 if it gives only the nodes.
type counts struct{ nodes, edges int }

// countsEdges reports whether so many lines keep the promise. They may give each edge in both directions.
func (c counts) countsEdges(lines int) bool {
	return c.edges < 0 || lines == c.edges || lines == 2*c.edges
}

// parseCounts reads "n", "n m", or "n n m", which is the size of a sparse matrix.
func parseCounts(fields []string) (c counts, ok bool) {
	var numbers []int
	for _, field := range fields {
		number, err := strconv.Atoi(field)
		if err != nil || number < 0 {
			return c, false
		}
		numbers = append(numbers, number)
	}
	switch {
	case len(numbers) == 1:
		return counts{numbers[0], -1}, true
	case len(numbers) == 2, len(numbers) == 3 && numbers[0] == numbers[1]:
		return counts{numbers[0], numbers[len(numbers)-1]}, true
	}
	return c, false
}

// readCounts reads the counts from the first row, or from the first two if each has one number. It returns the other rows.
func (b *builder) readCounts(t *table) (counts, []row, error) {
	fields, rest := t.sample[0].fields, t.sample[1:]
	if len(fields) == 1 && len(rest) > 0 && len(rest[0].fields) == 1 {
		fields = slices.Concat(fields, rest[0].fields)
		rest = rest[1:]
	}
	b.file.HeaderLine = t.sample[0].line
	c, ok := parseCounts(fields)
	if !ok {
		return c, nil, t.at(t.sample[0].line, errors.New("this line should give the numbers of nodes and edges, as in 5 6; correct it, or drop --graph-format"))
	}
	return c, rest, t.at(t.sample[0].line, b.checkSize(c.nodes, max(c.edges, 0)))
}

// keepPromise checks the counts, and adds the nodes that they include but that no edge names.
func (l *edgeList) keepPromise(c counts) error {
	if !c.countsEdges(l.edgeLines) || len(l.names) > c.nodes {
		return fmt.Errorf("the counts on this line do not fit the %s among %s that follow; correct them, or skip the line with --header yes in place of --graph-format",
			words.Count(l.edgeLines, "edge"), words.Count(len(l.names), "node"))
	}
	number := 1
	if _, countsFromZero := l.builder.find([]byte("0")); countsFromZero {
		number = 0
	}
	if missing := c.nodes - len(l.names); missing > 0 {
		l.disconnectedHint = fmt.Sprintf("; of the %s nodes that line %d counts, no edge names %s", numeral.Int(c.nodes), l.file.HeaderLine, numeral.Int(missing))
	}
	for ; len(l.names) < c.nodes; number++ {
		l.numbered("", number)
	}
	return nil
}
