package design

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/text/words"
)

// race tunes at one n, by successive halving. The candidates climb a ladder, each rung of which gives more trials to
// fewer of the cheapest. Nothing is assumed about how cost or success vary over the grid.
type race struct {
	*tunePlan
	sizePlan
	entrants []*entrant
	choice   Choice
}

func newRace(plan *tunePlan, s sizePlan) *race {
	r := &race{tunePlan: plan, sizePlan: s}
	for number := range plan.grid.size() {
		r.entrants = append(r.entrants, &entrant{number: number})
	}
	return r
}

// rung is a step of the ladder. It has places for 1/oneIn of the candidates, but no fewer than atLeast, and brings each
// up to the given number of trials, counted over all bits.
type rung struct{ oneIn, atLeast, trials int }

// tuneLadder takes about as many trials again as there are candidates, spread evenly over its rungs.
var tuneLadder = []rung{
	{oneIn: 10, atLeast: 12, trials: 4},
	{oneIn: 25, atLeast: 6, trials: 10},
	{oneIn: 64, atLeast: 4, trials: 24},
	{oneIn: 200, atLeast: 2, trials: 64},
}

// scaled applies the effort to a number of screening trials. It gives no more than a confirmation has.
func (r *race) scaled(trials int) int {
	return min(int(math.Ceil(r.effort*float64(trials))), r.criterion.trials*len(r.header.Flags.Majorities))
}

// run returns a choice even along with an error, so that an interrupted race can report its leader.
func (r *race) run(ctx context.Context) (Choice, error) {
	r.choice = Choice{N: r.options.N, Flags: r.header.Flags, Notes: r.notes}
	r.choice.Flags.Trials = r.criterion.trials
	r.choice.Grade = r.grade()
	err := r.decide(ctx)
	if err != nil {
		r.choice.Interrupted = true
		if leader := r.leader(); leader != nil && !r.choice.Confirmed {
			r.choice.Candidate = r.describe(leader, &leader.seen)
		}
	}
	r.listUndecided()
	return r.choice, err
}

func (r *race) decide(ctx context.Context) error {
	if err := r.survey(ctx); err != nil {
		return err
	}
	for {
		for level := range tuneLadder {
			if err := r.fill(ctx, level); err != nil {
				return err
			}
		}
		leader := r.leader()
		if leader == nil {
			return r.findNearestMiss(ctx)
		}
		if err := r.confirm(ctx, leader); err != nil {
			return err
		}
		if r.choice.Confirmed {
			return r.findMargins(ctx, leader)
		}
	}
}

// survey gives every candidate its first trials, and goes on with one until it has a cost or is dropped.
func (r *race) survey(ctx context.Context) error {
	name := "a first look at " + words.Count(len(r.entrants), "candidate")
	if err := r.screen(ctx, name, r.entrants, r.scaled(1), onceDropped); err != nil {
		return err
	}
	uncosted := slices.DeleteFunc(slices.Clone(r.entrants), onceCostedOrDropped)
	maxTrials := r.criterion.trials * len(r.header.Flags.Majorities)
	if err := r.screen(ctx, "looking for a success", uncosted, maxTrials, onceCostedOrDropped); err != nil {
		return err
	}
	for _, e := range uncosted {
		e.dropped = e.dropped || e.seen.calls.N == 0
	}
	return nil
}

// ranking lists the entrants that are still in and have a cost: the highest rung first, and on it the cheapest.
func (r *race) ranking() []*entrant {
	in := slices.DeleteFunc(slices.Clone(r.entrants), func(e *entrant) bool { return e.dropped || e.seen.calls.N == 0 })
	slices.SortStableFunc(in, func(a, b *entrant) int {
		return cmp.Or(cmp.Compare(b.rung, a.rung), cmp.Compare(a.seen.cost(), b.seen.cost()))
	})
	return in
}

func (r *race) leader() *entrant {
	ranking := r.ranking()
	if len(ranking) == 0 {
		return nil
	}
	return ranking[0]
}

// fill lets entrants climb to a rung until it is full, or none is left that may be the cheapest.
// The place of one that is dropped goes to the next.
func (r *race) fill(ctx context.Context, level int) error {
	step := tuneLadder[level]
	places := max(step.atLeast, len(r.entrants)/step.oneIn)
	for {
		climbers := r.climbers(level, places)
		if len(climbers) == 0 {
			return nil
		}
		name := "comparing " + words.Count(len(climbers), "candidate")
		if err := r.screen(ctx, name, climbers, r.scaled(step.trials), onceDropped); err != nil {
			return err
		}
		for _, e := range climbers {
			e.rung = level + 1
		}
	}
}

// climbers lists the entrants that have a place on a rung and have not yet climbed it. An entrant whose cost interval
// lies wholly above another's keeps its place, but needs no more trials.
func (r *race) climbers(level, places int) (climbers []*entrant) {
	placed := r.ranking()
	placed = placed[:min(places, len(placed))]
	toBeat := math.Inf(1)
	for _, e := range placed {
		toBeat = min(toBeat, e.seen.cost()+e.seen.costError())
	}
	for _, e := range placed {
		mayBeCheapest := e.seen.cost()-e.seen.costError() <= toBeat
		if mayBeCheapest && e.rung <= level {
			climbers = append(climbers, e)
		}
	}
	return climbers
}

// confirm makes an entrant the choice, or drops it. The decision ignores the cost, so the reported cost is unbiased.
func (r *race) confirm(ctx context.Context, e *entrant) error {
	r.choice.Confirmations++
	fresh, err := r.measure(ctx, "confirming", e, confirming, r.criterion.trials, r.criterion.rejects)
	e.dropped = e.dropped || r.criterion.rejects(fresh)
	if err != nil || e.dropped {
		return err
	}
	r.choice.Candidate = r.describeFresh(e, fresh, confirming)
	r.choice.Confirmed = true
	return nil
}
