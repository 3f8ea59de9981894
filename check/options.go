package check

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Options say which question to ask of a spec. Start from [Defaults]. Each is
// the flag of the same name in docs/commands.md.
type Options struct {
	N *big.Int
	// P is the majority's share of the nodes that have an input. It stands for its shortest decimal, or for the
	// simple fraction that it rounds: 0.7 is 7/10, and 2.0/3 is 2/3.
	P float64
	// ExactP and ExactEps, if set, replace P and Eps, for values that a float cannot hold.
	// A sweep ignores them.
	ExactP, ExactEps *big.Rat
	// Majorities are the majority bits to try, each at most once.
	Majorities []int
	// Ones, if set, replaces P and Majorities: exactly so many nodes start with 1.
	Ones *big.Int
	// Lead, if set, replaces P: the majority has so many more nodes than the
	// minority, rounded up to the parity of n. It is an expression in n.
	Lead string
	// Eps is the margin that the spec knows; 0 means min(p − ½, 1 − p).
	Eps    float64
	Model  automaton.Model
	Preset string
	Set    map[string]string
	Delta  float64
	// Effort multiplies the work that proofs may take; 0 means 1.
	Effort float64

	// Trials is for each majority bit; 0 skips simulation.
	Trials int
	// TrialBudget lets [Run] stop short of Trials if they take much work, as analyze check does without --trials. The work
	// is counted, so the result is the same on every machine. Its notes say what was left out. If not even the first trial
	// of each majority can be finished, it has no Simulation. All other functions ignore the option.
	TrialBudget bool
	Seed        uint64
	Engine      sim.Engine
	// Graph and Placement put the trials on a network. Only [Simulate], [NewExperiment] and
	// sweeps take them. A Graph from a file sets N, which must then be nil or agree. A
	// Placement from a file sets Ones, and so replaces P and Majorities.
	Graph     *sim.Graph
	Placement *sim.Placement
	// These are defaults when 0.
	Jobs              int
	MaxTime           float64
	MaxStates         uint64
	MaxSteps          uint64
	MaxSetSizes       uint64
	MaxLiveStates     uint64
	MaxConfigurations int

	// StopAtConsensus does not follow a trial on to terminal consensus. That saves
	// time where some nodes fall dormant and others never do.
	StopAtConsensus bool
	// Full lists states by name however many there are.
	Full bool
	// Trace keeps each trial's population over time.
	Trace bool
	// TraceBy splits the trace by these fields too.
	TraceBy []string
	// Rules counts how often each rule fires.
	Rules bool
	// Picture keeps the beliefs on a network at a few moments of the first trial.
	Picture bool
	// Details adds what a proof-support report needs.
	Details bool
	// Progress, if set, is called from any goroutine as trials run.
	Progress func(Progress)
	// Analysed, if set, is called by [Run] before the proofs. Its result has the memory, the
	// sets and what the paper's theorems say, but no answer. Of the Details it has only the diagram.
	// It is valid only during the call.
	Analysed func(*Result)
	// Proved, if set, is called by [Run] between the proofs and the trials. Its
	// result has no trials and no details, and is valid only during the call.
	Proved func(*Result)

	// isAboutAnyInput is set for a question about all inputs. The options' own input then appears only in the header.
	isAboutAnyInput bool
	// isMeasuredOnly is set for a job that makes no claim, and so may run on a network.
	isMeasuredOnly bool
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

func (o Options) validate() error {
	switch {
	case o.asksForNetwork() && !o.isMeasuredOnly:
		return option.Errorf("bounds, proofs and exact values are about the complete graph; drop --graph, --placement and --picture, or only simulate")
	case o.N == nil || o.N.Cmp(big.NewInt(2)) < 0:
		return option.Errorf("--n must be at least 2, as a node needs another to call")
	case o.N.Cmp(limit.MaxNodes()) > 0:
		return option.Errorf("%w: --n must be at most 2^128", automaton.ErrLimit)
	case o.Ones != nil && (o.Ones.Sign() < 0 || o.Ones.Cmp(o.N) > 0):
		return option.Errorf("--ones must be from 0 to n = %s", numeral.Big(o.N))
	case o.Ones != nil && o.Lead != "":
		return option.Errorf("--ones and --lead both choose the input; give one of them")
	case o.Ones == nil && o.Lead == "" && !(o.P >= 0.5 && o.P <= 1):
		return option.Errorf("--p is the majority's share, so it must be from 0.5 to 1, not %g; write %s, and choose the bit with --majority",
			o.P, option.Either{Typed: "0.6 or 60%", Go: "0.6"})
	case o.Ones == nil && len(o.Majorities) == 0:
		return option.Errorf("--majority must be 0, 1 or both")
	case o.Ones == nil && repeats(o.Majorities):
		return fmt.Errorf("the majorities %v have a bit twice, which would count its trials twice; give each once", o.Majorities)
	case !(o.Eps >= 0 && o.Eps <= 0.5):
		return option.Errorf("--eps must be above 0 and at most 0.5, not %g", o.Eps)
	case !(o.Delta >= limit.MinDelta && o.Delta < 1):
		return option.Errorf("--delta is a probability, so it must be above 0 and below 1, not %g", o.Delta)
	case !(o.Effort >= 0 && o.Effort <= float64(limit.Effort.Default)):
		return option.Errorf("--effort must be above 0 and at most %s, not %g", numeral.Int(limit.Effort.Default), o.Effort)
	case o.Trials < 0 || o.Trials > int(limit.Trials.Default):
		return option.Errorf("--trials must be from 0 to %s", numeral.Int(limit.Trials.Default))
	case !(o.MaxTime >= 0) || math.IsInf(o.MaxTime, 0):
		return option.Errorf("--max-time must be a positive number")
	}
	return nil
}

func repeats(bits []int) bool {
	distinct := slices.Compact(slices.Sorted(slices.Values(bits)))
	return len(distinct) < len(bits)
}

// Format is the version of the JSON documents.
const Format = 1

// Header says what made a result.
type Header struct {
	Format int                `json:"format"`
	Spec   SpecInfo           `json:"spec"`
	Params map[string]float64 `json:"params"`
	Flags  Flags              `json:"flags"`
	// Premises are the model, eps, params, start and goal that every claim assumes, with all digits.
	Premises []specs.Premise `json:"premises"`
	// TakenAsEqual lists the expressions in which every claim assumes an equality.
	TakenAsEqual []specs.Tie `json:"taken_as_equal,omitempty"`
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
	N *big.Int `json:"n"`
	// Aside counts the nodes that the spec's start places without an input. P, Ones and Lead apply to the other nodes.
	Aside      *big.Int `json:"aside,omitempty"`
	P          float64  `json:"p"`
	Ones       *big.Int `json:"ones,omitempty"`
	Lead       string   `json:"lead,omitempty"`
	Majorities []int    `json:"majority"`
	Eps        float64  `json:"eps"`
	// ExactP and ExactEps have all digits of P and Eps, if those are rounded.
	ExactP   string `json:"exact_p,omitempty"`
	ExactEps string `json:"exact_eps,omitempty"`
	// EpsGiven is set if Eps is not the default.
	EpsGiven bool              `json:"-"`
	Model    automaton.Model   `json:"model"`
	Preset   string            `json:"preset,omitempty"`
	Set      map[string]string `json:"set,omitempty"`
	Delta    float64           `json:"delta"`
	Effort   float64           `json:"effort"`
	Trials   int               `json:"trials"`
	Seed     uint64            `json:"seed"`
	Engine   sim.Engine        `json:"engine"`
	MaxTime  float64           `json:"max_time"`
	// TrialBudget is set if Options.TrialBudget has left out some of the work on those Trials.
	TrialBudget bool `json:"trial_budget,omitempty"`
	// Limits has those that were given, by their flag.
	Limits map[string]uint64 `json:"limits,omitempty"`
}

// flags copies the options that decide a result. The caller fills in those that depend on the spec or the input.
func (o Options) flags() Flags {
	limits := map[string]uint64{limit.States.Flag: o.MaxStates, limit.Steps.Flag: o.MaxSteps, limit.Sets.Flag: o.MaxSetSizes, limit.Live.Flag: o.MaxLiveStates}
	maps.DeleteFunc(limits, func(_ string, value uint64) bool { return value == 0 })
	return Flags{
		N: o.N, Ones: o.Ones, Lead: o.Lead, EpsGiven: o.Eps > 0 || o.ExactEps != nil, Preset: o.Preset, Set: o.Set,
		Delta: o.Delta, Effort: cmp.Or(o.Effort, 1), Trials: o.Trials, Seed: o.Seed, Engine: cmp.Or(o.Engine, sim.Auto), Limits: limits,
	}
}

// Options returns options that give the same result again, apart from any network.
func (f Flags) Options() Options {
	o := Options{
		N: f.N, Ones: f.Ones, Lead: f.Lead, Model: f.Model, Preset: f.Preset, Set: f.Set,
		Delta: f.Delta, Effort: f.Effort, Trials: f.Trials, TrialBudget: f.TrialBudget, Seed: f.Seed, Engine: f.Engine, MaxTime: f.MaxTime,
		MaxStates: f.Limits[limit.States.Flag], MaxSteps: f.Limits[limit.Steps.Flag],
		MaxSetSizes: f.Limits[limit.Sets.Flag], MaxLiveStates: f.Limits[limit.Live.Flag],
	}
	if f.Ones == nil {
		o.Majorities = f.Majorities
	}
	if f.Ones == nil && f.Lead == "" {
		o.P = f.P
		o.ExactP, _ = new(big.Rat).SetString(f.ExactP) // nil if that is empty
	}
	// With a lead, a given eps is a constant, and the default one changes with n.
	if f.Lead == "" || f.EpsGiven {
		o.Eps = f.Eps
		o.ExactEps, _ = new(big.Rat).SetString(f.ExactEps)
	}
	return o
}
