package report

import (
	"fmt"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/doc"
	"github.com/popbound/popbound/internal/words"
)

func proofSection(d *doc.Document, r *check.Result) {
	d.Section("The proof for this protocol")
	d.Paragraph("", "Each proved lemma below is a general bound from popbound's docs/bounds.md, with its hypotheses checked and its numbers filled in. "+
		"An asymptotic one sketches the paper's argument. Each stands alone, and every number in its steps has the grade of the lemma.")
	if r.Verdict == bounds.Incorrect {
		d.Paragraph("Verdict: incorrect (asymptotic).", "The automaton is the same for every n, and a stuck state is reachable. "+
			"For large n every reachable state occurs under both majorities, so under one of them some node is never right again.")
	}
	lemma := 0
	for _, majority := range r.Flags.Majorities {
		d.Subsection(fmt.Sprint("Majority ", majority))
		for _, b := range r.Bounds {
			if b.Majority == majority {
				lemma++
				writeLemma(d, lemma, b, words.Float(r.Flags.N))
			}
		}
	}
	if skipped := skippedPhrases(r); skipped != nil {
		d.Subsection("Bounds that say nothing here")
		d.List(false, skipped)
	}
}

func writeLemma(d *doc.Document, number int, b bounds.Bound, n float64) {
	lead, delta := fmt.Sprintf("Lemma %d (%s; %s).", number, b.Name, b.Grade), words.Round(b.Delta, 3)
	switch {
	case b.Failure && b.LeastN > 0:
		d.Paragraph(lead, "P(consensus) ≤ %s, at this n and, at this p, for every n ≥ %s.", delta, words.AtLeast(b.LeastN))
	case b.Failure:
		d.Paragraph(lead, "P(consensus) ≤ %s.", delta)
	case b.Communications == nil:
		d.Paragraph(lead, "As n grows, N = %s with high probability.", b.Order)
	case b.Delta == 0:
		d.Paragraph(lead, "Surely N ≥ %s, so N %s.", words.Whole(b.Value()), boundPhrase(b, n))
	default:
		d.Paragraph(lead, "With probability at least 1 − %s, N ≥ %s, so N %s.", delta, words.Whole(b.Value()), boundPhrase(b, n))
	}
	var lines []string
	for _, h := range b.Derivation.Hypotheses {
		lines = append(lines, fmt.Sprintf("Hypothesis. %s: %s.", h.Claim, h.Evidence))
	}
	for _, step := range b.Derivation.Steps {
		if lines = append(lines, step.Statement); step.Delta > 0 {
			lines[len(lines)-1] += fmt.Sprintf(" (Spends %s of δ.)", words.Round(step.Delta, 3))
		}
	}
	d.List(true, lines)
}

func memorySection(d *doc.Document, r *check.Result) {
	d.Section("Memory")
	d.Paragraph("", "The protocol has %s. The thresholds are orders of growth with unknown constants, so the regime goes by how the declared size s(n) grows, and not by its value at this n.", memoryPhrase(r))
	high, cost := "(log log n)³", "Ω(n log n / s)"
	if r.Flags.Model == automaton.Sync {
		high, cost = "(log log n)²", "Ω(n log log n / s)"
	}
	rows := [][]string{{"regime", "s(n), " + string(r.Flags.Model), "what follows (asymptotic)", ""},
		{string(bounds.Low), "o(log log n)", "a correct protocol pays " + cost + " for at least one bit", ""},
		{string(bounds.Gap), "from log log n", "the order of s decides nothing", ""},
		{string(bounds.High), "from " + high, "some protocol of this size has linear cost", ""}}
	for _, row := range rows[1:] {
		if row[0] == string(r.Regime) {
			row[3] = "← this protocol"
		}
	}
	d.Table(rows)
	d.Paragraph("", "For a correct protocol, the theorems give %s.", theoremPhrase(r))
}
