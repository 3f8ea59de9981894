package check

import (
	"cmp"
	"fmt"
	"math/big"
	"path/filepath"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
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
	// budgetNotes say what Options.TrialBudget has left out.
	budgetNotes []string
}

func newJob(spec *specs.Spec, o Options) (*job, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	aside, err := o.aside(spec)
	if err != nil {
		return nil, err
	}
	inputs, err := o.inputs(aside)
	if err != nil {
		return nil, err
	}
	j := &job{opts: o, inputs: inputs, tie: input.IsTie(inputs[0])}
	share := inputs[0].Share
	eps, err := o.margin(share)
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
	flags.P, flags.ExactP = inFull(share)
	flags.Eps, flags.ExactEps = inFull(eps)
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

// Describe builds a spec, and returns the header that any result for these options has. It proves and
// simulates nothing, so unlike [NewExperiment] it accepts sizes that are beyond the engines.
func Describe(spec *specs.Spec, o Options) (Header, error) {
	j, err := newJob(spec, o)
	if err != nil {
		return Header{}, err
	}
	return j.Header, nil
}

var (
	half = big.NewRat(1, 2)
	one  = big.NewRat(1, 1)
)

// inputs returns one for each majority, all with the same share. aside is from [Options.aside].
// A tie has majority 0, whatever was asked.
func (o Options) inputs(aside *big.Int) (inputs []bounds.Input, err error) {
	share, majorities, err := o.split(aside)
	if err != nil {
		return nil, err
	}
	if input.IsTie(bounds.Input{N: o.N, Aside: aside, Share: share}) {
		majorities = []int{0}
	}
	for _, bit := range majorities {
		if bit != 0 && bit != 1 {
			return nil, option.Errorf("--majority must be 0, 1 or both")
		}
		inputs = append(inputs, bounds.Input{N: o.N, Aside: aside, Share: share, Majority: bit, Drifts: o.Lead != ""})
	}
	return inputs, nil
}

// split returns the majority's exact share, and the majority bits that were asked for.
func (o Options) split(aside *big.Int) (share *big.Rat, majorities []int, err error) {
	inputs := Flags{N: o.N, Aside: aside}.inputs()
	switch {
	case o.Lead != "":
		lead, err := leadAt(o.Lead, o.N, inputs)
		if err != nil {
			return nil, nil, &option.ValueError{Flag: "lead", Value: o.Lead, Reason: err}
		}
		twiceMajority := new(big.Int).Add(inputs, lead)
		return new(big.Rat).SetFrac(twiceMajority, new(big.Int).Lsh(inputs, 1)), o.Majorities, nil
	case o.Ones != nil && o.Ones.Cmp(inputs) > 0:
		return nil, nil, option.Errorf("--ones must be at most %s, as the spec's start takes %s of the nodes", numeral.Big(inputs), numeral.Big(aside))
	case o.Ones != nil:
		ones := new(big.Rat).SetFrac(o.Ones, inputs)
		if ones.Cmp(half) < 0 {
			return ones.Sub(one, ones), []int{0}, nil
		}
		return ones, []int{1}, nil
	case o.ExactP == nil:
		return reals.Meant(o.P), o.Majorities, nil
	case o.ExactP.Cmp(half) < 0 || o.ExactP.Cmp(one) > 0:
		return nil, nil, option.Errorf("--p is the majority's share, so it must be from 0.5 to 1, not %s", reals.Rat(o.ExactP))
	}
	return o.ExactP, o.Majorities, nil
}

// margin returns the exact eps.
func (o Options) margin(share *big.Rat) (*big.Rat, error) {
	switch {
	case o.ExactEps == nil && o.Eps == 0:
		return defaultMargin(share), nil
	case o.ExactEps == nil:
		return reals.Meant(o.Eps), nil
	case o.ExactEps.Sign() <= 0 || o.ExactEps.Cmp(half) > 0:
		return nil, option.Errorf("--eps must be above 0 and at most 0.5, not %s", reals.Rat(o.ExactEps))
	}
	return o.ExactEps, nil
}

// defaultMargin is min(p − ½, 1 − p).
func defaultMargin(share *big.Rat) *big.Rat {
	lead := new(big.Rat).Sub(share, half)
	minority := new(big.Rat).Sub(one, share)
	if lead.Cmp(minority) < 0 {
		return lead
	}
	return minority
}

// inFull returns the float nearest to x. It also returns x with all its digits, unless x can be
// recovered from that float, both when it is typed as a flag and when it is read from a file.
func inFull(x *big.Rat) (nearest float64, digits string) {
	nearest, _ = x.Float64()
	if numeral.Decimal(nearest).Cmp(x) == 0 && reals.Meant(nearest).Cmp(x) == 0 {
		return nearest, ""
	}
	return nearest, reals.Digits(x)
}

// leadAt evaluates a lead, and rounds it up to the parity of the nodes with an input.
func leadAt(text string, n, inputs *big.Int) (*big.Int, error) {
	tree, fault := expr.Parse(text)
	if fault != nil {
		return nil, fault
	}
	var unknown *expr.Node
	value := expr.Evaluate(tree, func(name *expr.Node) reals.Real {
		if name.Op != expr.Name || name.Name != "n" {
			unknown = name
		}
		return reals.BigInt(n)
	}).Ceil()
	if unknown != nil {
		return nil, fmt.Errorf("unknown name %s; a lead can read only n", unknown)
	}
	if !value.IsWhole() || value.Sign().Is(-1) || value.Exact().Num().Cmp(n) > 0 {
		return nil, fmt.Errorf("it is %s at n = %s; make it from 0 to n", value, numeral.Big(n))
	}
	if value.Exact().Num().Cmp(inputs) > 0 {
		return nil, fmt.Errorf("it is %s, and only %s of the nodes have an input; make it at most that", value, numeral.Big(inputs))
	}
	parity := big.NewInt(int64(value.Exact().Num().Bit(0) ^ inputs.Bit(0)))
	return parity.Add(parity, value.Exact().Num()), nil
}
