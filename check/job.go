package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"path/filepath"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/envelope"
	"github.com/popbound/popbound/internal/expr"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// job is a spec built for some options.
type job struct {
	Header
	opts     Options
	protocol *specs.Protocol
	inputs   []bounds.Input
	tie      bool
	// envelopes is by input, once they have been followed.
	envelopes []*envelope.Result
	proof     *Proof
}

func newJob(spec *specs.Spec, o Options) (*job, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	j := &job{opts: o}
	share, err := j.chooseInputs()
	if err != nil {
		return nil, err
	}
	p, _ := share.Float64()
	lead, _ := new(big.Rat).Sub(share, big.NewRat(1, 2)).Float64()
	minority, _ := new(big.Rat).Sub(big.NewRat(1, 1), share).Float64()
	eps := cmp.Or(o.Eps, min(lead, minority))
	j.protocol, err = spec.Build(specs.Settings{N: words.Float(o.N), Eps: eps, EpsVaries: o.Lead != "" && o.Eps == 0, Model: o.Model, Preset: o.Preset, Set: o.Set})
	if err != nil {
		return nil, err
	}
	j.Header = Header{Format, SpecInfo{spec.Name, spec.Hash, spec.Description, spec.Source, filepath.Base(spec.File)}, j.protocol.Params, Flags{
		N: o.N, P: p, Ones: o.Ones, Lead: o.Lead, Eps: eps, EpsGiven: o.Eps > 0, Model: j.protocol.Model, Preset: o.Preset, Set: o.Set, Delta: o.Delta, Effort: cmp.Or(o.Effort, 1),
		Trials: o.Trials, Seed: o.Seed, Engine: cmp.Or(o.Engine, sim.Auto), MaxTime: cmp.Or(o.MaxTime, j.protocol.MaxTime), Limits: o.limits(),
	}}
	for _, in := range j.inputs {
		j.Flags.Majorities = append(j.Flags.Majorities, in.Majority)
	}
	return j, nil
}

// chooseInputs returns the majority's share. A tie has majority 0, whatever was asked.
func (j *job) chooseInputs() (*big.Rat, error) {
	o := j.opts
	share, majorities := new(big.Rat), o.Majorities
	if o.Lead != "" {
		lead, err := leadAt(o.Lead, o.N)
		if err != nil {
			return nil, fmt.Errorf("--lead %s: %w", o.Lead, err)
		}
		share.SetFrac(lead.Add(lead, o.N), new(big.Int).Lsh(o.N, 1))
	} else if o.Ones == nil {
		share = words.Decimal(o.P)
	} else if majorities = []int{1}; share.SetFrac(o.Ones, o.N).Cmp(big.NewRat(1, 2)) < 0 {
		share, majorities = share.Sub(big.NewRat(1, 1), share), []int{0}
	}
	split := bounds.Input{N: o.N, Share: share}
	if j.tie = split.Count(0).Cmp(split.Count(1)) == 0; j.tie {
		majorities = []int{0}
	}
	for _, bit := range majorities {
		if bit != 0 && bit != 1 {
			return nil, errors.New("--majority must be 0, 1 or both")
		}
		j.inputs = append(j.inputs, bounds.Input{N: o.N, Share: share, Majority: bit, Drifts: o.Lead != ""})
	}
	return share, nil
}

// population returns an input's n and its nodes with bit 1, capped at a size
// that every engine refuses.
func population(in bounds.Input) (n, ones int64) {
	if !in.N.IsInt64() {
		return math.MaxInt64, 0
	}
	return in.N.Int64(), in.Count(1).Int64()
}

// leadAt evaluates a lead, and rounds it up to the parity of n.
func leadAt(text string, n *big.Int) (*big.Int, error) {
	tree, fault := expr.Parse(text)
	if fault != nil {
		return nil, fault
	}
	var err error
	value := expr.Compile(tree, func(name *expr.Node) expr.Code {
		if name.Op != expr.Name || name.Name != "n" {
			err = fmt.Errorf("unknown name %s; a lead can read only n", name)
		}
		return expr.Code{Value: words.Float(n)}
	}).Value
	if value = math.Ceil(expr.Snap(value)); err != nil || !(value >= 0 && value <= words.Float(n)) {
		return nil, cmp.Or(err, fmt.Errorf("it is %s at n = %s; make it from 0 to n", words.Round(value, 7), words.Big(n)))
	}
	lead, _ := big.NewFloat(value).Int(nil)
	if lead.Add(lead, big.NewInt(int64(lead.Bit(0)^n.Bit(0)))); lead.Cmp(n) > 0 {
		lead.Set(n) // n itself was rounded up
	}
	return lead, nil
}
