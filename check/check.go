// Package check joins the other packages into one call for each command, and returns the
// result as plain data. [Run] is the library's one-call entry; the other
// functions each do one command of analyze.
//
// A fault of the spec comes back as [specs.Diagnostics], and a job that is too
// large as an error that wraps [automaton.ErrLimit]. An error about an option names the field of
// [Options]. The diagnostics, and the notes in a result, are those that analyze prints, and name its flags.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/lint"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Result is all that is known of a protocol at one n.
type Result struct {
	Header
	// Answer is the result in a plain sentence or two.
	Answer      string         `json:"answer"`
	AnswerParts AnswerParts    `json:"answer_parts"`
	Memory      Memory         `json:"memory"`
	Reach       Reach          `json:"reach"`
	Regime      bounds.Regime  `json:"regime"`
	Verdict     bounds.Verdict `json:"verdict"`
	// Departure says why the paper's theorems do not apply, if that is the start or the goal.
	Departure string `json:"departure,omitempty"`
	// NoTheorem says, as a clause, why they do not apply, whatever the reason. It is empty if they do.
	NoTheorem string `json:"no_theorem,omitempty"`
	// MayBeVacuous is set unless it is known that no run on these inputs ends with every node exempt.
	// Such a run meets the goal, and all claims count it as a consensus.
	MayBeVacuous bool `json:"may_be_vacuous,omitempty"`
	// Case is "i" if a passive state is reachable, "ii" if none is.
	Case string `json:"case,omitempty"`
	// Hard lists the majority bits to which the argument of the paper's lower bound applies.
	Hard []int `json:"hard_majority"`
	// Theorems has what the paper says of this size in each model.
	Theorems []Theorem `json:"theorems"`
	// Bounds has, for each majority, the proved bounds from the best down, and
	// then the asymptotic one, if one is known for that bit.
	Bounds        []bounds.Bound   `json:"bounds"`
	NotApplicable []bounds.Skipped `json:"not_applicable"`
	// UpperBounds has one for each majority for which one is proved.
	UpperBounds []bounds.UpperBound `json:"upper_bounds"`
	Envelopes   []Envelope          `json:"envelopes"`
	// Proof is set for an async protocol that does not depend on n, unless it is too large.
	Proof *Proof `json:"proof,omitempty"`
	// Certificate covers the bounds named envelope or census, and a Proof whose Result is Correct.
	Certificate *Certificate `json:"-"`
	// Exact is set where the chain is small.
	Exact []Solution `json:"exact,omitempty"`
	// Simulation, CrossCheck and Agrees are nil without trials. With the fluid engine, only Simulation is set.
	Simulation *Simulation `json:"simulation"`
	CrossCheck *CrossCheck `json:"cross_check"`
	Agrees     *bool       `json:"agrees"`
	// Unmet has the spec's expectations that fail.
	Unmet specs.Diagnostics `json:"unmet_expectations,omitempty"`
	// Warnings are those that [Validate] gives.
	Warnings specs.Diagnostics `json:"warnings,omitempty"`
	// Notes explain what may surprise.
	Notes []string `json:"notes"`
	// LeftOut says what was not computed, and why.
	LeftOut string   `json:"left_out,omitempty"`
	Details *Details `json:"details,omitempty"`
	originals
}

// originals keeps the spans of the Answer and of some Notes, so that a report can typeset them.
type originals = prose.Originals

// AnswerParts has the statements of a result's Answer by their source, for a layout that shows each as soon as it is known.
type AnswerParts struct {
	// Proved is what is proved or exact, and Growth what the paper's theorems say as n grows.
	Proved string `json:"proved"`
	Growth string `json:"growth"`
	// Measured sums up the trials, and is empty without any.
	Measured string `json:"measured"`
}

// Memory is the size of a protocol.
type Memory struct {
	Declared     *big.Int `json:"declared"`
	DeclaredBits int      `json:"declared_bits"`
	// Bits is for the reachable states; nil if they were not enumerated.
	Bits       *int `json:"bits"`
	DependsOnN bool `json:"depends_on_n"`
	// Chance is set if some rule has a chance.
	Chance bool `json:"chance,omitempty"`
	// Growth is the order of the declared size, or empty if it is not known.
	Growth string `json:"growth"`
	// Underived names the field's range whose growth could not be derived, if Growth is empty.
	Underived string  `json:"underived,omitempty"`
	LogLogN   float64 `json:"log_log_n"`
}

// Theorem is the asymptotic bound of one model, for at least one majority bit.
// Order is empty for an input that the theorem is not about, such as p = 1.
type Theorem struct {
	Model  automaton.Model `json:"model"`
	Regime bounds.Regime   `json:"regime"`
	Order  string          `json:"order"`
}

// Best returns the best proved bound for a majority bit, or nil.
func (r *Result) Best(majority int) *bounds.Bound { return claim.Best(r.Bounds, majority) }

// Finding reports whether an expectation failed or a run contradicted a claim.
func (r *Result) Finding() bool { return r.Unmet != nil || r.Agrees != nil && !*r.Agrees }

// Run analyses a spec, proves bounds on its cost, and cross-checks them by simulation.
//
// If ctx ends, Run returns what is known so far, along with the context's error.
func Run(ctx context.Context, spec *specs.Spec, o Options) (*Result, error) {
	j, err := newJob(spec, o)
	if err != nil {
		return nil, err
	}
	if o.Trials > 0 {
		if err := j.reachOptions().Fits(j.protocol.Family); err != nil {
			return nil, j.offerParts(ctx, err)
		}
		if err := j.refuseTrials(); err != nil {
			return nil, err
		}
	}
	r := &Result{
		Header:        j.Header,
		Reach:         Reach{Declared: j.protocol.Declared},
		Bounds:        []bounds.Bound{},
		NotApplicable: []bounds.Skipped{},
		UpperBounds:   []bounds.UpperBound{},
		Envelopes:     []Envelope{},
		Certificate:   j.newCertificate(),
	}
	usage := lint.NewUsage(j.protocol)
	analysis, err := j.analyze(ctx, usage.Visit)
	const leftOut = "the sets A(k), the case of the proof and the proved bounds, as "
	switch {
	case err == nil:
	case ctx.Err() != nil:
		r.LeftOut = leftOut + "the work was interrupted"
	case !errors.Is(err, automaton.ErrLimit) || limit.IsInBrowser(ctx):
		return nil, err
	case o.Trials > 0:
		return nil, j.offerParts(ctx, err)
	default:
		r.LeftOut = leftOut + "they are " + option.CommandLine(err)
	}
	theory := bounds.Classify(j.protocol.Family, analysis)
	if analysis != nil {
		r.Warnings = lint.Warnings(usage, analysis, theory)
	}
	err = j.claims(ctx, r, analysis, theory)
	if err == nil && o.Proved != nil {
		soFar := *r
		j.describe(ctx, &soFar, analysis, theory)
		o.Proved(&soFar)
	}
	var experiment *Experiment
	if err == nil && o.Trials > 0 {
		experiment, err = progress.Await(ctx, j.experiment)
	}
	if err == nil && experiment != nil {
		err = experiment.crossCheck(ctx, r, analysis)
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	if o.Details && ctx.Err() == nil {
		r.Details = j.details(r, analysis, theory)
		r.Details.Workings, err = j.workings(ctx, r, analysis, experiment)
		if err != nil && ctx.Err() == nil {
			return nil, err
		}
	}
	j.describe(ctx, r, analysis, theory)
	return r, cmp.Or(err, ctx.Err())
}

// offerParts extends the refusal of a spec whose reachable sets are too large. It names the commands that work without those sets.
func (j *job) offerParts(ctx context.Context, refusal error) error {
	if _, err := j.unmet(ctx, nil, bounds.Classify(j.protocol.Family, nil)); err == nil {
		refusal = option.Errorf("%w; --trials 0 gives the size and regime alone", refusal)
	}
	if j.refuseTrials() == nil {
		refusal = fmt.Errorf("%w; simulate gives the trials alone", refusal)
	}
	return refusal
}

// claims fills in every part of the result that needs no simulation. analysis is nil if the sets were not computed.
func (j *job) claims(ctx context.Context, r *Result, analysis *reach.Analysis, theory bounds.Theory) (err error) {
	r.Regime = theory.Regime
	r.Verdict = theory.Verdict
	r.Departure = j.protocol.Departure
	r.Case = theory.Case
	r.Hard = theory.Hard
	r.Memory = j.memory(analysis)
	r.Theorems = j.theorems()
	if analysis != nil {
		if r.Reach, err = j.summarize(analysis); err != nil {
			return err
		}
	}
	r.NoTheorem = prose.Keep(&r.originals, j.known(r, theory).NoTheorem())
	if j.opts.Analysed != nil {
		soFar := *r
		if j.opts.Details && analysis != nil {
			soFar.Details = &Details{Diagram: diagram(j.protocol.Spec, analysis)}
		}
		j.opts.Analysed(&soFar)
	}
	if err = j.prove(ctx, r, analysis, theory); err != nil {
		r.LeftOut = cmp.Or(r.LeftOut, "some of the bounds, as the work was interrupted")
		return err
	}
	if analysis != nil && j.isFixedAsync() {
		proof, _, err := j.everyN(ctx, analysis.Automaton())
		if err != nil {
			return err
		}
		r.Proof = proofOf(proof)
		if r.Proof != nil {
			r.Proof.noteVacuity(analysis.Automaton())
			r.Certificate.addProof(r.Proof)
		}
	}
	if r.Unmet, err = j.unmet(ctx, analysis, theory); err != nil {
		return err
	}
	if analysis != nil {
		r.Exact = j.smallChains(ctx)
	}
	return ctx.Err()
}

// memory is the size of the protocol. analysis may be nil.
func (j *job) memory(analysis *reach.Analysis) Memory {
	family := j.protocol.Family
	m := Memory{
		Declared:     family.Declared,
		DeclaredBits: numeral.Bits(family.Declared),
		DependsOnN:   family.DependsOnN,
		Chance:       family.Chance,
		Underived:    family.Underived,
		LogLogN:      portable.Log2(portable.Log2(numeral.Float(j.opts.N))),
	}
	if family.Underived == "" {
		m.Growth = family.Growth.String()
	}
	if analysis != nil {
		m.Bits = new(numeral.Bits(big.NewInt(int64(analysis.Reachable()))))
	}
	return m
}

func (j *job) theorems() (all []Theorem) {
	for _, model := range []automaton.Model{automaton.Async, automaton.Sync} {
		theorem := Theorem{Model: model, Regime: bounds.RegimeOf(j.protocol.Family, model)}
		if j.inputs[0].Flaw() == "" {
			theorem.Order = bounds.TheoremOrder(j.protocol.Family, model)
		}
		all = append(all, theorem)
	}
	return all
}

// prove adds the proved bounds, and for each other method the reason why it does not apply.
// If it is interrupted, it adds the bounds that were proved by then.
func (j *job) prove(ctx context.Context, r *Result, analysis *reach.Analysis, theory bounds.Theory) (err error) {
	costs := make([]bounds.Cost, len(j.inputs))
	if analysis != nil {
		costs, err = j.cost(ctx, analysis)
	} else if ctx.Err() != nil {
		return ctx.Err()
	}
	for i, c := range costs {
		r.Bounds = append(r.Bounds, c.Lower...)
		r.NotApplicable = append(r.NotApplicable, c.Skipped...)
		if asymptotic, skipped := theory.Claim(j.inputs[i], c.Lower); asymptotic != nil {
			r.Bounds = append(r.Bounds, *asymptotic)
		} else {
			r.NotApplicable = append(r.NotApplicable, *skipped)
		}
		if c.Upper != nil {
			r.UpperBounds = append(r.UpperBounds, *c.Upper)
		}
		if e := c.Envelope; e != nil {
			r.Envelopes = append(r.Envelopes, Envelope{e.Majority, e.Time, e.Ended, e.Widest, e.MayImprove})
		}
		for _, claim := range proved.In(c) {
			r.Certificate.add(claim)
		}
	}
	return err
}
