package bounds

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
)

// At large n the lemma follows the true counts closely from below, so a wrong
// rate in it shows as a count that a run lacks.
func TestLemmaStaysBelowRuns(t *testing.T) {
	for _, c := range []struct {
		model  automaton.Model
		n      int64
		length float64
		phases int
	}{{automaton.Async, 1e8, 1. / 128, 32}, {automaton.Sync, 1e12, 0, 3}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			for seed := range 40 {
				a := spectest.Build(t, spectest.Parse(t, spectest.Seeded(seed).Spec()), 10, c.model)
				s := &states{r: spectest.Must(reach.Analyze(t.Context(), a, reach.Options{}))(t), table: lazy.NewTable(a)}
				l := newRecurrence(s, Input{Share: big.NewRat(7, 10), Majority: 1}, float64(c.n), 1e-6, c.length)
				for range c.phases {
					l.advance()
				}
				counts := spectest.Must(sim.Census(t.Context(), a, sim.Config{N: c.n, Ones: c.n / 10 * 7, MaxTime: 1}, seed, int64(l.steps())))(t)
				known := 0.0
				for _, m := range l.masses {
					if known += m.fraction; float64(counts[l.facts(m.id).State]) < l.nodes(m.fraction) {
						t.Errorf("seed %d: %s has %d nodes, below the guaranteed %.0f", seed, a.Name(l.facts(m.id).State), counts[l.facts(m.id).State], l.nodes(m.fraction))
					}
				}
				if known < 0.95 {
					t.Errorf("seed %d: the lemma accounts for only %g of the nodes", seed, known)
				}
			}
		})
	}
}
