package paper

import (
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/phrase"
)

// otherResults has all that a check finds beyond the theorems.
func (p *paper) otherResults() {
	r := p.r
	p.section("Further results", "other")
	p.Say("%s", prose.Original(r, r.Answer))
	p.Add(doc.Table{Rows: doc.Cells(phrase.Costs(r, true).Cells, doc.Typeset)})
	p.Say("The table has a line for each bound. Those that no theorem above states are not proved in this report. "+
		"*Proved* holds at this $n$, input and majority. %s %s*Asymptotic* has no number at this $n$. %s",
		claim.ProvedMeans(r.Flags.Delta), p.otherGrades(), prose.Join(" ", claim.Assumed(r.Bounds)...))
	p.Add(doc.Bullets(p.notes(), doc.Typeset))
	if skipped := claim.Unproved(r.NotApplicable, len(r.Flags.Majorities)); skipped != nil {
		p.Say("These bounds say nothing here:")
		p.Add(doc.Bullets(skipped, doc.Typeset))
	}
	p.asymptotics()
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

func (p *paper) notes() (notes []prose.Text) {
	r := p.r
	for _, note := range r.Notes {
		notes = append(notes, prose.Original(r, note))
	}
	for _, unmet := range r.Unmet {
		notes = append(notes, prose.Textf("The spec %s.", unmet.Message))
	}
	for _, warning := range r.Warnings {
		notes = append(notes, prose.Textf("Warning, line %d of the spec: %s.", warning.Line, warning.Message))
	}
	if r.LeftOut != "" {
		notes = append(notes, prose.Textf("Left out: %s.", r.LeftOut))
	}
	return notes
}

// asymptotics has what the paper's theorems say of the protocol's size.
func (p *paper) asymptotics() {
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
	if theorem := phrase.Theorem(r); !theorem.IsEmpty() {
		p.Say("%s.", theorem.Capitalized())
	}
	verdict := doc.Textf("%s.", claim.Verdict(r.Verdict).Capitalized())
	if r.Verdict == bounds.Incorrect {
		verdict += " " + doc.Typeset(claim.WhyIncorrect)
	}
	p.Say("**Verdict.** %s", verdict)
	if r.Case != "" {
		p.Say("**The case** in the proof of [@fhpr] is %s.", phrase.Case(r))
	}
}
