package evidence

import (
	"errors"
	"fmt"
	"slices"

	"github.com/popbound/popbound/internal/lazy"
)

// Ending says where a claim leaves the envelope, and what it needs there.
type Ending struct {
	// Steps are used, the last for a Part of its time.
	Steps int     `json:"steps"`
	Part  float64 `json:"part"`
	// Theta is that of the bound on the calls.
	Theta float64 `json:"theta,omitempty"`
	// States, at the end, lead only to right states (upper) or only to wrong ones (failure).
	States []string `json:"states,omitempty"`
	// Bulk has states after step From, for Lemma U.
	Bulk []string `json:"bulk,omitempty"`
	From int      `json:"from,omitempty"`
}

// closure is that of some states after k steps. All of it must pass a test.
func (c *Chain) closure(k int, names []string, anyPartner bool, ok func(s lazy.Info) bool) (Set, error) {
	seeds, err := c.find(c.Layer(k), names)
	if err != nil {
		return nil, err
	}
	set := c.Closure(c.Layer(k), seeds, anyPartner)
	for i, l := range c.Layers {
		for s, in := range set[i] {
			if in && !ok(l.States[s]) {
				return nil, fmt.Errorf("its states lead to %s, whose belief is %s", c.Automaton.Name(l.States[s].State), l.States[s].Belief)
			}
		}
	}
	return set, nil
}

// Risks are the parts of a claim's δ: the envelope, its end, and the calls.
type Risks [3]float64

// Sum is the δ that is proved.
func (r Risks) Sum() float64 { return up(r[0] + r[1] + r[2]) }

func (e *Envelope) end(at Ending) (*Chain, error) {
	if at.Steps < 0 || at.Steps > e.Len() || at.From < 0 || at.From > at.Steps || !(at.Part > 0 && at.Part <= 1 && at.Theta >= 0 && at.Theta <= 1) {
		return nil, fmt.Errorf("its evidence needs 0 ≤ from ≤ steps ≤ %d, a part above 0 and at most 1, and θ from 0 to 1", e.Len())
	}
	return e.Until(at.Steps, at.Part), nil
}

// Lower bounds P(N < calls): a node is still wrong at the end, and so many calls were made.
func (e *Envelope) Lower(majority int, calls float64, at Ending) (Risks, error) {
	c, err := e.end(at)
	if err != nil {
		return Risks{}, err
	}
	return Risks{e.Risks[at.Steps], c.NoneIn(c.Wrong(majority)), c.callsPass(Floor, calls, at.Theta)}, nil
}

// Failure bounds P(consensus): at the end, a node is in a state that is never right again.
func (e *Envelope) Failure(majority int, at Ending) (Risks, error) {
	c, err := e.end(at)
	if err != nil {
		return Risks{}, err
	}
	stuck, err := c.closure(at.Steps, at.States, true, func(s lazy.Info) bool { return !s.Belief.Is(majority) })
	if err != nil {
		return Risks{}, err
	}
	return Risks{e.Risks[at.Steps], c.NoneIn(stuck)}, nil
}

// Upper bounds P(N > calls): at the end, all nodes are right for good, and no more calls were made.
func (e *Envelope) Upper(majority int, calls float64, at Ending) (Risks, error) {
	c, err := e.end(at)
	if err != nil {
		return Risks{}, err
	}
	right, err := c.closure(at.Steps, at.States, false, func(s lazy.Info) bool { return s.Belief.Is(majority) })
	if err != nil {
		return Risks{}, err
	}
	bulk, err := c.closure(at.From, at.Bulk, false, func(lazy.Info) bool { return true })
	if err != nil {
		return Risks{}, err
	}
	last := c.Layer(at.Steps).Index
	if !slices.EqualFunc(bulk[last], right[last], func(b, r bool) bool { return r || !b }) {
		return Risks{}, errors.New("its bulk does not end within its states")
	}
	return Risks{e.Risks[at.Steps], c.Outside(right, bulk, at.From), c.callsPass(Ceiling, calls, at.Theta)}, nil
}
