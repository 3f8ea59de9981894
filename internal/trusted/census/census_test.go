package census

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/work/limit"
)

// restless has idle steps that go round for ever, so its census never gets to a call.
func restless(t *testing.T) *Census {
	const spec = "initial: {0: A, 1: B}\nstates: {A: {belief: 0, initiates: false}, B: {belief: 1, initiates: false}}\nidle: [A -> B, B -> A]\n"
	a := spectest.Build(t, spectest.Parse(t, spec), 10, automaton.Async)
	return New(spectest.Must(NewRules(a, [2]bool{true, true}, 1))(t), [2]int{3, 7}, 30)
}

func TestAnEndlessCensusIsStopped(t *testing.T) {
	const maxWork = 100_000
	if err := restless(t).Advance(t.Context(), maxWork); !errors.Is(err, automaton.ErrLimit) || !strings.Contains(err.Error(), "too long") {
		t.Errorf("at the limit on the work: %v", err)
	}

	full := restless(t)
	full.chain.moves = int(limit.CensusMoves.Default)
	if err := full.Advance(t.Context(), maxWork); !errors.Is(err, automaton.ErrLimit) || !strings.Contains(err.Error(), "too large") {
		t.Errorf("at the limit on the memory: %v", err)
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := restless(t).Advance(ended, maxWork); !errors.Is(err, context.Canceled) {
		t.Errorf("after an interruption: %v", err)
	}
}
