package graphfile

import (
	"bytes"
	"errors"
	"regexp"
	"strings"
)

// listPunctuation matches what a printed dict puts into an adjacency list, as in "0: [1, 2],".
var listPunctuation = regexp.MustCompile(`:(\s|$)|[\[\]{},]`)

// readNeighbours reads lines that have a node and any number of its neighbours. In SIF, a relation stands after the node.
func (b *builder) readNeighbours(t *table, format Format) error {
	first := t.sample[0]
	if format == AdjacencyList && t.isMETIS() {
		return t.at(first.line, errors.New("this looks like a METIS file, whose lines do not start with their node; save the network as an edge list"))
	}
	hasHeader := len(t.sample) > 1 && t.hasListHeader()
	if b.options.Header != nil {
		hasHeader = *b.options.Header
	}
	if hasHeader {
		b.file.HeaderLine = first.line
	}
	hasColons := format == AdjacencyList && t.sample[len(t.sample)-1].hasColon()
	separator := t.separator
	if hasColons {
		separator = blanks
	}
	err := t.each(func(l line) error {
		if l.number <= b.file.HeaderLine {
			return nil
		}
		if hasColons {
			l.text = listPunctuation.ReplaceAll(l.text, []byte(" "))
		}
		if err := t.split(l.text, separator); err != nil {
			return err
		}
		return b.joinNeighbours(t, format, l.number)
	})
	if err != nil {
		return err
	}
	return b.mergeNumbers()
}

// joinNeighbours adds the node and the edges of the line in the splitter.
func (b *builder) joinNeighbours(t *table, format Format, line int) error {
	if t.isEmpty() {
		return nil
	}
	name, neighbours := t.fields[0], t.fields[1:]
	switch {
	case len(name) == 0:
		return errors.New("this line names no node in its first column; give one, or start the line with #")
	case t.dict != nil:
		return errors.New("this line ends in attributes, which an adjacency list and SIF do not have; save the network as an edge list, with quotes around any name that holds a space")
	case format == SIF && len(neighbours) == 1:
		return errors.New("this line has two fields, but SIF has a node, a relation and other nodes; add the relation, or give --graph-format edges")
	case format == SIF && len(neighbours) > 1:
		neighbours = neighbours[1:]
	}
	v := b.node(name)
	for _, neighbour := range neighbours {
		if len(neighbour) == 0 {
			continue
		}
		if err := b.join(v, b.node(neighbour), line); err != nil {
			return err
		}
	}
	return b.checkSize(0, 0)
}

// hasColon reports whether a colon follows the row's first name, as in "a: b c".
func (r row) hasColon() bool {
	return strings.HasSuffix(r.fields[0], ":") || strings.Contains(r.fields[0], ": ") || r.field(1) == ":"
}

// listTitle matches the usual titles of the first column of an adjacency list or of SIF.
var listTitle = regexp.MustCompile(`(?i)^(node|vertex|id|name|source|from)`)

// hasListHeader reports whether the first row holds titles: no other row has any of its
// fields, and it starts with a usual title or is the only row that does not start with a number.
func (t *table) hasListHeader() bool {
	first, rest := t.sample[0], t.sample[1:]
	titles := newColumn(first.fields)
	isApart := all(rest, func(r row) bool { return all(r.fields, func(field string) bool { return !titles.distinct[field] }) })
	return isApart && titles.kind == labels && (listTitle.MatchString(first.fields[0]) || columnOf(rest, 0).isNumeric())
}

// isMETIS recognises counts on the first row, followed by a row for each node that has only its neighbours.
func (t *table) isMETIS() bool {
	c, ok := parseCounts(t.sample[0].fields)
	entries := 0
	for _, r := range t.sample[1:] {
		entries += len(r.fields)
	}
	return ok && t.isWhole && c.nodes == len(t.sample)-1 && entries == 2*c.edges
}

// adjacencyWatch tells an adjacency list, whose lines have a node and all its neighbours, from an edge
// list with further columns. Read by its first two columns, it would silently be another network.
type adjacencyWatch struct {
	// opens is by node: whether a line starts with it.
	opens []bool
	// further has the fields after the second, of all lines.
	further map[string]bool
	// isRuledOut is set once a node has started two lines, or would be its own second neighbour.
	isRuledOut bool
}

// see takes in a line's first node with its name, and its fields after the second.
func (w *adjacencyWatch) see(first uint32, name []byte, further [][]byte) {
	if w.isRuledOut {
		return
	}
	for int(first) >= len(w.opens) {
		w.opens = append(w.opens, false)
	}
	namesItself := len(further) == 1 && bytes.Equal(further[0], name)
	if w.opens[first] || namesItself {
		*w = adjacencyWatch{isRuledOut: true}
		return
	}
	w.opens[first] = true
	if w.further == nil {
		w.further = map[string]bool{}
	}
	for _, field := range further {
		if len(field) > 0 {
			w.further[string(field)] = true
		}
	}
}

// A column that names one node in minNamedShare or more holds neighbours rather than weights.
const minNamedShare = 3

// suspects reports whether no node starts two lines, and the further fields are all names, of
// a third of the nodes or more. Weights that are small numbers may be names too, but of few nodes.
func (w *adjacencyWatch) suspects(nodes *nameTable) bool {
	const minNames = 2
	if len(w.further) < minNames || minNamedShare*len(w.further) < len(nodes.names) {
		return false
	}
	for name := range w.further {
		if _, isNode := nodes.find([]byte(name)); !isNode {
			return false
		}
	}
	return true
}
