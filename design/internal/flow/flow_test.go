package flow_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design/internal/anneal"
	"github.com/popbound/popbound/design/internal/flow"
	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/spectest"
)

// The annealer would find any way to fool the screen, so its best tables are the hardest test.
func TestCostAgreesWithExactTrials(t *testing.T) {
	spectest.Slow(t)
	const n, tolerance = 20_000, 0.04
	for _, class := range []table.Class{{}, {Coins: true}, {Sync: true, Coins: true}} {
		ladder := anneal.Ladder{N: n, P: 0.8, Class: class, Effort: 0.02, Seed: 1}
		for size := 2; size <= 6; size++ {
			spectest.Must(ladder.Climb(t.Context(), size))(t)
		}
		for _, c := range ladder.Finalists(6)[:spectest.Size(2, 6)] {
			o := check.Defaults()
			o.N, o.P, o.Majorities, o.Trials = big.NewInt(n), 0.8, []int{1}, 120
			s := spectest.Must(check.Simulate(t.Context(), spectest.Parse(t, c.Table.Rules()), o))(t).Summaries[0]
			if s.Consensus < s.Trials {
				t.Fatalf("only %d trials reach consensus in\n%s", s.Consensus, c.Table.Rules())
			}
			if measured := s.Communications.Mean / n; math.Abs(c.Cost/measured-1) > tolerance {
				t.Errorf("the screen gives %.3f, and trials %.3f, for\n%s", c.Cost, measured, c.Table.Rules())
			}
		}
	}
}

// threeState blanks both ends of a call that disagrees, and converts a blank at either end.
func threeState() table.Table {
	t := table.New(table.Class{})
	blank := t.AddNeutral()
	t.SetCalls(0, true)
	t.SetCalls(blank, true)
	t.SetMeet(0, 1, table.Caller, blank)
	t.SetMeet(0, 1, table.Responder, blank)
	t.SetMeet(0, blank, table.Responder, 0)
	t.SetMeet(blank, 0, table.Caller, 0)
	return t
}

// Every node calls, and a wrong node is put right at rate 2, so a factor of e in n costs about ½ a call more.
func TestCostGrowsAsTheClosedFormSays(t *testing.T) {
	three := threeState()
	cost := func(n float64) float64 { return (&flow.Screen{N: n, P: 0.7}).Cost(&three, math.MaxFloat64) }
	if slope := (cost(0x1p128) - cost(0x1p64)) / math.Log(0x1p64); math.Abs(slope-0.5) > 0.03 {
		t.Errorf("the cost grows by %g for each factor of e", slope)
	}
}

func TestCostRefuses(t *testing.T) {
	screen := flow.Screen{N: 1e6, P: 0.7}
	three := threeState()
	cost := screen.Cost(&three, math.MaxFloat64)
	if screen.Cost(&three, cost*1.001) != cost || !math.IsInf(screen.Cost(&three, cost*0.999), 1) {
		t.Errorf("the cut-off is not at the cost, %g", cost)
	}
	voter := table.New(table.Class{})
	voter.SetCalls(0, true)
	voter.SetMeet(0, 1, table.Caller, 1)
	relapsing := three
	relapsing.SetMeet(0, 0, table.Caller, 2)
	for name, bad := range map[string]table.Table{"voter": voter, "relapsing": relapsing, "inert": table.New(table.Class{})} {
		if cost := screen.Cost(&bad, math.MaxFloat64); !math.IsInf(cost, 1) {
			t.Errorf("%s passes at a cost of %g", name, cost)
		}
	}
}
