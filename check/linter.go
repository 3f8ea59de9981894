package check

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// linter holds what the warnings look at.
type linter struct {
	a       automaton.Automaton
	rules   ruletext.Rules
	stepper *lazy.Stepper
	spec    *specs.Spec
	family  automaton.Family
	r       *reach.Analysis
	theory  bounds.Theory
	// By rule: whether it ever applies, and an earlier rule that takes its
	// events, plus one.
	fired    []bool
	hiddenBy []int
	// unfired counts, by role and side, the rules not yet seen to apply, and
	// watching points to the counts for the role of the last state visited.
	unfired  [][3]int
	last     automaton.State
	watching *[3]int
	warnings specs.Diagnostics
}

func newLinter(p *specs.Protocol) *linter {
	rules := p.Spec.Rules
	l := &linter{spec: p.Spec, family: p.Family, fired: make([]bool, len(rules)), hiddenBy: make([]int, len(rules)), unfired: make([][3]int, len(p.Spec.Roles))}
	if a, err := p.Automaton(); err == nil {
		l.a, l.rules, l.stepper = a, a.(ruletext.Rules), lazy.NewStepper(a)
	}
	for _, rule := range rules {
		l.unfired[rule.Role][rule.Side]++
	}
	return l
}

// visit notes which rules an event matches. It costs little once all have applied.
func (l *linter) visit(s automaton.State, side automaton.Side, partner automaton.State) {
	if l.watching == nil || s != l.last {
		traits, _ := l.a.Traits(s)
		l.last, l.watching = s, &l.unfired[traits.Role]
	}
	// A table's line may apply to two roles.
	if l.watching[side] == 0 && !l.spec.IsTable() {
		return
	}
	for _, toss := range l.stepper.Tosses(s, side, partner) {
		matching := l.rules.Matching(s, side, partner, toss.ID)
		for i, rule := range matching {
			if i > 0 {
				l.hiddenBy[rule] = matching[0] + 1
			} else if !l.fired[rule] {
				l.fired[rule] = true
				l.watching[side]--
			}
		}
	}
}

// lint runs the checks, once the analysis has shown visit every event.
func (l *linter) lint(r *reach.Analysis, theory bounds.Theory) specs.Diagnostics {
	l.r, l.theory = r, theory
	for _, check := range lints {
		check(l)
	}
	slices.SortStableFunc(l.warnings, inFileOrder)
	return l.warnings
}

func inFileOrder(a, b specs.Diagnostic) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) }

func (l *linter) warn(at specs.Place, name, message string, notes ...string) {
	if !slices.Contains(l.spec.Ignore, name) {
		d := at.Diagnose(specs.Warning, name, message)
		d.Notes = notes
		l.warnings = append(l.warnings, d)
	}
}
