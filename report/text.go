package report

import (
	"fmt"
	"io"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/phrase"
)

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
		g.Set(phrase.MeanTime(r.Flags.Model), s.Grade, s.Majority, phrase.Mean(s.Time, 1, s))
		g.Set("trials that failed", s.Grade, s.Majority, prose.Number(numeral.Int(s.Failed)))
		g.Set("trials that timed out", s.Grade, s.Majority, prose.Number(numeral.Int(s.Timeouts)))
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
