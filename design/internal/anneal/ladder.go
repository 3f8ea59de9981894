// Package anneal looks for cheap tables, as the mean flow scores them. It lists all tables of up to three states, and
// grows larger ones out of smaller ones by simulated annealing. It starts from no known protocol.
//
// A walk is one run of the annealer, and a generation is a set of walks that run in parallel. A table's shape is
// whether it has a neutral state.
package anneal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/popbound/popbound/design/internal/flow"
	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
)

// Ladder climbs from two states up, one size at a time. What it finds does not depend on Jobs.
type Ladder struct {
	N, P   float64
	Class  table.Class
	Effort float64
	Seed   uint64
	Jobs   int

	// rungs has the best candidates of each size so far, the cheapest first.
	rungs [table.MaxStates + 1][]Candidate
}

const (
	// Each size has some generations of walks. The first grows smaller tables, and the later ones also restart from the
	// best tables of this size.
	generations, walksPerGeneration = 4, 12
	// workPerState is the budget of a walk at effort 1, for each state.
	workPerState = 4e6
	// kept is the number of candidates of each shape that are kept for each size.
	kept = 5
)

// Climb searches one size, after all smaller ones, and returns the number of tables that it scored.
func (l *Ladder) Climb(ctx context.Context, size int) (tried int64, err error) {
	if size <= table.MaxListed {
		return l.listAll(size), ctx.Err()
	}
	for generation := range generations {
		var found []Candidate
		before := *l // a walk may outlive an interrupted climb
		run := func(ctx context.Context, number int) (outcome, error) {
			result := before.walk(ctx, size, generation, number)
			return result, ctx.Err()
		}
		done := generation * walksPerGeneration
		err := ordered.Map(ctx, walksPerGeneration, l.Jobs, run, func(o outcome) error {
			tried += o.tried
			found = append(found, o.best)
			done++
			return progress.Report(ctx, "%d states: walk %d of %d", size, done, generations*walksPerGeneration)
		})
		l.rungs[size] = survivors(slices.Concat(l.rungs[size], found))
		if err != nil {
			return tried, err
		}
	}
	return tried, nil
}

// Finalists returns the cheapest candidates of up to that many states, the cheapest first. They are minimal.
func (l *Ladder) Finalists(size int) []Candidate {
	return cheapest(slices.Concat(l.rungs[:size+1]...), math.MaxInt)
}

func (l *Ladder) screen() flow.Screen { return flow.Screen{N: l.N, P: l.P} }

func (l *Ladder) listAll(size int) (tried int64) {
	screen := l.screen()
	var working []Candidate
	for t := range table.Every(size, l.Class) {
		tried++
		if cost := screen.Cost(&t, math.MaxFloat64); !math.IsInf(cost, 1) {
			working = append(working, Candidate{t, cost})
		}
	}
	for _, c := range cheapest(working, kept) {
		l.rungs[size] = append(l.rungs[size], simplify(&screen, c))
	}
	return tried
}

// outcome is what one walk found. The cost is +Inf if that is nothing.
type outcome struct {
	best  Candidate
	tried int64
}

func (l *Ladder) walk(ctx context.Context, size, generation, number int) outcome {
	w := walk{
		screen: l.screen(),
		random: sample.New(l.Seed, uint64(size), uint64(generation), uint64(number)),
		size:   table.State(size),
		budget: int64(l.Effort * workPerState * float64(size)),
	}
	start := Candidate{Cost: math.Inf(1)}
	if parents := l.parents(size, generation, number); len(parents) > 0 {
		// The lesser of two draws favours the cheap ones.
		count := int64(len(parents))
		start = w.grown(&parents[min(w.random.Below(count), w.random.Below(count))].Table)
	}
	if math.IsInf(start.Cost, 1) {
		start = w.fromScratch(ctx, l.Class)
	}
	if math.IsInf(start.Cost, 1) {
		return outcome{start, w.tried}
	}
	best := w.anneal(ctx, start)
	return outcome{simplify(&w.screen, best), w.tried}
}

// parents are the tables from which a walk may start. With none, it starts from random tables.
func (l *Ladder) parents(size, generation, number int) []Candidate {
	// Beyond this size, a walk from random tables cannot catch up with a grown one.
	const maxFromScratch = 8
	switch turn := number % 4; {
	case turn == 0 && size%2 == 0 && slices.ContainsFunc(l.rungs[size-2], hasOnlyPairs):
		pairsOnly, _ := byShape(l.rungs[size-2])
		return pairsOnly
	case turn == 0:
		return l.rungs[size-2] // to add a pair
	case turn == 1 && size <= maxFromScratch:
		return nil
	case generation > 0:
		return l.rungs[size]
	case turn == 2:
		return l.rungs[size-1] // to add a neutral state
	}
	return l.rungs[size-2]
}

// survivors keeps the best tables with a neutral state and the best without. One shape rarely turns into the
// other, and the one that is behind may be ahead at a larger size.
func survivors(all []Candidate) []Candidate {
	pairsOnly, others := byShape(all)
	best := slices.Concat(cheapest(pairsOnly, kept), cheapest(others, kept))
	slices.SortStableFunc(best, byCost)
	return best
}

func byShape(all []Candidate) (pairsOnly, others []Candidate) {
	for _, c := range all {
		if hasOnlyPairs(c) {
			pairsOnly = append(pairsOnly, c)
		} else {
			others = append(others, c)
		}
	}
	return pairsOnly, others
}

func hasOnlyPairs(c Candidate) bool {
	for s := range c.Table.Size {
		if c.Table.IsNeutral(s) {
			return false
		}
	}
	return true
}

func byCost(a, b Candidate) int { return cmp.Compare(a.Cost, b.Cost) }

// cheapest keeps the best working candidates. Of those that cost about the same it keeps one,
// since they are mostly one protocol.
func cheapest(all []Candidate, maxCount int) (best []Candidate) {
	slices.SortStableFunc(all, byCost)
	for _, c := range all {
		if len(best) == maxCount || math.IsInf(c.Cost, 1) {
			break
		}
		if len(best) == 0 || c.Cost > best[len(best)-1].Cost*(1+negligible) {
			best = append(best, c)
		}
	}
	return best
}
