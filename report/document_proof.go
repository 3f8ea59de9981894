package report

import (
	"fmt"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/doc"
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
	var covered []string
	for _, majority := range r.Flags.Majorities {
		d.Subsection(fmt.Sprint("Majority ", majority))
		for _, b := range r.Bounds {
			if b.Majority == majority {
				if lemma++; b.Name == "envelope" {
					covered = append(covered, fmt.Sprint(lemma))
				}
				writeLemma(d, fmt.Sprintf("Lemma %d (%s; %s).", lemma, b.Name, b.Grade), claim.Statement(b, r.Flags.N), b.Derivation)
			}
		}
		if b := r.Upper(majority); b != nil {
			lemma++
			covered = append(covered, fmt.Sprint(lemma))
			writeLemma(d, fmt.Sprintf("Lemma %d (envelope, upper; proved).", lemma), claim.UpperStatement(*b, r.Flags.N), b.Derivation)
		}
	}
	if p := r.Proof; p != nil && p.Result == check.Correct {
		lemma++
		covered = append(covered, fmt.Sprint(lemma))
		d.Subsection("The right consensus with probability 1, at every n")
		d.Paragraph(fmt.Sprintf("Lemma %d (exact majority; proved).", lemma), "%s %s", claim.ExactMajority(p.Ties == check.Correct), claim.ProofMethod)
		everyN(d, p)
	}
	if covered != nil {
		d.Subsection("The certificate")
		d.Paragraph("", "A certificate covers lemma %s, and no other. It holds the spec, and all ranges and weights that their proofs use. "+
			"The command under \"To reproduce\" writes it, and this one checks it without the prover or the simulator:", words.Join(covered, "and"))
		d.Code("analyze verify certificate.json")
		d.List(false, envelopePhrases(r))
	}
	if skipped := claim.Unproved(r.NotApplicable, len(r.Flags.Majorities)); skipped != nil {
		d.Subsection("Bounds that say nothing here")
		d.List(false, skipped)
	}
}

// everyN writes each case of a proof as a list, with a mark for each supposition that a line is within.
func everyN(d *doc.Document, p *check.Proof) {
	var steps []string
	for _, line := range proofLines(p) {
		if line.Depth > 0 {
			steps = append(steps, strings.Repeat("→ ", line.Depth-1)+line.Text)
			continue
		}
		d.List(true, steps)
		d.Paragraph("", "%s", line.Text)
		steps = nil
	}
	d.List(true, steps)
}

func writeLemma(d *doc.Document, title, statement string, proof bounds.Derivation) {
	d.Paragraph(title, "%s", statement)
	var lines []string
	for _, h := range proof.Hypotheses {
		lines = append(lines, fmt.Sprintf("Hypothesis. %s: %s.", h.Claim, h.Evidence))
	}
	for _, step := range proof.Steps {
		if lines = append(lines, step.Statement); step.Delta > 0 {
			lines[len(lines)-1] += " (" + claim.Spends(step.Delta) + ")"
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
