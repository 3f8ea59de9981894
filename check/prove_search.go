package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/proof"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim/exact"
)

// How hard to try, as a multiple of the effort: in passing, as check does, or for its own sake.
const passing, thorough = 0.02, 1

// decide tries a few nodes, then a proof, and then more nodes and the inputs that the failed proof suspects.
func (j *job) decide(ctx context.Context, a automaton.Automaton, pains float64) (*Proof, error) {
	const proofWork, chainWork = 4e8, 4e5
	net, err := everyn.NewNet(ctx, a)
	if err != nil {
		return nil, err
	}
	pains *= j.Flags.Effort
	p := &Proof{Result: Unknown, Ties: Unknown, UpTo: 1, Lines: []ProofLine{}}
	t := &tester{Proof: p, a: a, most: j.opts.MaxConfigurations}
	if err := t.countUp(ctx, 3000); err != nil {
		return nil, err
	}
	var suspects [][2]int64
	last := len(everyn.Cases) - 1
	for _, part := range []struct {
		answer  *Correctness
		lacking *string
		cases   []everyn.Case
	}{{&p.Result, &p.Lacking, everyn.Cases[:last]}, {&p.Ties, &p.TieLacking, everyn.Cases[last:]}} {
		if *part.answer != Unknown {
			continue
		}
		r, err := progress.Await(ctx, func() (proof.Result, error) { return proof.Prove(ctx, net, part.cases, pains*proofWork) })
		if err != nil {
			return nil, t.stopped(err)
		}
		if *part.lacking, p.MoreEffort, suspects = r.Lacking, p.MoreEffort || r.Spent, append(suspects, r.Suspects...); r.Arguments != nil {
			*part.answer, p.arguments = Correct, append(p.arguments, r.Arguments...)
		}
		for _, argument := range r.Arguments {
			for _, line := range proof.Explain(net, argument) {
				p.Lines = append(p.Lines, ProofLine(line))
			}
		}
	}
	if err := t.countUp(ctx, pains*chainWork); err != nil {
		return nil, err
	}
	for _, nodes := range suspects {
		t.left = pains * chainWork / 2
		if _, err := t.try(ctx, nodes[0]+nodes[1], nodes[1]); err != nil {
			return nil, err
		}
	}
	p.MoreEffort = p.MoreEffort && (p.Result == Unknown || p.Ties == Unknown)
	p.Advice = t.advice(j.Flags.Effort)
	return p, nil
}

// tester looks for a counterexample on the exact chain.
type tester struct {
	*Proof
	a automaton.Automaton
	// left is the configurations that it may still visit, and most those of one chain, or 0.
	left float64
	most int
	// capped is set if the next n has a chain that is over that limit, whatever the effort.
	capped bool
}

// advice names what may settle an answer that is open, or is empty.
func (t *tester) advice(effort float64) string {
	if t.Result != Unknown && t.Ties != Unknown {
		return ""
	}
	var gains []string
	if t.MoreEffort {
		gains = append(gains, "searches longer for a proof")
	}
	if !t.capped && t.UpTo < int64(limit.SyncChain.Default) {
		gains = append(gains, "tries more inputs for a counterexample")
	}
	if next := limit.NextEffort(effort); next > 0 && gains != nil {
		return fmt.Sprintf("More effort %s; try --effort %s.", words.Join(gains, "and"), numeral.Up(next, 2))
	}
	if !t.capped {
		return ""
	}
	most, configurations := limit.Configurations.Or(uint64(t.most)), limit.Configurations
	configurations.Instead = limit.States.Instead
	return fmt.Sprintf("A chain at n = %d is too large to search for a counterexample; %s.", t.UpTo+1, configurations.Advice(most, configurations.More(most, 0)))
}

func (t *tester) stopped(err error) error {
	if t.Result == Unknown && t.UpTo >= 2 {
		return &progress.Stopped{Known: fmt.Sprintf("every input with a strict majority is right up to n = %d", t.UpTo), Err: err}
	}
	return err
}

// countUp tries every input whose answer is open, from the next n on.
func (t *tester) countUp(ctx context.Context, work float64) error {
	for t.left = work; (t.Result == Unknown || t.Ties == Unknown) && t.UpTo < int64(limit.SyncChain.Default); t.UpTo++ {
		for ones := range t.UpTo + 2 {
			if decided, err := t.try(ctx, t.UpTo+1, ones); !decided {
				t.capped = t.left >= float64(limit.Configurations.Or(uint64(t.most)))
				return err
			}
		}
	}
	return nil
}

// try decides one input, if its answer is open and the work allows.
func (t *tester) try(ctx context.Context, n, ones int64) (decided bool, err error) {
	answer, lacking, example := &t.Result, &t.Lacking, &t.Counterexample
	if 2*ones == n {
		answer, lacking, example = &t.Ties, &t.TieLacking, &t.TieCounterexample
	}
	if *answer != Unknown || t.left < 1 {
		return *answer != Unknown, nil
	}
	_ = progress.Report(ctx, "trying n = %d with %s", n, words.Count(ones, "one")) // Decide looks at the context too
	most := int(min(t.left, float64(limit.Configurations.Or(uint64(t.most)))))
	d, err := exact.Decide(ctx, t.a, exact.Problem{N: n, Ones: ones, MaxConfigurations: most})
	switch {
	case errors.Is(err, automaton.ErrLimit):
		return false, nil
	case err != nil && ctx.Err() != nil:
		return false, t.stopped(err)
	case err != nil:
		return false, err
	}
	if t.left -= float64(d.Configurations + 30); !d.Certain {
		*answer, *lacking, *example = Incorrect, "", &Input{n, ones, 2*ones == n, *d}
	}
	return true, nil
}
