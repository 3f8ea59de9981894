package check

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"path/filepath"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Options say which question to ask of a spec. Start from [Defaults]. Each is
// the flag of the same name in docs/commands.md.
type Options struct {
	N *big.Int
	// P is the majority's share, taken as its shortest decimal: 0.7 is 7/10.
	P float64
	// Majorities are the majority bits to try.
	Majorities []int
	// Ones, if set, replaces P and Majorities: exactly so many nodes start with 1.
	Ones *big.Int
	// Eps is the margin that the spec knows; 0 means min(p − ½, 1 − p).
	Eps    float64
	Model  automaton.Model
	Preset string
	Set    map[string]string
	Delta  float64

	// Trials is for each majority bit; 0 skips simulation.
	Trials int
	Seed   uint64
	Engine sim.Engine
	// These are defaults when 0.
	Jobs              int
	MaxTime           float64
	MaxStates         uint64
	MaxSteps          uint64
	MaxSetSizes       uint64
	MaxLiveStates     uint64
	MaxConfigurations int

	// Full lists states by name however many there are.
	Full bool
	// Trace keeps each trial's population over time.
	Trace bool
	// Details adds what a proof-support report needs.
	Details bool
	// Progress, if set, is called from any goroutine as trials run.
	Progress func(Progress)
}

// Progress says how far a simulation is.
type Progress struct {
	Done, Total int
	// Time is that of a running trial, or 0.
	Time float64
}

// Defaults are the options of the command line without flags.
func Defaults() Options {
	return Options{N: big.NewInt(100_000), P: 0.7, Majorities: []int{0, 1}, Delta: 0.01, Trials: 20, Seed: 1, Engine: sim.Auto}
}

// limits has those that are set and can decide a result, by their flag.
func (o Options) limits() map[string]uint64 {
	set := map[string]uint64{limit.States.Flag: o.MaxStates, limit.Steps.Flag: o.MaxSteps, limit.Sets.Flag: o.MaxSetSizes, limit.Live.Flag: o.MaxLiveStates}
	maps.DeleteFunc(set, func(_ string, value uint64) bool { return value == 0 })
	return set
}

func (o Options) validate() error {
	switch {
	case o.N == nil || o.N.Cmp(big.NewInt(2)) < 0:
		return errors.New("--n must be at least 2, as a node needs another to call")
	case o.N.Cmp(new(big.Int).Lsh(big.NewInt(1), 128)) > 0:
		return fmt.Errorf("%w: --n must be at most 2^128", automaton.ErrLimit)
	case o.Ones != nil && (o.Ones.Sign() < 0 || o.Ones.Cmp(o.N) > 0):
		return fmt.Errorf("--ones must be from 0 to n = %s", words.Big(o.N))
	case o.Ones == nil && !(o.P >= 0.5 && o.P <= 1):
		return fmt.Errorf("--p is the majority's share, so it must be from 0.5 to 1, not %g; write 0.6 or 60%%, and choose the bit with --majority", o.P)
	case o.Ones == nil && len(o.Majorities) == 0:
		return errors.New("--majority must be 0, 1 or both")
	case !(o.Eps >= 0 && o.Eps <= 0.5):
		return fmt.Errorf("--eps must be above 0 and at most 0.5, not %g", o.Eps)
	case !(o.Delta >= 1e-300 && o.Delta < 1):
		return fmt.Errorf("--delta is a probability, so it must be above 0 and below 1, not %g", o.Delta)
	case o.Trials < 0 || o.Trials > int(limit.Trials.Default):
		return fmt.Errorf("--trials must be from 0 to %s", words.Int(limit.Trials.Default))
	case !(o.MaxTime >= 0) || math.IsInf(o.MaxTime, 0):
		return errors.New("--max-time must be a positive number")
	}
	return nil
}

// Format is the version of the JSON documents.
const Format = 1

// Header says what made a result.
type Header struct {
	Format int                `json:"format"`
	Spec   SpecInfo           `json:"spec"`
	Params map[string]float64 `json:"params"`
	Flags  Flags              `json:"flags"`
}

// SpecInfo identifies a spec.
type SpecInfo struct {
	Name        string `json:"name"`
	Hash        string `json:"hash"`
	Description string `json:"description,omitempty"`
	Source      string `json:"source,omitempty"`
	// File is the base name of its file, for a command that repeats the run.
	File string `json:"-"`
}

// Flags are the options that decide a result, with defaults filled in.
type Flags struct {
	N          *big.Int          `json:"n"`
	P          float64           `json:"p"`
	Ones       *big.Int          `json:"ones,omitempty"`
	Majorities []int             `json:"majority"`
	Eps        float64           `json:"eps"`
	Model      automaton.Model   `json:"model"`
	Preset     string            `json:"preset,omitempty"`
	Set        map[string]string `json:"set,omitempty"`
	Delta      float64           `json:"delta"`
	Trials     int               `json:"trials"`
	Seed       uint64            `json:"seed"`
	Engine     sim.Engine        `json:"engine"`
	MaxTime    float64           `json:"max_time"`
	// Limits has those that were given, by their flag.
	Limits map[string]uint64 `json:"limits,omitempty"`
}

// job is a spec built for some options.
type job struct {
	Header
	opts     Options
	protocol *specs.Protocol
	inputs   []bounds.Input
	tie      bool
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
	j.protocol, err = spec.Build(specs.Settings{N: words.Float(o.N), Eps: eps, Model: o.Model, Preset: o.Preset, Set: o.Set})
	if err != nil {
		return nil, err
	}
	j.Header = Header{Format, SpecInfo{spec.Name, spec.Hash, spec.Description, spec.Source, filepath.Base(spec.File)}, j.protocol.Params, Flags{
		N: o.N, P: p, Ones: o.Ones, Eps: eps, Model: j.protocol.Model, Preset: o.Preset, Set: o.Set, Delta: o.Delta,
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
	if o.Ones == nil {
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
		j.inputs = append(j.inputs, bounds.Input{N: o.N, Share: share, Majority: bit})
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
