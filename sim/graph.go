package sim

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim/internal/generate"
	"github.com/popbound/popbound/sim/internal/graphfile"
)

// Graph is a network on which a node calls a uniform neighbour: one from a file, or a family
// with one network for each n and seed. All trials run on the same one. The nil Graph is the
// complete graph. A Graph is safe for concurrent use, and docs/simulation.md describes the kinds.
type Graph struct {
	name string
	// One of these two is set.
	recipe *generate.Recipe
	file   *graphfile.File
	// options are those with which the file was read.
	options GraphOptions

	mutex sync.Mutex
	// recent has the last networks asked for, the latest at its end.
	recent []*drawing
}

// drawing is a generated network, which is built when it is first needed.
type drawing struct {
	n       int64
	seed    uint64
	network func() generate.Network
}

// maxDrawings lets the last trials at one n overlap with the first at the next, and frees all older networks.
const maxDrawings = 2

const completeGraph = "complete"

// LoadGraph accepts the values of --graph: complete, a generator such as torus or random:10, or the path of a file. It
// refuses a file that is not connected, or that has more than one plausible reading.
func LoadGraph(argument string) (*Graph, error) { return LoadGraphWith(argument, GraphOptions{}) }

// LoadGraphWith is [LoadGraph] with options for reading a file. They have no effect on a generator.
func LoadGraphWith(argument string, o GraphOptions) (*Graph, error) {
	if strings.EqualFold(argument, completeGraph) {
		return nil, nil
	}
	recipe, err := generate.Parse(argument)
	if err != nil {
		return nil, err
	}
	if recipe != nil {
		return &Graph{name: recipe.String(), recipe: recipe}, nil
	}
	file, err := graphfile.Read(argument, o.forReader())
	if errors.Is(err, fs.ErrNotExist) {
		forms := append([]string{completeGraph}, generate.Forms()...)
		return nil, fmt.Errorf("there is no such file or generator; give the path of a file, or %s", words.Join(forms, "or"))
	}
	if err != nil {
		return nil, err
	}
	return &Graph{name: filepath.Base(argument), file: file, options: o}, nil
}

// String is the generator, or the base name of the file.
func (g *Graph) String() string {
	if g == nil {
		return completeGraph
	}
	return g.name
}

// Nodes is the n that a file sets, and 0 for any other Graph.
func (g *Graph) Nodes() int64 {
	if g == nil || g.file == nil {
		return 0
	}
	return int64(g.file.Nodes())
}

// Hash is the SHA-256 of a file, and empty for any other Graph.
func (g *Graph) Hash() string {
	if g == nil || g.file == nil {
		return ""
	}
	return g.file.Hash
}

// check refuses an n that the network cannot have, without drawing it.
func (g *Graph) check(n int64) error {
	if g.recipe == nil && g.file == nil {
		return errors.New("a Graph must come from LoadGraph")
	}
	if g.recipe != nil {
		return g.recipe.Check(n)
	}
	if n != g.Nodes() {
		return option.FieldErrorf("%s has %s, and sets n; drop --n, or make it %s", g, words.Count(g.Nodes(), "node"), numeral.Int(g.Nodes()))
	}
	return nil
}

// at is the network for an n that has passed check.
func (g *Graph) at(n int64, seed uint64) generate.Network {
	if g.file != nil {
		return generate.Network{Graph: g.file.Graph}
	}
	return g.drawingAt(n, seed).network()
}

func (g *Graph) drawingAt(n int64, seed uint64) *drawing {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, d := range g.recent {
		if d.n == n && d.seed == seed {
			return d
		}
	}
	if len(g.recent) == maxDrawings {
		g.recent = slices.Delete(g.recent, 0, 1)
	}
	draw := func() generate.Network { return g.recipe.Draw(int(n), sample.New(seed, uint64(n))) }
	d := &drawing{n, seed, sync.OnceValue(draw)}
	g.recent = append(g.recent, d)
	return d
}

// nameOf is a node's name in the file. A generated network names its nodes 0 to n − 1.
func (g *Graph) nameOf(node uint32) string {
	if g.file != nil {
		return g.file.Names[node]
	}
	return strconv.Itoa(int(node))
}

// find is the inverse of nameOf. It takes 2.0 for 2, unless a node has that name.
func (g *Graph) find(name string, n int64) (node uint32, ok bool) {
	if g.file != nil {
		place, ok := slices.BinarySearchFunc(g.file.Names, name, graphfile.CompareNames)
		if !ok {
			place, ok = slices.BinarySearchFunc(g.file.Names, graphfile.PlainNumber(name), graphfile.CompareNames)
		}
		return uint32(place), ok
	}
	number, err := strconv.ParseUint(graphfile.PlainNumber(name), 10, 32)
	return uint32(number), err == nil && int64(number) < n
}

// GraphOptions say how to read a network's file. With the zero value all is inferred,
// and a file with more than one plausible reading is refused. docs/simulation.md has the details.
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
