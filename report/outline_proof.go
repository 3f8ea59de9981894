package report

import (
	"cmp"

	"github.com/popbound/popbound/check"
)

// OutlineProof has the answer of [check.Prove] and the run that goes wrong, if there is one, in the section every-n.
func OutlineProof(r *check.ProofResult) *Outline {
	section := Section{Name: "every-n", Sentence: r.Answer, Run: runOf(cmp.Or(r.Counterexample, r.TieCounterexample))}
	if r.Advice != "" {
		var advice printer
		advice.item("Note", "%s", r.Advice)
		section.Items = advice.said
	}
	o := &Outline{}
	o.add(section)
	return o
}
