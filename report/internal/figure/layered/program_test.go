package layered

import (
	"math/rand/v2"
	"testing"
)

// The solver's values cost as little as the best that trying all values finds.
func TestProgramAgainstBruteForce(t *testing.T) {
	const variables, reach, terms = 4, 4, 7
	const values = 2*reach + 1
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var p program
		for v := range variables {
			p.variable()
			p.atLeast(0, v, -reach)
			p.atLeast(v, 0, -reach)
		}
		p.atLeast(1, 2, random.IntN(reach))
		for range terms {
			p.penalize(random.IntN(variables), random.IntN(variables), random.IntN(values)-reach, 1+random.IntN(6))
		}
		written := append([]arc(nil), p.arcs...)
		cost := func(x ...int) (sum int64) {
			for _, a := range written {
				sum += int64(a.room) * int64(max(0, x[a.to]-x[a.from]-a.length))
			}
			return sum
		}
		least := int64(unbounded)
		for i := range values * values * values {
			least = min(least, cost(0, i%values-reach, i/values%values-reach, i/values/values-reach))
		}
		if got := cost(p.solve()...); got != least {
			t.Fatalf("the solution of %v costs %d, and the best %d", written, got, least)
		}
	}
}
