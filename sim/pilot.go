package sim

import (
	"context"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// A pilot is a trial that auto runs to learn what an engine will cost. It has a
// fixed seed and counts work, not time, so its result is the same everywhere.
const (
	// pilotNodes is the size of an async pilot, unless the population is smaller.
	pilotNodes = 512
	// mostPilotWork ends a pilot that goes on and on.
	mostPilotWork = 2_000_000
	// Cheap pilots are repeated, since only some trials may have a slow tail.
	mostPilots, repeatWork = 16, 500_000
)

// What the node engine costs, in the units of engine.Population.Work. They are
// fitted to processor times on the specs of BenchmarkAuto and BenchmarkAutoByChance.
const (
	// blockCost is that of going from one checkpoint to the next, without its rings.
	blockCost = 10
	// A ring with a sure result is looked up in a cache, and one with chance is drawn from its law.
	sureRingCost, chanceRingCost = 0.5, 3
	// roundCost is that of one node in a sync round.
	roundCost = 10
	// stateCost is that of one state in a sync round. The engine forgets states beyond mostStatesMet.
	stateCost, mostStatesMet = 0.5, 1 << 15
)

// bill is the work of the same trials on each exact engine.
type bill struct{ nodes, counts float64 }

// pilotBill runs whole trials of so many nodes on the count engine, which can afford
// long quiet times. They take both majorities in turn, so that the bill is the same for either.
func pilotBill(a automaton.Automaton, c Config, nodes int64) (total bill) {
	extras, rest := scaledExtras(c, nodes)
	minority := scaledMinority(c, rest)
	for number := 0; number < mostPilots && total.counts < repeatWork; number += 2 {
		for i, ones := range []int64{minority, rest - minority} {
			pilot := pilotConfig(a, extras, rest, ones)
			pilot.Engine, pilot.MaxTime = Counts, c.MaxTime
			b := newExactRun(a, pilot, number+i, pilotStream).bill()
			total.nodes += b.nodes
			total.counts += b.counts
		}
	}
	return total
}

// scaledExtras has the nodes without an input among about so many, and the number that is left. Each group keeps a node.
func scaledExtras(c Config, nodes int64) (extras []goal.Group, rest int64) {
	rest = nodes
	for _, group := range c.start[2:] {
		scaled := max(group.Nodes.Int64()*nodes/c.N, 1) // both factors are at most mostAutoNodes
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
	return max(minority*inputs/(zeros+ones), 1) // both factors are at most mostAutoNodes
}

// pilotConfig is resolved but for its engine.
func pilotConfig(a automaton.Automaton, extras []goal.Group, inputs, ones int64) Config {
	start := goal.NewStart(a, [2]*big.Int{big.NewInt(inputs - ones), big.NewInt(ones)})
	start = append(start[:2], extras...)
	return Config{N: start.N().Int64(), Ones: ones, start: start}
}

// bill runs a trial of the count engine, and works out what the node engine would have done.
func (r *exactRun) bill() (b bill) {
	ctx := context.Background()
	w := newWatch(r.pop.Table.Automaton(), r.config)
	for r.pop.Work < mostPilotWork && !r.isAtEnd() && !w.isDecided(ctx, r) {
		steps := r.stride()
		b.nodes += blockCost + float64(float64(steps)*r.nodeWorkPerStep())
		if r.advance(ctx, steps) != nil {
			break // a fault is for the real run to report
		}
	}
	b.counts = float64(r.pop.Work)
	return b
}

// nodeWorkPerStep is what a ring or round from the present counts costs the node engine.
func (r *exactRun) nodeWorkPerStep() float64 {
	if r.pop.Table.Automaton().Model() == automaton.Sync {
		// Each round also goes through the states met so far. Each node may meet a new one in each round.
		met := min(float64(r.pop.Table.Automaton().Size()), r.pop.Steps.Float()*float64(r.pop.N), mostStatesMet)
		return float64(roundCost*r.pop.N) + float64(stateCost*met)
	}
	// It skips the rings of dormant nodes, and plays all others.
	awake := r.nodesWhere(isAwake)
	if awake == 0 {
		return 0
	}
	// One ring stands for all until the next checkpoint, as a trial has many checkpoints.
	cost := sureRingCost
	if r.pop.Table.Random() && r.hasChance(r.drawState(isAwake), r.drawState(isAny)) {
		cost = chanceRingCost
	}
	return cost * float64(awake) / float64(r.pop.N)
}

func isAwake(s lazy.Info) bool { return !s.Dormant }

func isAny(lazy.Info) bool { return true }

// nodesWhere counts the nodes whose state fits.
func (r *exactRun) nodesWhere(fits func(lazy.Info) bool) (nodes int64) {
	for id, k := range r.engine.Census() {
		if k > 0 && fits(r.pop.Table.Info[id]) {
			nodes += k
		}
	}
	return nodes
}

// drawState returns the state of a random node among those that fit. There must be one.
func (r *exactRun) drawState(fits func(lazy.Info) bool) (state lazy.Info) {
	place := r.pop.Rand.Below(r.nodesWhere(fits))
	for id, k := range r.engine.Census() {
		if k == 0 || !fits(r.pop.Table.Info[id]) {
			continue
		}
		state = r.pop.Table.Info[id]
		place -= k
		if place < 0 {
			break
		}
	}
	return state
}

// hasChance reports whether a ring of a node with that partner has several results.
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
