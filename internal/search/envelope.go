// Package search searches for an envelope, and for the claims that follow from it.
// Package envelope does all the arithmetic that they rest on, so a fault here can
// only weaken a claim. docs/bounds.md has the method.
package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// The most of δ that the envelope gets, and the least that the calls do.
const envelopeShare, callsShare = 0.4, 0.05

// Task is one input, and how hard to try.
type Task struct {
	bounds.Input
	Delta, Effort float64
}

// Proof is a claim that follows from the envelope.
type Proof struct {
	Calls float64
	envelope.Ending
	Time  float64
	Risks envelope.Risks
}

// Result is what was proved for one input. A claim that was not is nil.
type Result struct {
	Task
	Lower, Upper, Failure *Proof
	// Model is nil if it is too large.
	Model *envelope.Model
	// Order is set if a range counts all classes up to its own.
	Order []string
	order []int32
	// Steps and their running risks are those that the claims use.
	Steps []envelope.Step
	Risks []float64
	// Time is how far the envelope went, and Ended why it went no further, as a clause.
	Time  float64
	Ended string
	// Widest, if the ranges grew too wide, is a state whose range did so first.
	Widest string
	// MoreEffort is set if the work allowed may be what limits the claims.
	MoreEffort bool
	// Spent is set if the envelope ended for lack of work.
	Spent bool
}

// ModelWork is the states times partners that a model may have at an effort of 1.
const ModelWork = 2e6

// coarse is the resolution of a grid above which a finer one is worth more work. Below
// it, what the ranges leave open is mostly the run's own noise, which no effort removes.
const coarse = 0.1

// work is the cells that the passes may visit. Larger automata get more.
func work(states int, effort float64) float64 {
	return effort * min(8e7+float64(2.5e6*float64(states)), 8e8)
}

// Prove follows a run as far as the effort allows.
func Prove(ctx context.Context, a automaton.Automaton, t Task) (*Result, error) {
	most := uint64(min(max(t.Effort, 0.1)*ModelWork, float64(limit.EnvelopeModel.Default)))
	m, err := envelope.NewModel(ctx, a, [2]bool{t.Count(0).Sign() > 0, t.Count(1).Sign() > 0}, most)
	switch {
	case errors.Is(err, envelope.ErrClasses):
		return &Result{Task: t, Ended: limit.Classes.Passed()}, nil
	case errors.Is(err, envelope.ErrWork) && most == limit.EnvelopeModel.Default:
		return &Result{Task: t, Ended: limit.EnvelopeModel.Passed()}, nil
	case errors.Is(err, envelope.ErrWork):
		return &Result{Task: t, Ended: "the states and their partners are too many for this effort", MoreEffort: true}, nil
	case err != nil:
		return nil, err
	}
	return best(ctx, m, t)
}

type prover struct {
	Task
	envelope.Envelope
	// N shadows those of the two above.
	N        float64
	forecast *forecast
	grid     grid
	// planned is about the number of steps to come.
	planned float64
	steps   []envelope.Step
	trends  []envelope.Trend // of the last step
	time    float64

	wrong, stuck, right, core envelope.Set
}

// best chooses between ranges for single classes and for the first classes of an order.
func best(ctx context.Context, m *envelope.Model, t Task) (*Result, error) {
	classes := len(m.Layers[0].Examples)
	if m.Sync || classes < 4 || classes > 128 {
		return attempt(ctx, m, t, nil)
	}
	// With many classes, a rough try must do to show that single ranges grow too wide.
	first := t
	if classes > 10 {
		first.Effort /= 4
	}
	single, err := attempt(ctx, m, first, nil)
	switch {
	case err != nil:
		return nil, err
	case single.Widest == "" && single.Failure == nil && first.Effort < t.Effort:
		return attempt(ctx, m, t, nil)
	case single.Widest == "":
		return single, nil
	}
	running, err := attempt(ctx, m, t, influence(m, m.Wrong(t.Majority)))
	if err != nil || running.Upper != nil || running.Failure != nil || running.Lower != nil && (single.Lower == nil || running.Lower.Calls > single.Lower.Calls) {
		return running, err
	}
	return single, nil
}

func attempt(ctx context.Context, m *envelope.Model, t Task, order []int32) (*Result, error) {
	c := envelope.NewChain(ctx, m, [2]float64{numeral.Float(t.Count(0)), numeral.Float(t.Count(1))})
	c.Order = order
	p := &prover{Task: t, Envelope: envelope.Envelope{Chain: c, Risks: []float64{0}}, N: c.N, wrong: m.Wrong(t.Majority), stuck: stuckStates(m, t.Majority)}
	size, states := 0, 0
	for _, l := range m.Layers {
		size, states = max(size, l.Size), max(states, len(l.States))
	}
	budget, r := work(states, t.Effort), &Result{Task: t, Model: m, order: order}
	p.forecast = newForecast(c, p.wrong, p.stuck, t.Delta, min(budget/8, 8e4*float64(size+50)))
	for i, class := range order {
		r.Order = append(r.Order, m.Automaton.Name(m.Layers[0].States[m.Layers[0].Examples[class]].State))
		for k := 0; i > 0 && k < len(p.forecast.classes); k++ {
			p.forecast.classes[k][class] += p.forecast.classes[k][order[i-1]]
		}
	}
	if p.forecast.settled >= 0 {
		p.right, p.core = p.restingSets()
	}
	p.planned = float64(min(len(p.forecast.classes)/3+1, 500))
	var err error
	if !m.Sync {
		var limited bool
		p.grid, limited = p.forecast.newGrid(c, 0.7*budget, t.Effort)
		r.MoreEffort = limited && p.grid.resolution > coarse
		p.planned = 100
		p.trends, err = p.Trends(make([]envelope.Range, len(m.Layers[0].Examples)), nil)
	}
	if err == nil {
		err = p.follow(ctx, r, budget)
	}
	if err = errors.Join(ctx.Err(), err); err != nil {
		return nil, err
	}
	used := 0
	for _, proof := range []*Proof{r.Lower, r.Upper, r.Failure} {
		if proof != nil {
			used = max(used, proof.Steps)
		}
	}
	r.Steps, r.Risks, r.Time = p.steps[:used], p.Risks[:used+1], p.time
	return r, nil
}

// follow grows the envelope until it proves an outcome, or can prove no more.
func (p *prover) follow(ctx context.Context, r *Result, budget float64) (err error) {
	lastWrong, lastTried, nextTry := -1, -1, 0
	pass := 0.0 // the work of one, with the next step
	mayStick := slices.ContainsFunc(p.stuck, func(layer []bool) bool { return slices.Contains(layer, true) })
	for err == nil && r.Ended == "" {
		k := p.Len()
		if p.someIn(p.wrong, k, 1) {
			if lastWrong, lastTried = k, k; mayStick && p.someIn(p.stuck, k, 1) {
				r.Failure, err = p.failure()
			}
		}
		l := p.Layer(k)
		pass += passWork(p.Chain, l, p.nextTime())
		spent := float64(p.Work.Load())+float64(pass*float64(2*len(l.Examples))) > budget || k >= int(limit.EnvelopeSteps.Default)
		ripe := p.forecast.settled >= 0 && p.forecast.at(p.time) >= p.forecast.settled
		overdue := p.time > float64(2*p.forecast.tick*float64(len(p.forecast.classes)))+10 || p.right == nil
		burst := k > 0 && p.spread() > 0.9
		if lastWrong < k && p.right != nil && ripe && (k >= nextTry || spent || overdue || burst) {
			r.Upper, err = p.upper(lastTried)
			lastTried, nextTry = k, k+1+k/16
		}
		switch {
		case err != nil:
		case r.Failure != nil:
			r.Ended, r.MoreEffort = "it had shown a node that is never right again", false
			return nil
		case r.Upper != nil:
			r.Ended = "it had shown that all nodes are right for good"
		case spent && k < int(limit.EnvelopeSteps.Default):
			r.Ended, r.MoreEffort = "the effort was spent", true
			r.Spent = true
		case spent:
			r.Ended, r.MoreEffort = limit.EnvelopeSteps.Passed(), false
		case lastWrong < k && burst:
			r.Ended = "its ranges had grown too wide to say where the nodes are"
			r.Widest = p.firstToBurst()
		case lastWrong < k && overdue && k > lastWrong+lastWrong/4+8:
			r.Ended = "it could show neither a wrong node nor that all are right for good"
		default:
			if err = progress.Report(ctx, "the envelope for majority %d is at time %.4g", p.Majority, p.time); err == nil {
				err = p.grow()
			}
		}
	}
	if err == nil && lastWrong >= 0 {
		r.Lower, err = p.lower(lastWrong)
	}
	return err
}

// firstToBurst names the class whose range first left a quarter of the nodes open.
func (p *prover) firstToBurst() (state string) {
	widest := math.Inf(-1)
	for _, s := range p.steps {
		for _, r := range s.Ranges {
			if width := r.High.Count - r.Low.Count; width > widest {
				widest, state = width, r.State
			}
		}
		if widest > p.N/4 {
			break
		}
	}
	return state
}
