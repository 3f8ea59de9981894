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
	"github.com/popbound/popbound/internal/text/words"
)

// These keep a check on one screen.
const (
	mostFinalStates = 4  // of a trial without consensus
	mostNamesWidth  = 30 // for the states of one kind
	mostLevelsWidth = 60 // for the sets by name
	mostLevelSizes  = 4  // before the last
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
	if rows := costRows(r, verbose); len(rows) > 1 {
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
		if trials := unfinished(r.Simulation); trials != nil {
			p.ending(trials[0], r.Header, mostFinalStates)
		}
	}
	if faults := slices.Concat(r.Unmet, r.Warnings); faults != nil {
		p.WriteString("\n" + faults.Error() + "\n")
	}
	return p.flush(w)
}

func (p *printer) setting(r *check.Result) {
	p.item("Setting", "%s", setting(r.Header))
	p.params(r.Premises, r.TakenAsEqual)
	p.item("Memory", "%s", memoryPhrase(r))
}

// assumptions says what the grades in the table rest on.
func (p *printer) assumptions(r *check.Result) {
	if len(r.UpperBounds) > 0 || slices.ContainsFunc(r.Bounds, func(b bounds.Bound) bool { return b.Grade == bounds.Proved }) {
		p.item("Proved", "%s", claim.ProvedMeans(r.Flags.Delta))
	}
	p.items("Assumed", claim.Assumed(r.Bounds))
}

// shortfalls says why no more was proved.
func (p *printer) shortfalls(r *check.Result) {
	p.items("No bound", claim.Unproved(r.NotApplicable, len(r.Flags.Majorities)))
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
		p.item("Runs", "They are approximate, so nothing is cross-checked (%s).", methodPhrase(r.Simulation))
	case r.Agrees == nil:
		p.item("Runs", "There are none, so nothing is cross-checked.")
	case *r.Agrees:
		p.item("Runs", "They contradict no claim (%s).", methodPhrase(r.Simulation))
	default:
		p.item("Runs", "They CONTRADICT the analysis (%s):", methodPhrase(r.Simulation))
		p.items("", r.CrossCheck.Contradictions)
	}
}

func (p *printer) theory(r *check.Result) {
	p.item("Regime", "%s, as s(n) is %s; log log n is %.2f here", r.Regime, regimeSize(r), r.Memory.LogLogN)
	if s := r.Reach.Sets; s != nil {
		p.item("Sets", "%s; %s", levelsPhrase(s), depthPhrase(s))
		p.item("", "%s", strings.Join(kindPhrases(s, mostNamesWidth), "; "))
	}
	if r.Case != "" {
		p.item("Case", "%s", casePhrase(r))
	}
	p.item("Verdict", "%s", claim.Verdict(r.Verdict))
	if theorem := theoremPhrase(r); theorem != "" {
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

func regimeSize(r *check.Result) string {
	size, _ := claim.Regime(r.Regime, r.Flags.Model)
	return strings.Replace(size, "from ", "of at least the order of ", 1)
}

// levelsPhrase lists the sets if they are short, and else their sizes.
func levelsPhrase(s *check.Sets) string {
	if s.Names != nil {
		parts := make([]string, len(s.Levels))
		for k, level := range s.Levels {
			parts[k] = fmt.Sprintf("A(%d) = {%s}", k, strings.Join(level, ", "))
		}
		if text := strings.Join(parts, ", "); len(text) < mostLevelsWidth {
			return text
		}
	}
	var sizes []string
	for k, size := range s.Sizes {
		if k < mostLevelSizes || k == s.Depth {
			sizes = append(sizes, numeral.Int(size))
		} else if k == mostLevelSizes {
			sizes = append(sizes, "…")
		}
	}
	return "A(k) has " + strings.Join(sizes, ", ") + " states"
}

// SimulationText writes what the trials measured.
func SimulationText(w io.Writer, r *check.SimulationResult) error {
	var p printer
	p.wrap("", "", fmt.Sprintf("%s, %s: %s (%s)", r.Spec.Name, setting(r.Header), words.Count(len(r.Trials), "trial"), methodPhrase(r.Simulation)))
	p.premises(r.Premises, r.TakenAsEqual)
	p.network(r.Simulation)
	p.line("")
	g := newGrid("", r.Flags.Majorities)
	g.addMeasured(r.Summaries, numeral.Float(r.Flags.N))
	for _, s := range r.Summaries {
		g.set("mean time", s.Grade, s.Majority, meanPhrase(s.Time, 1, s))
		g.set("failed", s.Grade, s.Majority, numeral.Int(s.Failed))
		g.set("timeout", s.Grade, s.Majority, numeral.Int(s.Timeouts))
	}
	g.addComplete(r.Complete, numeral.Float(r.Flags.N))
	p.table(g.rows)
	for _, t := range unfinished(r.Simulation) {
		p.ending(t, r.Header, len(t.Final))
	}
	if r.Rules != nil {
		p.firings(r.Simulation)
	}
	notes := r.Notes
	if r.Network != nil {
		notes = append([]string{measuredOnly}, notes...)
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
