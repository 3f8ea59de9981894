package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/phrase"
)

// maxFinalStates is how many states of a trial without consensus a check shows. It keeps the check on one screen.
const maxFinalStates = 4

// Text writes what matters most of a check on one screen, the answer first.
func Text(w io.Writer, r *check.Result) error { return checkText(w, r, false) }

// VerboseText adds the sets, the paper's terms and every bound to [Text].
func VerboseText(w io.Writer, r *check.Result) error { return checkText(w, r, true) }

func checkText(w io.Writer, r *check.Result, verbose bool) error {
	var p printer
	o := phrase.OutlineOf(r)
	if !verbose {
		o.Theory, o.Shortfalls = nil, nil
	}
	p.wrap("", "", o.Answer.String())
	p.line("")
	p.list(o.Setting, o.Theory)
	p.line("")
	if rows := phrase.Costs(r, verbose).Rows(); len(rows) > 1 {
		p.table(rows)
		p.line("")
	}
	p.list(o.Grades, o.Shortfalls, o.LeftOut, o.Runs, o.Notes)
	if !verbose {
		p.item("More", "--verbose adds the reasoning, and analyze report the proofs.")
	}
	if r.Simulation != nil {
		if trials := phrase.Unfinished(r.Simulation); trials != nil {
			p.ending(trials[0], r.Header, maxFinalStates)
		}
	}
	if faults := slices.Concat(r.Unmet, r.Warnings); faults != nil {
		p.WriteString("\n" + faults.Error() + "\n")
	}
	return p.flush(w)
}

// SimulationText writes what the trials measured.
func SimulationText(w io.Writer, r *check.SimulationResult) error {
	var p printer
	p.wrap("", "", fmt.Sprintf("%s, %s: %s (%s)", r.Spec.Name, phrase.Setting(r.Header), words.Count(len(r.Trials), "trial"), phrase.Method(r.Simulation)))
	p.list(phrase.Premises(r.Header))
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
