package check

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
)

// describe adds the answer, and the notes on what may surprise.
func (j *job) describe(r *Result, analysis *reach.Analysis, t bounds.Theory) {
	known := claim.Known{Name: r.Spec.Name, Theory: t, Family: j.protocol.Family, Inputs: j.inputs, Bounds: r.Bounds, Uppers: r.UpperBounds, Correct: r.Proof != nil && r.Proof.Result == Correct}
	if r.Notes = j.inputNotes(); r.Simulation != nil {
		r.Notes, known.Runs.Grade, known.Runs.Contradict = j.simulationNotes(r.Simulation), r.Simulation.Grade, r.Agrees != nil && !*r.Agrees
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

func (j *job) simulationNotes(s *Simulation) []string {
	notes := append(j.inputNotes(), j.timeoutNotes(s.Trials)...)
	if s.Grade == bounds.Approximate {
		notes = append(notes, claim.ApproximateMeans)
		in := j.inputs[0]
		if lead := words.Float(new(big.Int).Sub(in.Count(in.Majority), in.Count(1-in.Majority))); in.Count(1-in.Majority).Sign() > 0 && lead < max(16, 1e-12*words.Float(in.N)) {
			notes = append(notes, "It cannot resolve so small a lead, so a failure may be its own.")
		}
	}
	if s.Interrupted {
		notes = append(notes, fmt.Sprintf("Interrupted after %d of %s. Short trials finish first, so the means may be low.",
			len(s.Trials), words.Count(j.Flags.Trials*len(j.inputs), "trial")))
	}
	return notes
}

// timeoutNotes names the limits that left trials undecided.
func (j *job) timeoutNotes(trials []sim.Trial) (notes []string) {
	var timeouts, right, outOfSteps int
	since := 0.0
	for _, t := range trials {
		if t.Outcome == sim.Timeout {
			timeouts++
		}
		if t.RightSince != nil {
			right, since = right+1, max(since, *t.RightSince)
		}
		if t.OutOfSteps {
			outOfSteps++
		}
	}
	if timeouts == 0 {
		return nil
	}
	notes = []string{fmt.Sprintf("%s had no outcome by time %s. The means leave them out, and the interval of the rate allows either outcome.",
		words.Count(timeouts, "trial"), words.Round(j.Flags.MaxTime, 15))}
	if right > 0 {
		notes = append(notes, fmt.Sprintf("In %s of them all nodes have been right since time %s at the latest, but are not known to stay so.", words.Int(right), words.Up(since, 3)))
	}
	if most := limit.Steps.Or(j.opts.MaxSteps); outOfSteps > 0 {
		notes = append(notes, fmt.Sprintf("For %s of them, finding where the states present lead took too many steps; %s.", words.Int(outOfSteps), limit.Steps.Advice(most, limit.Steps.More(most, 0))))
	}
	if outOfSteps < timeouts {
		notes = append(notes, fmt.Sprintf("To run longer, try --max-time %s.", words.Up(min(10*j.Flags.MaxTime, 1e308), 2)))
	}
	return notes
}
