package workings

import (
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/trusted/tube"
)

// Envelope has the numbers of one envelope, and of the claims that follow from it.
type Envelope struct {
	Majority int
	Goal     *goal.Goal
	// Extras names the initial state of each group of nodes without an input. Groups 0 and 1 are those with an input.
	Extras []string
	// Nodes is n₀, n₁ and so on by group, Gamma is γ, and Rate is λ.
	Nodes       []float64
	Gamma, Rate float64
	Steps       []envelope.Step
	// Time is the length of all steps.
	Time float64
	// Classes has the states of each class, if the model is async. Ordered is set if a range counts
	// all classes up to its own, and they then stand in that order.
	Classes [][]string
	Ordered bool
	// Tube is nil unless a tube proves the first steps.
	Tube *Tube
	// Example is one range, worked out in full. It is nil if the tube proves all steps.
	Example *Range
	// Claims has the claims that were proved.
	Claims map[proved.Kind]*Claim
	// Bands and Runs are what a picture shows.
	Bands []Band
	Runs  []Run

	// leader is the bit that counts as right in a picture and in an upper bound.
	leader int
	// chain has all steps, and starts has the time at which each begins.
	chain  *envelope.Chain
	starts []float64
}

// Range is one range of one step, with the proofs of its floor and its ceiling.
type Range struct {
	// Step counts from 1. It lasts from Start for Length.
	Step          int
	Start, Length float64
	State         string
	Edges         [2]Edge
}

// Edge has the values of an edge's covers at the initial states, and the risk that they give.
type Edge struct {
	envelope.Edge
	envelope.Trend
	Risk float64
}

// Claim is a proved claim, with the numbers to which the last lemmas of its proof are applied.
type Claim struct {
	proved.Claim
	// Set is the set G of a failure or R of an upper bound, at time T. Bulk is the set Q, from BulkTime on.
	Set, Bulk []string
	BulkTime  float64
	// Tails has the covers that give δ₂: one, or one for each bit that may win.
	Tails []Tail
	// CallsTime is the time up to which the calls are counted.
	CallsTime float64
	// LogCallCover is ln U₀ and ln U₁. A failure has none.
	LogCallCover envelope.Value
}

// Tail is the part of δ₂ that is about one bit.
type Tail struct {
	Bit int
	envelope.Tail
}

// NewEnvelope replays some steps, whose ranges are in the order of the classes, on a chain that has its Order and no steps yet.
// The first legs steps are those of a tube. leader is the bit that is expected to win.
func NewEnvelope(c *envelope.Chain, leader int, steps []envelope.Step, legs int) (*Envelope, error) {
	e := &Envelope{Majority: c.Groups.Majority(), leader: leader, Nodes: c.Nodes, Gamma: c.Gamma, Rate: c.Rate, Steps: steps, Ordered: c.Order != nil}
	e.Claims = map[proved.Kind]*Claim{}
	e.Goal = &c.Goal
	for _, group := range c.Groups[2:] {
		e.Extras = append(e.Extras, c.Automaton.Name(group.State))
	}
	for _, s := range steps {
		c = c.Then(s, false)
		e.starts = append(e.starts, e.Time)
		e.Time += s.Time
	}
	e.chain = c
	if !c.Sync {
		e.Classes = e.classes()
	}
	if len(steps) == 0 {
		return e, nil
	}
	e.Bands = e.bands()
	if legs == len(steps) {
		return e, nil
	}
	var err error
	e.Example, err = e.example((legs+len(steps))/2, legs)
	return e, err
}

func (e *Envelope) name(l *envelope.Layer, state int) string {
	return e.chain.Automaton.Name(l.States[state].State)
}

func (e *Envelope) classes() [][]string {
	l := e.chain.Layer(0)
	classes := make([][]string, len(l.Examples))
	for state, class := range l.Class {
		place := int(class)
		if e.Ordered {
			place = slices.Index(e.chain.Order, class)
		}
		classes[place] = append(classes[place], e.name(l, state))
	}
	return classes
}

// example works out the range of Steps[k] that has the largest risk.
func (e *Envelope) example(k, legs int) (*Range, error) {
	trends, err := e.trends(k, legs)
	if err != nil {
		return nil, err
	}
	var riskiest *Range
	for class, r := range e.Steps[k].Ranges {
		worked := &Range{Step: k + 1, Start: e.starts[k], Length: e.Steps[k].Time, State: r.State}
		for side, edge := range r.Edges() {
			trend := trends[2*class+side]
			worked.Edges[side] = Edge{*edge, trend, e.chain.Risk(trend, *edge)}
		}
		if riskiest == nil || worked.risk() > riskiest.risk() {
			riskiest = worked
		}
	}
	return riskiest, nil
}

func (r *Range) risk() float64 { return r.Edges[0].Risk + r.Edges[1].Risk }

// trends recomputes the trends that envelope.Follow found for Steps[k]. The first legs steps are those of a tube.
func (e *Envelope) trends(k, legs int) ([]envelope.Trend, error) {
	step := e.Steps[k]
	if e.chain.Sync {
		return e.chain.Until(k, 1).Trends(step.Ranges, nil)
	}
	// Only the final values of the previous step's trends matter, so those trends may start from zero.
	chain, ranges := e.chain.Until(k, 1), make([]envelope.Range, len(step.Ranges))
	if k > legs {
		chain = e.chain.Until(k-1, 1).Then(e.Steps[k-1], true)
		ranges = e.Steps[k-1].Ranges
	}
	before, err := chain.Trends(ranges, make([]envelope.Trend, 2*len(ranges)))
	if err != nil {
		return nil, err
	}
	return e.chain.Until(k, 1).Then(step, true).Trends(step.Ranges, before)
}

// Add works out a claim that follows from the envelope.
func (e *Envelope) Add(p proved.Claim) {
	c, end := &Claim{Claim: p}, e.chain.Until(p.Ending.Steps, p.Ending.Part)
	switch c.Kind {
	case proved.Lower:
		e.addLower(c, end)
	case proved.Upper:
		e.addUpper(c, end)
	default:
		e.addFailure(c, end)
	}
	e.Claims[c.Kind] = c
}

func (e *Envelope) addLower(c *Claim, end *envelope.Chain) {
	for _, bit := range end.Goal.Winners {
		c.Tails = append(c.Tails, Tail{bit, end.Light(end.Burden(bit))})
	}
	c.countCalls(end, envelope.Floor)
}

func (e *Envelope) addFailure(c *Claim, end *envelope.Chain) {
	for _, bit := range end.Goal.Winners {
		burden := end.MinBurden(end.Burden(bit))
		if end.Goal.IsSimple() {
			burden.Full = e.closure(c.Ending.States, c.Ending.Steps, true)
			c.Set = e.members(burden.Full, c.Ending.Steps)
		}
		c.Tails = append(c.Tails, Tail{bit, end.Light(burden)})
	}
}

func (e *Envelope) addUpper(c *Claim, end *envelope.Chain) {
	bit := e.leader
	tail := Tail{Bit: bit}
	switch {
	case c.Ending.States != nil:
		right := e.closure(c.Ending.States, c.Ending.Steps, false)
		bulk := e.closure(c.Ending.Bulk, c.Ending.From, false)
		c.Set = e.members(right, c.Ending.Steps)
		c.Bulk = e.members(bulk, c.Ending.From)
		c.BulkTime = end.Until(c.Ending.From, 1).Time()
		tail.Cover = end.OutsideCover(right, bulk, c.Ending.From)
	case end.Goal.Once:
		tail.Tail = end.Heavy(end.Burden(bit))
	default:
		tail.Tail = end.Heavy(end.MaxBurden(end.Burden(bit)))
	}
	c.Tails = []Tail{tail}
	c.countCalls(end.UntilMet(*c.Ending), envelope.Ceiling)
}

func (c *Claim) countCalls(end *envelope.Chain, side envelope.Side) {
	c.CallsTime = end.Time()
	for _, u := range end.CallCover(side, c.Ending.Theta) {
		c.LogCallCover = append(c.LogCallCover, portable.Log1p(u-1))
	}
}

// closure returns all states that the named ones, present after k steps, can lead to.
func (e *Envelope) closure(names []string, k int, anyPartner bool) envelope.Set {
	l := e.chain.Layer(k)
	var seeds []int32
	for state := range l.States {
		if slices.Contains(names, e.name(l, state)) {
			seeds = append(seeds, int32(state))
		}
	}
	return e.chain.Closure(l, seeds, anyPartner)
}

// members names the states of a set that can be present after k steps.
func (e *Envelope) members(set envelope.Set, k int) (names []string) {
	l := e.chain.Layer(k)
	for state, marked := range set[l.Index] {
		if marked {
			names = append(names, e.name(l, state))
		}
	}
	return names
}

// Tube sums up the legs with which an envelope starts.
type Tube struct {
	// Legs is the number of legs, Ticks their total number of ticks, and Anchored the number that end in an anchor.
	Legs, Ticks, Anchored int
	// Degree is the highest degree of the forecast's polynomials.
	Degree int
	// Time is the length of all legs, and Risk the sum of their risks.
	Time, Risk float64
}

// AddTube sums up the envelope's legs. risks[k] is the total risk of its first k steps.
func (e *Envelope) AddTube(legs []tube.Leg, risks []float64) {
	t := &Tube{Legs: len(legs), Risk: risks[len(legs)]}
	for _, leg := range legs {
		t.Ticks += leg.Ticks()
		t.Time += leg.Time
		t.Degree = max(t.Degree, leg.Degree)
		if leg.Anchor > 0 {
			t.Anchored++
		}
	}
	e.Tube = t
}
