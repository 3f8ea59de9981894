package design

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// tunePlan is a Tuning that has been checked.
type tunePlan struct {
	spec      *specs.Spec
	grid      paramGrid
	criterion criterion
	effort    float64
	sizePlans []sizePlan
}

// sizePlan holds what all candidates share at one n.
type sizePlan struct {
	options check.Options
	// header is the header of the first candidate that builds, and jobs is the number of its trials that may run at once.
	header check.Header
	jobs   int
	notes  []string
}

func newTunePlan(ctx context.Context, spec *specs.Spec, t Tuning) (*tunePlan, error) {
	if t.Options.Graph != nil || t.Options.Placement != nil {
		return nil, errors.New("tuning is about the complete graph; leave Options.Graph and Options.Placement unset, or sweep the params on the network")
	}
	grid, err := newParamGrid(spec, t.Vary, t.Options.Set)
	if err != nil {
		return nil, err
	}
	p := &tunePlan{spec: spec, grid: grid, effort: cmp.Or(t.Options.Effort, 1)}
	sizes := t.N
	if len(sizes) == 0 {
		sizes = []*big.Int{t.Options.N}
	}
	for _, n := range sizes {
		o := t.Options
		o.N = n
		o.Trials = 0
		o.StopAtConsensus = true
		s, err := p.planSize(ctx, o)
		if err != nil {
			return nil, p.blameRange(err)
		}
		p.sizePlans = append(p.sizePlans, s)
	}
	if err := p.checkValues(); err != nil {
		return nil, p.blameRange(err)
	}
	p.criterion, err = newCriterion(cmp.Or(t.Success, DefaultSuccess), t.Trials, p.effort)
	return p, err
}

// maxExactInTuning is the largest n that is tuned exactly in the async model. An exact trial takes longer
// as n grows and a fluid one does not: at ten times this n, the fluid engine is several times as fast.
const maxExactInTuning = 1_000_000

// planSize picks the engine for one n, and makes sure that some candidate builds there.
func (p *tunePlan) planSize(ctx context.Context, o check.Options) (sizePlan, error) {
	if cmp.Or(o.Engine, sim.Auto) != sim.Auto || o.N == nil || !needsFluid(cmp.Or(o.Model, p.spec.Model), o.N, maxExactInTuning) {
		return p.probe(ctx, o)
	}
	fluid := o
	fluid.Engine = sim.Fluid
	s, fluidErr := p.probe(ctx, fluid)
	if fluidErr == nil {
		return s, nil
	}
	// The options may ask for something that only an exact engine does.
	if s, err := p.probe(ctx, o); err == nil {
		return s, nil
	}
	return sizePlan{}, fluidErr
}

// probe plans one n from the first candidate that builds.
func (p *tunePlan) probe(ctx context.Context, o check.Options) (sizePlan, error) {
	var first error
	for candidate := range p.grid.size() {
		e, err := p.experiment(o, candidate)
		if err == nil {
			return p.sizePlanOf(ctx, o, e)
		}
		if ctx.Err() != nil || !isCandidateFault(err) || o.N.Cmp(limit.MaxNodes()) > 0 {
			return sizePlan{}, err
		}
		first = cmp.Or(first, err)
	}
	return sizePlan{}, fmt.Errorf("no candidate can be run at n = %s; with %s: %w", numeral.Big(o.N), p.grid.label(0), first)
}

// sizePlanOf keeps what does not depend on the candidate from the experiment of one.
func (p *tunePlan) sizePlanOf(ctx context.Context, o check.Options, e *check.Experiment) (sizePlan, error) {
	s := sizePlan{options: o, header: e.Header, jobs: e.Jobs()}
	s.header.Flags.Set = o.Set
	s.header.Flags.MaxTime = o.MaxTime
	// A simulation without trials has just the notes on the input and the engine.
	o.Set = e.Flags.Set
	o.Engine = e.Engine
	simulation, err := check.Simulate(ctx, p.spec, o)
	if err != nil {
		return sizePlan{}, err
	}
	s.notes = append([]string{}, simulation.Notes...)
	return s, nil
}

// checkValues refuses a value that is no expression, or that reads an unknown name.
func (p *tunePlan) checkValues() error {
	o := p.sizePlans[0].options
	for axis, r := range p.grid {
		for position := range r.Values {
			_, err := p.spec.Build(specs.Settings{
				ExactN: o.N,
				Eps:    p.sizePlans[0].header.Flags.Eps,
				Model:  o.Model,
				Preset: o.Preset,
				Set:    p.settings(o, position*p.grid.stride(axis)),
			})
			if err != nil && !isCandidateFault(err) {
				return err
			}
		}
	}
	return nil
}

// blameRange rewords an error about a value that is set, if the value came from a range.
func (p *tunePlan) blameRange(err error) error {
	var bad *option.ValueError
	if errors.As(err, &bad) && slices.ContainsFunc(p.grid, func(r Range) bool { return r.Param == bad.Param }) {
		return fmt.Errorf("cannot vary %s over %s: %w", bad.Param, bad.Value, bad.Reason)
	}
	return err
}

// settings joins a candidate's values to the params that are fixed.
func (p *tunePlan) settings(o check.Options, candidate int) map[string]string {
	set := p.grid.set(candidate)
	maps.Copy(set, o.Set)
	return set
}

func (p *tunePlan) experiment(o check.Options, candidate int) (*check.Experiment, error) {
	o.Set = p.settings(o, candidate)
	return check.NewExperiment(p.spec, o)
}

// isCandidateFault reports whether an error may be due to a candidate's values, so that others may do.
func isCandidateFault(err error) bool {
	var faults specs.Diagnostics
	return errors.As(err, &faults) || errors.Is(err, automaton.ErrLimit)
}

// noteConditions gives a choice its start and goal, which may depend on the params that vary.
func (p *tunePlan) noteConditions(s sizePlan, c *Choice) {
	header, set := s.header, c.Set
	if set == nil && c.NearestMiss != nil {
		set = c.NearestMiss.Set
	}
	if set != nil {
		o := s.options
		o.Engine = cmp.Or(c.Engine, o.Engine)
		o.Set = maps.Clone(set)
		maps.Copy(o.Set, s.options.Set)
		if e, err := check.NewExperiment(p.spec, o); err == nil { // it has been run, so it builds
			header = e.Header
		}
	}
	conditions := claim.ConditionsOf(header.Premises)
	c.Start, c.Goal = conditions.Start, conditions.Goal
	c.Flags.Aside = header.Flags.Aside
}
