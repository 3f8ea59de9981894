package check

import (
	"fmt"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// lints are the warnings. docs/checks.md shows each by an example.
var lints = []func(*linter){lintUnreachable, lintRules, lintInitialBelief, lintStuck, lintNoExchange, lintText}

func lintText(l *linter) {
	for _, d := range l.spec.Warnings() {
		l.warn(d.Place, d.Check, d.Message)
	}
}

func lintUnreachable(l *linter) {
	kind := "role"
	if l.spec.IsTable() {
		kind = "state"
	}
	roles, _ := byRole(l.r)
	for i, role := range l.spec.Roles {
		if roles[i].Reachable == 0 {
			l.warn(role.Place, specs.UnreachableState, fmt.Sprintf("no node ever reaches %s %s; add a rule that leads to it, or remove it", kind, role.Name))
		}
	}
}

// lintRules gives each rule that never applies the most telling of three warnings.
func lintRules(l *linter) {
	reached, calls := make([]bool, len(l.spec.Roles)), make([]bool, len(l.spec.Roles))
	for f := range l.r.States() {
		reached[f.Role], calls[f.Role] = true, calls[f.Role] || f.Initiates
	}
	// A rule that an alias repeats is of use if it applies in one of its roles.
	settled := map[[2]int]bool{}
	for i, rule := range l.spec.Rules {
		if l.fired[i] {
			settled[[2]int{rule.Line, rule.Column}] = true
		}
	}
	for i, rule := range l.spec.Rules {
		at := [2]int{rule.Line, rule.Column}
		if settled[at] {
			continue
		}
		settled[at] = true
		role := l.spec.Roles[rule.Role]
		switch silent := reached[rule.Role] && !calls[rule.Role] || role.Initiates == "false"; {
		case l.hiddenBy[i] > 0:
			l.warn(rule.Place, specs.ShadowedRule, fmt.Sprintf("this rule never applies, as an earlier one, such as that at line %d, always matches first; move it up, or remove it",
				l.spec.Rules[l.hiddenBy[i]-1].Line))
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
	case l.family.Model == automaton.Async && rule.Side == automaton.Idle && calls:
		return "an async state that initiates never idles, so check initiates, or remove the rule"
	case l.family.Model == automaton.Sync && rule.Side != automaton.Idle:
		return "a sync exchange needs a caller and a listener in the same round, so check that, or remove the rule"
	}
	return "check its states and its condition, or remove it"
}

func lintInitialBelief(l *linter) {
	a := l.r.Automaton()
	for bit, at := range l.spec.Initial {
		if f, _ := l.r.Facts(a.Initial(bit)); !f.Belief.Is(bit) {
			l.warn(at, specs.InitialBelief, fmt.Sprintf("a node with bit %d starts in %s, whose belief is %s; start it with belief %[1]d", bit, a.Name(f.State), f.Belief))
		}
	}
}

func lintStuck(l *linter) {
	if l.theory.Verdict != bounds.Incorrect {
		return
	}
	a := l.r.Automaton()
	for bit := range 2 {
		if f, ok := l.r.First(reach.Stuck(bit)); ok {
			l.warn(l.spec.Roles[f.Role].Place, specs.StuckState,
				claim.Stuck(a.Name(f.State), bit)+"; add a way back, or let the memory grow with n",
				arises(a, f.State, l.r.Origin(f.State))...)
		}
	}
}

func lintNoExchange(l *linter) {
	if reason := noExchange(l.r); reason != "" && l.family.Model == automaton.Sync {
		l.warn(l.spec.Initial[0], specs.NoExchange, reason+"; let some states call while others listen")
	}
}

// noExchange says why no two nodes ever exchange anything, if that is so.
func noExchange(r *reach.Analysis) string {
	var anyCaller, anyListener bool
	for f := range r.States() {
		anyCaller, anyListener = anyCaller || f.Initiates, anyListener || !f.Initiates
	}
	switch {
	case !anyCaller:
		return "no reachable state initiates, so no call is ever made"
	case r.Automaton().Model() == automaton.Async:
		return ""
	case !anyListener:
		return "every reachable state initiates, so in the sync model every call is rejected"
	}
	for k := range r.Depth + 1 {
		var caller, listener bool
		for f := range r.Set(k) {
			if caller, listener = caller || f.Initiates, listener || !f.Initiates; caller && listener {
				return ""
			}
		}
	}
	return "the nodes all call in the same rounds, so in the sync model every call is rejected"
}
