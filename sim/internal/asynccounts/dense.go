package asynccounts

import (
	"math"
	"math/bits"
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/sim/internal/engine"
)

// dense plays activations one by one, for when there are too many reactions for a batch to pay off. As in a batch,
// activations within the core have a fixed law, here an alias table. It needs no tokens, since every count is up to
// date after each activation.
type dense struct {
	pop *engine.Population
	// core is by ID. It need not be whole, as it is only a way to split a law.
	core []float64
	// A count is its floor, plus what is left for it to fall.
	left, floor [maxDense]int64
	alias       aliasTable
	// sums is the working space of pick.
	sums [maxDense]float64
	// pairs has the step for each caller and partner, or 0 if it is not known. A row has 2^width of them.
	pairs []denseStep
	width uint
}

// maxDenseAtStart leaves room for the states that turn up during a run.
const maxDenseAtStart = maxDense * 3 / 4

// denseStep packs an activation's result. From the low bits on, it has the two next states,
// whether there is a call, and the effect on the gap.
type denseStep uint32

const (
	callShift   = 2 * idBits
	effectShift = callShift + 1
	// effectOffset makes that change positive, so that no step is 0.
	effectOffset = 4
)

func packStep(to lazy.Pair, calls bool, effect int64) denseStep {
	return denseStep(to[0]|to[1]<<idBits) | denseStep(oneIf(calls))<<callShift | denseStep(effect+effectOffset)<<effectShift
}

func (s denseStep) caller() denseStep  { return s % maxDense }
func (s denseStep) partner() denseStep { return s >> idBits % maxDense }
func (s denseStep) calls() int64       { return int64(s >> callShift & 1) }
func (s denseStep) effect() int64      { return int64(s>>effectShift) - effectOffset }

// run plays activations until a count reaches its core, the gap closes, or a
// new state turns up. It returns the counts after them.
func (d *dense) run(counts []int64, maxSteps int64, flux float64) []int64 {
	// A run may outlast its expected length, but the engine must get to choose again.
	const maxLengths = 4
	pop := d.pop
	states := len(pop.Table.Info)
	if d.pairs == nil || states > 1<<d.width {
		d.width = uint(bits.Len(uint(states)))
		d.pairs = make([]denseStep, 1<<(2*d.width))
	}
	counts = lazy.Cover(counts, states-1)
	core := d.layOut(counts, flux)

	began := pop.Steps
	d.play(min(maxSteps, int64(maxLengths*denseLength(pop.N))), core)
	pop.Work += maxDense + int64(denseActivationCost*float64(began.Until(pop.Steps)))

	counts = lazy.Cover(counts, len(pop.Table.Info)-1)
	for id := range counts {
		counts[id] = d.left[id] + d.floor[id]
	}
	return counts
}

// layOut chooses the core, builds its alias table, and returns its size.
func (d *dense) layOut(counts []int64, flux float64) float64 {
	total := d.chooseCore(counts, flux)
	var units [maxDense]int64
	total = d.roundCore(&units, total)
	for id, k := range counts {
		d.floor[id] = 0
		if d.core[id] > 0 {
			// The core is rounded up, and one more node stays in the pool to stand for the caller.
			d.floor[id] = int64(d.core[id]) + 2
		}
		d.left[id] = k - d.floor[id]
	}
	clear(d.left[len(counts):])
	clear(d.floor[len(counts):])
	d.alias.build(&units)
	return total
}

// chooseCore leaves each count room to fall, and returns the core's size. More room
// makes a run last longer, and makes more of its activations residual.
func (d *dense) chooseCore(counts []int64, flux float64) (total float64) {
	const (
		spareNodes   = 3 // more than the floor adds to the core
		driftDivisor = 6 // a count is allowed to lose one in this many of the nodes that pass through an activation
		deviations   = 3
	)
	d.core = lazy.Cover(d.core[:0], len(counts)-1)
	for id, k := range counts {
		passing := float64(flux * float64(k))
		d.core[id] = max(float64(k)-spareNodes-float64(passing/driftDivisor)-float64(deviations*math.Sqrt(passing)), 0)
		total += d.core[id]
	}
	return total
}

// roundCore shares allUnits out by the core, and shrinks the core to be in exact
// proportion to them. It returns the new size.
func (d *dense) roundCore(units *[maxDense]int64, total float64) float64 {
	fullest, rest := 0, int64(allUnits)
	for id, nodes := range d.core {
		if nodes > 0 {
			units[id] = int64(nodes / total * (allUnits - 1))
		}
		rest -= units[id]
		if units[id] > units[fullest] {
			fullest = id
		}
	}
	units[fullest] += rest
	total = min(total, d.core[fullest]*allUnits/float64(units[fullest]))
	for id := range d.core {
		d.core[id] = float64(float64(units[id]) * total / allUnits)
	}
	return total
}

// play takes turns between a geometric number of core activations and one residual activation.
func (d *dense) play(activations int64, core float64) {
	pop := d.pop
	n, states := float64(pop.N), len(d.core)
	pool := n - core
	// These count the ordered pairs of residual activations, by where the caller is.
	poolCaller, coreCaller := float64(pool*(n-1)), float64(core*(pool-1))
	scale := 1 / portable.Log1p((poolCaller+coreCaller)/float64(core*core))
	for going := true; going && activations > 0 && len(pop.Table.Info) == states; {
		inCore := pop.Rand.Failures(scale, activations)
		activations -= inCore
		if !d.playCore(inCore) || activations == 0 {
			return
		}
		var caller, partner lazy.ID
		if pop.Rand.Float()*(poolCaller+coreCaller) < poolCaller {
			caller = d.pick(fromPool, nobody)
			partner = d.pick(fromAll, caller)
		} else {
			caller = d.pick(fromCore, nobody)
			partner = d.pick(fromPool, caller)
		}
		_, going = d.playInFull(caller, partner)
		activations--
		pop.Work += int64(states / denseStatesPerUnit)
	}
}

// part is a part of the population. It has core × a state's core + count × its count.
type part struct{ core, count float64 }

var (
	fromCore = part{core: 1}
	fromPool = part{core: -1, count: 1}
	fromAll  = part{count: 1}
)

// pick draws the state of a node in that part, leaving out one node of the caller's.
func (d *dense) pick(from part, caller lazy.ID) lazy.ID {
	sum := 0.0
	for id, core := range d.core {
		weight := float64(from.core*core) + float64(from.count*float64(d.left[id]+d.floor[id]))
		if lazy.ID(id) == caller && weight > 0 {
			weight--
		}
		sum += weight
		d.sums[id] = sum
	}
	i, _ := slices.BinarySearch(d.sums[:len(d.core)], d.pop.Rand.Float()*sum)
	return lazy.ID(i)
}

// denseBlock is the core activations drawn at once. More of them hide more waiting for memory,
// and waste more draws when a run ends.
const denseBlock = 256

// playCore plays that many core activations, unless the run must end first. Drawing, looking up
// and applying have a loop each, so that none waits for another.
func (d *dense) playCore(activations int64) (going bool) {
	var cells [denseBlock]uint32
	var steps [denseBlock]denseStep
	rng := d.pop.Rand
	for ; activations > 0; activations -= denseBlock {
		size := min(activations, denseBlock)
		rng.Source = d.alias.drawPairs(rng.Source, cells[:size], d.width)
		for i, cell := range cells[:size] {
			steps[i] = d.pairs[cell]
		}
		if !d.playBlock(cells[:size], steps[:size]) {
			return false
		}
	}
	return true
}

// playBlock plays the activations at these places in pairs, and learns the steps that are not known.
func (d *dense) playBlock(cells []uint32, steps []denseStep) (going bool) {
	pop := d.pop
	states := len(pop.Table.Info)
	for i := 0; i < len(cells); i++ {
		played, calls, gap, stopped := d.apply(cells[i:], steps[i:], pop.Gap)
		i += played
		pop.Steps.Add(int64(played))
		pop.Calls.Add(calls)
		pop.Gap = gap
		if stopped {
			if gap <= 0 && steps[i-1].effect() != 0 {
				pop.CloseGap()
			}
			return false
		}
		if i == len(cells) {
			break
		}
		step, going := d.playInFull(lazy.ID(cells[i]>>d.width), lazy.ID(cells[i]&(1<<d.width-1)))
		// apply records only totals, so a trace or a count of rules needs every activation played in full.
		if !pop.Tracing() && !pop.CountsRules() {
			d.pairs[cells[i]] = step
		}
		if !going || len(pop.Table.Info) > states {
			return false
		}
	}
	return true
}

// apply is the hot loop. It stops before a step that is not known, and after one that must end the run.
func (d *dense) apply(cells []uint32, steps []denseStep, gap int64) (played int, calls, gapNow int64, stopped bool) {
	// The mask and the remainders change no value. They spare the checks of shifts and indexes.
	left, width := &d.left, d.width&31
	for i, step := range steps[:len(cells)] {
		if step == 0 {
			return i, calls, gap, false
		}
		caller, partner := cells[i]>>width%maxDense, cells[i]&(1<<width-1)%maxDense
		left[step.caller()]++
		left[step.partner()]++
		callersLeft := left[caller] - 1
		left[caller] = callersLeft
		partnersLeft := left[partner] - 1
		left[partner] = partnersLeft
		calls += step.calls()
		gap += step.effect()
		if callersLeft|partnersLeft < 0 || gap <= 0 && step.effect() != 0 {
			return i + 1, calls, gap, true
		}
	}
	return len(cells), calls, gap, false
}

// playInFull plays one activation in full, and returns its step.
func (d *dense) playInFull(caller, partner lazy.ID) (step denseStep, going bool) {
	pop := d.pop
	pop.Steps.Add(1)
	calls := pop.Table.Info[caller].Initiates
	var to lazy.Pair
	if calls {
		pop.Calls.Add(1)
		pop.Attribute(caller, 1)
		to = pop.Call(caller, partner)
	} else {
		to = lazy.Pair{pop.Idle(caller), partner}
	}
	observe(pop, [2]change{{caller, to[0]}, {partner, to[1]}})
	d.left[to[0]]++
	d.left[to[1]]++
	d.left[caller]--
	d.left[partner]--
	effect := pop.Effect(caller, to[0]) + pop.Effect(partner, to[1])
	pop.SetGap(pop.Gap + effect)

	reachedFloor := d.left[caller] < 0 || d.left[partner] < 0
	closed := pop.Gap <= 0 && effect != 0
	return packStep(to, calls, effect), !reachedFloor && !closed
}
