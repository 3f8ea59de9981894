// Package sim simulates population protocols. Fill in a [Config] and call [Run], or [RunTrial] for one trial.
//
// A trial is one seeded run, which ends in consensus, failure or a timeout. A configuration is the number of nodes in
// each state. A step is one round in the sync model. In the async model it is one activation: a uniformly chosen node
// calls another or, if its state does not initiate, takes an idle step. There, n activations make one unit of parallel
// time. A node is dormant if it neither calls nor changes by an idle step. A network says who can call whom, and is the
// complete graph by default.
//
// An [Engine] is a method of simulation. Every engine but Fluid is exact: it samples the model's own distribution and
// counts every call. docs/simulation.md explains them.
//
// The package uses no result of reach or bounds, so it can cross-check them.
package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/ordered"
)

// Engine names a way to simulate.
type Engine string

const (
	// Auto picks the engine that is likely to be faster.
	Auto Engine = "auto"
	// Nodes keeps an array of states. It is the plain reference for the others.
	Nodes Engine = "nodes"
	// Counts keeps the number of nodes in each state.
	Counts Engine = "counts"
	// Fluid is approximate, and takes up to 2^128 nodes. Auto never picks it.
	Fluid Engine = "fluid"
)

// Outcome is how a trial ended.
type Outcome string

const (
	// Consensus: the goal is reached. By default, all beliefs are right and must stay so.
	Consensus Outcome = "consensus"
	// Failed: consensus has become impossible.
	Failed Outcome = "failed"
	// Timeout: neither was known at the time limit.
	Timeout Outcome = "timeout"
)

// Config describes an experiment: the population, the engine, the limits and what to record.
type Config struct {
	// N counts all nodes, including the automaton's extra ones, which have no input. Ones start with bit 1.
	N, Ones int64
	// BigN and BigOnes, if set, replace them. Only Fluid takes more nodes than N can hold.
	BigN, BigOnes *big.Int
	Seed          uint64
	// Engine defaults to Auto.
	Engine Engine
	// Graph, if set, lets a node call only its neighbours. It needs the Nodes engine. For a file, N must be its size.
	Graph *Graph
	// Placement says where on the Graph the inputs start. A list must name Ones nodes.
	Placement *Placement
	// MaxTime is the time limit, in parallel time (async) or rounds (sync). It must be positive. No step ends after it.
	MaxTime float64
	// MaxSteps limits the steps that are explored to decide a trial's outcome, and MaxLiveStates the states that a trial
	// keeps in memory. 0 selects the default.
	MaxSteps, MaxLiveStates uint64
	// StopAtConsensus ends a trial once consensus is known, without waiting for the nodes to fall dormant.
	// A trial that this cuts short has TerminalUnknown set, and is otherwise the same.
	StopAtConsensus bool
	// Trace records the population over time. It changes no result.
	Trace bool
	// TraceBy, if set, splits a trace's groups by the label that it gives a state.
	TraceBy func(automaton.State) string
	// CountRules counts how often each rule applies, if the automaton is a
	// spec's. It changes no result.
	CountRules bool
	// Observer, if set, is told what happens.
	Observer Observer
	// Progress, if set, is told the time that a running trial has reached. It
	// is called from the trials' goroutines.
	Progress func(time float64)
	// Meter, if set, is told the work that a trial has taken so far, at each checkpoint and once more when the trial is
	// over. Work is a count that is the same on every machine, and roughly proportional to the running time. If Meter
	// returns false at a checkpoint, the trial ends there: as a consensus if that is known, and otherwise as a timeout.
	Meter func(work int64, isOver bool) (goesOn bool)

	// start is set by Resolve.
	start goal.Start
	// system is set by Resolve for the fluid engine.
	system *sharedSystem
}

// size is N and Ones, from whichever fields hold them.
func (c Config) size() (n, ones *big.Int) {
	return numeral.Joined(c.N, c.BigN), numeral.Joined(c.Ones, c.BigOnes)
}

// Observer is told facts about a run. It is called from the trials' goroutines, and may be told a fact more than once.
type Observer interface {
	// Present reports that a node was in s after that round. In the async model, round is −1.
	Present(round int, s automaton.State)
	// Flipped says that a step from s changed a node's belief.
	Flipped(s automaton.State)
}

// Trial is the result of one run.
type Trial struct {
	Majority int `json:"majority"`
	// Number counts the trials of one majority from 0.
	Number  int     `json:"trial"`
	Outcome Outcome `json:"outcome"`
	// Communications counts the calls up to the last moment at which the goal became
	// met or, if once is enough, the first. It is nil without consensus.
	Communications *big.Int `json:"communications"`
	// CommunicationsError bounds the error of that count. Every exact engine finds that moment exactly, so it is 0. It
	// says nothing of an Approximate trial.
	CommunicationsError int64 `json:"communications_error"`
	// Vacuous is set for a consensus that ended with every node exempt, so that no node was left
	// to count. It is not set if some node was still counted at the time limit.
	Vacuous bool `json:"vacuous,omitempty"`
	// Approximate is set by the fluid engine.
	Approximate bool `json:"approximate,omitempty"`
	// Time is the moment up to which Communications counts or, without consensus, the time at which the trial stopped.
	Time float64 `json:"time"`
	// TerminalCommunications counts the calls until the goal was met, and no node initiated or could be changed by an
	// idle step. It is nil if that did not happen.
	TerminalCommunications *big.Int `json:"terminal_communications"`
	// TerminalUnknown is set if the trial ended while that could still happen: by Config.StopAtConsensus, because once is
	// enough for its goal, or because the nodes had settled in an equilibrium in which many of them stay awake.
	TerminalUnknown bool `json:"terminal_unknown,omitempty"`
	// RightSince is set for a timeout in which the goal was met from that
	// time on, and was not known to stay so.
	RightSince *float64 `json:"right_since,omitempty"`
	// OutOfSteps is set for a timeout that a higher MaxSteps might have decided.
	OutOfSteps bool `json:"out_of_steps,omitempty"`
	// Final has the commonest states at the end of a trial without consensus.
	Final []Pile `json:"final,omitempty"`
	// A failed trial has either Period or Stranded. Period is 1 if nothing can change any more, and otherwise the number
	// of rounds after which the nodes repeat their states. Stranded is a state from which the states present offer no
	// path to a right one.
	Period   int64  `json:"period,omitempty"`
	Stranded string `json:"stranded,omitempty"`
	// StrandedNode names a node in the state Stranded, if its neighbours on a network are what strands it.
	StrandedNode *string  `json:"stranded_node,omitempty"`
	Trace        []Sample `json:"-"`
	// Fired counts how often each of the spec's rules applied until the outcome was known. It needs Config.CountRules.
	Fired []*big.Int `json:"-"`
}

// Pile is the number of nodes in one state.
type Pile struct {
	State string   `json:"state"`
	Nodes *big.Int `json:"nodes"`
}

// Sample is the population at one time.
type Sample struct {
	Time   float64
	Groups []Group
}

// Group is the nodes of one role and belief.
type Group struct {
	Role   int
	Belief automaton.Belief
	// Label is what Config.TraceBy gives the group's states.
	Label string
	// BigNodes is set if Nodes cannot hold the count.
	Nodes    int64
	BigNodes *big.Int
	// Calls counts the calls made so far from states of this group.
	Calls *big.Int
}

// Majority is the more common input. A tie has majority 0. Only a Config
// from [Config.Resolve] knows of the nodes that have no input.
func (c Config) Majority() int {
	if c.start != nil {
		return c.start.Majority()
	}
	n, ones := c.size()
	if new(big.Int).Lsh(ones, 1).Cmp(n) > 0 {
		return 1
	}
	return 0
}

// Resolve checks the experiment against the limits, and replaces Auto by an
// engine. The choice depends only on the automaton, N, the size of the majority and MaxTime.
func (c Config) Resolve(a automaton.Automaton) (Config, error) {
	n, ones := c.size()
	c.N, c.BigN = numeral.Split(n)
	c.Ones, c.BigOnes = numeral.Split(ones)
	if err := c.validateGraph(); err != nil {
		return c, err
	}
	if err := c.validate(a.Model()); err != nil {
		return c, err
	}
	var err error
	if c.start, err = goal.Divide(a, n, ones); err != nil {
		return c, err
	}
	c.MaxTime = min(c.MaxTime, math.MaxFloat64)
	if c.Graph != nil {
		if c, err = c.resolveGraph(); err != nil {
			return c, err
		}
	}
	switch c.Engine {
	case "", Auto:
		c.Engine = choose(a, c)
	case Nodes:
		if uint64(c.N) > limit.NodeArray.Default {
			return c, limit.NodeArray.Refuse("n is "+numeral.Int(c.N), 0, 0)
		}
	case Counts:
	case Fluid:
		if !c.system.isFor(a) {
			c.system = &sharedSystem{a: a}
		}
	default:
		return c, fmt.Errorf("there is no engine %s; use auto, nodes, counts or fluid", c.Engine)
	}
	return c, nil
}

// maxNodeBits is the length of 2^128, the largest population.
const maxNodeBits = 129

// validate refuses what the engine cannot run. c.N must already be the size, saturated if that does not fit.
func (c Config) validate(model automaton.Model) error {
	maxExact := limit.AsyncNodes
	if model == automaton.Sync {
		maxExact = limit.SyncNodes
	}
	n, ones := c.size()
	sizeFits := n.Cmp(big.NewInt(2)) >= 0 && n.BitLen() <= maxNodeBits
	onesFit := ones.Sign() >= 0 && ones.Cmp(n) <= 0
	switch {
	case !sizeFits || !onesFit:
		return errors.New("a simulation needs 2 ≤ N ≤ 2^128 and 0 ≤ Ones ≤ N")
	case c.Engine == Fluid && c.CountRules:
		return option.FieldErrorf("the fluid engine cannot count rules; drop --rules, or use another engine")
	case !(c.MaxTime > 0):
		return errors.New("a simulation needs a positive MaxTime")
	case c.Engine != Fluid && uint64(c.N) > maxExact.Default:
		return maxExact.Refuse("n is too large to simulate exactly", 0, 0)
	}
	return nil
}

// Jobs returns how many trials to run in parallel: jobs, or one per CPU if that is 0, lowered so that the trials' node
// arrays together fit their limit.
func (c Config) Jobs(jobs int) int {
	jobs = ordered.Workers(jobs)
	if c.Engine == Nodes {
		return max(1, min(jobs, int(limit.NodeArray.Default/uint64(c.N))))
	}
	return jobs
}

// RunTrial runs one trial. Its random stream depends only on the seed, N, the
// majority bit and the trial's number.
func RunTrial(ctx context.Context, a automaton.Automaton, c Config, number int) (Trial, error) {
	c, err := c.Resolve(a)
	if err != nil {
		return Trial{}, err
	}
	r, err := startRun(ctx, a, c, number)
	if err != nil {
		return newTrial(c, number), err
	}
	return playTrial(ctx, a, c, number, r)
}

// startRun starts a trial of a resolved Config.
func startRun(ctx context.Context, a automaton.Automaton, c Config, number int) (run, error) {
	if c.Engine == Fluid {
		return newFluidRun(ctx, a, c, number)
	}
	if c.Graph != nil {
		return newGraphRun(ctx, a, c, number, trialStream)
	}
	r := newExactRun(a, c, number, trialStream)
	return r, r.pop.Table.Err
}

// Run runs the trials numbered from 0 in parallel, and hands them to done in
// order. The results do not depend on jobs. When ctx ends, done has had every
// trial that finished, and Run returns the context's error.
func Run(ctx context.Context, a automaton.Automaton, c Config, trials, jobs int, done func(Trial)) error {
	c, err := c.Resolve(a)
	if err != nil {
		return err
	}
	return ordered.Map(ctx, trials, c.Jobs(jobs),
		func(ctx context.Context, i int) (Trial, error) { return RunTrial(ctx, a, c, i) },
		func(t Trial) error { done(t); return nil })
}

// Census runs a fresh trial for exactly that many activations (async) or rounds (sync), and returns its configuration.
// It needs an exact engine, and uses another random stream than [RunTrial].
func Census(ctx context.Context, a automaton.Automaton, c Config, number int, steps int64) (map[automaton.State]int64, error) {
	c, err := c.Resolve(a)
	if err != nil {
		return nil, err
	}
	if c.Engine == Fluid {
		return nil, errors.New("a census needs an exact engine")
	}
	var r *exactRun
	if c.Graph == nil {
		r = newExactRun(a, c, number, countStream)
	} else {
		onGraph, err := newGraphRun(ctx, a, c, number, countStream)
		if err != nil {
			return nil, err
		}
		r = onGraph.exactRun
	}
	r.runsPastGoal = true
	if err := r.advance(ctx, max(steps, 0)); err != nil {
		return nil, err
	}
	counts := map[automaton.State]int64{}
	for _, p := range r.configuration() {
		counts[p.State] = p.Nodes
	}
	return counts, r.pop.Table.Err
}
