package asynccounts

import (
	"math/big"
	"testing"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/sim/internal/engine"
)

// A fault here moves the law of a whole run too little for the tests of sim to see.
func TestAStoppedBatchKeepsItsShareOfRings(t *testing.T) {
	const n, activations, now = 1e9, 1e6, 0.3
	a := spectest.Build(t, spectest.Load(t, "three-state"), n, "")
	pop, counts := engine.New(a, goal.NewStart(a, [2]*big.Int{big.NewInt(n / 2), big.NewInt(n / 2)}), sample.New(1), nil)
	e := New(pop, counts, AsAdvised{})
	e.Advance(1) // builds the system, and measures its usage
	e.batch.split(e.plan.usage, e.plan.margin(activations, n))
	e.batch.drawCore(activations)
	drawn, before := int64(0), pop.Steps
	for _, k := range e.batch.activations.byReaction {
		drawn += k
	}
	e.batch.catchUp(now)
	applied := before.Until(pop.Steps)
	if drawn < 1e5 || spectest.Fit([]int{int(applied), int(drawn - applied)}, []float64{now, 1 - now}) < spectest.Alarm {
		t.Errorf("%d of %d rings lie before time %g", applied, drawn, now)
	}
}
