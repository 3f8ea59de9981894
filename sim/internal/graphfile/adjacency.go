package graphfile

// adjacencyWatch tells an adjacency list, whose lines have a node and all its neighbours, from an edge
// list with further columns. Read by its first two columns, it would silently be another network.
type adjacencyWatch struct {
	// opens is by node: whether a line starts with it.
	opens []bool
	// further has the fields after the second, of all lines.
	further map[string]bool
	// isRuledOut is set once a node has started two lines.
	isRuledOut bool
}

func (w *adjacencyWatch) see(first uint32, fields [][]byte) {
	if w.isRuledOut {
		return
	}
	for int(first) >= len(w.opens) {
		w.opens = append(w.opens, false)
	}
	if w.opens[first] {
		*w = adjacencyWatch{isRuledOut: true}
		return
	}
	w.opens[first] = true
	if w.further == nil {
		w.further = map[string]bool{}
	}
	for _, field := range fields[2:] {
		w.further[string(field)] = true
	}
}

// suspects reports whether no node starts two lines, and the further fields are all names, of
// a third of the nodes or more. Weights that are small numbers may be names too, but of few nodes.
func (w *adjacencyWatch) suspects(b *builder) bool {
	const leastShare, leastNames = 3, 2
	if len(w.further) < leastNames || leastShare*len(w.further) < len(b.names) {
		return false
	}
	for name := range w.further {
		if _, isNode := b.find([]byte(name)); !isNode {
			return false
		}
	}
	return true
}
