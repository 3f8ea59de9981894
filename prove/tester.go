package prove

import (
	"context"
	"errors"
	"fmt"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim/exact"
)

// tester looks for a counterexample on the exact chain.
type tester struct {
	proof *Proof
	a     automaton.Automaton
	// aside is the number of nodes without an input.
	aside int64
	// left is the number of configurations that it may still visit. largest is the maximum for one chain.
	left    float64
	largest uint64
	// capped is set if the next n has a chain that is over that limit, whatever the effort.
	capped bool
}

// setupWork is what any chain costs, in configurations.
const setupWork = 30

// mayCountOn reports whether an answer is still unknown and a larger n may be tried.
func (t *tester) mayCountOn() bool {
	return t.proof.isOpen() && t.proof.UpTo < int64(limit.SyncChain.Default)
}

// countUp tries every input whose answer is open, from the next n on, until the work is spent.
func (t *tester) countUp(ctx context.Context, work float64) error {
	t.left = work
	for t.mayCountOn() {
		n := t.proof.UpTo + 1
		for ones := int64(0); t.aside < n && ones <= n-t.aside; ones++ {
			if decided, err := t.try(ctx, n, ones); !decided {
				t.capped = t.left >= float64(t.largest)
				return err
			}
		}
		t.proof.UpTo = n
	}
	return nil
}

// try decides one input, if its answer is open and the work allows.
func (t *tester) try(ctx context.Context, n, ones int64) (decided bool, err error) {
	tie := 2*ones == n-t.aside
	q := t.proof.question(tie)
	if *q.answer != Unknown {
		return true, nil
	}
	if t.left < 1 {
		return false, nil
	}
	_ = progress.Report(ctx, "trying n = %d with %s", n, words.Count(ones, "one")) // Decide looks at the context too
	maxSize := int(min(t.left, float64(t.largest)))
	d, err := exact.Decide(ctx, t.a, exact.Problem{N: n, Ones: ones, MaxConfigurations: maxSize})
	switch {
	case errors.Is(err, automaton.ErrLimit):
		return false, nil
	case err != nil && ctx.Err() != nil:
		return false, t.proof.stopped(err)
	case err != nil:
		return false, err
	}
	t.left -= float64(d.Configurations + setupWork)
	if !d.Certain {
		*q.answer = Incorrect
		*q.lacking = ""
		*q.counterexample = &Input{N: n, Ones: ones, Tie: tie, Decision: *d}
	}
	return true, nil
}

// advice names what may settle an answer that is open, or is empty.
func (t *tester) advice(effort float64) string {
	if !t.proof.isOpen() {
		return ""
	}
	var gains []string
	if t.proof.MoreEffort {
		gains = append(gains, "searches longer for a proof")
	}
	if !t.capped && t.mayCountOn() {
		gains = append(gains, "tries more inputs for a counterexample")
	}
	if next := limit.NextEffort(effort); next > 0 && gains != nil {
		return fmt.Sprintf("More effort %s; try --effort %s.", words.Join(gains, "and"), numeral.Up(next, 2))
	}
	if !t.capped {
		return ""
	}
	chain := limit.Configurations
	chain.Instead = limit.States.Instead // the search chooses n itself
	advice := chain.Advice(t.largest, chain.More(t.largest, 0))
	return fmt.Sprintf("A chain at n = %d is too large to search for a counterexample; %s.", t.proof.UpTo+1, advice)
}
