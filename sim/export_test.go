package sim

import (
	"context"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/sim/internal/asynccounts"
)

// rashTactics never jump, keep no safety margin and leave rare states uncovered, so
// that small populations take the paths that large ones take rarely.
type rashTactics struct{ rng *sample.Rand }

func (rashTactics) Jump(bool) bool            { return false }
func (t rashTactics) Dense(bool) bool         { return t.rng.Below(2) == 0 }
func (rashTactics) DenseFlux(float64) float64 { return 0.01 }

func (rashTactics) BatchMargin(advised asynccounts.Margin) asynccounts.Margin {
	return asynccounts.Margin{ActivationsPerPair: advised.ActivationsPerPair / 2}
}

func (rashTactics) Rebuild(advised asynccounts.Rebuild, lacking bool) asynccounts.Rebuild {
	if lacking {
		return asynccounts.Rebuild{Wanted: true, MinCount: 3}
	}
	return advised
}

// makeRash gives a fresh run of the async count engine rashTactics.
func (r *exactRun) makeRash() {
	if _, ok := r.engine.(*asynccounts.Engine); ok {
		r.engine = asynccounts.New(r.pop, r.engine.Counts(), rashTactics{r.pop.Rand})
	}
}

// started does the one part of Resolve that a run cannot do without.
func (c Config) started(a automaton.Automaton) Config {
	c.start, _ = goal.Divide(a, big.NewInt(c.N), big.NewInt(c.Ones)) // the tests give inputs that fit
	return c
}

// RashTrial runs a count engine, with rashTactics if it is the async one.
func RashTrial(ctx context.Context, a automaton.Automaton, c Config, number int) (Trial, error) {
	c = c.started(a)
	c.Engine = Counts
	r := newExactRun(a, c, number, trialStream)
	r.makeRash()
	return playTrial(ctx, a, c, number, r)
}

// Snapshot runs for exactly that many steps, with rashTactics if asked, and
// returns the counts by state and then the calls.
func Snapshot(a automaton.Automaton, c Config, number int, steps int64, rash bool) ([]float64, error) {
	r := newExactRun(a, c.started(a), number, trialStream)
	if rash {
		r.makeRash()
	}
	err := r.advance(context.Background(), steps)
	values := make([]float64, a.Size()+1)
	for id, k := range r.engine.Counts() {
		values[r.pop.Table.Info[id].State] = float64(k)
	}
	values[a.Size()] = r.pop.Calls.Float()
	return values, err
}
