package search

import (
	"context"
	"sync"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/goal"
)

// Shared lets the searches for several inputs of one automaton, at one effort, share their work. They use the model of the
// first input. If a symmetry turns the first input into another, that one takes its result too.
type Shared struct {
	first goal.Start
	// size is the states times partners of a model with both inputs.
	size func() float64

	once  sync.Once
	model *envelope.Model
	err   error

	// done is closed when the first search has ended. latest is then its result or, if it has failed, its last interim one.
	done    chan struct{}
	latest  *Result
	failure error
}

// Share prepares for searches of which the one for that start begins first.
func Share(first goal.Start, size func() float64) *Shared {
	return &Shared{first: first, size: size, done: make(chan struct{})}
}

func hasBothInputs(start goal.Start) bool {
	return start[0].Nodes.Sign() > 0 && start[1].Nodes.Sign() > 0
}

// fits reports whether a start has the same model as the first. s may be nil.
func (s *Shared) fits(start goal.Start) bool {
	return s != nil && hasBothInputs(s.first) && hasBothInputs(start)
}

// modelFor builds the model once, unless it is known to take more than the work allowed.
func (s *Shared) modelFor(start goal.Start, allowed uint64, build func(goal.Start) (*envelope.Model, error)) (*envelope.Model, error) {
	if !s.fits(start) {
		return build(start)
	}
	s.once.Do(func() {
		s.err = envelope.ErrWork
		if s.size() <= float64(allowed) {
			s.model, s.err = build(s.first)
		}
	})
	if s.err != nil {
		return nil, s.err
	}
	m := *s.model
	m.Groups, m.Goal = start, goal.For(m.Automaton, start.Lead())
	return &m, nil
}

// search is bestEnvelope, for a model from modelFor.
func (s *Shared) search(ctx context.Context, m *envelope.Model, t Task) (*Result, error) {
	if !s.fits(t.Start) {
		return bestEnvelope(ctx, m, t)
	}
	if t.IsFirst {
		return s.lead(ctx, m, t)
	}
	symmetry := findMirror(s.model, m)
	if symmetry == nil {
		return bestEnvelope(ctx, m, t)
	}
	<-s.done
	if s.failure == nil {
		return symmetry.result(s.latest), nil
	}
	if s.latest != nil {
		t.offer(symmetry.result(s.latest))
	}
	return nil, s.failure
}

// lead searches for the first input, and keeps what it finds for the others.
func (s *Shared) lead(ctx context.Context, m *envelope.Model, t Task) (*Result, error) {
	defer close(s.done)
	if interim := t.Interim; interim != nil {
		t.Interim = onlyBetter(func(r *Result) {
			s.latest = r
			interim(r)
		})
	}
	r, err := bestEnvelope(ctx, m, t)
	if err != nil {
		s.failure = err
		return nil, err
	}
	s.latest = new(*r) // the caller goes on to change r
	return r, nil
}
