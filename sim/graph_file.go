package sim

import (
	"github.com/popbound/popbound/sim/internal/graphfile"
)

// GraphOptions say how to read a network's file. With the zero value all is inferred,
// and a file with more than one plausible reading is refused. docs/networks.md has the details.
// Each field is the flag of the same name, which is how an error about a file names it.
type GraphOptions struct {
	// Format is a value of --graph-format, such as "edges", "matrix" or "graphml".
	Format string
	// Header says whether the first line of a table holds titles.
	Header *bool
	// Columns names the two columns with an edge's nodes, and optionally a third with
	// its weight. Each is a title, or a number from 1.
	Columns []string
	// MinWeight keeps only the edges of at least that weight.
	MinWeight *float64
	// LargestComponent keeps only the largest component of a network that is not connected.
	LargestComponent bool
}

func (o GraphOptions) forReader() graphfile.Options {
	return graphfile.Options{Format: graphfile.Format(o.Format), Header: o.Header, Columns: o.Columns, MinWeight: o.MinWeight, LargestComponent: o.LargestComponent}
}

// Options returns those with which a file was read, and the zero value for any other Graph.
func (g *Graph) Options() GraphOptions {
	if g == nil {
		return GraphOptions{}
	}
	return g.options
}

// GraphReading says how a network's file was read, so that a user can check that it was understood.
type GraphReading struct {
	// Format is a value of --graph-format.
	Format string `json:"format"`
	// Columns is set for an edge list. It has the columns of an edge's two nodes, counted from 1, and
	// then that of the weight if one was read. With a header, Titles has their titles.
	Columns []int    `json:"columns,omitempty"`
	Titles  []string `json:"titles,omitempty"`
	// FirstEdge has the nodes of the first edge that was read, which stands on FirstEdgeLine.
	// Loops and edges below MinWeight do not count.
	FirstEdge     [2]string `json:"first_edge"`
	FirstEdgeLine int       `json:"first_edge_line"`
	// SkippedLines counts a table's comments and repeats of its header. FirstSkipped has the numbers of the first few.
	SkippedLines int   `json:"skipped_lines,omitempty"`
	FirstSkipped []int `json:"first_skipped,omitempty"`
	// MergedNumbers is set if names such as 2.0 were read as whole numbers.
	MergedNumbers bool `json:"merged_numbers,omitempty"`
	// SimilarNames has two names that differ only in case or a like detail, if there are any. They are two nodes.
	SimilarNames []string `json:"similar_names,omitempty"`
	// LightEdges counts the edges in the file that weigh less than MinWeight, with their repeats.
	MinWeight  *float64 `json:"min_weight,omitempty"`
	LightEdges int      `json:"light_edges,omitempty"`
	// DroppedNodes and DroppedEdges count those outside the largest component.
	DroppedNodes int `json:"dropped_nodes,omitempty"`
	DroppedEdges int `json:"dropped_edges,omitempty"`
}

// FormatPhrase names the format in a sentence, as in "an adjacency matrix".
func (r GraphReading) FormatPhrase() string { return graphfile.Format(r.Format).Phrase() }
