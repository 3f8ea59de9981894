package envelope

import (
	"errors"
	"fmt"
	"slices"
)

// The domains of the numbers in a file. The lemmas allow more, but these keep every value finite and every series short.
const (
	// longestStep keeps an async step's series to some dozens of terms.
	longestStep = 8
	// maxEdgeTheta keeps n·e^θ finite.
	maxEdgeTheta = 500
	// minSlack is far below 1/n, and keeps the number of parts finite.
	minSlack = 1e-60
	// maxSlack keeps 1 − κ well above 0.
	maxSlack = 0.5
	// maxCallsTheta keeps the series of the calls short: it has over e^θ·λh terms.
	maxCallsTheta = 1
)

// find returns the numbers of the named states in a layer. It refuses a state that is unknown, absent or named twice.
func (c *Chain) find(l *Layer, names []string) ([]int32, error) {
	var states []int32
	named := map[int32]bool{}
	for _, name := range names {
		state, err := c.findOne(l, name)
		if err != nil {
			return nil, err
		}
		// A state with fields has several spellings.
		if named[state] {
			return nil, fmt.Errorf("%s is a state that the list has named before", name)
		}
		named[state] = true
		states = append(states, state)
	}
	return states, nil
}

func (c *Chain) findOne(l *Layer, name string) (int32, error) {
	state, err := c.Automaton.Lookup(name)
	if err != nil {
		return 0, fmt.Errorf("%s is no state of the spec", name)
	}
	number, reached := l.place[state]
	if !reached {
		return 0, fmt.Errorf("%s is no state that the spec can reach there", name)
	}
	return number, nil
}

// readOrder turns the states of an order into their classes. Summing by parts needs each class once.
func (c *Chain) readOrder(names []string) ([]int32, error) {
	if len(names) == 0 {
		return nil, nil
	}
	// The chances of a round need the ranges of single classes.
	if c.Sync {
		return nil, errors.New("it has an order, which is only for async")
	}
	l := c.Layers[0]
	states, err := c.find(l, names)
	if err != nil {
		return nil, err
	}
	var order []int32
	for i, state := range states {
		if slices.Contains(order, l.Class[state]) {
			return nil, fmt.Errorf("its order has the class of %s twice", names[i])
		}
		order = append(order, l.Class[state])
	}
	for class := range l.Examples {
		if !slices.Contains(order, int32(class)) {
			return nil, fmt.Errorf("its order lacks the class of %s", c.className(l, class))
		}
	}
	return order, nil
}

func (c *Chain) className(l *Layer, class int) string {
	return c.Automaton.Name(l.States[l.Examples[class]].State)
}

// readStep checks that the numbers of the next step are within their domains, and returns it with its ranges in the order of
// the classes.
func (c *Chain) readStep(s Step) (Step, error) {
	if err := c.checkTime(s.Time); err != nil {
		return Step{}, err
	}
	l := c.last()
	ranges := make([]Range, len(l.Examples))
	given := make([]bool, len(l.Examples))
	for _, r := range s.Ranges {
		state, err := c.findOne(l, r.State)
		if err != nil {
			return Step{}, err
		}
		class := l.Class[state]
		if given[class] {
			return Step{}, fmt.Errorf("the class of %s has two ranges", r.State)
		}
		if err := c.checkRange(r); err != nil {
			return Step{}, fmt.Errorf("the range of %s %w", r.State, err)
		}
		ranges[class] = r
		given[class] = true
	}
	for class := range given {
		if !given[class] {
			return Step{}, fmt.Errorf("the class of %s has no range", c.className(l, class))
		}
	}
	return Step{Time: s.Time, Ranges: ranges}, nil
}

func (c *Chain) checkTime(time float64) error {
	if c.Sync && time != 1 {
		return fmt.Errorf("its time is %g, and a round has time 1", time)
	}
	if !(time > 0) {
		return fmt.Errorf("its time is %g, and must be above 0", time)
	}
	if time > longestStep {
		return fmt.Errorf("its time is %g, and must be at most %d", time, longestStep)
	}
	return nil
}

func (c *Chain) checkRange(r Range) error {
	// These three put both counts from 0 to 2n. A ceiling above n is one that needs no proof.
	if !(r.Low.Count >= 0) {
		return errors.New("has a floor below 0")
	}
	if !(r.High.Count <= 2*c.N) {
		return errors.New("has a ceiling above 2n")
	}
	if r.Low.Count > r.High.Count {
		return errors.New("is empty")
	}
	for i, edge := range r.Edges() {
		if err := checkEdgeTheta(edge.Theta); err != nil {
			return err
		}
		if err := c.checkSlack(Sides[i], edge.Slack); err != nil {
			return err
		}
	}
	if c.Sync {
		return nil // a round's proof assumes nothing of the round itself
	}
	// Lemma R may assume a step's own ranges only if they hold the ones that it proves.
	if !(r.Low.Assumed <= r.Low.Count) {
		return errors.New("assumes a higher floor than it proves")
	}
	if !(r.High.Assumed >= r.High.Count) {
		return errors.New("assumes a lower ceiling than it proves")
	}
	return nil
}

func checkEdgeTheta(theta float64) error {
	// With θ < 0, the tail bound would be about the other side.
	if !(theta > 0) {
		return errors.New("needs a θ above 0")
	}
	if theta > maxEdgeTheta {
		return fmt.Errorf("needs a θ of at most %d", maxEdgeTheta)
	}
	return nil
}

func (c *Chain) checkSlack(side Side, slack float64) error {
	if slack == 0 {
		// Lemma R can hold a ceiling. A held floor would be proved for the end of the step alone.
		if !c.Sync && side == Floor {
			return errors.New("needs a slack for its floor")
		}
		return nil
	}
	if c.Sync {
		return errors.New("has a slack, which is only for async")
	}
	if !(slack >= minSlack) {
		return fmt.Errorf("needs a slack of at least %g", minSlack)
	}
	if slack > maxSlack {
		return fmt.Errorf("needs a slack of at most %g", maxSlack)
	}
	return nil
}

// checkEnding checks that an ending lies within the envelope: 0 ≤ from ≤ steps ≤ all steps, and 0 < part ≤ 1.
func (e *Envelope) checkEnding(at Ending) error {
	if at.From < 0 {
		return errors.New("its ending has a from below 0")
	}
	if at.Steps < at.From {
		return fmt.Errorf("its ending needs at least %d steps, as that is its from", at.From)
	}
	if at.Steps > e.Len() {
		return fmt.Errorf("its ending uses %d steps, and the envelope has %d", at.Steps, e.Len())
	}
	if at.Met < 0 || at.Met > at.Steps {
		return fmt.Errorf("its ending needs a met from 0 to its %d steps", at.Steps)
	}
	if !(at.Part > 0) {
		return errors.New("its ending needs a part above 0")
	}
	// A range holds for its own step, and no longer.
	if at.Part > 1 {
		return errors.New("its ending needs a part of at most 1")
	}
	// With θ < 0, Lemma C would be about the other side.
	if !(at.Theta >= 0) {
		return errors.New("its ending needs a θ of at least 0")
	}
	if at.Theta > maxCallsTheta {
		return fmt.Errorf("its ending needs a θ of at most %d", maxCallsTheta)
	}
	return nil
}
