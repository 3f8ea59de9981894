package check

import (
	"context"
	"fmt"
	"math/big"
	"strconv"

	"github.com/popbound/popbound/internal/claim"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// unmet holds the spec's expectations against the facts. Without an analysis
// it fails on those that need one.
func (j *job) unmet(ctx context.Context, r *reach.Analysis, t bounds.Theory) (failed specs.Diagnostics, err error) {
	f := j.protocol.Family
	for _, e := range j.protocol.Spec.Expect {
		var found string
		var notes []string
		decided := true
		switch e.Key {
		case "regime":
			if string(t.Regime) != e.Value {
				found, notes = "the regime is "+string(t.Regime), []string{growthNote(f)}
			}
		case "verdict":
			if decided = r != nil || f.DependsOnN; string(t.Verdict) != e.Value {
				found, notes = "the verdict is "+string(t.Verdict), verdictNotes(f, r, t)
			}
		case "max_states", "max_bits":
			found, notes = j.overBudget(e, r)
			decided = r != nil || found == ""
		case "max_calls_per_node":
			if decided = r != nil; decided {
				if _, err := j.cost(ctx, r); err != nil {
					return nil, err
				}
				found, notes = j.overCost(e)
			}
		case "exact_majority":
			if decided = r != nil; decided {
				if found, notes, err = j.inexact(ctx, e, r.Automaton()); err != nil {
					return nil, err
				}
			}
		default:
			if decided = r != nil; decided {
				found, notes = presence(e, r)
			}
		}
		if !decided {
			return nil, fmt.Errorf("%w: expect.%s needs the reachable states, which were not found; analyze reach says what limit they pass", automaton.ErrLimit, e.Key)
		}
		if found != "" {
			d := e.Diagnose(specs.Error, "expect", fmt.Sprintf("expected %s: %s, but %s; change the protocol or the expectation", e.Key, e.Value, found))
			d.Notes = notes
			failed = append(failed, d)
		}
	}
	return failed, nil
}

func growthNote(f automaton.Family) string {
	if f.Underived != "" {
		return "no order of growth could be derived for " + f.Underived
	}
	return fmt.Sprintf("the declared size grows as Θ(%s)", f.Growth)
}

func verdictNotes(f automaton.Family, r *reach.Analysis, t bounds.Theory) []string {
	if t.Verdict != bounds.Incorrect {
		if !bounds.Covered(f) {
			return []string{"the rules have chance and depend on n, so the theorems say nothing"}
		} else if f.DependsOnN {
			return []string{growthNote(f)}
		}
		return []string{"the automaton is fixed, and no stuck state is reachable"}
	}
	s, _ := r.First(reach.Stuck(t.StuckFor))
	return append([]string{fmt.Sprintf("no steps lead from %s to belief %d", t.Stuck, t.StuckFor)}, arises(r.Automaton(), s.State, r.Origin(s.State))...)
}

// overBudget falls back on the declared states, which are never fewer.
func (j *job) overBudget(e specs.Expectation, r *reach.Analysis) (found string, notes []string) {
	states := j.protocol.Declared
	if r != nil {
		states = big.NewInt(int64(r.Reachable()))
	}
	size, bits := states, bitsFor(states)
	if e.Key == "max_bits" {
		size = big.NewInt(int64(bits))
	}
	if budget, _ := new(big.Int).SetString(e.Value, 10); size.Cmp(budget) <= 0 {
		return "", nil
	}
	if r != nil {
		var parts []string
		roles, _ := byRole(r)
		for _, role := range roles {
			if part := role.Name; role.Reachable > 0 {
				if !j.protocol.Spec.IsTable() {
					part += " (" + numeral.Int(role.Reachable) + ")"
				}
				parts = append(parts, part)
			}
		}
		notes = []string{"they are " + words.Some(parts, 12)}
	}
	return fmt.Sprintf("%s states (%s) are reachable at n = %s", numeral.Big(states), words.Count(bits, "bit"), numeral.Big(j.opts.N)), notes
}

// presence checks whether a passive, aware or terminal state is reachable.
func presence(e specs.Expectation, r *reach.Analysis) (found string, notes []string) {
	a := r.Automaton()
	kind := map[string]reach.Kind{"passive": reach.Passive, "aware": reach.Aware, "terminal": reach.Terminal}[e.Key]
	s, reachable := r.First(kind)
	switch {
	case strconv.FormatBool(reachable) == e.Value:
		return "", nil
	case reachable:
		return fmt.Sprintf("%s is reachable and %s", a.Name(s.State), e.Key), arises(a, s.State, r.Origin(s.State))
	}
	notes = []string{"every reachable state initiates or can change"}
	switch start := a.Initial(0); kind {
	case reach.Passive:
		if notes = []string{"idle steps can lead every reachable state to one that initiates"}; r.IdleGap >= 0 {
			notes[0] = "every reachable state initiates after at most " + words.Count(r.IdleGap, "idle step")
		}
	case reach.Aware:
		notes = []string{"every belief can change, as does that of " + a.Name(start) + ":"}
		for _, line := range named(a, r.Flip(start)).Lines(8) {
			notes = append(notes, "  "+line)
		}
		if len(notes) == 1 {
			notes = []string{"every belief of 0 or 1 can change"}
		}
	}
	return "no reachable state is " + e.Key, notes
}

// inexact holds the proof for every n against an expectation.
func (j *job) inexact(ctx context.Context, e specs.Expectation, a automaton.Automaton) (found string, notes []string, err error) {
	p, why, err := j.everyN(ctx, a)
	switch {
	case p == nil:
		return "that is not proved", []string{why}, err
	case p.Result == Unknown:
		return "that is not proved", []string{p.Lacking}, nil
	case p.Result == Correct && e.Value == "false":
		return "a strict majority is proved to win with probability 1 at every n", nil, nil
	case p.Result == Incorrect && e.Value == "true":
		return fmt.Sprintf("a run can go wrong at n = %d with %s", p.Counterexample.N, words.Count(p.Counterexample.Ones, "one")), []string{"analyze prove shows the run"}, nil
	}
	return "", nil, nil
}

// overCost holds the proved upper bounds against a budget of calls per node.
func (j *job) overCost(e specs.Expectation) (found string, notes []string) {
	budget, _ := new(big.Rat).SetString(e.Value)
	budget.Mul(budget, new(big.Rat).SetInt(j.opts.N))
	for _, cost := range j.costs {
		r := cost.Envelope
		at := fmt.Sprintf("for majority %d at n = %s, p = %g and δ = %g", r.Majority, numeral.Big(r.N), j.Flags.P, r.Delta)
		switch upper := cost.Upper; {
		case upper == nil:
			found = "no upper bound is proved " + at
		case new(big.Rat).SetFloat64(upper.Communications).Cmp(budget) > 0:
			found = fmt.Sprintf("the proved upper bound is %s %s", claim.UpperPerNode(*upper, r.N), at)
		default:
			continue
		}
		notes = []string{"the envelope ended as " + r.Ended}
		// Finer steps seldom bring an upper bound where the ranges have grown too wide.
		if next := r.NextEffort; next > 0 && r.Widest == "" {
			notes = append(notes, "more effort may prove more; try --effort "+numeral.Up(next, 2))
		}
		break
	}
	return found, notes
}
