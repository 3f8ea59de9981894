package search

import (
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/envelope"
)

func TestADerivationRoundsCeilingsUp(t *testing.T) {
	const count = 1.23456789e30
	r := &Result{Task: Task{Input: bounds.Input{N: new(big.Int).Lsh(big.NewInt(1), 128)}}, Model: &envelope.Model{Gamma: 1},
		Upper: &Proof{Calls: count, Ending: envelope.Ending{Steps: 1}}, Steps: []envelope.Step{{Ranges: []envelope.Range{{High: envelope.Edge{Count: count}}}}}}
	steps, up := r.UpperBound().Derivation.Steps, numeral.AtLeast(count)
	if up == numeral.Whole(count) || !strings.Contains(steps[0].Statement, up) || !strings.Contains(steps[2].Statement, up) {
		t.Errorf("want %s in %v", up, steps)
	}
}
