package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/tube"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// prover is an envelope under construction, with the forecast and the budgets that guide it.
type prover struct {
	Task
	envelope.Envelope
	// steps are those of the Envelope as a certificate has them, and time is their length.
	steps []envelope.Step
	time  float64
	// legs are those of the first steps, if a tube has proved them.
	legs []tube.Leg
	// trends are those of the last step, once covers have taken over.
	trends []envelope.Trend

	forecast *forecast
	// grid is set only for async.
	grid grid
	// planned is about the number of steps to come.
	planned float64
	// budget is the cells that the passes may visit.
	budget float64
	meter  *meter
	// nextInterim is the work after which an interim result is next due.
	nextInterim float64

	aims []aim
	// ruledOut is a number of first steps whose ranges rule the goal out.
	ruledOut int
	// right and core are those of restingSets. Without them, no upper bound by Lemma U is tried.
	right, core envelope.Set
}

// The cells that the passes may visit at an effort of 1. Larger automata get more, up to a ceiling.
const (
	baseWork     = 8e7
	workPerState = 2.5e6
	maxWork      = 8e8
)

const (
	// The forecast gets forecastShare of the work, and no more than maxPoints take.
	forecastShare = 1.0 / 8
	maxPoints     = 2e4
	// In the async model, where a tube can follow it, more effort lets it be up to longerForecast times as long.
	longerForecast = 8
	// The grid's steps get gridShare of the work. The rest is for second guesses and for the claims' ends.
	gridShare = 0.7

	// δ is shared out for about so many steps. A sync envelope plans for a third
	// of the forecast's rounds, as the later steps still get a share.
	plannedAsync      = 100
	maxPlannedSync    = 500
	roundsPerPlanStep = 3

	// coarse is the resolution of a grid above which a finer one is worth more work. Below
	// it, what the ranges leave open is mostly the run's own noise, which no effort removes.
	coarse = 0.1
)

// finish adds steps that covers prove, for as long as they help, and then proves the claims.
func (p *prover) finish(ctx context.Context) (*Result, error) {
	r := &Result{MoreEffort: p.grid.limited && p.grid.resolution > coarse}
	err := p.follow(ctx, r)
	// Once the context has ended, passes give NaN and no error.
	if err := errors.Join(ctx.Err(), err); err != nil {
		return nil, err
	}
	p.fillIn(r)
	return r, nil
}

// fillIn gives a result the steps that its claims use.
func (p *prover) fillIn(r *Result) {
	used := r.stepsUsed()
	r.Model = p.Model
	r.Order = p.Order
	r.Steps = slices.Clip(p.steps[:used])
	r.Legs = slices.Clip(p.legs[:min(used, len(p.legs))])
	r.Risks = slices.Clip(p.Risks[:used+1])
	r.Time = p.time
	r.settles, r.isLost = p.forecast.settles(), p.forecast.isLost()
	r.Leader = p.leading().bit
}

// fork copies a prover that has no steps yet. The copy shares its plans, and counts its own work.
func (p *prover) fork() *prover {
	other := *p
	other.Risks = []float64{0}
	other.Chain = p.Until(0, 1)
	other.meter = &meter{order: len(p.Order)}
	other.Observer = other.meter
	return &other
}

// newProver makes the forecast, and plans an envelope that has no steps yet.
func newProver(ctx context.Context, m *envelope.Model, t Task, order []int32) *prover {
	chain := envelope.NewChain(ctx, m)
	visited := &meter{order: len(order)}
	chain.Order, chain.Observer = order, visited
	size, states := 0, 0
	for _, l := range m.Layers {
		size = max(size, l.Size)
		states = max(states, len(l.States))
	}
	p := &prover{
		Task:     t,
		Envelope: envelope.Envelope{Chain: chain, Risks: []float64{0}},
		budget:   t.Effort * min(baseWork+float64(workPerState*float64(states)), maxWork),
		meter:    visited,
		aims:     aimsOf(m),
	}
	points := maxPoints
	if !m.Sync {
		points *= min(max(t.Effort, 1), longerForecast)
	}
	forecastWork := min(p.budget*forecastShare, points*intervalWork(size))
	p.forecast = newForecast(chain, p.aims, t.Delta, forecastWork)
	p.forecast.accumulate(order)
	if p.forecast.settles() {
		p.right, p.core = p.restingSets()
	}
	if m.Sync {
		p.planned = float64(min(len(p.forecast.classes)/roundsPerPlanStep+1, maxPlannedSync))
	} else {
		p.planned = plannedAsync
		p.grid = newGrid(p, gridShare*p.budget, t.Effort)
	}
	return p
}

// history is what follow remembers of the steps so far.
type history struct {
	// lastWrong is the last step after which some node is likely enough to be wrong, or −1.
	lastWrong int
	// lastOpen is the last step after which an upper bound is known not to end, or −1.
	lastOpen int
	// nextTry is the step at which an upper bound is next worth a try.
	nextTry int
	// passWork is the work of one pass through the steps and the next one.
	passWork float64
}

// obstacles are the reasons why an envelope might not get another step.
type obstacles struct {
	// outOfWork and outOfSteps say that the effort, or the limit on steps, allows no more.
	outOfWork, outOfSteps bool
	// overdue says that the forecast gives no hope of an upper bound at a later time.
	overdue bool
	// tooWide says that the ranges no longer tell where the nodes are.
	tooWide bool
}

func (o obstacles) any() bool { return o != obstacles{} }

const (
	// An envelope is overdue at overdueFactor times the forecast's length, plus overdueTime.
	overdueFactor = 2
	overdueTime   = 10
	// widestSpread is the spread above which ranges hardly ever narrow again.
	widestSpread = 0.9
	// Trying an upper bound costs several passes, so the next try waits until there are 1/retryEvery more steps.
	retryEvery = 16
)

// follow grows the envelope until it proves an outcome, or can prove no more.
func (p *prover) follow(ctx context.Context, r *Result) (err error) {
	h := &history{lastWrong: -1, passWork: p.passWorkSoFar()}
	if p.Len() > 0 {
		h.lastWrong = p.lastWithWrong()
	}
	h.lastOpen = h.lastWrong
	// The claims' ends take many passes, so what the legs have shown is offered first.
	p.nextInterim = 0
	if err := p.offerLower(h.lastWrong, float64(p.meter.Load())); err != nil {
		return err
	}
	for {
		if err := p.tryToEnd(r, h); err != nil {
			return err
		}
		if r.Ended != "" {
			break
		}
		if err := progress.Report(ctx, "the envelope for majority %d is at time %.4g", p.Groups.Majority(), p.time); err != nil {
			return err
		}
		if err := p.grow(); err != nil {
			return err
		}
		if err := p.offerInterim(float64(p.meter.Load())); err != nil {
			return err
		}
	}
	if r.Failure == nil && h.lastWrong >= 0 {
		r.Lower, err = p.lower(h.lastWrong)
	}
	return err
}

// tryToEnd tries a failure or an upper bound after the last step. It sets r.Ended if no step should follow.
func (p *prover) tryToEnd(r *Result, h *history) (err error) {
	k := p.Len()
	stillWrong := p.isUnmet(k, 1)
	if stillWrong {
		h.lastWrong, h.lastOpen = k, k
		r.Failure, err = p.failure()
		if err != nil {
			return err
		}
	}
	h.passWork += p.passWork(p.Layer(k), p.nextTime())
	o := p.obstacles(h.passWork)
	due := k >= h.nextTry || o.any()
	if !stillWrong && due && p.mayHaveSettled() {
		r.Upper, err = p.bestUpper(h.lastOpen)
		if err != nil {
			return err
		}
		h.lastOpen = k
		h.nextTry = k + 1 + k/retryEvery
	}

	switch {
	case r.Failure != nil:
		r.Ended = p.phrase("it had shown a node that is never right again", "it had shown that the goal is out of reach")
		r.MoreEffort = false
	case r.Upper != nil:
		r.Ended = p.phrase("it had shown that all nodes are right for good", "it had shown that the goal is reached")
	case o.outOfSteps:
		r.Ended = limit.EnvelopeSteps.Passed()
		r.MoreEffort = false
	case o.outOfWork:
		r.Ended = "the effort was spent"
		r.MoreEffort = true
		r.Spent = true
	case stillWrong:
		// Each further step raises the lower bound.
	case o.tooWide:
		r.Ended = "its ranges had grown too wide to say where the nodes are"
		r.widest = p.firstTooWide()
		r.Widest = r.widest.name(p.Model)
	case o.overdue && k > wellAfter(h.lastWrong):
		r.Ended = p.phrase("it could show neither a wrong node nor that all are right for good",
			"it could show neither that the goal is still missed nor that it is reached")
	}
	return nil
}

// phrase returns the first wording under the default start and goal, and the second under any other.
func (p *prover) phrase(papers, other string) string {
	if goal.IsThePapers(p.Automaton, p.Groups.Lead()) {
		return papers
	}
	return other
}

// obstacles looks at the next step, which takes a pass for each edge.
func (p *prover) obstacles(passWork float64) obstacles {
	k := p.Len()
	edges := float64(2 * len(p.Layer(k).Examples))
	return obstacles{
		outOfWork:  float64(p.meter.Load())+float64(passWork*edges) > p.budget,
		outOfSteps: k >= int(limit.EnvelopeSteps.Default),
		overdue:    !p.hasWayToEnd() || p.time > float64(overdueFactor*p.forecast.length())+overdueTime,
		tooWide:    k > 0 && p.spread() > widestSpread,
	}
}

// mayHaveSettled reports whether the forecast has reached the goal by now.
func (p *prover) mayHaveSettled() bool {
	return p.hasWayToEnd() && p.forecast.at(p.time) >= p.forecast.settled
}

// hasWayToEnd reports whether some lemma could give an upper bound.
func (p *prover) hasWayToEnd() bool {
	return p.right != nil || p.forecast.settles() && !p.Goal.IsUnanimous()
}

// wellAfter returns a step or point so far after k that anything unchanged by then is assumed to be permanent.
func wellAfter(k int) int {
	const longerBy, extra = 4, 8 // a quarter more, and a few for a short run
	return k + k/longerBy + extra
}

// spread is how much of the population the last step's ranges leave open. A node that may be
// in either of two classes widens two single ranges, or about half of those of an order.
func (p *prover) spread() float64 {
	sum := 0.0
	for _, r := range p.steps[len(p.steps)-1].Ranges {
		sum += (r.High.Count - r.Low.Count) / p.N
	}
	return sum / max(2, float64(len(p.Order))/2)
}

// classIn is a class of a layer.
type classIn struct {
	layer *envelope.Layer
	class int32
}

func (c classIn) name(m *envelope.Model) string {
	return m.Automaton.Name(c.layer.States[c.layer.Examples[c.class]].State)
}

// firstTooWide is the class whose range first left a quarter of the nodes open.
func (p *prover) firstTooWide() (first classIn) {
	widest := math.Inf(-1)
	for k, s := range p.steps {
		for class, r := range s.Ranges {
			if width := r.High.Count - r.Low.Count; width > widest {
				widest, first = width, classIn{p.Layer(k), int32(class)}
			}
		}
		if widest > p.N/4 {
			break
		}
	}
	return first
}
