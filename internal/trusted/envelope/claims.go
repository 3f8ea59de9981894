package envelope

import (
	"errors"
	"fmt"
	"math"
)

// This file is the claims of an envelope in docs/proofs.md. Each ends at a time T within the envelope. A run
// that breaks the claim breaks the envelope by T, or is not as the claim needs at T, or has passed the count of calls.

// Risks are the three terms of a claim's δ: that the envelope is broken, that the run is not as the claim needs at T, and that
// the calls pass the bound.
type Risks [3]float64

// Sum is the δ that is proved. Its margin also covers the last digit of a δ that is written as a decimal.
func (r Risks) Sum() float64 { return up(r[0] + r[1] + r[2]) }

// Lower bounds P(N < calls). If no bit meets the goal at T (Lemma E or B1) nor, if
// once is enough, before T (Lemma B2), then N counts the calls so far (Lemma C).
func (e *Envelope) Lower(calls float64, at Ending) (Risks, error) {
	c, err := e.endBeforeGoal(at)
	if err != nil {
		return Risks{}, err
	}
	met := 0.0
	for _, bit := range c.Goal.Winners {
		met += c.Light(c.Burden(bit)).Risk
	}
	fewerCalls := c.callsPass(Floor, calls, at.Theta)
	return Risks{e.Risks[at.Steps], met, fewerCalls}, nil
}

// Failure bounds P(consensus). There is none if at T too many nodes are wrong for good,
// whatever their partners, and the goal has not been reached before.
func (e *Envelope) Failure(at Ending) (Risks, error) {
	c, err := e.endBeforeGoal(at)
	if err != nil {
		return Risks{}, err
	}
	if !c.Goal.IsSimple() {
		hope := 0.0
		for _, bit := range c.Goal.Winners {
			hope += c.Light(c.MinBurden(c.Burden(bit))).Risk
		}
		return Risks{e.Risks[at.Steps], hope, 0}, nil
	}
	// One node is too many. The file names a set of wrong states that no step leaves (Lemma E).
	stuck, err := c.closureOf(at.States, at.Steps, anyPartners)
	if err != nil {
		return Risks{}, err
	}
	if state, found := c.findMember(stuck, c.complement(c.Wrong(c.Goal.Winners[0]))); found {
		return Risks{}, fmt.Errorf("its states lead to %s, %s", c.Automaton.Name(state.State), c.whyNotWrong(state))
	}
	return Risks{e.Risks[at.Steps], c.noneIn(stuck).Risk, 0}, nil
}

// Upper bounds P(no consensus, or N > calls). If the goal is reached by T, and the ranges of the last
// steps show it to be met all along (Lemma B2), N counts no call after their start (Lemma C).
func (e *Envelope) Upper(calls float64, at Ending) (Risks, error) {
	c, err := e.end(at)
	if err != nil {
		return Risks{}, err
	}
	// One bit that reaches the goal is enough, so the best counts, and a fault only if every bit has one.
	missed := math.Inf(1)
	var fault error
	for _, bit := range c.Goal.Winners {
		risk, err := c.notReached(bit, at)
		if err != nil {
			fault = err
			continue
		}
		missed = min(missed, risk)
	}
	if math.IsInf(missed, 1) && fault != nil {
		return Risks{}, fault
	}
	moreCalls := c.UntilMet(at).callsPass(Ceiling, calls, at.Theta)
	return Risks{e.Risks[at.Steps], missed, moreCalls}, nil
}

// UntilMet returns the chain up to the start of an ending's last Met steps.
func (c *Chain) UntilMet(at Ending) *Chain {
	if at.Met == 0 {
		return c
	}
	return c.Until(at.Steps-at.Met, 1)
}

// notReached bounds the chance that one bit has not reached the goal when an ending's last Met steps begin.
func (c *Chain) notReached(bit int, at Ending) (float64, error) {
	burden := c.Burden(bit)
	for k := at.Steps - at.Met; k < at.Steps; k++ {
		if !c.RulesIn(k, burden) {
			return 0, fmt.Errorf("the ranges of step %d do not show that the goal is met", k+1)
		}
	}
	switch {
	case c.Goal.IsUnanimous() || len(at.States) > 0:
		return c.someOutside(bit, at)
	case c.Goal.Once:
		return c.Heavy(burden).Risk, nil
	}
	return c.Heavy(c.MaxBurden(burden)).Risk, nil
}

// someOutside bounds the chance that at T not all nodes are in a set without wrong states that steps among them do not leave (Lemma U).
func (c *Chain) someOutside(bit int, at Ending) (float64, error) {
	right, err := c.closureOf(at.States, at.Steps, partnersInSet)
	if err != nil {
		return 0, err
	}
	if state, found := c.findMember(right, c.Wrong(bit)); found {
		return 0, fmt.Errorf("its states lead to %s, whose belief is %s", c.Automaton.Name(state.State), state.Belief)
	}
	bulk, err := c.closureOf(at.Bulk, at.From, partnersInSet)
	if err != nil {
		return 0, err
	}
	// Lemma U counts no node of Q, so it needs Q ⊆ R at T.
	if !bulk.within(right, c.last()) {
		return 0, errors.New("its bulk does not end within its states")
	}
	return c.Outside(right, bulk, at.From), nil
}

// end is the chain up to T.
func (e *Envelope) end(at Ending) (*Chain, error) {
	if err := e.checkEnding(at); err != nil {
		return nil, err
	}
	return e.Until(at.Steps, at.Part), nil
}

// endBeforeGoal is like end. If the goal need only be met once, it also checks that the ranges of every step rule it out.
func (e *Envelope) endBeforeGoal(at Ending) (*Chain, error) {
	c, err := e.end(at)
	if err != nil || !c.Goal.Once {
		return c, err
	}
	for _, bit := range c.Goal.Winners {
		burden := c.Burden(bit)
		for k := range at.Steps {
			if !c.RulesOut(k, burden) {
				return nil, fmt.Errorf("the ranges of step %d allow that the goal is met", k+1)
			}
		}
	}
	return c, nil
}

// closureOf returns all states that the named ones can lead to after k steps. The set is closed by construction, so the file
// need not be trusted for that.
func (c *Chain) closureOf(names []string, k int, anyPartner bool) (Set, error) {
	seeds, err := c.find(c.Layer(k), names)
	if err != nil {
		return nil, err
	}
	return c.Closure(c.Layer(k), seeds, anyPartner), nil
}
