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
// complete graph. A Graph is safe for concurrent use, and docs/networks.md describes the kinds.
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
