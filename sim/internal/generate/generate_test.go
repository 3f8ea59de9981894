package generate

import (
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/spectest"
)

func draw(t *testing.T, text string, n int, seed uint64) (Network, bool) {
	r := spectest.Must(Parse(text))(t)
	if r.Check(int64(n)) != nil {
		return Network{}, false
	}
	return r.Draw(n, sample.New(seed)), true
}

func TestEveryNetworkIsSimpleAndConnected(t *testing.T) {
	recipes := []string{"ring", "grid", "torus", "regular:3", "regular:4", "regular:7", "random:2", "random:4.5",
		"geometric:2", "geometric:7", "small-world:2", "small-world:6", "scale-free:2", "scale-free:6"}
	for _, text := range recipes {
		for _, n := range []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 14, 17, 50, 1000} {
			for seed := range uint64(5) {
				g, fits := draw(t, text, n, seed)
				if !fits {
					continue
				}
				if len(g.Ball(0, n)) != n || g.Nodes() != n { // Ball panics on a smaller component
					t.Fatalf("%s at n = %d has %d nodes", text, n, g.Nodes())
				}
				for v := range uint32(n) {
					if slices.Contains(g.Neighbours(v), v) {
						t.Fatalf("%s at n = %d has a loop", text, n)
					}
				}
				if strings.HasPrefix(text, "regular") && (g.MinDegree != g.MaxDegree || text != fmt.Sprint("regular:", g.MaxDegree)) {
					t.Fatalf("%s at n = %d has degrees from %d to %d", text, n, g.MinDegree, g.MaxDegree)
				}
			}
		}
	}
}

func TestEdgesAreAsManyAsAsked(t *testing.T) {
	const n = 10_000
	exact := map[string]int{"ring": n, "grid": 2 * 100 * 99, "torus": 2 * n, "regular:10": 5 * n, "small-world:10": 5 * n, "scale-free:10": 5*(n-6) + 15}
	for text, want := range exact {
		if g, _ := draw(t, text, n, 1); g.Edges() != want {
			t.Errorf("%s has %d edges, want %d", text, g.Edges(), want)
		}
	}
	// At this size, a radius that ignored the border would give 8% too few.
	for _, text := range []string{"random:10", "geometric:10"} {
		const small, draws = 400, 50
		sum := 0
		for seed := range uint64(draws) {
			g, _ := draw(t, text, small, seed)
			sum += g.Edges() - g.Joins
		}
		if degree := 2 * float64(sum) / small / draws; math.Abs(degree-10) > 0.15 {
			t.Errorf("%s has mean degree %v", text, degree)
		}
	}
}

// A geometric network has all pairs within a radius, and beyond it only the edges of the shortest tree (Prim's method).
func TestGeometricJoinsAreTheShortest(t *testing.T) {
	const n, degree = 300, 3.0
	g, _ := draw(t, "geometric:3", n, 1)
	radius := int64(radiusFor(degree/(n-1)) * Side)
	length := func(v, w int) int64 { return g.Points[v].squaredDistance(g.Points[w]) }
	has := func(v, w int) bool { return slices.Contains(g.Neighbours(uint32(v)), uint32(w)) }
	want := 0
	for v := range n {
		for w := range v {
			if length(v, w) <= radius*radius && has(v, w) {
				want++
			} else if length(v, w) <= radius*radius {
				t.Fatalf("%d and %d are near, and not joined", v, w)
			}
		}
	}
	nearest := map[int]int{} // in the tree, by node outside it
	for v := 1; v < n; v++ {
		nearest[v] = 0
	}
	for len(nearest) > 0 {
		next := -1
		for v, w := range nearest {
			if next < 0 || length(v, w) < length(next, nearest[next]) {
				next = v
			}
		}
		if !has(next, nearest[next]) {
			t.Fatalf("the edge from %d to %d is missing", next, nearest[next])
		}
		if length(next, nearest[next]) > radius*radius {
			want++
		}
		delete(nearest, next)
		for v, w := range nearest {
			if length(v, next) < length(v, w) {
				nearest[v] = next
			}
		}
	}
	if g.Edges() != want || g.Joins == 0 {
		t.Errorf("%d edges with %d joins, want %d", g.Edges(), g.Joins, want)
	}
}

// A seed names a network in published results, on any processor.
func TestASeedKeepsItsNetwork(t *testing.T) {
	var sums []uint32
	for _, text := range []string{"regular:6", "random:3", "geometric:5", "small-world:4", "scale-free:4"} {
		g, _ := draw(t, text, 2000, 1)
		sums = append(sums, crc32.ChecksumIEEE(fmt.Append(nil, g.First, g.Ends)))
	}
	if want := []uint32{0x153c40ba, 0xa0e8130e, 0x9c8dad4d, 0x9a96c6a2, 0x9b8c7eba}; !slices.Equal(sums, want) {
		t.Errorf("got %#v", sums)
	}
}

func TestBadRecipes(t *testing.T) {
	for _, text := range []string{"ring:4", "regular", "regular:2", "regular:3.5", "random:x", "random:NaN", "random:Inf", "geometric:-1", "small-world:5"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%s is taken", text)
		}
	}
	for text, n := range map[string]int64{"regular:3": 9, "random:10": 10, "random:1e300": 10, "random:30": 1e7, "ring": 1e7 + 1} {
		if spectest.Must(Parse(text))(t).Check(n) == nil {
			t.Errorf("%s is taken at n = %d", text, n)
		}
	}
}
