package report

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/report/internal/phrase"
)

// ProofText writes what is known for every n, with its proof or a run that goes wrong.
func ProofText(w io.Writer, r *check.ProofResult) error {
	var p printer
	p.wrap("", "", r.Answer)
	p.line("")
	p.item("Model", "%s", phrase.Model(r.Header))
	p.list(phrase.Params(r.Premises, r.TakenAsEqual))
	if len(r.Lines) > 0 {
		p.line("")
		p.wrap("", "", claim.ProofMethod)
	}
	for _, line := range proofLines(&r.Proof) {
		if line.Depth == 0 {
			p.line("")
		}
		const deepestIndent = 10 // which leaves most of the page to the text
		indent := strings.Repeat("  ", min(line.Depth, deepestIndent))
		p.wrap(indent, indent+"    ", line.Text)
	}
	if in := cmp.Or(r.Counterexample, r.TieCounterexample); in != nil {
		p.run(in)
	}
	var notes []string
	for _, lacking := range []string{r.Lacking, r.TieLacking} {
		if lacking != "" && !slices.Contains(notes, phrase.Capitalize(lacking)+".") {
			notes = append(notes, phrase.Capitalize(lacking)+".")
		}
	}
	if r.Advice != "" {
		notes = append(notes, r.Advice)
	}
	p.notes(notes)
	return p.flush(w)
}

// proofLines cuts each case of a long proof short.
func proofLines(proof *check.Proof) (lines []check.ProofLine) {
	const most = 24 // lines, which fill a screen
	for rest := proof.Lines; len(rest) > 0; {
		size := 1
		for size < len(rest) && rest[size].Depth > 0 {
			size++
		}
		if size <= most {
			lines = append(lines, rest[:size]...)
		} else {
			opening, conclusion := rest[:most/2], rest[size-1]
			gap := "… " + numeral.Int(size-len(opening)-1) + " more lines, which prove --format json has."
			lines = append(lines, opening...)
			lines = append(lines, check.ProofLine{Depth: 1, Text: gap}, conclusion)
		}
		rest = rest[size:]
	}
	return lines
}
