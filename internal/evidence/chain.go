package evidence

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/popbound/popbound/internal/portable"
)

// A result is moved outwards by margin times the size of its terms, which covers
// the rounding of 2^14 operations, and by tiny, which covers underflow.
const margin, tiny = 0x1p-36, 1e-200

func up(x float64) float64   { return float64(x) + float64(margin*math.Abs(x)) + tiny }
func down(x float64) float64 { return -up(-x) }

// Chain is one node's moves while an envelope holds: in each step, the chance of
// meeting each cell is known to within an interval.
type Chain struct {
	*Model
	// Nodes is by input, and N their sum. Both are rounded to nearest.
	Nodes [2]float64
	N     float64
	// Order, if set, lists the classes of an async layer. Then the range of a class
	// counts the nodes of all classes up to it.
	Order []int32
	// Work counts the cells that passes have visited.
	Work *atomic.Int64

	ctx   context.Context
	steps []step
}

type step struct {
	layer *Layer
	time  float64
	cells []shares // by split
	// classes has a cell for each class, after one for no partner: for a listener, and for a caller.
	classes [2]shares
	// running has the share of the first classes of an Order.
	running shares
}

// NewChain has no steps yet. Once ctx has ended, its passes give NaN.
func NewChain(ctx context.Context, m *Model, nodes [2]float64) *Chain {
	return &Chain{Model: m, Nodes: nodes, N: nodes[0] + nodes[1], Work: new(atomic.Int64), ctx: ctx}
}

// Len is the number of steps.
func (c *Chain) Len() int { return len(c.steps) }

// Layer has the states after k steps.
func (c *Chain) Layer(k int) *Layer {
	if k == 0 {
		return c.Layers[0]
	}
	return c.steps[k-1].layer.Next
}

// Time is the length of the chain, in rounds if sync.
func (c *Chain) Time() (t float64) {
	for _, s := range c.steps {
		t += s.time
	}
	return t
}

// Until keeps k steps. Async, the last is cut to a part of its time, from 0 to 1.
func (c *Chain) Until(k int, part float64) *Chain {
	short := *c
	if short.steps = slices.Clone(c.steps[:k]); k > 0 && !c.Sync {
		short.steps[k-1].time *= part
	}
	return &short
}

// with adds a step, in which each class has from low to high nodes. Async, that holds
// throughout its time. Sync, it holds before the round, and time is 1.
func (c *Chain) with(time float64, low, high []float64) *Chain {
	l := c.Layer(c.Len())
	s := step{layer: l, time: time}
	var meet [2]shares
	if c.Sync {
		meet = c.exchanges(l, low, high)
	} else {
		meet[0] = shares{low: make([]float64, len(low)+1), high: make([]float64, len(low)+1)}
		for class := range low { // the node itself is no partner
			meet[0].low[class+1], meet[0].high[class+1] = down((down(low[class])-1)/(c.N-1)), up(high[class]/(c.N-1))
		}
		for i, class := range c.Order {
			s.running.low, s.running.high = append(s.running.low, meet[0].low[class+1]), append(s.running.high, meet[0].high[class+1])
			if i > 0 {
				meet[0].low[class+1], meet[0].high[class+1] = down(s.running.low[i]-s.running.high[i-1]), up(s.running.high[i]-s.running.low[i-1])
			}
		}
		meet[1], s.running = meet[0], s.running.rounded()
	}
	for _, split := range l.Splits {
		side := meet[0]
		if split.Calls {
			side = meet[1]
		}
		sum := shares{low: make([]float64, split.Cells), high: make([]float64, split.Cells)}
		sum.low[0], sum.high[0] = max(side.low[0], 0), side.high[0]
		for class, cell := range split.Cell {
			if cell >= 0 {
				sum.low[cell] += max(side.low[class+1], 0)
				sum.high[cell] += side.high[class+1]
			}
		}
		s.cells = append(s.cells, sum.rounded())
	}
	s.classes = [2]shares{meet[0].rounded(), meet[1].rounded()}
	longer := *c
	longer.steps = append(slices.Clip(c.steps), s)
	return &longer
}

// exchanges bounds the chances of a sync node's partners. With C callers, a given
// caller and listener exchange with chance ρ(C) = (1 − (1 − 1/(n−1))^C)/C, which falls as C grows.
func (c *Chain) exchanges(l *Layer, low, high []float64) (meet [2]shares) {
	var least, most [2]float64 // listeners, callers
	side := func(class int) int {
		if l.States[l.Examples[class]].Initiates {
			return 1
		}
		return 0
	}
	for class := range low {
		least[side(class)] += low[class]
		most[side(class)] += high[class]
	}
	few := max(0, down(least[1]), down(c.N)-up(most[0]))
	many := min(up(most[1]), up(c.N)-down(least[0]))
	missed := func(callers float64) float64 { // the logarithm of the chance not to be called
		if callers <= 0 {
			return 0
		}
		return callers * portable.Log1p(-1/(c.N-1))
	}
	rho := func(callers float64) float64 { return -portable.Expm1(missed(max(callers, 1))) / max(callers, 1) }
	for i := range meet {
		meet[i] = shares{low: make([]float64, len(low)+1), high: make([]float64, len(low)+1)}
	}
	for class := range low {
		m := meet[1-side(class)]
		m.low[class+1], m.high[class+1] = down(low[class]*rho(many)), up(high[class]*rho(few))
	}
	meet[0].low[0], meet[0].high[0] = down(portable.Exp(missed(many))), up(portable.Exp(missed(few)))
	meet[1].low[0], meet[1].high[0] = 1-up((up(c.N)-few)*rho(few)), 1-down(max(0, down(c.N)-many)*rho(many))
	return meet
}
