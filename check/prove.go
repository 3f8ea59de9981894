package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check/internal/family"
	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/prove"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// ProofResult is the result of [Prove].
type ProofResult struct {
	Header
	// Answer is the result in a few plain sentences.
	Answer string `json:"answer"`
	Proof
	Certificate *Certificate `json:"-"`
}

// Prove decides, if it can, whether an async protocol that does not depend on n is an exact majority protocol.
// It adds a certificate and an answer in words to what package prove gives.
//
// It needs no input, so the zero Options will do. What is not set is as in [Defaults]. The input then only
// fills the header, and gives a spec that reads eps its default, which the answer names.
func Prove(ctx context.Context, spec *specs.Spec, o Options) (*ProofResult, error) {
	j, err := newJob(spec, o.withAnyInput())
	if err != nil {
		return nil, err
	}
	if err := j.provable(ctx); err != nil {
		return nil, err
	}
	analysis, err := j.analyze(ctx, nil)
	if err != nil {
		return nil, err
	}
	p, err := prove.Automaton(ctx, analysis.Automaton(), j.proveOptions())
	if err != nil {
		return nil, err
	}
	r := &ProofResult{
		Header:      j.header(),
		Proof:       *proofOf(p),
		Certificate: j.newCertificate(),
	}
	r.noteVacuity(analysis.Automaton())
	conditions := j.conditions()
	conditions.MayBeVacuous = r.MayBeVacuous
	r.Answer = claim.ForEveryN(j.subject(), conditions, string(p.Result), string(p.Ties), p.UpTo)
	r.Answer += j.aboutCounterexample(ctx, analysis, &r.Proof)
	r.Certificate.addProof(&r.Proof)
	return r, nil
}

// withAnyInput fills in a default input. A question about every input has no use for one, but a job needs it.
func (o Options) withAnyInput() Options {
	defaults := Defaults()
	o.isAboutAnyInput = true
	o.N = cmp.Or(o.N, defaults.N)
	o.P = cmp.Or(o.P, defaults.P)
	o.Delta = cmp.Or(o.Delta, defaults.Delta)
	if len(o.Majorities) == 0 {
		o.Majorities = defaults.Majorities
	}
	return o
}

func (j *job) proveOptions() prove.Options {
	return prove.Options{Effort: j.Flags.Effort, MaxConfigurations: j.opts.MaxConfigurations}
}

func (j *job) isFixedAsync() bool {
	return j.protocol.Model == automaton.Async && !j.protocol.DependsOnN && !j.protocol.ConditionsDependOnN
}

// provable returns nil if the spec is a single async automaton for all n, and otherwise an error that says why it is not.
func (j *job) provable(ctx context.Context) error {
	if j.protocol.Model == automaton.Sync {
		return option.Errorf("%s is sync, and proofs for every n are for the async model; %s decides small n", j.Spec.Name, decideUpTo)
	}
	if j.protocol.ConditionsDependOnN {
		return option.Errorf("the start or the goal of %s depends on n, and a proof for every n needs them fixed; "+
			"%s, or let %s decide small n", j.Spec.Name, option.Text(j.protocol.HowToFixConditions()), decideUpTo)
	}
	if j.protocol.DependsOnN {
		fix := family.HowToFix(ctx, j.protocol, j.settings, j.reachOptions())
		return option.Errorf("%s depends on n, and a proof for every n needs one automaton; %s", j.Spec.Name, option.Text(fix))
	}
	return nil
}

// everyN searches for a proof of correctness at every n, at most once for a job. The search is brief unless the
// spec expects an answer. If no proof can be attempted, p is nil and why gives the reason.
func (j *job) everyN(ctx context.Context, a automaton.Automaton) (p *prove.Proof, why string, err error) {
	if refusal := j.provable(ctx); refusal != nil {
		return nil, option.CommandLine(refusal), nil
	}
	if j.proof != nil {
		return j.proof, "", nil
	}
	o := j.proveOptions()
	o.Brief = !slices.ContainsFunc(j.protocol.Spec.Expect, func(e specs.Expectation) bool { return e.Key == "exact_majority" })
	j.proof, err = prove.Automaton(ctx, a, o)
	if errors.Is(err, automaton.ErrLimit) {
		return nil, "it is " + option.CommandLine(err), nil
	}
	return j.proof, "", err
}

// decideUpTo is the way to decide small n that an error advises.
var decideUpTo = option.Either{Typed: "exact --up-to N", Go: "DecideUpTo"}

// aboutCounterexample returns sentences to append to the answer, each with a space before it. They say why the
// counterexample goes wrong, if the rules show that, and which flags reproduce it, if its input alone does not.
func (j *job) aboutCounterexample(ctx context.Context, sets *reach.Analysis, p *Proof) (text string) {
	in := cmp.Or(p.Counterexample, p.TieCounterexample)
	if in == nil {
		return ""
	}
	zeros := in.N - in.Ones - cmp.Or(j.Flags.Aside, new(big.Int)).Int64()
	lead := cmp.Compare(in.Ones, zeros)
	if cause := relapse.Cause(ctx, j.protocol.Spec, sets, lead, in.N); cause != "" {
		text += " " + cannotLast(max(lead, 0), in.N, cause)
	}
	flags := claim.InputFlags(in.N, in.Ones, j.Premises, j.Flags.Set)
	if flags == claim.InputFlags(in.N, in.Ones, nil, nil) {
		return text
	}
	if slices.Contains(j.Premises, specs.Premise{Name: "eps", Value: "0"}) {
		return text + " Only a tie or an input without a minority has eps = 0; give --eps to ask about another value."
	}
	return text + " To get the run that goes wrong in another command, give " + flags + "."
}

func cannotLast(majority int, n int64, cause string) string {
	return fmt.Sprintf("For majority %d, consensus cannot last at n = %d: %s.", majority, n, cause)
}
