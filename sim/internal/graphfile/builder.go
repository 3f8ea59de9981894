package graphfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim/internal/topology"
)

// builder collects the nodes and edges of a file. Until finish, nodes are numbered in the order in which they are met.
type builder struct {
	path    string
	options Options
	file    File
	nameTable
	edges []topology.Edge
	// disconnectedHint is a further possible cause, in case the network turns out not to be connected.
	disconnectedHint string
}

func newBuilder(path string, o Options) *builder {
	b := &builder{path: path, options: o}
	b.file.Reading.MinWeight = o.MinWeight
	return b
}

// join adds an edge that stands on a line, unless it is a loop.
func (b *builder) join(v, w uint32, line int) error {
	if v == w {
		b.file.Loops++
		return b.checkSize(0, 0)
	}
	if len(b.edges) == 0 {
		b.file.Reading.FirstEdgeLine = line
	}
	if err := b.checkSize(0, 1); err != nil {
		return err
	}
	b.edges = append(b.edges, topology.Edge{A: v, B: w})
	return nil
}

// joinWeighted is join for an edge that --min-weight may drop. The weight is read only if that option is set.
func (b *builder) joinWeighted(v, w uint32, line int, weight string) error {
	if b.options.MinWeight == nil {
		return b.join(v, w, line)
	}
	if weight == "" {
		return errors.New("this edge has no weight; give it one, or drop --min-weight")
	}
	value, isNumber := parseNumber(weight)
	if !isNumber {
		return fmt.Errorf("the weight %s is not a number; correct it, or drop --min-weight", Quote(weight))
	}
	return b.joinIfHeavy(v, w, line, value)
}

// joinIfHeavy is joinWeighted for a weight that is known to be a number.
func (b *builder) joinIfHeavy(v, w uint32, line int, weight float64) error {
	if b.options.MinWeight == nil || weight >= *b.options.MinWeight {
		return b.join(v, w, line)
	}
	b.file.Reading.LightEdges++
	return b.checkSize(0, 0)
}

// parseNumber reads a finite decimal number. Its decimal mark may be a comma.
func parseNumber(field string) (float64, bool) {
	if strings.Trim(field, "0123456789+-.,eE") != "" {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	return value, err == nil && !math.IsInf(value, 0)
}

// checkSize refuses a network that would pass a limit with so many more nodes and edges.
func (b *builder) checkSize(moreNodes, moreEdges int) error {
	if uint64(len(b.names))+uint64(moreNodes) > limit.GraphNodes.Default {
		return limit.GraphNodes.Refuse("the file has too many nodes", 0, 0)
	}
	if uint64(len(b.edges))+uint64(moreEdges) > limit.GraphEdges.Default {
		return limit.GraphEdges.Refuse("the file has too many edges", 0, 0)
	}
	return nil
}

// rename gives each node a new name. Nodes that get the same name become one.
func (b *builder) rename(names []string) {
	b.nameTable = nameTable{}
	nodes := make([]uint32, len(names))
	for old, name := range names {
		nodes[old] = b.node([]byte(name))
	}
	renumber(b.edges, nodes)
	before := len(b.edges)
	b.edges = slices.DeleteFunc(b.edges, func(e topology.Edge) bool { return e.A == e.B })
	b.file.Loops += before - len(b.edges)
}

func renumber(edges []topology.Edge, numbers []uint32) {
	for i, e := range edges {
		edges[i] = topology.Edge{A: numbers[e.A], B: numbers[e.B]}
	}
}

func (b *builder) finish() (*File, error) {
	f := b.file
	if len(b.edges) == 0 && f.Reading.LightEdges > 0 {
		return nil, fmt.Errorf("%s has no edge of weight %g or more; lower --min-weight", b.path, *b.options.MinWeight)
	}
	if len(b.edges) == 0 {
		return nil, fmt.Errorf("%s, read as %s, has no edge between two nodes; a network needs at least one", b.path, Format(f.Reading.Format).Phrase())
	}
	f.Reading.FirstEdge = [2]string{b.names[b.edges[0].A], b.names[b.edges[0].B]}
	var numbers []uint32
	f.Names, numbers = b.sorted()
	f.Reading.SimilarNames = similarNames(f.Names[len(f.Names)-len(b.byText):])
	renumber(b.edges, numbers)
	components := topology.NewComponents(len(f.Names), b.edges)
	if components.Count() > 1 && !b.options.LargestComponent {
		return nil, b.notConnected(components.List(), f.Names)
	}
	f.Graph = topology.New(len(f.Names), b.edges)
	f.Repeats = len(b.edges) - f.Edges()
	if Format(f.Reading.Format) == Matrix {
		// A symmetric matrix has each edge twice, and those are no repeats.
		f.IsDirected = f.Repeats < f.Edges()
		f.Repeats = 0
	}
	if components.Count() > 1 {
		f.keepOnly(components.List()[0])
	}
	return &f, nil
}

// keepOnly drops all nodes but those of one component, which are in rising order.
func (f *File) keepOnly(component []uint32) {
	numbers := make([]uint32, f.Nodes())
	names := make([]string, len(component))
	var edges []topology.Edge
	for i, v := range component {
		numbers[v] = uint32(i)
		names[i] = f.Names[v]
		for _, w := range f.Neighbours(v) {
			if v < w {
				edges = append(edges, topology.Edge{A: v, B: w})
			}
		}
	}
	renumber(edges, numbers)
	f.Reading.DroppedNodes = f.Nodes() - len(component)
	f.Reading.DroppedEdges = f.Edges() - len(edges)
	f.Graph = topology.New(len(component), edges)
	f.Names = names
}

// maxComponentsNamed keeps the error to a few lines.
const maxComponentsNamed = 6

func (b *builder) notConnected(components [][]uint32, names []string) error {
	var examples []string
	for _, nodes := range components[:min(len(components), maxComponentsNamed)] {
		examples = append(examples, fmt.Sprintf("%s including %s", words.Count(len(nodes), "node"), Quote(names[nodes[0]])))
	}
	if more := len(components) - len(examples); more > 0 {
		examples = append(examples, numeral.Int(more)+" more")
	}
	advice := "join them by edges"
	if b.file.Reading.LightEdges > 0 {
		advice = "lower --min-weight"
	}
	return fmt.Errorf("%s is not connected, so no bit could reach every node: read as %s, it has %s (%s); %s, or keep only the largest with --largest-component%s",
		b.path, Format(b.file.Reading.Format).Phrase(), words.Count(len(components), "component"), strings.Join(examples, "; "), advice, b.disconnectedHint)
}
