package bounds

import (
	"context"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds/internal/search"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/trusted/tube"
)

// EnvelopeName is the name of the lower bound that an envelope gives.
const EnvelopeName = search.Method

// Envelope is a range for the nodes of each class at each moment of a run, and the claims that follow from it.
// Order, Legs, the Steps after those and each claim's Ending are what a certificate holds; docs/proving.md describes them.
type Envelope struct {
	Input
	Delta float64

	// A claim that was not proved is nil.
	Lower, Upper, Failure *Conclusion
	// Order has a state of each class if a range counts all classes up to its own.
	Order []string
	// Steps are those that the claims use.
	Steps []Step
	// Legs has one for each of the first Steps, if a tube has proved those. Their ranges then have only counts.
	Legs []Leg
	// Risks[k] bounds the chance that a run breaks one of the first k steps.
	Risks []float64
	// Gamma is the exponent γ of Lemma A or S.
	Gamma float64

	// TooLarge is set if the automaton was too large to take even one step.
	TooLarge bool
	// Time is how far the search went, and Ended why it went no further, as a clause.
	Time  float64
	Ended string
	// Widest, if the ranges grew too wide, is a state whose range did so first.
	Widest string
	// NextEffort is an effort at which the search gets further, or 0 if there is none.
	NextEffort float64
	// MayImprove is set if that effort may improve on the best bounds.
	MayImprove bool

	found *search.Result
}

// These are parts of a certificate.
type (
	// Step is a length of Time, or a round, with its Ranges: a Low and a High Count for the class of each State.
	Step = envelope.Step
	// Leg is a length of Time that a tube crosses, with the numbers that it needs for that. docs/proofs.md describes it.
	Leg = tube.Leg
	// Ending says after how many Steps a claim leaves the envelope, and which States it needs there.
	Ending = envelope.Ending
)

// Conclusion is a claim that follows from an envelope.
type Conclusion struct {
	// Calls is the bound on N. A failure has none.
	Calls float64
	Ending
	// Time is that of the ending.
	Time float64
	// Risks are the parts of δ: that a run breaks the envelope, that it is
	// not as the claim needs at the ending, and that its calls pass the bound.
	Risks [3]float64
}

// envelopeMethod searches for an envelope. During long work it offers what it has proved so far.
type envelopeMethod struct{}

func (envelopeMethod) parallel() bool { return true }

func (envelopeMethod) prove(ctx context.Context, q question, _ Cost, offer func(finding)) error {
	a := q.analysis.Automaton()
	offerEnvelope := func(e *Envelope) {
		offer(func(c *Cost, interrupted bool) {
			e.addTo(c)
			if !interrupted {
				e.NextEffort = e.effortToGoFurther(q.Effort, q.modelSize)
				e.MayImprove = e.NextEffort > 0 && e.mayOvertake(c.Lower)
			}
		})
	}
	interim := func(found *search.Result) {
		e := newEnvelope(a, q.Input, q.Options, found)
		e.Ended, e.Widest = "it was interrupted", ""
		offerEnvelope(e)
	}
	task := search.Task{Start: q.start(a), Delta: q.Delta, Effort: q.Effort, Interim: interim, Shared: q.shared, IsFirst: q.isFirst}
	found, err := search.Prove(ctx, a, task)
	if err == nil {
		offerEnvelope(newEnvelope(a, q.Input, q.Options, found))
	}
	return err
}

// addTo adds the envelope and its claims to a cost.
func (e *Envelope) addTo(c *Cost) {
	c.Envelope = e
	course := &proved.Course{Majority: e.Majority, Order: e.Order, Legs: e.Legs, Steps: e.Steps[len(e.Legs):]}
	for _, claim := range e.found.All() {
		claim.Course = course
		c.add(claim, e.derivation(claim.Kind))
	}
	if e.Lower == nil && e.Failure == nil {
		c.Skipped = append(c.Skipped, e.skipped())
	}
}

func newEnvelope(a automaton.Automaton, in Input, o Options, found *search.Result) *Envelope {
	e := &Envelope{
		Input:    in,
		Delta:    o.Delta,
		Lower:    conclusionOf(found.Lower),
		Upper:    conclusionOf(found.Upper),
		Failure:  conclusionOf(found.Failure),
		Steps:    found.Steps,
		Legs:     found.Legs,
		Risks:    found.Risks,
		TooLarge: found.Model == nil,
		Time:     found.Time,
		Ended:    found.Ended,
		Widest:   found.Widest,
		found:    found,
	}
	if e.TooLarge {
		return e
	}
	e.Gamma = found.Model.Gamma
	l := found.Model.Layers[0]
	for _, class := range found.Order {
		e.Order = append(e.Order, a.Name(l.States[l.Examples[class]].State))
	}
	return e
}

func conclusionOf(p *proved.Claim) *Conclusion {
	if p == nil {
		return nil
	}
	return &Conclusion{Calls: p.Calls, Ending: *p.Ending, Time: p.Time, Risks: p.Risks}
}

// Moment is a time at which the ranges of Steps[k] apply: the middle of an async step, or the rounds before a sync one.
func (e *Envelope) Moment(k int) (time float64) {
	for _, s := range e.Steps[:k] {
		time += s.Time
	}
	if !e.found.Model.Sync {
		time += float64(e.Steps[k].Time / 2)
	}
	return time
}

// Counts is what each range of Steps[k] counts in a population: the nodes of its class or, with an Order, of all up to it.
func (e *Envelope) Counts(k int, nodes map[automaton.State]int64) []float64 {
	l := e.found.Model.Layers[0]
	for range k {
		l = l.Next
	}
	counts := make([]float64, len(l.Examples))
	for s, info := range l.States {
		counts[l.Class[s]] += float64(nodes[info.State])
	}
	order := e.found.Order
	for i := 1; i < len(order); i++ {
		counts[order[i]] += counts[order[i-1]]
	}
	return counts
}

// Holds reports whether a population is within the ranges of Steps[k].
func (e *Envelope) Holds(k int, nodes map[automaton.State]int64) bool {
	counts := e.Counts(k, nodes)
	for class, r := range e.Steps[k].Ranges {
		if counts[class] < r.Low.Count || counts[class] > r.High.Count {
			return false
		}
	}
	return true
}
