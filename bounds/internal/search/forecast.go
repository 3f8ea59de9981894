package search

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// forecast is the mean-field trajectory of the population, at equally spaced points in time. It only guides the search, and no
// claim rests on it.
type forecast struct {
	*envelope.Model
	n float64
	// interval is the time between two points: a round, or asyncInterval.
	interval float64
	// These are indexed by point: the share of each class, the calls per node so far, and the nodes that are wrong beyond what the goal allows.
	classes      [][]float64
	calls, wrong []float64
	// movement is the total absolute change of the states' shares from each point to the next. It is empty in the sync model.
	movement []float64
	// settled is the first point from which the goal is likely to be reached, or never.
	settled int
	// leader indexes the aim that is nearest at the last point.
	leader int
	// fails is set if it ends with many nodes that are never right again.
	fails bool
	// last has the share of each state at the last point, in its layer.
	last  []float64
	layer *envelope.Layer
}

const (
	never = -1
	// asyncInterval is short against the time between a node's events, so that Heun's method is close.
	asyncInterval = 1.0 / 8
	// With surelyStuck nodes expected in stuck states, the envelope needs no later time to show one.
	surelyStuck = 1e6
	// negligibleShare is far less than a node at any n. Dropping it keeps subnormal numbers, which are slow, away.
	negligibleShare = 1e-100
)

// intervalWork is the work of one interval on a layer of that size, in the cells of a pass.
func intervalWork(size int) float64 {
	const perCell, overhead = 4, 50
	return float64(perCell * (size + overhead))
}

// newForecast runs until well after the outcome is clear, or its work is spent.
func newForecast(c *envelope.Chain, aims []aim, delta, work float64) *forecast {
	f := &forecast{Model: c.Model, n: c.N, interval: asyncInterval, settled: never, layer: c.Layers[0], calls: []float64{0}}
	if f.Sync {
		f.interval = 1
	}
	f.last = make([]float64, len(f.layer.States))
	for group, nodes := range c.Nodes {
		f.last[c.Start[group]] += nodes / c.N
	}
	for k := 0; ; k++ {
		f.classes = append(f.classes, byClass(f.layer, f.last))
		f.recordOutlook(aims, delta)
		work -= intervalWork(f.layer.Size)
		succeeded := f.settles() && k > wellAfter(f.settled)
		if succeeded || f.fails || work < 0 {
			return f
		}
		calling := f.shareOf(func(s int) bool { return f.layer.States[s].Initiates })
		f.calls = append(f.calls, f.calls[k]+float64(calling*f.interval))
		f.advance()
	}
}

// recordOutlook records how far the last point is from the goal, and whether the run is expected to settle or to fail.
func (f *forecast) recordOutlook(aims []aim, delta float64) {
	// open is about the chance that the goal is not reached, or else the nodes by which it is missed.
	wrong, open, stuck := math.Inf(1), math.Inf(1), math.Inf(1)
	for i, a := range aims {
		if excess := f.excess(a.now); excess < wrong {
			wrong, f.leader = excess, i
		}
		open = min(open, f.nodesIn(a.now.Full), f.excess(a.worst))
		stuck = min(stuck, f.excess(a.best))
	}
	f.wrong = append(f.wrong, wrong)
	f.fails = stuck > surelyStuck
	switch {
	case open <= delta && !f.settles():
		f.settled = len(f.wrong) - 1
	case open > delta && !f.Goal.Once:
		f.settled = never
	}
}

// excess is the burden expected at the last point, less what the goal allows.
func (f *forecast) excess(b envelope.Burden) float64 {
	full := float64(f.nodesIn(b.Full))
	if f.Goal.IsUnanimous() {
		return full
	}
	exempt := float64(f.nodesIn(b.Some)) - full
	return full - float64(f.Spare()*(f.n-exempt))
}

// settles reports whether it reaches the goal.
func (f *forecast) settles() bool { return f.settled != never }

// ends reports whether it has reached an outcome, and was not just cut off.
func (f *forecast) ends() bool { return f.settles() || f.fails }

// isLost reports whether almost no node is right at the end.
func (f *forecast) isLost() bool {
	const rightShare = 1e-9
	return f.wrong[len(f.wrong)-1] > (1-rightShare)*f.n
}

// lastWith is the last time at which at least that many nodes are wrong, or 0.
func (f *forecast) lastWith(wrong float64) float64 {
	k := len(f.wrong) - 1
	for k > 0 && f.wrong[k] < wrong {
		k--
	}
	return float64(k) * f.interval
}

// length is the time that it covers.
func (f *forecast) length() float64 { return float64(float64(len(f.classes)) * f.interval) }

// at is the point of a time, or the last one.
func (f *forecast) at(time float64) int {
	return min(int(math.Round(time/f.interval)), len(f.classes)-1)
}

// nodesIn is the expected number of nodes in a set at the last point.
func (f *forecast) nodesIn(set envelope.Set) float64 {
	return f.shareOf(func(s int) bool { return set[f.layer.Index][s] }) * f.n
}

// shareOf is the share of the nodes, at the last point, whose state passes a test.
func (f *forecast) shareOf(has func(state int) bool) (share float64) {
	for s, x := range f.last {
		if has(s) {
			share += x
		}
	}
	return share
}

// accumulate makes the share of a class that of all classes up to it, as the ranges of an order count them.
func (f *forecast) accumulate(order []int32) {
	for _, shares := range f.classes {
		for i := 1; i < len(order); i++ {
			shares[order[i]] += shares[order[i-1]]
		}
	}
}

func byClass(l *envelope.Layer, shares []float64) []float64 {
	sums := make([]float64, len(l.Examples))
	for s, x := range shares {
		sums[l.Class[s]] += x
	}
	return sums
}

// advance takes a round, or a step of Heun's method.
func (f *forecast) advance() {
	if f.Sync {
		f.last = f.event(f.last)
		f.layer = f.layer.Next
		return
	}
	movement := 0.0
	for s, x := range f.euler(f.euler(f.last)) {
		next := float64((f.last[s] + x) / 2)
		movement += math.Abs(next - f.last[s])
		f.last[s] = next
	}
	f.movement = append(f.movement, movement)
}

// euler is the shares after one step of Euler's method.
func (f *forecast) euler(shares []float64) []float64 {
	next := f.event(shares)
	moving := float64(f.Rate * f.interval)
	for s := range next {
		next[s] = float64(moving*next[s]) + float64((1-moving)*shares[s])
	}
	return next
}

// event is the shares after one round, or after one event of each node.
func (f *forecast) event(shares []float64) []float64 {
	l := f.layer
	cells := f.cellChances(shares)
	states := len(l.Next.States)
	next := make([]float64, states+len(l.Mixes))
	for _, rows := range [][]envelope.Row{l.Own, l.Called} {
		for s, row := range rows {
			if share := shares[s]; share > negligibleShare {
				chances := cells[row.Split][:len(row.To)]
				for cell, to := range row.To {
					next[to] += float64(share * chances[cell])
				}
			}
		}
	}
	for i, mix := range l.Mixes {
		for _, result := range mix {
			next[result.To] += float64(result.Chance * next[states+i])
		}
	}
	return normalize(next[:states])
}

// normalize scales shares, in place, to a sum of 1.
func normalize(shares []float64) []float64 {
	sum := 0.0
	for _, x := range shares {
		sum += x
	}
	for s := range shares {
		shares[s] /= sum
	}
	return shares
}

// cellChances has, for each split, the chance of meeting each of its cells.
func (f *forecast) cellChances(shares []float64) [][]float64 {
	meet := f.classChances(shares)
	cells := make([][]float64, len(f.layer.Splits))
	var present []int
	for class, chance := range meet {
		if chance > 0 {
			present = append(present, class)
		}
	}
	for i, split := range f.layer.Splits {
		chances := make([]float64, split.Cells)
		met := 0.0
		for _, class := range present {
			if cell := split.Cell[class]; cell >= 0 {
				chances[cell] += meet[class]
				met += meet[class]
			}
		}
		if f.Sync {
			chances[0] += max(0, 1-met) // the idle step
		}
		cells[i] = chances
	}
	return cells
}

// classChances is the chance of meeting each class. In a round in which a share c
// of the nodes call, a listener answers one call, so (1 − e^−c)/c of them are answered.
func (f *forecast) classChances(shares []float64) []float64 {
	l := f.layer
	meet := byClass(l, shares)
	if !f.Sync {
		return meet
	}
	calling := 0.0
	for class, s := range l.Examples {
		if l.States[s].Initiates {
			calling += meet[class]
		}
	}
	if calling > 0 {
		answered := -portable.Expm1(-calling) / calling
		for class := range meet {
			meet[class] *= answered
		}
	}
	return meet
}
