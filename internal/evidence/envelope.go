package evidence

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/popbound/popbound/internal/ordered"
	"github.com/popbound/popbound/internal/progress"
)

// longestStep keeps the series of an async step short.
const longestStep = 8

// Step is one step of an envelope, with a range for each class.
type Step struct {
	Time   float64 `json:"time"`
	Ranges []Range `json:"ranges"`
}

// Range bounds the nodes in the class of a state.
type Range struct {
	State string `json:"state"`
	Low   Edge   `json:"low"`
	High  Edge   `json:"high"`
}

// Edge is a count, with the θ and, async, the κ of its proof.
type Edge struct {
	Count float64 `json:"count"`
	// Assumed is a count no tighter, which the proofs of an async step take for that step itself.
	Assumed float64 `json:"assumed,omitempty"`
	Theta   float64 `json:"theta"`
	Slack   float64 `json:"slack,omitempty"`
}

// Sides lists both, in the order of [Range.Edges].
var Sides = [2]Side{Floor, Ceiling}

// Edges is the floor and the ceiling.
func (r *Range) Edges() [2]*Edge { return [2]*Edge{&r.Low, &r.High} }

// AsAssumed reports whether the range is within the one assumed.
func (r *Range) AsAssumed() bool {
	return r.Low.Count >= r.Low.Assumed && r.High.Count <= r.High.Assumed
}

// Trends has the trend of edge 2·class + side in a chain's last step (async), or after it
// (sync). before is its result for the chain one step shorter.
func (c *Chain) Trends(ranges []Range, before []Trend) (trends []Trend, err error) {
	err = ordered.Map(c.ctx, 2*len(ranges), 0, func(_ context.Context, i int) (Trend, error) {
		t := Trend{Side: Sides[i%2]}
		slack := ranges[i/2].Edges()[i%2].Slack
		t.After = c.inClass(i/2, t.Side, slack)
		if t.Before = t.After; slack > 0 {
			t.Before, t.Time = before[i].After, c.steps[c.Len()-1].time
		}
		return t, nil
	}, func(t Trend) error {
		trends = append(trends, t)
		return nil
	})
	return trends, err
}

// Then adds a step whose ranges are in the order of the classes, as they are or as they are assumed.
func (c *Chain) Then(s Step, assumed bool) *Chain {
	low, high := make([]float64, len(s.Ranges)), make([]float64, len(s.Ranges))
	for class, r := range s.Ranges {
		if low[class], high[class] = r.Low.Count, r.High.Count; assumed {
			low[class], high[class] = r.Low.Assumed, r.High.Assumed
		}
	}
	return c.with(s.Time, low, high)
}

// Envelope is a chain, with the chance that a run breaks its first k steps.
type Envelope struct {
	*Chain
	Risks []float64
}

// Follow adds up the risks of an envelope's edges. order has a state of each class, or none.
func Follow(c *Chain, order []string, steps []Step) (*Envelope, error) {
	l := c.Layers[0]
	states, err := c.find(l, order)
	for _, s := range states {
		if !slices.Contains(c.Order, l.Class[s]) {
			c.Order = append(c.Order, l.Class[s])
		}
	}
	if err != nil || len(order) > 0 && (c.Sync || len(c.Order) != len(l.Examples)) {
		return nil, errors.New("its order must have a state of each class, and is only for async")
	}
	e := &Envelope{c, []float64{0}}
	trends, err := c.Trends(make([]Range, len(c.Layers[0].Examples)), nil)
	for k := 0; k < len(steps) && err == nil; k++ {
		_ = progress.Report(c.ctx, "checking step %d of %d", k+1, len(steps))
		s, fault := e.arrange(steps[k])
		if fault != nil {
			return nil, fmt.Errorf("step %d: %w", k+1, fault)
		}
		if c.Sync {
			trends, err = e.Trends(s.Ranges, nil)
		} else {
			trends, err = e.Then(s, true).Trends(s.Ranges, trends)
		}
		risk := e.Risks[k]
		for i, t := range trends {
			risk += c.Risk(t, *s.Ranges[i/2].Edges()[i%2])
		}
		e.Chain, e.Risks = e.Then(s, false), append(e.Risks, up(risk))
	}
	return e, err
}

// arrange puts a step's ranges in the order of the classes, and holds its numbers to their domains.
func (c *Chain) arrange(s Step) (Step, error) {
	l := c.Layer(c.Len())
	if !(s.Time > 0 && s.Time <= longestStep) || c.Sync && s.Time != 1 {
		return s, fmt.Errorf("its time is %g, and must be 1 (sync), or above 0 and at most %d (async)", s.Time, longestStep)
	}
	if len(s.Ranges) != len(l.Examples) {
		return s, fmt.Errorf("it has %d ranges, and the spec has %d classes of partners there", len(s.Ranges), len(l.Examples))
	}
	ranges := make([]Range, len(l.Examples))
	for _, r := range s.Ranges {
		state, err := c.find(l, []string{r.State})
		if err != nil {
			return s, err
		}
		if ranges[l.Class[state[0]]].State != "" {
			return s, fmt.Errorf("the class of %s has two ranges", r.State)
		}
		for i, e := range r.Edges() {
			slack := !c.Sync && e.Slack >= 1e-60 && e.Slack <= 0.5 || e.Slack == 0 && (c.Sync || Sides[i] == Ceiling)
			if !(e.Count >= 0 && e.Count <= 2*c.N && e.Theta > 0 && e.Theta <= 500 && slack) {
				return s, fmt.Errorf("the range of %s needs counts from 0 to 2n, θ above 0 and at most 500, and a slack that is 0 (sync, or a ceiling) or from 1e-60 to 0.5 (async)", r.State)
			}
		}
		if ranges[l.Class[state[0]]] = r; r.Low.Count > r.High.Count || !c.Sync && !r.AsAssumed() {
			return s, fmt.Errorf("the range of %s is empty, or not within the one assumed", r.State)
		}
	}
	return Step{s.Time, ranges}, nil
}

func (c *Chain) find(l *Layer, names []string) (states []int32, err error) {
	for _, name := range names {
		s, err := c.Automaton.Lookup(name)
		i, ok := l.place[s]
		if err != nil || !ok {
			return nil, fmt.Errorf("%s is no state that the spec can reach there", name)
		}
		states = append(states, i)
	}
	return states, nil
}
