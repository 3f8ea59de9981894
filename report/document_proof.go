package report

import (
	"fmt"
	"math/big"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/doc"
)

func proofSection(d *doc.Document, r *check.Result) {
	d.Section("The proof for this protocol")
	d.Paragraph("", "Each proved lemma below is a general bound from popbound's docs/bounds.md, with its hypotheses checked and its numbers filled in. "+
		"An asymptotic one sketches the paper's argument. Each stands alone, and every number in its steps has the grade of the lemma.")
	if r.Verdict == bounds.Incorrect {
		d.Paragraph("Verdict: incorrect (asymptotic).", "%s", claim.WhyIncorrect)
	}
	if r.Case != "" {
		d.Paragraph("The paper's case.", "%s.", casePhrase(r))
	}
	lemma := 0
	for _, majority := range r.Flags.Majorities {
		d.Subsection(fmt.Sprint("Majority ", majority))
		for _, b := range r.Bounds {
			if b.Majority == majority {
				lemma++
				writeLemma(d, lemma, b, r.Flags.N)
			}
		}
	}
	if skipped := claim.Unproved(r.NotApplicable, len(r.Flags.Majorities)); skipped != nil {
		d.Subsection("Bounds that say nothing here")
		d.List(false, skipped)
	}
}

func writeLemma(d *doc.Document, number int, b bounds.Bound, n *big.Int) {
	d.Paragraph(fmt.Sprintf("Lemma %d (%s; %s).", number, b.Name, b.Grade), "%s", claim.Statement(b, n))
	var lines []string
	for _, h := range b.Derivation.Hypotheses {
		lines = append(lines, fmt.Sprintf("Hypothesis. %s: %s.", h.Claim, h.Evidence))
	}
	for _, step := range b.Derivation.Steps {
		if lines = append(lines, step.Statement); step.Delta > 0 {
			lines[len(lines)-1] += fmt.Sprintf(" (Spends %s of δ.)", claim.Delta(step.Delta))
		}
	}
	d.List(true, lines)
}

func memorySection(d *doc.Document, r *check.Result) {
	d.Section("Memory")
	d.Paragraph("", "The protocol has %s. The thresholds are orders of growth with unknown constants, so the regime goes by how the declared size s(n) grows, and not by its value at this n.", memoryPhrase(r))
	rows := [][]string{{"regime", "s(n), " + string(r.Flags.Model), "what follows (asymptotic)", ""}}
	for _, regime := range []bounds.Regime{bounds.Low, bounds.Gap, bounds.High} {
		size, follows := claim.Regime(regime, r.Flags.Model)
		if rows = append(rows, []string{string(regime), size, follows, ""}); regime == r.Regime {
			rows[len(rows)-1][3] = "← this protocol"
		}
	}
	d.Table(rows)
	if theorem := theoremPhrase(r); theorem != "" {
		d.Paragraph("", "%s.", capitalize(theorem))
	}
}
