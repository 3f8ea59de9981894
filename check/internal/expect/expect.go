// Package expect checks the expectations in a spec's expect block against what is known of its protocol.
package expect

import (
	"fmt"
	"math/big"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/witness"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/prove"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Facts are what is known of a protocol at one input.
type Facts struct {
	Protocol *specs.Protocol
	N        *big.Int
	P        float64
	// Sets is nil if the reachable states were not found.
	Sets   *reach.Analysis
	Theory bounds.Theory
	// Costs and Proof take long, so they are called only for an expectation that needs them, and only with Sets.
	// Without a proof to try, Proof says why.
	Costs func() ([]bounds.Cost, error)
	Proof func() (p *prove.Proof, why string, err error)
}

// breach is what was found in place of what a spec expects. The zero value means that the expectation is met.
type breach struct {
	found string
	notes []string
}

// Unmet returns a diagnostic for each expectation that fails. Without Sets it returns an error if one needs them.
func (f Facts) Unmet() (failed specs.Diagnostics, err error) {
	for _, e := range f.Protocol.Spec.Expect {
		if f.Sets == nil && f.needsSets(e) {
			return nil, fmt.Errorf("%w: expect.%s needs the reachable states, which were not found; analyze reach says what limit they pass", automaton.ErrLimit, e.Key)
		}
		b, err := f.hold(e)
		if err != nil {
			return nil, err
		}
		if b.found != "" {
			d := e.Diagnose(specs.Error, "expect", fmt.Sprintf("expected %s: %s, but %s; change the protocol or the expectation", e.Key, e.Value, b.found))
			d.Notes = b.notes
			failed = append(failed, d)
		}
	}
	return failed, nil
}

func (f Facts) needsSets(e specs.Expectation) bool {
	switch e.Key {
	case "regime":
		return false
	case "verdict":
		return !f.Protocol.DependsOnN
	case "max_states", "max_bits":
		return !withinBudget(e, f.Protocol.Declared) // the reachable states are never more
	}
	return true
}

func (f Facts) hold(e specs.Expectation) (breach, error) {
	switch e.Key {
	case "regime":
		return f.regime(e), nil
	case "verdict":
		return f.verdict(e), nil
	case "max_states", "max_bits":
		return f.size(e), nil
	case "max_calls_per_node":
		return f.cost(e)
	case "exact_majority":
		return f.exactMajority(e)
	}
	return f.presence(e), nil
}

func (f Facts) regime(e specs.Expectation) breach {
	if string(f.Theory.Regime) == e.Value {
		return breach{}
	}
	return breach{"the regime is " + string(f.Theory.Regime), []string{growthNote(f.Protocol.Family)}}
}

func growthNote(f automaton.Family) string {
	if f.Underived != "" {
		return "no order of growth could be derived for " + f.Underived
	}
	return fmt.Sprintf("the declared size grows as Θ(%s)", f.Growth)
}

func (f Facts) verdict(e specs.Expectation) breach {
	t := f.Theory
	if string(t.Verdict) == e.Value {
		return breach{}
	}
	b := breach{found: "the verdict is " + string(t.Verdict)}
	family := f.Protocol.Family
	switch {
	case t.Verdict == bounds.Incorrect:
		stuck, _ := f.Sets.First(reach.Stuck(t.StuckFor))
		b.notes = append([]string{fmt.Sprintf("no steps lead from %s to belief %d", t.Stuck, t.StuckFor)}, f.arises(stuck.State)...)
	case !bounds.Covered(family):
		b.notes = []string{"the rules have chance and depend on n, so the theorems say nothing"}
	case family.DependsOnN:
		b.notes = []string{growthNote(family)}
	default:
		b.notes = []string{"the automaton is fixed, and no stuck state is reachable"}
	}
	return b
}

func (f Facts) arises(s automaton.State) []string {
	return witness.Arises(f.Sets.Automaton(), s, f.Sets.Origin(s))
}

// withinBudget reports whether a number of states is within max_states or max_bits.
func withinBudget(e specs.Expectation, states *big.Int) bool {
	size := states
	if e.Key == "max_bits" {
		size = big.NewInt(int64(numeral.Bits(states)))
	}
	budget, _ := new(big.Int).SetString(e.Value, 10)
	return size.Cmp(budget) <= 0
}

// maxRolesNamed keeps the note on a size to about one line.
const maxRolesNamed = 12

func (f Facts) size(e specs.Expectation) breach {
	if f.Sets == nil {
		return breach{} // needsSets has found the declared states within the budget
	}
	states := big.NewInt(int64(f.Sets.Reachable()))
	if withinBudget(e, states) {
		return breach{}
	}
	return breach{
		found: fmt.Sprintf("%s states (%s) are reachable at n = %s", numeral.Big(states), words.Count(numeral.Bits(states), "bit"), numeral.Big(f.N)),
		notes: []string{"they are " + words.Some(f.reachedRoles(), maxRolesNamed)},
	}
}

// reachedRoles names the reachable states of a table, or the roles with the number of their reachable states.
func (f Facts) reachedRoles() (parts []string) {
	names := f.Sets.Automaton().Roles()
	states := make([]int, len(names))
	for s := range f.Sets.States() {
		states[s.Role]++
	}
	for role, name := range names {
		if states[role] == 0 {
			continue
		}
		if !f.Protocol.Spec.IsTable() {
			name += " (" + numeral.Int(states[role]) + ")"
		}
		parts = append(parts, name)
	}
	return parts
}

var kinds = map[string]reach.Kind{"passive": reach.Passive, "aware": reach.Aware, "terminal": reach.Terminal}

// presence checks whether a passive, aware or terminal state is reachable.
func (f Facts) presence(e specs.Expectation) breach {
	s, reachable := f.Sets.First(kinds[e.Key])
	switch {
	case strconv.FormatBool(reachable) == e.Value:
		return breach{}
	case reachable:
		return breach{fmt.Sprintf("%s is reachable and %s", f.Sets.Automaton().Name(s.State), e.Key), f.arises(s.State)}
	}
	return breach{"no reachable state is " + e.Key, f.whyNone(kinds[e.Key])}
}

// whyNone says why no reachable state is of a kind.
func (f Facts) whyNone(kind reach.Kind) []string {
	switch kind {
	case reach.Passive:
		if f.Sets.IdleGap < 0 {
			return []string{"idle steps can lead every reachable state to one that initiates"}
		}
		return []string{"every reachable state initiates after at most " + words.Count(f.Sets.IdleGap, "idle step")}
	case reach.Aware:
		a := f.Sets.Automaton()
		start := a.Initial(0)
		flip := f.Sets.Flip(start)
		if len(flip) == 0 {
			return []string{"every belief of 0 or 1 can change"}
		}
		return witness.Notes("every belief can change, as does that of "+a.Name(start)+":", a, flip)
	}
	return []string{"every reachable state initiates or can change"}
}

// exactMajority checks the expectation exact_majority by the proof for every n.
func (f Facts) exactMajority(e specs.Expectation) (breach, error) {
	p, why, err := f.Proof()
	switch {
	case err != nil:
		return breach{}, err
	case p == nil:
		return breach{"that is not proved", []string{why}}, nil
	case p.Result == prove.Unknown:
		return breach{"that is not proved", []string{p.Lacking}}, nil
	case p.Result == prove.Correct && e.Value == "false":
		return breach{found: "consensus is proved to have probability 1 at every n, ties aside"}, nil
	case p.Result == prove.Incorrect && e.Value == "true":
		found := fmt.Sprintf("a run can go wrong at n = %d with %s", p.Counterexample.N, words.Count(p.Counterexample.Ones, "one"))
		return breach{found, []string{"analyze prove shows the run"}}, nil
	}
	return breach{}, nil
}

// cost checks that the proved upper bounds are within a budget of calls per node.
func (f Facts) cost(e specs.Expectation) (breach, error) {
	costs, err := f.Costs()
	if err != nil {
		return breach{}, err
	}
	budget, _ := new(big.Rat).SetString(e.Value)
	budget.Mul(budget, new(big.Rat).SetInt(f.N))
	for _, c := range costs {
		if c.Upper == nil || new(big.Rat).SetFloat64(c.Upper.Communications).Cmp(budget) > 0 {
			return f.overCost(c), nil
		}
	}
	return breach{}, nil
}

func (f Facts) overCost(c bounds.Cost) breach {
	e := c.Envelope
	at := fmt.Sprintf("for majority %d at n = %s, p = %g and δ = %g", e.Majority, numeral.Big(e.N), f.P, e.Delta)
	b := breach{"no upper bound is proved " + at, []string{"the search for one stopped because " + e.Ended}}
	if c.Upper != nil {
		b = breach{found: fmt.Sprintf("the proved upper bound is %s %s", claim.UpperPerNode(c.Upper.Communications, e.N), at)}
	}
	if c.Upper != nil && c.Upper.Name == bounds.CensusName {
		return b // more effort does not tighten a census
	}
	// Finer steps seldom bring an upper bound where the ranges have grown too wide.
	if e.NextEffort > 0 && e.Widest == "" {
		b.notes = append(b.notes, "more effort may prove more; try --effort "+numeral.Up(e.NextEffort, 2))
	}
	return b
}
