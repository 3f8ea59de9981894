package paper

import (
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/phrase"
)

// otherResults has all that a check finds beyond the theorems.
func (p *paper) otherResults() {
	r := p.r
	p.section("Further results", "other")
	o := phrase.OutlineOf(r)
	p.Say("%s", o.Answer)
	p.Add(doc.Table{Rows: doc.Cells(phrase.Costs(r, true).Cells, doc.Typeset)})
	p.Say("The table has a line for each bound. Those that no theorem above states are not proved in this report. "+
		"*Proved* holds at this $n$, input and majority. %s*Asymptotic* has no number at this $n$.", p.otherGrades())
	for _, unmet := range r.Unmet {
		o.Notes.Addf("Unmet", "The spec %s.", unmet.Message)
	}
	for _, warning := range r.Warnings {
		o.Notes.Addf("Warning", "On line %d of the spec, %s.", warning.Line, warning.Message)
	}
	p.items(o.Grades, o.LeftOut, o.Notes, o.Shortfalls)
	p.asymptotics(o)
}

// items lays out parts of the outline as a list, with each label in bold.
func (p *paper) items(parts ...phrase.Items) {
	p.Add(doc.Bullets(slices.Concat(parts...), func(item phrase.Item) doc.Text {
		if item.Label == "" {
			return doc.Typeset(item.Text)
		}
		return doc.Textf("**%s:** %s", item.Label, item.Text)
	}))
}

// otherGrades explains those of the exact chain and the trials, if the table has them. Each sentence ends in a space.
func (p *paper) otherGrades() (text doc.Text) {
	if len(p.r.Exact) > 0 {
		text += "*Exact* is from the Markov chain. "
	}
	if s := p.r.Simulation; s != nil {
		text += doc.Textf("*%s* is simulated, with 95%% intervals; means are over the trials that reach consensus. ", phrase.Capitalize(string(s.Grade)))
	}
	return text
}

// asymptotics has what the paper's theorems say of the protocol's size.
func (p *paper) asymptotics(o phrase.Outline) {
	r := p.r
	p.Add(doc.Heading{Title: "As $n$ grows", Sub: true})
	if r.Departure != "" {
		p.Say("The protocol has %s. The theorems of [@fhpr] do not apply, as %s.", phrase.Memory(r), r.Departure)
		return
	}
	p.Say("This part rests on the theorems of [@fhpr]. The protocol has %s. The thresholds are orders of growth with unknown constants, "+
		"so the regime goes by how the declared size $s(n)$ grows, and not by its value at this $n$.", phrase.Memory(r))
	rows := [][]doc.Text{{"regime", doc.Textf("$s(n)$, %s", r.Flags.Model), "what follows (asymptotic)"}}
	for _, regime := range []bounds.Regime{bounds.Low, bounds.Gap, bounds.High} {
		name := doc.Plain(string(regime))
		if regime == r.Regime {
			name = "**" + name + "** (here)"
		}
		size, follows := claim.RegimeSize(regime, r.Flags.Model, "from"), claim.Regime(regime, r.Flags.Model)
		rows = append(rows, []doc.Text{name, doc.Typeset(size), doc.Typeset(follows)})
	}
	p.Add(doc.Table{Rows: rows})
	p.items(o.Theory[1:], o.Reasoning) // the memory stands above the table
	if r.Verdict == bounds.Incorrect {
		p.Say("%s", claim.WhyIncorrect)
	}
}
