package certificate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/work/limit"
)

// verifier holds the well-formed claims of a file against its evidence.
type verifier struct {
	*certfile.File
	subject
	// followed is by majority, and nil until a claim needs that envelope.
	followed [2]*followed
	censuses censuses
}

// followed is an envelope with its risks, or why there is none.
type followed struct {
	envelope *envelope.Envelope
	fault    error
}

// check says why a claim does not follow, or nil.
func (v *verifier) check(ctx context.Context, c certfile.Claim) error {
	if c.Kind == proved.ExactMajority {
		return v.everyN(ctx, c.Ties)
	}
	if c.Census != nil {
		return v.byCensus(c)
	}
	e, err := v.envelope(ctx, *c.Majority)
	if err != nil {
		return err
	}
	risks, err := risksOf(e, c)
	if err != nil {
		return err
	}
	// Written so that a NaN fails.
	if !(risks.Sum() <= c.Delta) {
		return fmt.Errorf("the evidence gives only δ = %s (the envelope %s, its end %s, the calls %s)",
			chance(risks.Sum()), chance(risks[0]), chance(risks[1]), chance(risks[2]))
	}
	return nil
}

func risksOf(e *envelope.Envelope, c certfile.Claim) (envelope.Risks, error) {
	if c.Ending == nil {
		return envelope.Risks{}, errors.New("it has no ending")
	}
	switch c.Kind {
	case proved.Lower:
		return e.Lower(*c.Communications, *c.Ending)
	case proved.Upper:
		return e.Upper(*c.Communications, *c.Ending)
	}
	return e.Failure(*c.Ending)
}

// chance writes a risk, rounded up. A bound above 1, or a NaN, says no more than 1 does.
func chance(risk float64) string {
	const digits = 3
	if risk < 1 {
		return numeral.Up(risk, digits)
	}
	return "1"
}

// envelope follows that of a majority once, for all its claims.
func (v *verifier) envelope(ctx context.Context, majority int) (*envelope.Envelope, error) {
	if v.followed[majority] == nil {
		e, err := v.follow(ctx, majority)
		v.followed[majority] = &followed{envelope: e, fault: err}
	}
	return v.followed[majority].envelope, v.followed[majority].fault
}

func (v *verifier) follow(ctx context.Context, majority int) (*envelope.Envelope, error) {
	i := slices.IndexFunc(v.Envelopes, func(c certfile.Course) bool { return c.Majority == majority })
	if i < 0 {
		return nil, errors.New("there is no envelope for its majority")
	}
	course := v.Envelopes[i]

	start, err := v.start(majority)
	if err != nil {
		return nil, err
	}
	m, err := v.model(ctx, start)
	if err != nil {
		return nil, err
	}
	if err := checkWork(m, course); err != nil {
		return nil, err
	}
	e, err := envelope.Start(envelope.NewChain(ctx, m), course.Order)
	if err == nil {
		err = followLegs(ctx, e, course.Legs)
	}
	if err == nil {
		err = e.Follow(course.Steps)
	}
	if err != nil {
		return nil, fmt.Errorf("its envelope does not fit the spec: %w", err)
	}
	return e, nil
}

// model is envelope.NewModel, with its refusals in words.
func (v *verifier) model(ctx context.Context, start goal.Start) (*envelope.Model, error) {
	m, err := envelope.NewModel(ctx, v.automaton, start, limit.EnvelopeModel.Default)
	switch {
	case errors.Is(err, envelope.ErrWork):
		return nil, limit.EnvelopeModel.Refuse("its spec is too large", 0, 0)
	case errors.Is(err, envelope.ErrClasses):
		return nil, limit.Classes.Refuse("its spec is too large", 0, 0)
	case err != nil:
		return nil, fmt.Errorf("its spec has a fault: %w", err)
	}
	return m, nil
}

// checkWork refuses an envelope that would take too long. No proof rests on it.
// Each edge of each step takes a pass through all the legs and steps so far.
func checkWork(m *envelope.Model, course certfile.Course) error {
	steps := len(course.Legs) + len(course.Steps)
	if steps > int(limit.EnvelopeSteps.Default) {
		return limit.EnvelopeSteps.Refuse("it has "+words.Count(steps, "step"), 0, 0)
	}
	sizeOf := func(l *envelope.Layer) float64 { return float64(max(l.Size, len(l.Own)*len(course.Order))) }
	pass, work := float64(float64(len(course.Legs))*sizeOf(m.Layers[0])), 0.0
	l := m.Layers[0]
	for range course.Steps {
		pass += sizeOf(l)
		l = l.Next
		edges := float64(2 * len(l.Examples))
		work += float64(pass * edges)
	}
	if work > float64(limit.CertificateWork.Default) {
		return limit.CertificateWork.Refuse("its envelope is too large", 0, 0)
	}
	return nil
}

// everyN says why the arguments do not prove exact majority, or nil.
func (v *verifier) everyN(ctx context.Context, ties bool) error {
	// The net is that of one automaton, built at the file's n.
	if v.DependsOnN {
		return errors.New("the spec depends on n")
	}
	if v.ConditionsDependOnN {
		return errors.New("the start or the goal depends on n")
	}
	// The net has the moves of single rings.
	if v.Model != automaton.Async {
		return errors.New("the model is sync")
	}
	net, err := everyn.NewNet(ctx, v.automaton)
	if err != nil {
		return err
	}
	for _, c := range everyn.Cases {
		if c.Minority == everyn.Tie && !ties {
			continue
		}
		if err := net.Check(ctx, v.argumentFor(c)); err != nil {
			return fmt.Errorf("for majority %d and minority %s, %w", c.Majority, c.Minority, err)
		}
	}
	return nil
}

// argumentFor is the file's argument for a case, or else one without steps.
func (v *verifier) argumentFor(c everyn.Case) everyn.Argument {
	for _, a := range v.Arguments {
		if a.Case == c {
			return a
		}
	}
	return everyn.Argument{Case: c}
}
