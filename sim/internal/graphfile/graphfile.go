// Package graphfile reads a network from an edge list or a DOT file, and a list of its nodes.
// docs/networks.md describes the forms.
package graphfile

import (
	"fmt"
	"strings"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim/internal/topology"
)

// File is a connected network, and what was done to read it.
type File struct {
	*topology.Graph
	// Names is by node, and sorted by [CompareNames]. So the numbers of the nodes do not
	// depend on the form of the file, or on the order of its lines.
	Names []string
	// Hash is the SHA-256 of the file's bytes.
	Hash string
	// Loops and Repeats count the edges left out. An edge and its reverse are one edge and a repeat.
	Loops, Repeats int
	// HeaderLine is the line that was taken for a header, or 0.
	HeaderLine int
	// HasExtras is set if edges have further columns or attributes, which are ignored.
	HasExtras bool
	// IsDirected is set for a DOT digraph.
	IsDirected bool
}

// Read tells the form of a file by its content.
func Read(path string) (*File, error) {
	text, err := open(path)
	if err != nil {
		return nil, err
	}
	defer text.close()
	b := &builder{path: path, byText: map[string]uint32{}}
	start := text.start()
	if form := foreignForm(start); form != "" {
		return nil, fmt.Errorf("%s looks like %s; save the network as an edge list or as DOT, as networkx's write_edgelist does", path, form)
	}
	if dotOpening.Match(start) {
		err = b.readDOT(text)
	} else {
		err = b.readEdgeList(text)
	}
	if err != nil {
		return nil, err
	}
	b.file.Hash = text.hash()
	return b.finish()
}

// builder collects the nodes and edges of a file. Until finish, nodes are numbered as they are met.
type builder struct {
	path  string
	file  File
	edges []topology.Edge
	names []string
	// byNumber has a node's number plus one, for the names that are small numbers. It
	// is several times as fast as byText, which has the others.
	byNumber []uint32
	byText   map[string]uint32
	// firstLine is that of an edge list's first edge, if its names are no numbers.
	firstLine int
}

// join adds an edge, unless it is a loop.
func (b *builder) join(v, w uint32) error {
	if v == w {
		b.file.Loops++
	} else {
		b.edges = append(b.edges, topology.Edge{A: v, B: w})
	}
	return b.checkSize()
}

func (b *builder) checkSize() error {
	if uint64(len(b.names)) > limit.GraphNodes.Default {
		return limit.GraphNodes.Refuse(b.path+" has too many nodes", 0, 0)
	}
	if uint64(len(b.edges)) > limit.GraphEdges.Default {
		return limit.GraphEdges.Refuse(b.path+" has too many edges", 0, 0)
	}
	return nil
}

func (b *builder) finish() (*File, error) {
	if len(b.edges) == 0 {
		return nil, fmt.Errorf("%s has no edge between two nodes; write the two names of an edge on each line", b.path)
	}
	f := b.file
	var renumbered []uint32
	f.Names, renumbered = b.sortedNames()
	for i, e := range b.edges {
		b.edges[i] = topology.Edge{A: renumbered[e.A], B: renumbered[e.B]}
	}
	components := topology.NewComponents(len(f.Names), b.edges)
	if components.Count() > 1 {
		return nil, b.notConnected(components.List(), f.Names)
	}
	f.Graph = topology.New(len(f.Names), b.edges)
	f.Repeats = len(b.edges) - f.Edges()
	return &f, nil
}

// mostComponentsNamed keeps the error to a few lines.
const mostComponentsNamed = 6

func (b *builder) notConnected(components [][]uint32, names []string) error {
	var examples []string
	for _, nodes := range components[:min(len(components), mostComponentsNamed)] {
		examples = append(examples, fmt.Sprintf("%s with %s", words.Count(len(nodes), "node"), Quote(names[nodes[0]])))
	}
	if more := len(components) - len(examples); more > 0 {
		examples = append(examples, numeral.Int(more)+" more")
	}
	advice := "join them by edges, or keep only the largest"
	if b.firstLine > 0 {
		advice += fmt.Sprintf("; if line %d is a title or a header, start it with #", b.firstLine)
	}
	return fmt.Errorf("%s is not connected, so no bit could reach every node: it has %s (%s); %s",
		b.path, words.Count(len(components), "component"), strings.Join(examples, ", "), advice)
}
