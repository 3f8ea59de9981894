package check

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/check/internal/lint"
	"github.com/popbound/popbound/check/internal/timeouts"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/vacuity"
	"github.com/popbound/popbound/reach"
)

// known gathers the claims in a result, for package claim to word.
func (j *job) known(r *Result, t bounds.Theory) claim.Known {
	return claim.Known{
		Name:       r.Spec.Name,
		Subject:    j.subject(),
		Conditions: j.conditions(),
		Theory:     t,
		Family:     j.protocol.Family,
		Inputs:     j.inputs,
		Bounds:     r.Bounds,
		Uppers:     r.UpperBounds,
		Correct:    r.Proof != nil && r.Proof.Result == Correct,
	}
}

// describe brings the header up to date, and adds the answer and the notes on what may surprise.
func (j *job) describe(ctx context.Context, r *Result, analysis *reach.Analysis, t bounds.Theory) {
	r.Header = j.header()
	known := j.known(r, t)
	r.MayBeVacuous = j.mayBeVacuous(r.Exact)
	known.Conditions.MayBeVacuous = r.MayBeVacuous || known.Correct && r.Proof.MayBeVacuous
	for _, s := range r.Exact {
		known.Chances = append(known.Chances, claim.Chance{Majority: s.Majority, Value: s.PConsensus, Error: s.PError})
	}
	r.Notes = j.inputNotes()
	if r.Simulation != nil {
		r.Notes = j.simulationNotes(ctx, r.Simulation, r.Exact)
		runs := &known.Runs
		runs.Grade = r.Simulation.Grade
		runs.Contradict = r.Agrees != nil && !*r.Agrees
		for _, s := range r.Simulation.Summaries {
			runs.Right += s.Consensus
			runs.Vacuous += s.Vacuous
			runs.Failed += s.Failed
			runs.Undecided += s.Timeouts
			if s.Consensus > 0 {
				runs.Calls += float64(float64(s.Consensus) * s.Communications.Mean)
				runs.Means = append(runs.Means, s.Communications.Mean)
			}
		}
	}
	r.Notes = append(r.Notes, j.budgetNotes...)
	if canBeVacuous(r.Exact) && known.Runs.Vacuous == 0 { // otherwise the trials' notes explain the word
		r.Notes = append(r.Notes, claim.VacuousMeans)
	}
	if analysis != nil {
		if reason := lint.NoExchange(analysis); reason != "" {
			r.Notes = append(r.Notes, "Nothing is ever exchanged: "+reason+". Let some states call while others listen.")
		}
	}
	if r.Regime == bounds.Unknown {
		r.Notes = append(r.Notes, "No order of growth could be derived for "+r.Memory.Underived+".")
	}
	r.Answer = prose.Keep(&r.originals, known.Answer())
	proved, growth, measured := known.Parts()
	r.AnswerParts = AnswerParts{prose.Keep(&r.originals, proved), prose.Keep(&r.originals, growth), prose.Keep(&r.originals, measured)}
	r.Notes = append(r.Notes, j.envelopeNotes(r)...)
	for _, note := range known.Caveats() {
		r.Notes = append(r.Notes, prose.Keep(&r.originals, note))
	}
	if r.Notes == nil {
		r.Notes = []string{}
	}
}

// mayBeVacuous reports whether a run may end with every node exempt. It decides that from the exact
// solutions if there are any, and otherwise from the rules.
func (j *job) mayBeVacuous(solved []Solution) bool {
	if solved != nil {
		return canBeVacuous(solved)
	}
	a, err := j.protocol.Automaton()
	if err != nil {
		return false // without an automaton, nothing is claimed about its runs
	}
	return slices.ContainsFunc(j.inputs, func(in bounds.Input) bool {
		return vacuity.OnStart(a, goal.NewStart(a, [2]*big.Int{in.Count(0), in.Count(1)}))
	})
}

// vacuousNotes explains what a vacuous consensus is, if some trial had one.
func vacuousNotes(s *Simulation) []string {
	if slices.ContainsFunc(slices.Concat(s.Summaries, s.Complete), func(s Summary) bool { return s.Vacuous > 0 }) {
		return []string{claim.VacuousMeans}
	}
	return nil
}

func (j *job) inputNotes() []string {
	if j.tie && j.conditions().Goal != "" {
		return []string{"The bits are tied. A tie is listed as majority 0, and the goal says which bit is right."}
	}
	if j.tie {
		return []string{"The bits are tied, and a tie has majority 0."}
	}
	// --ones and --lead give whole nodes, so only --p can be rounded up to all of them.
	in := j.inputs[0]
	isShareBelowOne := !in.Share.IsInt()
	if isShareBelowOne && in.Count(1-in.Majority).Sign() == 0 {
		return []string{"At this n, p is so near 1 that no node starts in the minority."}
	}
	return []string{}
}

func (j *job) timeoutSetting() timeouts.Setting {
	return timeouts.Setting{Protocol: j.protocol, Inputs: j.inputs, MaxTime: j.Flags.MaxTime, MaxSteps: j.opts.MaxSteps, Engine: j.Flags.Engine}
}

// simulationNotes returns the notes on some trials. solved has the exact solutions that are known already, and may be nil.
func (j *job) simulationNotes(ctx context.Context, s *Simulation, solved []Solution) []string {
	setting := j.timeoutSetting()
	for _, solution := range solved {
		setting.Solved[solution.Majority] = &solution.Solution
	}
	notes := append(j.inputNotes(), vacuousNotes(s)...)
	notes = append(notes, setting.Notes(ctx, s.Trials)...)
	if s.Grade == bounds.Approximate {
		notes = append(notes, claim.ApproximateMeans)
		if input.FluidBlurs(j.inputs[0]) {
			notes = append(notes, "It cannot resolve so small a lead, so a failure may be its own.")
		}
	}
	return append(notes, j.interruptionNotes(s)...)
}

func (j *job) interruptionNotes(s *Simulation) []string {
	if !s.Interrupted {
		return nil
	}
	return []string{fmt.Sprintf("Interrupted after %d of %s. Short trials finish first, so the means may be low.",
		len(s.Trials), words.Count(j.Flags.Trials*len(j.inputs), "trial"))}
}
