package check

import (
	"cmp"
	"math/big"
	"path/filepath"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/prove"
	"github.com/popbound/popbound/specs"
)

// job is a spec built for some options.
type job struct {
	Header
	opts     Options
	settings specs.Settings
	protocol *specs.Protocol
	inputs   []bounds.Input
	tie      bool
	// costs is by input, once all have been proved. Like proof, it is found at most once.
	costs []bounds.Cost
	proof *prove.Proof
}

func newJob(spec *specs.Spec, o Options) (*job, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	aside, err := o.aside(spec)
	if err != nil {
		return nil, err
	}
	choice := input.Choice{N: o.N, Aside: aside, P: o.P, Eps: o.Eps, ExactP: o.ExactP, ExactEps: o.ExactEps, Majorities: o.Majorities, Ones: o.Ones, Lead: o.Lead}
	inputs, err := choice.Inputs()
	if err != nil {
		return nil, err
	}
	j := &job{opts: o, inputs: inputs, tie: input.IsTie(inputs[0])}
	share := inputs[0].Share
	eps, err := choice.Margin(share)
	if err != nil {
		return nil, err
	}
	flags := o.flags()
	j.settings = specs.Settings{ExactN: o.N, ExactEps: eps, EpsVaries: o.Lead != "" && !flags.EpsGiven, Model: o.Model, Preset: o.Preset, Set: o.Set}
	j.protocol, err = spec.Build(j.settings)
	if err != nil {
		return nil, err
	}
	for _, in := range inputs {
		if err := j.protocol.CheckInputs(in.Count(0), in.Count(1)); err != nil && !o.isAboutAnyInput {
			return nil, err
		}
	}
	flags.Aside = aside
	flags.Model = j.protocol.Model
	flags.MaxTime = cmp.Or(o.MaxTime, j.protocol.MaxTime)
	flags.P, flags.ExactP = input.InFull(share)
	flags.Eps, flags.ExactEps = input.InFull(eps)
	for _, in := range j.inputs {
		flags.Majorities = append(flags.Majorities, in.Majority)
	}
	j.Header = Header{
		Format:   Format,
		Spec:     SpecInfo{spec.Name, spec.Hash, spec.Description, spec.Source, filepath.Base(spec.File)},
		Params:   j.protocol.Params,
		Flags:    flags,
		Premises: j.protocol.Premises(),
	}
	return j, nil
}

// aside is the number of nodes without an input, or nil if there is none.
func (o Options) aside(spec *specs.Spec) (*big.Int, error) {
	aside, err := spec.Aside(specs.Settings{ExactN: o.N, Preset: o.Preset, Set: o.Set})
	if err != nil || aside.Sign() == 0 {
		return nil, err
	}
	return aside, nil
}

// inputs is the number of nodes that have an input.
func (f Flags) inputs() *big.Int { return new(big.Int).Sub(f.N, cmp.Or(f.Aside, new(big.Int))) }

func (j *job) conditions() claim.Conditions { return claim.ConditionsOf(j.Premises) }

// header is the Header with all that has turned up in the work so far.
func (j *job) header() Header {
	h := j.Header
	h.TakenAsEqual = j.protocol.Ties()
	return h
}

// subject names the protocol in an answer.
func (j *job) subject() string { return claim.Subject(j.Spec.Name, j.Premises) }
