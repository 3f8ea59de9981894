// Package search looks for an envelope, and for the claims that follow from it. Packages envelope and tube, which define the
// terms, do all the arithmetic that the claims rest on. So a fault here can only weaken a claim,
// except in mirror.go and cheap.go. Those reuse a result in place of computing it, and only verify would notice their fault.
//
// [Prove] builds the model and chooses what the ranges count. One attempt (attempt.go) integrates the mean-field equations to
// forecast the run (forecast.go), and chooses the lengths of the steps from that (grid.go). It then adds one step after
// another (grow.go) until a claim can end (ends.go, aim.go, sets.go).
//
// In the async model, the first steps may instead be the legs of a tube (tubed.go, legplan.go, legs.go). choice.go decides
// between the two. A long search reports what it has proved so far (interim.go).
//
// The searches for several inputs share one model (shared.go), and one result if the protocol treats both bits alike (mirror.go).
package search

import (
	"context"
	"errors"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/trusted/tube"
	"github.com/popbound/popbound/internal/work/limit"
)

// Method names the claims that this package proves.
const Method = "envelope"

// Task is one input, and how hard to try.
type Task struct {
	Start goal.Start
	// Delta is the chance with which a run may break a claim.
	Delta float64
	// Effort multiplies the work that the search may do.
	Effort float64
	// Interim, if set, is given a result now and then during long work. Each is no weaker than the one before.
	Interim func(*Result)
	// Shared, if set, is what this search has in common with those for other inputs. IsFirst marks the one that it began with.
	Shared  *Shared
	IsFirst bool
}

// Result is what was proved for one input, and why no more was.
type Result struct {
	proved.Claims

	// Model is nil if it is too large. Then nothing is proved.
	Model *envelope.Model
	// Order is set if a range counts all classes up to its own.
	Order []int32
	// Steps are those that the claims use. Risks[k] bounds the chance that a run breaks one of the first k.
	Steps []envelope.Step
	Risks []float64
	// Legs has a leg for each of the first Steps, if those come from a tube. Their ranges then have only counts.
	Legs []tube.Leg

	// Time is how far the envelope went, and Ended why it went no further, as a clause.
	Time  float64
	Ended string
	// Widest, if the ranges grew too wide, is a state whose range did so first.
	Widest string
	widest classIn
	// MoreEffort is set if the work allowed may be what limits the claims.
	MoreEffort bool
	// Spent is set if the envelope ended for lack of work.
	Spent bool

	// Leader is the bit that is expected to win. An upper bound is about it.
	Leader int
	// These are what the forecast says of the run's end.
	settles, isLost bool
	// orderHurts is set if ranges in an order were tried too, and did much worse.
	orderHurts bool
}

// ModelWork is the states times partners that a model may have at an effort of 1.
const ModelWork = 2e6

// minModelEffort lets a small model be built however low the effort.
const minModelEffort = 0.1

// Prove follows a run as far as the effort allows.
func Prove(ctx context.Context, a automaton.Automaton, t Task) (*Result, error) {
	ceiling := limit.EnvelopeModel.Default
	allowed := uint64(min(max(t.Effort, minModelEffort)*ModelWork, float64(ceiling)))
	build := func(start goal.Start) (*envelope.Model, error) { return envelope.NewModel(ctx, a, start, allowed) }
	m, err := t.Shared.modelFor(t.Start, allowed, build)
	switch {
	case errors.Is(err, envelope.ErrClasses):
		return &Result{Ended: limit.Classes.Passed()}, nil
	case errors.Is(err, envelope.ErrTosses):
		return &Result{Ended: limit.Tosses.Passed()}, nil
	case errors.Is(err, envelope.ErrWork) && allowed == ceiling:
		return &Result{Ended: limit.EnvelopeModel.Passed()}, nil
	case errors.Is(err, envelope.ErrWork):
		return &Result{Ended: "the states and their partners are too many for this effort", MoreEffort: true}, nil
	case err != nil:
		return nil, err
	}
	t.Interim = onlyBetter(t.Interim)
	r, err := t.Shared.search(ctx, m, t)
	if err != nil {
		return nil, err
	}
	// Below the default effort, a tube is often cut short before it can keep the ranges narrow.
	if t.Effort < 1 && r.Widest != "" && r.settles && !m.Sync {
		r.MoreEffort = true
	}
	if r.isLost && r.Failure == nil && r.Upper == nil {
		// More effort would only count more calls of a run that has probably failed.
		r.Ended += ", and the mean flow ends with no node right"
		r.MoreEffort = false
	}
	return r, nil
}

const (
	// With fewer classes than minOrdered, the ranges of an order say what single ones do.
	// With more than maxOrdered, the work allows too few steps for a second attempt to pay.
	minOrdered, maxOrdered = 4, 128
	// Above manyClasses, a try with roughEffort of the work must do to show that single ranges grow too wide.
	manyClasses = 10
	roughEffort = 0.25
	// Where an order suits the rules, its lower bound is about that of single ranges, and not below muchWorse times that.
	muchWorse = 0.85
)

// bestOfCovers tries ranges for single classes and, if those grow too wide, for the first classes of an order.
// start has no steps yet.
func bestOfCovers(ctx context.Context, start *prover) (*Result, error) {
	m, t := start.Model, start.Task
	classes := len(m.Layers[0].Examples)
	if !mayOrder(m) {
		return start.fork().finish(ctx)
	}
	first := start.fork()
	rough := classes > manyClasses
	if rough {
		less := t
		less.Effort *= roughEffort
		first = newProver(ctx, m, less, nil)
	}
	single, err := first.finish(ctx)
	if err != nil {
		return nil, err
	}
	if single.Widest == "" {
		if rough && single.Failure == nil {
			return start.fork().finish(ctx)
		}
		return single, nil
	}
	inOrder, err := newProver(ctx, m, t, byInfluence(m, m.Wrong(single.Leader))).finish(ctx)
	if err != nil {
		return nil, err
	}
	if inOrder.improvesOn(single) {
		return inOrder, nil
	}
	single.orderHurts = inOrder.Lower != nil && single.Lower != nil && inOrder.Lower.Calls < muchWorse*single.Lower.Calls
	return single, nil
}

// mayOrder reports whether ranges in an order are worth a try.
func mayOrder(m *envelope.Model) bool {
	classes := len(m.Layers[0].Examples)
	return !m.Sync && classes >= minOrdered && classes <= maxOrdered
}

// improvesOn reports whether r says more than a result that has at most a lower bound.
func (r *Result) improvesOn(other *Result) bool {
	if r.Upper != nil || r.Failure != nil {
		return true
	}
	if r.Lower == nil {
		return false
	}
	return other.Lower == nil || r.Lower.Calls > other.Lower.Calls
}

// stepsUsed is the maximum number of steps that a claim rests on.
func (r *Result) stepsUsed() int {
	used := 0
	for _, c := range r.All() {
		used = max(used, c.Ending.Steps)
	}
	return used
}
