package bounds

import (
	"context"
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds/internal/search"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/goal"
)

// Follow is the envelope alone, for the tests that hold it against runs.
func Follow(ctx context.Context, a automaton.Automaton, in Input, o Options) (*Envelope, error) {
	found, err := search.Prove(ctx, a, search.Task{Start: in.start(a), Delta: o.Delta, Effort: o.Effort})
	if err != nil {
		return nil, err
	}
	return newEnvelope(a, in, o, found), nil
}

// Model is what the checker needs to follow it again.
func (e *Envelope) Model() *envelope.Model { return e.found.Model }

func TestADerivationRoundsCeilingsUp(t *testing.T) {
	const count = 1.23456789e30
	e := &Envelope{
		Input: Input{N: new(big.Int).Lsh(big.NewInt(1), 128)},
		Upper: &Conclusion{Calls: count, Ending: Ending{Steps: 1}},
		Steps: []Step{{Ranges: []envelope.Range{{High: envelope.Edge{Count: count}}}}},
		found: &search.Result{Model: &envelope.Model{Goal: goal.Goal{Share: big.NewRat(1, 1)}}},
	}
	steps, up := e.deriveUpper().Steps, numeral.AtLeast(count)
	if up == numeral.Whole(count) || !strings.Contains(steps[0].Statement, up) || !strings.Contains(steps[2].Statement, up) {
		t.Errorf("want %s in %v", up, steps)
	}
}
