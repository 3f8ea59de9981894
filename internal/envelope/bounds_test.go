package envelope

import (
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/evidence"
	"github.com/popbound/popbound/internal/words"
)

func TestADerivationRoundsCeilingsUp(t *testing.T) {
	const count = 1.23456789e30
	r := &Result{Task: Task{Input: bounds.Input{N: new(big.Int).Lsh(big.NewInt(1), 128)}}, Model: &evidence.Model{Gamma: 1},
		Upper: &Proof{Calls: count, Ending: evidence.Ending{Steps: 1}}, Steps: []evidence.Step{{Ranges: []evidence.Range{{High: evidence.Edge{Count: count}}}}}}
	steps, up := r.UpperBound().Derivation.Steps, words.AtLeast(count)
	if up == words.Whole(count) || !strings.Contains(steps[0].Statement, up) || !strings.Contains(steps[2].Statement, up) {
		t.Errorf("want %s in %v", up, steps)
	}
}
