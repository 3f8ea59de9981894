package design

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/sim"
)

// What a race reports beside its winner.

const (
	// neighbourTrials are enough to tell a cliff next to the choice from a slope.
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
			dropped := r.describe(e, &e.seen)
			margin.Dropped = &dropped
			break
		}
		margin.Clear = append(margin.Clear, along.Values[r.grid.position(number, axis)])
		margin.ClearTrials += e.seen.trials()
	}
	return margin, nil
}

// findNearestMiss is for a race in which all were dropped, many after one trial.
func (r *race) findNearestMiss(ctx context.Context) error {
	field := slices.Clone(r.entrants)
	for _, step := range missLadder {
		field = mostPromising(field, step.places)
		if err := r.screen(ctx, "looking for the nearest miss", field, r.scaled(step.trials), neverEarly); err != nil {
			return err
		}
		if !slices.ContainsFunc(field, func(e *entrant) bool { return e.seen.calls.N > 0 }) {
			break // none is nearer than another
		}
	}
	field = mostPromising(field, 1)
	if len(field) == 0 {
		return nil
	}
	nearest := field[0]
	trials := min(r.scaled(missTrials), r.standard.trials)
	fresh, err := r.measure(ctx, "measuring", nearest, remeasuring, trials, func(*tally) bool { return false })
	if err != nil || nearest.fault != nil {
		return err
	}
	miss := r.describeFresh(nearest, fresh, remeasuring)
	r.choice.NearestMiss = &miss
	return nil
}

// mostPromising keeps so many of the entrants that can be run. It reorders the slice.
func mostPromising(field []*entrant, places int) []*entrant {
	field = slices.DeleteFunc(field, func(e *entrant) bool { return e.fault != nil })
	slices.SortStableFunc(field, func(a, b *entrant) int {
		return cmp.Or(cmp.Compare(b.seen.promise(), a.seen.promise()), cmp.Compare(a.seen.cost(), b.seen.cost()))
	})
	return field[:min(places, len(field))]
}

// takeStock counts the trials, and lists the candidates that were left out without being shown to fail.
func (r *race) takeStock() {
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
		isDearer := c.Set != nil && priceOf(&candidate) >= priceOf(&c.Candidate)
		if candidate.Standing == Fails || isDearer {
			continue
		}
		c.Undecided++
		if c.CheapestUndecided == nil || priceOf(&candidate) < priceOf(c.CheapestUndecided) {
			c.CheapestUndecided = &candidate
		}
	}
}

// priceOf is a candidate's calls per node, and infinite without a success.
func priceOf(c *Candidate) float64 {
	if c.CallsPerNode == nil {
		return math.Inf(1)
	}
	return *c.CallsPerNode
}

func (r *race) grade() bounds.Grade { return claim.GradeOf(r.options.Engine == sim.Fluid) }

// describe gives an entrant with the figures of some of its trials.
func (r *race) describe(e *entrant, t *tally) Candidate {
	c := Candidate{Set: r.grid.set(e.number), Grade: r.grade(), Engine: e.engine}
	if e.fault != nil {
		c.Standing = Unusable
		c.Fault = option.CommandLine(e.fault)
		return c
	}
	bits := r.header.Flags.Majorities
	for _, bit := range bits {
		summary := t.bits[bit].summarizer.Summary(bit)
		if summary.Trials == 0 {
			continue
		}
		c.Summaries = append(c.Summaries, summary)
		rate := float64(summary.Consensus) / float64(summary.Trials)
		if c.SuccessRate == nil || rate < *c.SuccessRate {
			c.SuccessRate = &rate
		}
	}
	c.Standing = r.standard.standing(c.Summaries, len(bits))
	c.CallsPerNode = r.perNode(t.cost())
	c.HalfWidth = r.perNode(t.costError())
	if c.CallsPerNode != nil {
		c.Interval = stats.NonNegative(*c.CallsPerNode, c.HalfWidth)
	}
	return c
}

// describeFresh is describe for the trials of one seed.
func (r *race) describeFresh(e *entrant, fresh *tally, use purpose) Candidate {
	c := r.describe(e, fresh)
	seed := r.seed(e, use)
	c.Seed = &seed
	return c
}

// perNode is nil for infinitely many calls, which stand for an unknown number.
func (r *race) perNode(calls float64) *float64 {
	if math.IsInf(calls, 1) {
		return nil
	}
	calls /= numeral.Float(r.options.N)
	return &calls
}
