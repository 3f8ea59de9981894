package sim

import (
	"context"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/outcome"
)

// A pilot is a trial that auto runs to learn what an engine will cost. It has a
// fixed seed and counts work, not time, so its result is the same everywhere.
const (
	// pilotNodes is the size of an async pilot, unless the population is smaller.
	pilotNodes = 512
	// maxPilotWork ends a pilot that runs too long.
	maxPilotWork = 2_000_000
	// Cheap pilots are repeated, since only some trials may have a slow tail.
	maxPilots, repeatWork = 16, 500_000
)

// What the node engine costs, in the units of engine.Population.Work. They are
// fitted to processor times on the specs of BenchmarkAuto and BenchmarkAutoByChance.
const (
	// blockCost is the cost of going from one checkpoint to the next, without its activations.
	blockCost = 10
	// An activation with a sure result is looked up in a cache, and one with chance is drawn from its law.
	sureActivationCost, chanceActivationCost = 0.5, 3
	// roundCost is the cost of one node in a sync round.
	roundCost = 10
	// stateCost is the cost of one state in a sync round. The engine forgets states beyond maxStatesMet.
	stateCost, maxStatesMet = 0.5, 1 << 15
)

// engineCosts is the work that the same trials take on each exact engine.
type engineCosts struct{ nodes, counts float64 }

// pilotCosts runs whole trials of that many nodes on the count engine, which can afford long quiet times. They take both
// majorities in turn, so that the cost is the same for either.
func pilotCosts(a automaton.Automaton, c Config, nodes int64) (total engineCosts) {
	extras, rest := scaledExtras(c, nodes)
	minority := scaledMinority(c, rest)
	for number := 0; number < maxPilots && total.counts < repeatWork; number += 2 {
		for i, ones := range []int64{minority, rest - minority} {
			pilot := pilotConfig(a, extras, rest, ones)
			pilot.Engine, pilot.MaxTime = Counts, c.MaxTime
			b := newExactRun(a, pilot, number+i, pilotStream).engineCosts()
			total.nodes += b.nodes
			total.counts += b.counts
		}
	}
	return total
}

// scaledExtras scales the groups without an input to a population of that many nodes, keeping at least one node in
// each. rest is the number of nodes left for the inputs.
func scaledExtras(c Config, nodes int64) (extras []goal.Group, rest int64) {
	rest = nodes
	for _, group := range c.start[2:] {
		scaled := max(group.Nodes.Int64()*nodes/c.N, 1) // both factors are at most maxAutoNodes
		extras = append(extras, goal.Group{State: group.State, Nodes: big.NewInt(scaled)})
		rest -= scaled
	}
	return extras, max(rest, 1)
}

// scaledMinority is the minority among fewer inputs. A strict majority stays strict, and a minority keeps a node.
func scaledMinority(c Config, inputs int64) int64 {
	zeros, ones := c.start[0].Nodes.Int64(), c.start[1].Nodes.Int64()
	minority := min(zeros, ones)
	if minority == 0 {
		return 0
	}
	return max(minority*inputs/(zeros+ones), 1) // both factors are at most maxAutoNodes
}

// pilotConfig returns a Config that is resolved except for its engine.
func pilotConfig(a automaton.Automaton, extras []goal.Group, inputs, ones int64) Config {
	start := goal.NewStart(a, [2]*big.Int{big.NewInt(inputs - ones), big.NewInt(ones)})
	start = append(start[:2], extras...)
	return Config{N: start.N().Int64(), Ones: ones, start: start}
}

// engineCosts runs a trial on the count engine, and estimates what the node engine would have spent on it.
func (r *exactRun) engineCosts() (b engineCosts) {
	ctx := context.Background()
	w := newWatch(r.pop.Table.Automaton(), r.config)
	for r.pop.Work < maxPilotWork && !r.isAtEnd() && !w.isDecided(ctx, r) {
		steps := r.stride()
		b.nodes += blockCost + float64(float64(steps)*r.nodeWorkPerStep())
		if r.advance(ctx, steps) != nil {
			break // a fault is for the real run to report
		}
	}
	b.counts = float64(r.pop.Work)
	return b
}

// nodeWorkPerStep is what an activation or round from the present counts costs the node engine.
func (r *exactRun) nodeWorkPerStep() float64 {
	if r.pop.Table.Automaton().Model() == automaton.Sync {
		// Each round also goes through the states met so far. Each node may meet a new one in each round.
		met := min(float64(r.pop.Table.Automaton().Size()), r.pop.Steps.Float()*float64(r.pop.N), maxStatesMet)
		return float64(roundCost*r.pop.N) + float64(stateCost*met)
	}
	// It skips the activations of dormant nodes, and plays all others.
	_, awake := r.statesWhere(isAwake)
	if awake == 0 {
		return 0
	}
	// One activation stands for all until the next checkpoint, as a trial has many checkpoints.
	cost := sureActivationCost
	if r.pop.Table.Random() && r.hasChance(r.drawState(isAwake), r.drawState(isAny)) {
		cost = chanceActivationCost
	}
	return cost * float64(awake) / float64(r.pop.N)
}

func isAwake(s lazy.Info) bool { return !s.Dormant }

func isAny(lazy.Info) bool { return true }

// statesWhere lists the states present that fit, and counts their nodes.
func (r *exactRun) statesWhere(fits func(lazy.Info) bool) (states []outcome.StateCount, nodes int64) {
	for _, s := range r.configuration() {
		if fits(s.Info) {
			states = append(states, s)
			nodes += s.Nodes
		}
	}
	return states, nodes
}

// drawState returns the state of a random node among those that fit. There must be one.
func (r *exactRun) drawState(fits func(lazy.Info) bool) lazy.Info {
	states, nodes := r.statesWhere(fits)
	for place := r.pop.Rand.Below(nodes); place >= states[0].Nodes; states = states[1:] {
		place -= states[0].Nodes
	}
	return states[0].Info
}

// hasChance reports whether an activation of a node with that partner has several results.
func (r *exactRun) hasChance(node, partner lazy.Info) bool {
	several := func(s lazy.Info, side automaton.Side, other lazy.Info) bool {
		results, _ := r.pop.Table.Results(s.State, side, other.State) // a fault is for the real run to report
		return len(results) > 1
	}
	if !node.Initiates {
		return several(node, automaton.Idle, node)
	}
	return several(node, automaton.Caller, partner) || several(partner, automaton.Responder, node)
}
