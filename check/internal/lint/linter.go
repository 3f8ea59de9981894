// Package lint warns of what is likely a mistake in a spec that builds.
package lint

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Usage learns which rules ever apply, by following an analysis.
type Usage struct {
	protocol *specs.Protocol
	a        automaton.Automaton
	rules    ruletext.Rules
	screener ruletext.Screener // nil for a table
	stepper  *lazy.Stepper
	// By rule: whether it ever applies, and an earlier rule that takes its events.
	fired    []bool
	hiddenBy []*specs.Rule
	// unfired counts, by role and side, the rules not yet seen to apply.
	unfired [][3]int
	// watching points to the counts for the role of last, the state that was visited last.
	last     automaton.State
	watching *[3]int
}

// NewUsage has seen no event yet. Give its Visit to the analysis of the protocol.
func NewUsage(p *specs.Protocol) *Usage {
	u := &Usage{
		protocol: p,
		fired:    make([]bool, len(p.Spec.Rules)),
		hiddenBy: make([]*specs.Rule, len(p.Spec.Rules)),
		unfired:  make([][3]int, len(p.Spec.Roles)),
	}
	// Without an automaton there is no analysis either, and its caller says why.
	if a, err := p.Automaton(); err == nil {
		u.a = a
		u.rules = a.(ruletext.Rules)
		u.screener, _ = a.(ruletext.Screener)
		u.stepper = lazy.NewStepper(a)
	}
	for _, rule := range p.Spec.Rules {
		u.unfired[rule.Role][rule.Side]++
	}
	return u
}

// Visit notes which rules an event matches. It costs little once all have applied.
func (u *Usage) Visit(s automaton.State, side automaton.Side, partner automaton.State) {
	if u.watching == nil || s != u.last {
		traits, _ := u.a.Traits(s) // the analysis has checked them
		u.last = s
		u.watching = &u.unfired[traits.Role]
	}
	spec := u.protocol.Spec
	// A table's line may apply to two roles.
	if u.watching[side] == 0 && !spec.IsTable() {
		return
	}
	for _, toss := range u.stepper.Tosses(s, side, partner) {
		if u.screener != nil && !u.screener.MatchesOther(u.fired, s, side, partner, toss.ID) {
			continue
		}
		matching := u.rules.Matching(s, side, partner, toss.ID)
		if len(matching) == 0 {
			continue
		}
		applied := matching[0]
		if !u.fired[applied] {
			u.fired[applied] = true
			u.watching[side]--
		}
		for _, hidden := range matching[1:] {
			u.hiddenBy[hidden] = &spec.Rules[applied]
		}
	}
}

// linter holds what the checks look at, and what they have found.
type linter struct {
	spec   *specs.Spec
	model  automaton.Model
	usage  *Usage
	sets   *reach.Analysis
	theory bounds.Theory
	// setting is what the reachable states depend on beyond the spec's text, or is empty.
	setting  string
	warnings specs.Diagnostics
}

// Warnings runs the checks, once the analysis has shown the usage every event.
func Warnings(usage *Usage, sets *reach.Analysis, theory bounds.Theory) specs.Diagnostics {
	l := &linter{spec: usage.protocol.Spec, model: usage.protocol.Model, usage: usage, sets: sets, theory: theory}
	l.setting = settingOf(usage.protocol)
	for _, check := range checks {
		check(l)
	}
	slices.SortStableFunc(l.warnings, InFileOrder)
	return l.warnings
}

// InFileOrder compares two diagnostics by their places.
func InFileOrder(a, b specs.Diagnostic) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) }

// settingOf lists n and eps, if the rules read them, and the params that are overridden.
func settingOf(p *specs.Protocol) string {
	var values []string
	if p.DependsOnN {
		values = append(values, "n = "+numeral.Round(p.N, 15))
	}
	for _, premise := range p.Premises() {
		isEps := premise.Name == "eps"
		if isEps || premise.Overrides != "" {
			values = append(values, premise.Name+" = "+premise.Value)
		}
	}
	if values == nil {
		return ""
	}
	return words.Join(values, "and")
}

// warn adds a warning that rests on the reachable states. Its message names the setting on which those depend.
func (l *linter) warn(at specs.Place, name, message string, notes ...string) {
	if l.setting != "" {
		message = "with " + l.setting + ", " + message
		notes = append(notes, "other values were not tried, and this may not hold for them")
	}
	l.add(at, name, message, notes...)
}

func (l *linter) add(at specs.Place, name, message string, notes ...string) {
	if slices.Contains(l.spec.Ignore, name) {
		return
	}
	d := at.Diagnose(specs.Warning, name, message)
	d.Notes = notes
	l.warnings = append(l.warnings, d)
}
