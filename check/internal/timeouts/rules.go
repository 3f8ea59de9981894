package timeouts

import (
	"context"
	"fmt"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
)

// This file finds what the rules alone show about timeouts. Its functions accept nil for sets, and then find nothing.

// obstacle says in a sentence why no run has consensus, or is empty if the rules do not show that.
func (set Setting) obstacle(ctx context.Context, sets *reach.Analysis, in bounds.Input) string {
	n, _ := input.Population(in)
	if cause := relapse.Cause(ctx, set.Protocol.Spec, sets, input.Lead(in), n); cause != "" {
		return fmt.Sprintf("For majority %d, consensus cannot last at this n, so no --max-time gives one: %s. %s", in.Majority, cause, claim.WithNoise)
	}
	if wrongNodesRemain(ctx, sets, in) {
		return fmt.Sprintf("For majority %d, no --max-time gives consensus: some nodes start wrong, and no ring lowers the number of wrong nodes.", in.Majority)
	}
	return ""
}

// wrongNodesRemain reports whether some node surely is wrong at all times of an async run.
func wrongNodesRemain(ctx context.Context, sets *reach.Analysis, in bounds.Input) bool {
	if sets == nil || sets.Automaton().Model() != automaton.Async {
		return false
	}
	net, err := everyn.NewNet(ctx, sets.Automaton())
	if err != nil {
		return false
	}
	g := goal.For(sets.Automaton(), input.Lead(in))
	mayWin := func(bit int) bool { return !wrongNodesRemainFor(net, &g, in, bit) }
	return g.IsUnanimous() && !slices.ContainsFunc(g.Winners, mayWin)
}

func wrongNodesRemainFor(net *everyn.Net, g *goal.Goal, in bounds.Input, bit int) bool {
	wrong := func(states ...int32) (count int) {
		for _, s := range states {
			if net.IsWrong(g, int(s), bit) {
				count++
			}
		}
		return count
	}
	for _, move := range net.Moves {
		if wrong(move.To...) < wrong(move.From...) {
			return false
		}
	}
	for input, start := range net.Start {
		if in.Count(input).Sign() > 0 && wrong(start) > 0 {
			return true
		}
	}
	return slices.ContainsFunc(net.Extras, func(extra everyn.Extra) bool { return wrong(extra.State) > 0 })
}

// changeChance is the greatest chance with which an event changes a reachable state. It is 1 if that is not known.
func changeChance(sets *reach.Analysis) float64 {
	if sets == nil {
		return 1
	}
	a := sets.Automaton()
	partners := map[uint64]automaton.State{} // by face
	for f := range sets.States() {
		traits, _ := a.Traits(f.State) // the analysis has checked them
		partners[traits.Face] = f.State
	}
	stepper := lazy.NewStepper(a)
	if !stepper.Random() || sets.Reachable()*len(partners) > relapse.Work {
		return 1
	}
	greatest := 0.0
	for f := range sets.States() {
		greatest = max(greatest, chanceToLeave(stepper, f.State, automaton.Idle, f.State))
		for _, partner := range partners {
			greatest = max(greatest, chanceToLeave(stepper, f.State, automaton.Caller, partner))
			greatest = max(greatest, chanceToLeave(stepper, f.State, automaton.Responder, partner))
		}
	}
	if greatest == 0 {
		return 1
	}
	return min(greatest, 1)
}

// chanceToLeave is the chance that an event changes its node.
func chanceToLeave(stepper *lazy.Stepper, s automaton.State, side automaton.Side, partner automaton.State) (chance float64) {
	results, err := stepper.Results(s, side, partner)
	if err != nil {
		return 0 // the analysis met no fault, so this event never happens
	}
	for _, result := range results {
		if result.To != s {
			chance += result.Chance
		}
	}
	return chance
}
