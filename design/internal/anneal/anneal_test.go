package anneal

import (
	"math"
	"testing"

	"github.com/popbound/popbound/design/internal/flow"
	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/spectest"
)

func isSymmetric(t *table.Table) bool {
	image := func(p table.Pair) table.Pair { return table.Pair{t.Mirror[p[0]], t.Mirror[p[1]]} }
	for s := range t.Size {
		m := t.Mirror[s]
		beliefsMatch := t.Belief[s]+t.Belief[m] == 1 || t.Belief[s] < 0 && t.Belief[m] < 0
		if t.Mirror[m] != s || !beliefsMatch || t.Calls[s] != t.Calls[m] || image(t.Idle[s]) != t.Idle[m] {
			return false
		}
		for responder := range t.Size {
			if image(t.Meet[s][responder]) != t.Meet[m][t.Mirror[responder]] {
				return false
			}
		}
	}
	return t.Belief[0] == 0
}

func TestEditsStayInTheClass(t *testing.T) {
	for seed := range uint64(60) {
		class := table.Class{Sync: seed%3 == 2, Coins: seed%3 > 0}
		edited := table.New(class)
		e := editor{&edited, sample.New(seed)}
		e.scramble(4)
		for size := table.State(4); size <= table.MaxStates; size += 1 + table.State(e.below(3)) {
			e.growTo(size)
			for range 20 {
				e.change()
			}
			if edited.Size != size || !isSymmetric(&edited) {
				t.Fatalf("seed %d: this is no symmetric table of %d states:\n%s", seed, size, edited.Rules())
			}
			for _, to := range edited.Idle {
				if !class.Coins && to[0] != to[1] {
					t.Fatalf("seed %d: a coin in\n%s", seed, edited.Rules())
				}
			}
		}
	}
}

func smallLadder(t *testing.T) *Ladder {
	l := &Ladder{N: 1e6, P: 0.7, Class: table.Class{Coins: true}, Effort: 0.03, Seed: 1}
	for size := 2; size <= 5; size++ {
		spectest.Must(l.Climb(t.Context(), size))(t)
	}
	return l
}

func TestASplitIsUndoneByMinimising(t *testing.T) {
	best := smallLadder(t).Finalists(5)[0]
	screen := flow.Screen{N: 1e6, P: 0.7}
	for s := range best.Table.Size {
		grown := best.Table
		editor{&grown, sample.New(uint64(s))}.split(s)
		if cost := screen.Cost(&grown, math.MaxFloat64); math.Abs(cost-best.Cost) > 1e-6 {
			t.Errorf("splitting state %d changes the cost from %g to %g", s, best.Cost, cost)
		}
		if small := grown.Minimal(); small.Size != best.Table.Size {
			t.Errorf("after splitting state %d, %d states are left of %d", s, small.Size, best.Table.Size)
		}
	}
}

func TestEveryRuleOfAFinalistMatters(t *testing.T) {
	screen := flow.Screen{N: 1e6, P: 0.7}
	for _, c := range smallLadder(t).Finalists(5) {
		for caller := range c.Table.Size {
			for responder := range c.Table.Size {
				without := c.Table
				editor{Table: &without}.setResult(caller, responder, table.Pair{caller, responder})
				if without != c.Table && screen.Cost(&without, math.MaxFloat64) <= c.Cost {
					t.Errorf("the rule for states %d and %d is of no use in\n%s", caller, responder, c.Table.Rules())
				}
			}
		}
	}
}
