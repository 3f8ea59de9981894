package check

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/reach"
)

// describe adds the answer, and the notes on what may surprise.
func (j *job) describe(ctx context.Context, r *Result, analysis *reach.Analysis, t bounds.Theory) {
	known := claim.Known{Name: r.Spec.Name, Subject: j.subject(), Theory: t, Family: j.protocol.Family, Inputs: j.inputs, Bounds: r.Bounds, Uppers: r.UpperBounds, Correct: r.Proof != nil && r.Proof.Result == Correct}
	if r.Notes = j.inputNotes(); r.Simulation != nil {
		r.Notes, known.Runs.Grade, known.Runs.Contradict = j.simulationNotes(ctx, r.Simulation, r.Exact), r.Simulation.Grade, r.Agrees != nil && !*r.Agrees
		for _, s := range r.Simulation.Summaries {
			runs := &known.Runs
			if runs.Right, runs.Failed, runs.Undecided = runs.Right+s.Consensus, runs.Failed+s.Failed, runs.Undecided+s.Timeouts; s.Consensus > 0 {
				runs.Calls += float64(float64(s.Consensus) * s.Communications.Mean)
				runs.Means = append(runs.Means, s.Communications.Mean)
			}
		}
	}
	if analysis != nil {
		if reason := noExchange(analysis); reason != "" {
			r.Notes = append(r.Notes, "Nothing is ever exchanged: "+reason+". Let some states call while others listen.")
		}
	}
	if r.Regime == bounds.Unknown {
		r.Notes = append(r.Notes, "No order of growth could be derived for "+r.Memory.Underived+".")
	}
	r.Answer, r.Notes = known.Answer(), slices.Concat(r.Notes, j.envelopeNotes(r), known.Caveats())
	if r.Notes == nil {
		r.Notes = []string{}
	}
}

func (j *job) inputNotes() []string {
	if j.tie {
		return []string{"The bits are tied, and a tie has majority 0."}
	}
	return []string{}
}

// simulationNotes takes the exact values that are known already, if any.
func (j *job) simulationNotes(ctx context.Context, s *Simulation, solved []Solution) []string {
	notes := append(j.inputNotes(), j.timeoutNotes(ctx, s, solved)...)
	if s.Grade == bounds.Approximate {
		notes = append(notes, claim.ApproximateMeans)
		if fluidBlurs(j.inputs[0]) {
			notes = append(notes, "It cannot resolve so small a lead, so a failure may be its own.")
		}
	}
	if s.Interrupted {
		notes = append(notes, fmt.Sprintf("Interrupted after %d of %s. Short trials finish first, so the means may be low.",
			len(s.Trials), words.Count(j.Flags.Trials*len(j.inputs), "trial")))
	}
	return notes
}

// fluidBlurs reports whether the fluid engine's rounding may outweigh an input's lead.
func fluidBlurs(in bounds.Input) bool {
	const (
		exactNodes = 0x1p53 // up to here, it counts whole nodes
		rounding   = 1e-12  // beyond, what a run's roundings can add up to, as a share of n
	)
	n, minority := numeral.Float(in.N), in.Count(1-in.Majority)
	lead := numeral.Float(new(big.Int).Sub(in.Count(in.Majority), minority))
	return minority.Sign() > 0 && n > exactNodes && lead < rounding*n
}
