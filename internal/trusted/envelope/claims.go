package envelope

import (
	"errors"
	"fmt"
)

// This file is "The claims" in docs/envelope.md. Each ends at a time T within the envelope. A run that
// breaks the claim breaks the envelope by T, or is not as the claim needs at T, or has passed the count of calls.

// Risks are the parts of a claim's δ: the envelope, its end, and the calls.
type Risks [3]float64

// Sum is the δ that is proved. Its margin also covers the last digit of a δ that is written as a decimal.
func (r Risks) Sum() float64 { return up(r[0] + r[1] + r[2]) }

// Lower bounds P(N < calls). If a node is wrong at T (Lemma E), N counts the calls so far (Lemma C).
func (e *Envelope) Lower(majority int, calls float64, at Ending) (Risks, error) {
	c, err := e.end(at)
	if err != nil {
		return Risks{}, err
	}
	noneWrong := c.NoneIn(c.Wrong(majority))
	fewerCalls := c.callsPass(Floor, calls, at.Theta)
	return Risks{e.Risks[at.Steps], noneWrong, fewerCalls}, nil
}

// Failure bounds P(consensus). There is none if at T a node is in a set of wrong states
// that no step leaves, whatever the partner (Lemma E).
func (e *Envelope) Failure(majority int, at Ending) (Risks, error) {
	c, err := e.end(at)
	if err != nil {
		return Risks{}, err
	}
	stuck, err := c.closureOf(at.States, at.Steps, inAnyCompany)
	if err != nil {
		return Risks{}, err
	}
	for state := range c.members(stuck) {
		if state.Belief.Is(majority) {
			return Risks{}, fmt.Errorf("its states lead to %s, whose belief is right", c.Automaton.Name(state.State))
		}
	}
	return Risks{e.Risks[at.Steps], c.NoneIn(stuck), 0}, nil
}

// Upper bounds P(no consensus, or N > calls). If at T all nodes are in a set of right states that
// steps among them do not leave (Lemma U), there is consensus, and N counts no later call (Lemma C).
func (e *Envelope) Upper(majority int, calls float64, at Ending) (Risks, error) {
	c, err := e.end(at)
	if err != nil {
		return Risks{}, err
	}
	right, err := c.closureOf(at.States, at.Steps, amongThemselves)
	if err != nil {
		return Risks{}, err
	}
	for state := range c.members(right) {
		if !state.Belief.Is(majority) {
			return Risks{}, fmt.Errorf("its states lead to %s, whose belief is %s", c.Automaton.Name(state.State), state.Belief)
		}
	}
	bulk, err := c.closureOf(at.Bulk, at.From, amongThemselves)
	if err != nil {
		return Risks{}, err
	}
	// Lemma U counts no node of Q, so it needs Q ⊆ R at T.
	if !bulk.within(right, c.last()) {
		return Risks{}, errors.New("its bulk does not end within its states")
	}
	someOutside := c.Outside(right, bulk, at.From)
	moreCalls := c.callsPass(Ceiling, calls, at.Theta)
	return Risks{e.Risks[at.Steps], someOutside, moreCalls}, nil
}

// end is the chain up to T.
func (e *Envelope) end(at Ending) (*Chain, error) {
	if err := e.checkEnding(at); err != nil {
		return nil, err
	}
	return e.Until(at.Steps, at.Part), nil
}

// closureOf is all that some states, after k steps, can lead to. So it is closed whatever a file names.
func (c *Chain) closureOf(names []string, k int, anyPartner bool) (Set, error) {
	seeds, err := c.find(c.Layer(k), names)
	if err != nil {
		return nil, err
	}
	return c.Closure(c.Layer(k), seeds, anyPartner), nil
}
