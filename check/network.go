package check

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// On a network there are only trials. Every bound, proof and exact value is about the complete graph.

// asksForNetwork reports whether an option is set that only trials on a network can follow.
func (o Options) asksForNetwork() bool { return o.Graph != nil || o.Placement != nil || o.Picture }

// newNetworkExperiment is NewExperiment for options that ask for a network.
func newNetworkExperiment(spec *specs.Spec, o Options) (*Experiment, error) {
	if o.Picture {
		if err := (sim.Config{Graph: o.Graph}).CanDraw(); err != nil {
			return nil, err
		}
	}
	o, err := o.withInputsOfFiles(spec)
	if err != nil {
		return nil, err
	}
	o.isMeasuredOnly = true
	j, err := newJob(spec, o)
	if err != nil {
		return nil, err
	}
	e, err := j.experiment()
	if err != nil {
		return nil, err
	}
	e.Complete, err = NewExperiment(spec, o.onCompleteGraph())
	return e, err
}

// withInputsOfFiles takes n from a network's file, and the ones from a placement's.
func (o Options) withInputsOfFiles(spec *specs.Spec) (Options, error) {
	if nodes := big.NewInt(o.Graph.Nodes()); nodes.Sign() > 0 {
		if o.N != nil && o.N.Cmp(nodes) != 0 {
			return o, option.Errorf("%s has %s and sets n, but --n is %s; leave --n unset", o.Graph, words.CountBig(nodes, "node"), numeral.Big(o.N))
		}
		o.N = nodes
	}
	hasSize := o.N != nil && o.N.Cmp(big.NewInt(2)) >= 0
	if !o.Placement.IsList() || o.Graph == nil || !hasSize {
		return o, nil // what is amiss is refused later
	}
	n, _ := numeral.Split(o.N)
	count, err := o.Placement.Ones(o.Graph, n)
	if err != nil {
		return o, err
	}
	ones := big.NewInt(count)
	gives := fmt.Sprintf("%s gives 1 to %s", o.Placement, words.Count(count, "node"))
	if o.Lead != "" {
		return o, option.Errorf("%s, which sets the lead; drop --lead", gives)
	}
	if o.Ones != nil && o.Ones.Cmp(ones) != 0 {
		return o, option.Errorf("%s, but --ones is %s; drop --ones", gives, numeral.Big(o.Ones))
	}
	aside, err := o.aside(spec)
	if err != nil {
		return o, err
	}
	if aside != nil && new(big.Int).Add(ones, aside).Cmp(o.N) > 0 {
		return o, fmt.Errorf("%s, which leaves no room for the %s of the spec's start; name fewer", gives, words.CountBig(aside, "node"))
	}
	o.Ones = ones
	return o, nil
}

// onCompleteGraph has the same trials without the network, and without what only describes them.
func (o Options) onCompleteGraph() Options {
	o.Graph, o.Placement = nil, nil
	o.Engine = sim.Auto
	o.Picture = false
	o.Trace, o.TraceBy = false, nil
	o.Rules = false
	o.Details = false
	return o
}

// Network describes the one that the trials run on, and draws it if need be. It is nil on the complete graph.
func (e *Experiment) Network(ctx context.Context) (*sim.Network, error) {
	return e.configs[e.Flags.Majorities[0]].Network(ctx)
}

// simulateOnNetwork is Simulate for an experiment on a network.
func (e *Experiment) simulateOnNetwork(ctx context.Context) (*SimulationResult, error) {
	network, err := e.Network(ctx)
	if err != nil {
		return nil, err
	}
	s, err := e.run(ctx)
	if s == nil {
		return nil, err
	}
	s.Network = network
	if err == nil && e.job.opts.Picture && len(s.Trials) > 0 {
		first := s.Trials[0]
		s.Picture, err = sim.Draw(ctx, e.a, e.configs[first.Majority], first)
	}
	if err == nil {
		err = e.compare(ctx, s)
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	notes := slices.Concat(e.job.inputNotes(), e.timeoutNotesOnNetwork(ctx, s), e.job.interruptionNotes(s))
	if s.Complete == nil {
		notes = append(notes, "The run was interrupted before the comparison with the complete graph was done.")
	}
	return &SimulationResult{e.Header, s, append([]string{}, notes...)}, err
}

// compare adds the trials on the complete graph, unless they are interrupted.
func (e *Experiment) compare(ctx context.Context, s *Simulation) error {
	complete, err := e.Complete.run(ctx)
	if err != nil {
		return fmt.Errorf("on the complete graph, which is run for comparison: %w", err)
	}
	s.Complete = complete.Summaries
	return nil
}
