package certificate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// verifier checks the claims of a well-formed file against its evidence.
type verifier struct {
	*certfile.File
	subject
}

// A checker returns why a claim does not follow from its evidence, or nil if it does.
type checker func(proved.Claim) error

// A method is one kind of evidence.
type method struct {
	// proves reports whether a claim rests on this kind of evidence.
	proves func(proved.Claim) bool
	// checkForm refuses malformed evidence. It is called on every claim, and needs no spec.
	checkForm func(d *document, path string, c certfile.Claim) error
	// newChecker is called once for a file, so that its claims can share their work.
	newChecker func(*verifier, context.Context) checker
}

// methods are tried in this order. The last takes every claim that is left.
var methods = []method{
	{func(c proved.Claim) bool { return c.Kind == proved.ExactMajority }, (*document).checkExactMajority, (*verifier).everyNChecker},
	{func(c proved.Claim) bool { return c.Census != nil }, (*document).checkCensus, (*verifier).censusChecker},
	{func(proved.Claim) bool { return true }, (*document).checkEnding, (*verifier).envelopeChecker},
}

// checker passes each claim to its method.
func (v *verifier) checker(ctx context.Context) checker {
	var checkers []checker
	for _, m := range methods {
		checkers = append(checkers, m.newChecker(v, ctx))
	}
	return func(c proved.Claim) error {
		return checkers[slices.IndexFunc(methods, func(m method) bool { return m.proves(c) })](c)
	}
}

// chance writes a risk, rounded up. A bound above 1, or a NaN, says no more than 1 does.
func chance(risk float64) string {
	const digits = 3
	if risk < 1 {
		return numeral.Up(risk, digits)
	}
	return "1"
}

func (v *verifier) everyNChecker(ctx context.Context) checker {
	return func(c proved.Claim) error { return v.everyN(ctx, c.Ties) }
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
	// The net has the moves of single activations.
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
