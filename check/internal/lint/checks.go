package lint

import (
	"fmt"
	"iter"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/witness"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/trusted/vacuity"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// checks give the warnings. docs/checks.md shows each by an example.
var checks = []func(*linter){lintUnreachable, lintRules, lintInitialBelief, lintStuck, lintNoExchange, lintVacuous, lintText}

func lintText(l *linter) {
	for _, d := range l.spec.Warnings() {
		l.add(d.Place, d.Check, d.Message)
	}
}

func lintUnreachable(l *linter) {
	kind := "role"
	if l.spec.IsTable() {
		kind = "state"
	}
	reached, _ := l.roles()
	for i, role := range l.spec.Roles {
		if !reached[i] {
			l.warn(role.Place, specs.UnreachableState, fmt.Sprintf("no node ever reaches %s %s; add a rule that leads to it, or remove it", kind, role.Name))
		}
	}
}

// roles says, by role, whether some reachable state has it, and whether such a state initiates.
func (l *linter) roles() (reached, calls []bool) {
	reached = make([]bool, len(l.spec.Roles))
	calls = make([]bool, len(l.spec.Roles))
	for f := range l.sets.States() {
		reached[f.Role] = true
		if f.Initiates {
			calls[f.Role] = true
		}
	}
	return reached, calls
}

// lintRules warns of each rule that never applies. Of the three warnings for that, it gives the most specific.
func lintRules(l *linter) {
	type place struct{ line, column int }
	// A rule that an alias repeats is of use if it applies in one of its roles.
	settled := map[place]bool{}
	for i, rule := range l.spec.Rules {
		if l.usage.fired[i] {
			settled[place{rule.Line, rule.Column}] = true
		}
	}
	reached, calls := l.roles()
	for i, rule := range l.spec.Rules {
		at := place{rule.Line, rule.Column}
		if settled[at] {
			continue
		}
		settled[at] = true
		role := l.spec.Roles[rule.Role]
		silent := reached[rule.Role] && !calls[rule.Role] || role.Initiates == "false"
		earlier := l.usage.hiddenBy[i]
		switch {
		case earlier != nil:
			l.warn(rule.Place, specs.ShadowedRule, fmt.Sprintf("this rule never applies, as an earlier one, such as that at line %d, always matches first; move it up, or remove it", earlier.Line))
		case rule.Side == automaton.Caller && !rule.Meet && silent:
			l.warn(rule.Place, specs.SilentCaller, fmt.Sprintf("this rule is for a call by %s, which never initiates; let it initiate, or remove the rule", role.Name))
		default:
			l.warn(rule.Place, specs.DeadRule, "no event among the reachable states matches this rule; "+l.whyDead(rule, calls[rule.Role]))
		}
	}
}

func (l *linter) whyDead(rule specs.Rule, calls bool) string {
	switch {
	case l.spec.IsTable() && strings.HasSuffix(rule.Text, "@ 0"):
		return "its chance is 0, so raise that, or remove it"
	case l.model == automaton.Async && rule.Side == automaton.Idle && calls:
		return "an async state that initiates never idles, so check initiates, or remove the rule"
	case l.model == automaton.Sync && rule.Side != automaton.Idle:
		return "a sync exchange needs a caller and a listener in the same round, so check that, or remove the rule"
	}
	return "check its states and its condition, or remove it"
}

func lintInitialBelief(l *linter) {
	a := l.sets.Automaton()
	if winner := automaton.ConditionsOf(a).Goal.Winner; !slices.Contains([]automaton.Winner{"", automaton.MajorityWins, automaton.EitherWins}, winner) {
		return // a node's own bit is then no guess at the right one
	}
	for bit, at := range l.spec.Initial {
		if f, _ := l.sets.Facts(a.Initial(bit)); !f.Belief.Is(bit) {
			l.warn(at, specs.InitialBelief, fmt.Sprintf("a node with bit %d starts in %s, whose belief is %s; start it with belief %[1]d", bit, a.Name(f.State), f.Belief))
		}
	}
}

func lintStuck(l *linter) {
	if l.theory.Verdict != bounds.Incorrect {
		return
	}
	a := l.sets.Automaton()
	for bit := range 2 {
		if f, ok := l.sets.First(reach.Stuck(bit)); ok {
			l.warn(l.spec.Roles[f.Role].Place, specs.StuckState,
				claim.Stuck(a.Name(f.State), bit)+"; add a way back, or let the memory grow with n",
				witness.Arises(a, f.State, l.sets.Origin(f.State))...)
		}
	}
}

func lintNoExchange(l *linter) {
	if reason := NoExchange(l.sets); reason != "" && l.model == automaton.Sync {
		l.warn(l.spec.Initial[0], specs.NoExchange, reason+"; let some states call while others listen")
	}
}

// lintVacuous points at an exempt role that a node can enter or, if the nodes in such roles all start there, at one of those.
func lintVacuous(l *linter) {
	a := l.sets.Automaton()
	nodes, _ := big.NewFloat(l.usage.protocol.N).Int(nil)
	if !vacuity.AtSize(a, nodes) {
		return
	}
	exempt := automaton.ConditionsOf(a).Goal.Exempt
	var shown *reach.Facts
	for f := range l.sets.States() {
		if slices.Contains(exempt, f.Role) && (shown == nil || shown.Level == 0) {
			shown = &f
		}
	}
	if shown == nil {
		return
	}
	l.warn(l.spec.Roles[shown.Role].Place, specs.VacuousGoal,
		fmt.Sprintf("on some input, every node may end in an exempt state such as %s, and the goal is then met because no node is left to count; "+
			"keep some node from becoming exempt, or take the state off the goal's exempt list", a.Name(shown.State)),
		witness.Arises(a, shown.State, l.sets.Origin(shown.State))...)
}

// NoExchange says why no two nodes ever exchange anything, if that is so.
func NoExchange(r *reach.Analysis) string {
	anyCaller, anyListener := sides(r.States())
	switch {
	case !anyCaller:
		return "no reachable state initiates, so no call is ever made"
	case r.Automaton().Model() == automaton.Async:
		return ""
	case !anyListener:
		return "every reachable state initiates, so in the sync model every call is rejected"
	}
	for k := range r.Depth + 1 {
		if caller, listener := sides(r.Set(k)); caller && listener {
			return ""
		}
	}
	return "the nodes all call in the same rounds, so in the sync model every call is rejected"
}

// sides reports whether some of the states initiates, and whether some does not.
func sides(states iter.Seq[reach.Facts]) (caller, listener bool) {
	for f := range states {
		if f.Initiates {
			caller = true
		} else {
			listener = true
		}
		if caller && listener {
			break
		}
	}
	return caller, listener
}
