package design

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/sim"
)

// This file has what a race reports besides its winner.

const (
	// neighbourTrials are enough to tell whether success falls abruptly or gradually next to the choice.
	neighbourTrials = 16
	// missTrials are for each bit. They place the nearest miss's chance within about 0.14.
	missTrials = 50
)

// missLadder narrows the dropped candidates down to the one that succeeds most often.
var missLadder = []struct{ places, trials int }{{24, 6}, {8, 20}, {3, 60}}

// findMargins walks from the winner along each axis, both ways, to the first candidate that was dropped.
func (r *race) findMargins(ctx context.Context, winner *entrant) error {
	for axis := range r.grid {
		for _, direction := range []int{-1, 1} {
			margin, err := r.margin(ctx, axis, r.grid.ray(winner.number, axis, direction))
			if err != nil {
				return err
			}
			r.choice.Margins = append(r.choice.Margins, margin)
		}
	}
	return nil
}

// margin gives more trials to the first candidate of a ray, and to the first that is dropped.
func (r *race) margin(ctx context.Context, axis int, ray []int) (Margin, error) {
	along := r.grid[axis]
	margin := Margin{Param: along.Param, Clear: []string{}}
	for i, number := range ray {
		e := r.entrants[number]
		if i == 0 || e.dropped {
			name := "trying the neighbour " + r.grid.label(number)
			if err := r.screen(ctx, name, []*entrant{e}, r.scaled(neighbourTrials), neverEarly); err != nil {
				return margin, err
			}
		}
		if e.dropped {
			margin.Dropped = new(r.describe(e, &e.seen))
			break
		}
		margin.Clear = append(margin.Clear, along.Values[r.grid.position(number, axis)])
		margin.ClearTrials += e.seen.trials()
	}
	return margin, nil
}

// findNearestMiss is for a race in which all were dropped, many after one trial.
func (r *race) findNearestMiss(ctx context.Context) error {
	pool := slices.Clone(r.entrants)
	for _, step := range missLadder {
		pool = likeliestToWork(pool, step.places)
		if err := r.screen(ctx, "looking for the nearest miss", pool, r.scaled(step.trials), neverEarly); err != nil {
			return err
		}
		if !slices.ContainsFunc(pool, func(e *entrant) bool { return e.seen.calls.N > 0 }) {
			break // none is nearer than another
		}
	}
	pool = likeliestToWork(pool, 1)
	if len(pool) == 0 {
		return nil
	}
	nearest := pool[0]
	trials := min(r.scaled(missTrials), r.criterion.trials)
	fresh, err := r.measure(ctx, "measuring", nearest, remeasuring, trials, func(*tally) bool { return false })
	if err != nil || nearest.fault != nil {
		return err
	}
	r.choice.NearestMiss = new(r.describeFresh(nearest, fresh, remeasuring))
	return nil
}

// likeliestToWork returns up to places runnable entrants, those most likely to succeed first. It reorders pool.
func likeliestToWork(pool []*entrant, places int) []*entrant {
	pool = slices.DeleteFunc(pool, func(e *entrant) bool { return e.fault != nil })
	slices.SortStableFunc(pool, func(a, b *entrant) int {
		return cmp.Or(cmp.Compare(b.seen.successEstimate(), a.seen.successEstimate()), cmp.Compare(a.seen.cost(), b.seen.cost()))
	})
	return pool[:min(places, len(pool))]
}

// listUndecided counts the trials, and reports the candidates that were dropped without being shown to fail.
func (r *race) listUndecided() {
	c := &r.choice
	for _, e := range r.entrants {
		c.TrialsRun += e.seen.trials()
		if !e.dropped {
			continue
		}
		candidate := r.describe(e, &e.seen)
		if candidate.Standing == Unusable {
			c.Unusable = append(c.Unusable, candidate)
			continue
		}
		costsMore := c.Set != nil && costOf(&candidate) >= costOf(&c.Candidate)
		if candidate.Standing == Fails || costsMore {
			continue
		}
		c.Undecided++
		if c.CheapestUndecided == nil || costOf(&candidate) < costOf(c.CheapestUndecided) {
			c.CheapestUndecided = &candidate
		}
	}
}

// costOf is a candidate's calls per node, and infinite without a success.
func costOf(c *Candidate) float64 {
	if c.CallsPerNode == nil {
		return math.Inf(1)
	}
	return *c.CallsPerNode
}

func (r *race) grade() bounds.Grade { return claim.GradeOf(r.options.Engine == sim.Fluid) }

// describe gives an entrant with the figures of some of its trials.
func (r *race) describe(e *entrant, t *tally) Candidate {
	var c Candidate
	if e.fault != nil {
		c.Standing, c.Fault = Unusable, option.CommandLine(e.fault)
	} else {
		c = t.describe(r.options.N)
		c.Standing = r.criterion.standing(c.Summaries, len(r.header.Flags.Majorities))
	}
	c.Set, c.Grade, c.Engine = r.grid.set(e.number), r.grade(), e.engine
	return c
}

// describeFresh is describe for the trials of one seed.
func (r *race) describeFresh(e *entrant, fresh *tally, use purpose) Candidate {
	c := r.describe(e, fresh)
	c.Seed = new(r.seed(e, use))
	return c
}
