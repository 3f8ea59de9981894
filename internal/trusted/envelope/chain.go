package envelope

import (
	"context"
	"slices"
)

// Chain describes the moves of one node while an envelope holds. In each step, the chance of meeting each cell of partners is
// known to lie in an interval.
type Chain struct {
	*Model
	// Nodes is indexed by group, and N their sum. Each is rounded to nearest.
	Nodes []float64
	N     float64
	// Order, if set, lists the classes of an async layer. Then the range of a class
	// counts the nodes of all classes up to it.
	Order    []int32
	Observer Observer

	ctx   context.Context
	steps []*step
}

// An Observer is told what the passes do, from several goroutines. No result depends on it.
type Observer interface {
	// Events is called with the number of times that a pass has applied all rows of a layer.
	Events(l *Layer, events int)
	// Visit is called with the number of other cells that a pass has read.
	Visit(cells int)
}

type noObserver struct{}

func (noObserver) Events(*Layer, int) {}
func (noObserver) Visit(int)          {}

// step is what the ranges of a Step say of a node's partner.
type step struct {
	layer *Layer
	time  float64
	// low and high are the counts of the ranges, by class.
	low, high []float64
	// cells has the shares of each split.
	cells []shares
	// classes has the shares of the single classes.
	classes meetings
	// running has the share of the first classes of an Order.
	running shares
}

// NewChain has no steps yet. Once ctx has ended, its passes give NaN.
func NewChain(ctx context.Context, m *Model) *Chain {
	c := &Chain{Model: m, Observer: noObserver{}, ctx: ctx}
	for _, group := range m.Groups {
		nodes, _ := group.Nodes.Float64()
		c.Nodes = append(c.Nodes, nodes)
		c.N += nodes
	}
	return c
}

// Len is the number of steps.
func (c *Chain) Len() int { return len(c.steps) }

// Layer returns the states that can be present after k steps.
func (c *Chain) Layer(k int) *Layer {
	if k == 0 {
		return c.Layers[0]
	}
	return c.steps[k-1].layer.Next
}

// last has the states after all steps.
func (c *Chain) last() *Layer { return c.Layer(c.Len()) }

// Time is the length of the chain, in rounds if sync.
func (c *Chain) Time() (t float64) {
	for _, s := range c.steps {
		t += s.time
	}
	return t
}

// Until returns the chain of the first k steps. In the async model, the last step is cut to the fraction part of its time.
func (c *Chain) Until(k int, part float64) *Chain {
	short := *c
	short.steps = slices.Clone(c.steps[:k])
	if k > 0 && !c.Sync {
		last := *c.steps[k-1]
		last.time *= part
		short.steps[k-1] = &last
	}
	return &short
}

// Then returns the chain with one more step, whose ranges must be in the order of the classes. If assumed is set, it uses
// their Assumed counts in place of the proved ones.
func (c *Chain) Then(s Step, assumed bool) *Chain {
	low := make([]float64, len(s.Ranges))
	high := make([]float64, len(s.Ranges))
	for class, r := range s.Ranges {
		if assumed {
			low[class], high[class] = r.Low.Assumed, r.High.Assumed
		} else {
			low[class], high[class] = r.Low.Count, r.High.Count
		}
	}
	longer := *c
	longer.steps = append(slices.Clip(c.steps), c.newStep(s.Time, low, high))
	return &longer
}

// newStep makes a step in which each class has from low to high nodes. In the async model that holds
// throughout its time. In the sync model it holds before the round, and time is 1.
func (c *Chain) newStep(time float64, low, high []float64) *step {
	s := &step{layer: c.last(), time: time, low: low, high: high}
	var meet meetings
	if c.Sync {
		meet = c.exchanges(s.layer, low, high)
	} else {
		targets := c.targets(low, high)
		if c.Order != nil {
			running := targets.inOrder(c.Order)
			targets = running.differences(c.Order)
			s.running = running.rounded()
		}
		meet = meetings{listener: targets, caller: targets}
	}
	for _, split := range s.layer.Splits {
		s.cells = append(s.cells, meet.of(split.Calls).merged(split).rounded())
	}
	s.classes = meetings{listener: meet.listener.rounded(), caller: meet.caller.rounded()}
	return s
}
