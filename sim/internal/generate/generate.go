// Package generate draws connected networks. The same stream gives the same network on every processor.
//
// It does not use gonum's graph/graphs/gen, which has no regular or geometric graph, and draws Gnp and SmallWorldsBB
// with math.Log, whose last bit differs between processors. Its generators also fill a graph.Builder, with an interface
// value for each node and edge, where 10⁷ nodes need flat slices.
package generate

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim/internal/topology"
)

// Network is what a generator gives.
type Network struct {
	*topology.Graph
	// Joins counts the edges that were added to make it connected.
	Joins int
	// Columns is set for a grid or a torus, whose nodes are numbered row by row.
	Columns int
	// Points is set for a geometric network.
	Points []Point
}

// kind is a family of networks.
type kind struct {
	name string
	draw func(n int, degree float64, rng *sample.Rand) Network
	// A kind that takes a degree has a minDegree. If step is not 0, the degree must be a multiple of it.
	minDegree, step float64
	hasPlane        bool
}

// Below a mean degree of 2, hardly any network is connected. The only connected regular one of degree 2 is the ring.
var kinds = []kind{
	{name: "ring", draw: ring},
	{name: "grid", draw: grid, hasPlane: true},
	{name: "torus", draw: torus, hasPlane: true},
	{name: "regular", draw: regular, minDegree: 3, step: 1},
	{name: "random", draw: random, minDegree: 2},
	{name: "geometric", draw: geometric, minDegree: 2, hasPlane: true},
	{name: "small-world", draw: smallWorld, minDegree: 2, step: 2},
	{name: "scale-free", draw: scaleFree, minDegree: 2, step: 2},
}

// Forms lists how the kinds are written.
func Forms() (forms []string) {
	for _, k := range kinds {
		if k.minDegree > 0 {
			forms = append(forms, k.name+":D")
		} else {
			forms = append(forms, k.name)
		}
	}
	return forms
}

// Recipe is a kind with its degree.
type Recipe struct {
	kind   kind
	degree float64
}

// Parse reads a recipe such as random:10. It returns nil and no error if the text names no kind.
func Parse(text string) (*Recipe, error) {
	name, degree, hasDegree := strings.Cut(text, ":")
	for _, k := range kinds {
		if !strings.EqualFold(strings.TrimSpace(name), k.name) {
			continue
		}
		if k.minDegree > 0 {
			return k.withDegree(strings.TrimSpace(degree))
		}
		if hasDegree {
			return nil, option.FieldErrorf("a %s takes no degree; write %[1]s alone, and give its size with --n", k.name)
		}
		return &Recipe{kind: k}, nil
	}
	return nil, nil
}

func (k kind) withDegree(text string) (*Recipe, error) {
	degree, err := strconv.ParseFloat(text, 64)
	isInRange := err == nil && degree >= k.minDegree && !math.IsInf(degree, 0)
	if isInRange && (k.step == 0 || math.Mod(degree, k.step) == 0) {
		return &Recipe{k, degree}, nil
	}
	number := [...]string{"a number", "a whole number", "an even number"}[int(k.step)]
	return nil, fmt.Errorf("%s needs a mean degree, which is %s from %g; write it as in %[1]s:10", k.name, number, k.minDegree)
}

// String is the one spelling of the recipe.
func (r *Recipe) String() string {
	if !r.IsDrawn() {
		return r.kind.name
	}
	return r.kind.name + ":" + strconv.FormatFloat(r.degree, 'g', -1, 64)
}

// IsDrawn reports whether the network depends on the stream.
func (r *Recipe) IsDrawn() bool { return r.degree > 0 }

// HasPlane reports whether the nodes have places in the plane.
func (r *Recipe) HasPlane() bool { return r.kind.hasPlane }

// Check refuses a size that the recipe cannot have. It draws nothing.
func (r *Recipe) Check(n int64) error {
	if uint64(n) > limit.GraphNodes.Default {
		return limit.GraphNodes.Refuse("n is too large for a network", 0, 0)
	}
	if r.degree > float64(n-1) {
		return option.FieldErrorf("%s does not fit: among %s, a node has at most %s; lower the degree, or raise --n", r, words.Count(n, "node"), words.Count(n-1, "neighbour"))
	}
	ends := int64(float64(n) * r.degree)
	if uint64(ends/2) > limit.GraphEdges.Default {
		return limit.GraphEdges.Refuse(fmt.Sprintf("%s at n = %s has about %s", r, numeral.Int(n), words.Count(ends/2, "edge")), 0, 0)
	}
	if r.kind.name == "regular" && ends%2 == 1 {
		return option.FieldErrorf("%s does not exist at n = %s, as an edge has two ends; make the degree or --n even", r, numeral.Int(n))
	}
	return nil
}

// Draw makes a network of a size that has passed Check.
func (r *Recipe) Draw(n int, rng *sample.Rand) Network { return r.kind.draw(n, r.degree, rng) }
