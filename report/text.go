package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/specs"
)

// premises prints all that the claims assume beyond the defaults.
func (p *printer) premises(premises []specs.Premise, ties []specs.Tie) {
	p.conditions(claim.ConditionsOf(premises))
	p.params(premises, ties)
}

// conditions prints the start and the goal, unless both are the default.
func (p *printer) conditions(c claim.Conditions) {
	if c.AreOwn() {
		p.conditionsInFull(c)
	}
}

func (p *printer) conditionsInFull(c claim.Conditions) {
	p.item("Start", "%s", c.StartInFull())
	p.item("Goal", "%s", c.GoalInFull())
}

// params is premises for a text whose answer states the start and the goal.
func (p *printer) params(premises []specs.Premise, ties []specs.Tie) {
	if params := claim.Params(premises); params != "" {
		p.item("Params", "%s", params)
	}
	p.items("Assumed", claim.Ties(ties))
}

// These keep a check on one screen.
const (
	mostFinalStates = 4  // of a trial without consensus
	mostNamesWidth  = 30 // for the states of one kind
)

// Text writes what matters most of a check on one screen, the answer first.
func Text(w io.Writer, r *check.Result) error { return checkText(w, r, false) }

// VerboseText adds the sets, the paper's terms and every bound to [Text].
func VerboseText(w io.Writer, r *check.Result) error { return checkText(w, r, true) }

func checkText(w io.Writer, r *check.Result, verbose bool) error {
	var p printer
	p.wrap("", "", r.Answer)
	p.line("")
	p.setting(r)
	if verbose {
		p.theory(r)
	}
	p.line("")
	if rows := phrase.Costs(r, verbose).Rows(); len(rows) > 1 {
		p.table(rows)
		p.line("")
	}
	p.assumptions(r)
	if verbose {
		p.shortfalls(r)
	}
	p.leftOut(r)
	p.crossCheck(r)
	p.items("Note", r.Notes)
	if !verbose {
		p.item("More", "--verbose adds the reasoning, and analyze report the proofs.")
	}
	if r.Simulation != nil {
		if trials := phrase.Unfinished(r.Simulation); trials != nil {
			p.ending(trials[0], r.Header, mostFinalStates)
		}
	}
	if faults := slices.Concat(r.Unmet, r.Warnings); faults != nil {
		p.WriteString("\n" + faults.Error() + "\n")
	}
	return p.flush(w)
}

func (p *printer) setting(r *check.Result) {
	p.item("Setting", "%s", phrase.Setting(r.Header))
	p.params(r.Premises, r.TakenAsEqual)
	p.item("Memory", "%s", phrase.Memory(r))
}

// assumptions says what the grades in the table rest on.
func (p *printer) assumptions(r *check.Result) {
	if len(r.UpperBounds) > 0 || slices.ContainsFunc(r.Bounds, func(b bounds.Bound) bool { return b.Grade == bounds.Proved }) {
		p.item("Proved", "%s", claim.ProvedMeans(r.Flags.Delta))
	}
	p.items("Assumed", prose.Strings(claim.Assumed(r.Bounds)))
}

// shortfalls says why no more was proved.
func (p *printer) shortfalls(r *check.Result) {
	p.items("No bound", prose.Strings(claim.Unproved(r.NotApplicable, len(r.Flags.Majorities))))
	p.items("Envelope", envelopePhrases(r))
}

func (p *printer) leftOut(r *check.Result) {
	if r.LeftOut != "" {
		p.item("Left out", "%s", r.LeftOut)
	}
}

// crossCheck says whether the trials agree with the claims.
func (p *printer) crossCheck(r *check.Result) {
	switch {
	case r.Agrees == nil && r.Simulation != nil:
		p.item("Runs", "They are approximate, so nothing is cross-checked (%s).", phrase.Method(r.Simulation))
	case r.Agrees == nil:
		p.item("Runs", "There are none, so nothing is cross-checked.")
	case *r.Agrees:
		p.item("Runs", "They contradict no claim (%s).", phrase.Method(r.Simulation))
	default:
		p.item("Runs", "They CONTRADICT the analysis (%s):", phrase.Method(r.Simulation))
		p.items("", r.CrossCheck.Contradictions)
	}
}

func (p *printer) theory(r *check.Result) {
	p.item("Regime", "%s, as s(n) is %s; log log n is %.2f here", r.Regime, claim.RegimeSize(r.Regime, r.Flags.Model, "of at least the order of"), r.Memory.LogLogN)
	if s := r.Reach.Sets; s != nil {
		p.item("Sets", "%s; %s", phrase.Levels(s), phrase.Depth(s))
		p.item("", "%s", strings.Join(phrase.KindPhrases(s, mostNamesWidth), "; "))
	}
	if r.Case != "" {
		p.item("Case", "%s", phrase.Case(r))
	}
	p.item("Verdict", "%s", claim.Verdict(r.Verdict))
	if theorem := phrase.Theorem(r); !theorem.IsEmpty() {
		p.item("Theorem", "%s", theorem)
	}
}

func envelopePhrases(r *check.Result) (phrases []string) {
	for _, e := range r.Envelopes {
		phrases = append(phrases, fmt.Sprintf("For majority %d it ended at time %s, as %s.", e.Majority, numeral.Round(e.Time, 3), e.Ended))
		if e.Widest != "" {
			phrases[len(phrases)-1] += " The first was that of " + e.Widest + "."
		}
	}
	return phrases
}

// SimulationText writes what the trials measured.
func SimulationText(w io.Writer, r *check.SimulationResult) error {
	var p printer
	p.wrap("", "", fmt.Sprintf("%s, %s: %s (%s)", r.Spec.Name, phrase.Setting(r.Header), words.Count(len(r.Trials), "trial"), phrase.Method(r.Simulation)))
	p.premises(r.Premises, r.TakenAsEqual)
	p.network(r.Simulation)
	p.line("")
	g := phrase.NewGrid("", r.Flags.Majorities)
	g.AddMeasured(r.Summaries, numeral.Float(r.Flags.N))
	for _, s := range r.Summaries {
		g.Set("mean time", s.Grade, s.Majority, phrase.Mean(s.Time, 1, s))
		g.Set("failed", s.Grade, s.Majority, prose.Number(numeral.Int(s.Failed)))
		g.Set("timeout", s.Grade, s.Majority, prose.Number(numeral.Int(s.Timeouts)))
	}
	g.AddComplete(r.Complete, numeral.Float(r.Flags.N))
	p.table(g.Rows())
	for _, t := range phrase.Unfinished(r.Simulation) {
		p.ending(t, r.Header, len(t.Final))
	}
	if r.Rules != nil {
		p.firings(r.Simulation)
	}
	notes := r.Notes
	if r.Network != nil {
		notes = append([]string{phrase.MeasuredOnly}, notes...)
	}
	p.notes(notes)
	return p.flush(w)
}

func (p *printer) notes(notes []string) {
	if len(notes) > 0 {
		p.line("")
		p.items("Note", notes)
	}
}
