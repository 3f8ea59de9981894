package crosscheck

import (
	"math/big"
	"testing"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/sim"
)

// Of 20 trials at δ = 0.01, 4 break with probability 4.3e-5, 5 with 1.4e-6
// and 6 with 3.4e-8. A sure bound allows none.
func TestCrossCheckThreshold(t *testing.T) {
	for _, c := range []struct {
		below   int
		delta   float64
		objects bool
	}{{5, 0.01, false}, {6, 0.01, true}, {0, 0, false}, {1, 0, true}} {
		trials, bound := make([]sim.Trial, 20), 100.0
		trials[19].Outcome = sim.Timeout
		for i := range 19 {
			trials[i] = sim.Trial{Outcome: sim.Consensus, Communications: big.NewInt(100)}
			if i < c.below {
				trials[i].Communications = big.NewInt(99)
			}
		}
		var cross Result
		cross.holdLower(bounds.Bound{Communications: &bound, Delta: c.delta}, trials)
		if (cross.Contradictions != nil) != c.objects {
			t.Errorf("%+v: got %q", c, cross.Contradictions)
		}
	}
}
