// Package flow estimates what a table costs from its mean flow: the shares of the states in an infinite
// population. That takes microseconds, so it can screen millions of tables. It knows nothing of noise in the lead,
// so only trials can tell whether a table works.
package flow

import (
	"math"

	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// Screen scores tables for one setting. The majority is 0, since tables treat both bits alike.
// A Screen is for one goroutine.
type Screen struct {
	N, P float64
	// Work counts the terms added up so far.
	Work int64

	net network
}

const (
	// horizon, times ln n, is the time by which a run must be over. A table that is slower is of no interest.
	horizon = 12
	// surelyLeft and surelyGone are expected numbers of wrong nodes, at which it is all but certain
	// that some are left, and that none is.
	surelyLeft, surelyGone = 30, 0.02
	// A run has stalled if, in so many steps, its least share of wrong nodes has not fallen by this factor.
	patience, leastFall = 32, 0.9
	// common is a share from which a state is taken to last. The rare ones die out with the wrong nodes.
	common = 1e-3
)

// Cost estimates the calls per node. It is +Inf if the table does not work, or costs more than most.
// To work, it must have no stuck state, and reach a lasting consensus at P and at half of P's margin.
func (s *Screen) Cost(t *table.Table, most float64) float64 {
	use := t.Use()
	s.Work += workOfSetUp * int64(t.Size)
	if t.HasStuckState(&use) {
		return math.Inf(1)
	}
	s.net.load(t, &use)
	cost := s.run(t, s.P, most)
	if math.IsInf(cost, 1) || math.IsInf(s.run(t, halfMargin(s.P), math.MaxFloat64), 1) {
		return math.Inf(1)
	}
	return cost
}

// workOfClans is about what clansPerNode takes, in steps of the flow.
const workOfClans = 6

// workOfSetUp is about what it takes to read a table, for each state, in terms of the flow.
const workOfSetUp = 40

// halfMargin is the share that lies half as far above ½ as p.
func halfMargin(p float64) float64 { return (p + 0.5) / 2 }

// run integrates the rate of calls times the chance that a wrong node is left. The last wrong nodes come in
// independent clans. With w clans expected, that chance is 1 − e^(−w).
func (s *Screen) run(t *table.Table, p, most float64) (cost float64) {
	x := shares{p, 1 - p}
	steps := int(horizon * portable.Log(s.N) / s.net.stepTime())
	record, recordStep := math.Inf(1), 0
	leftBefore := 1.0
	clansPerNode := 0.0 // not known yet
	for step := 0; step < steps && step-recordStep < patience; step++ {
		calls := s.net.step(&x)
		s.Work += s.net.stepWork
		wrong := float64(s.net.wrong(&x) * s.N)
		left := 1.0
		if wrong < surelyLeft {
			if clansPerNode == 0 {
				clansPerNode = s.net.clansPerNode(&x)
				s.Work += workOfClans * s.net.stepWork
			}
			left = -portable.Expm1(-max(wrong, 0) * clansPerNode)
		}
		if t.Sync {
			cost += float64(calls * leftBefore) // the last round counts in full
		} else {
			cost += float64(calls * (leftBefore + left) / 2)
		}
		leftBefore = left
		if cost > most {
			break
		}
		if math.Abs(wrong) < surelyGone && lasts(t, &x) {
			return cost
		}
		if wrong < leastFall*record {
			record, recordStep = wrong, step
		}
	}
	return math.Inf(1)
}

// lasts reports whether the common states can only ever give right ones.
func lasts(t *table.Table, x *shares) bool {
	var present table.Set
	for s := range t.Size {
		if x[s] > common {
			present = present.With(s)
		}
	}
	for s := range t.Closure(present).All() {
		if t.Belief[s] != 0 {
			return false
		}
	}
	return true
}

// Shortfall grades a table that need not work: it is the share of wrong nodes after a short run, at its worst
// in the last steps. It leads a search that has no working table yet towards one.
func (s *Screen) Shortfall(t *table.Table) (worst float64) {
	const steps, lastSteps = 40, 6
	use := t.Use()
	s.Work += workOfSetUp * int64(t.Size)
	if t.HasStuckState(&use) {
		return 1
	}
	s.net.load(t, &use)
	x := shares{s.P, 1 - s.P}
	for step := range steps {
		s.net.step(&x)
		s.Work += s.net.stepWork
		if step >= steps-lastSteps {
			worst = max(worst, s.net.wrong(&x))
		}
	}
	return worst
}
