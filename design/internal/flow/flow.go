// Package flow estimates what a table costs from its mean flow: how the shares of the states evolve in an infinite
// population. That takes microseconds, so it can screen millions of tables. It ignores random noise in the majority's
// lead, so only trials can tell whether a table works.
//
// A node is wrong if it does not believe the majority bit. A lineage is the wrong descendants of one node.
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
	// Work counts the terms added up so far. It measures effort in the same way on every machine.
	Work int64

	system system
}

const (
	// horizon, times ln n, is the time by which a run must be over. A table that is slower is of no interest.
	horizon = 12
	// surelyLeft and surelyGone are expected numbers of wrong nodes, at which it is all but certain
	// that some are left, and that none is.
	surelyLeft, surelyGone = 30, 0.02
	// A run has stalled if its lowest share of wrong nodes has not fallen by the factor minFall in patience steps.
	patience, minFall = 32, 0.9
	// common is the share above which a state is assumed to persist. Rarer states die out with the wrong nodes.
	common = 1e-3
)

// Cost estimates the calls per node. It is +Inf if the table does not work, or costs more than maxCost. To work, it
// must have no stuck state, and reach a lasting consensus at P and at half of P's margin.
func (s *Screen) Cost(t *table.Table, maxCost float64) float64 {
	use := t.Use()
	s.Work += workOfSetUp * int64(t.Size)
	if t.HasStuckState(&use) {
		return math.Inf(1)
	}
	s.system.load(t, &use)
	cost := s.run(t, s.P, maxCost)
	if math.IsInf(cost, 1) || math.IsInf(s.run(t, halfMargin(s.P), math.MaxFloat64), 1) {
		return math.Inf(1)
	}
	return cost
}

// workOfLineages is about what lineagesPerNode takes, in steps of the flow.
const workOfLineages = 6

// workOfSetUp is about what it takes to read a table, for each state, in terms of the flow.
const workOfSetUp = 40

// halfMargin is the share that lies half as far above ½ as p.
func halfMargin(p float64) float64 { return (p + 0.5) / 2 }

// run integrates the rate of calls times the chance that a wrong node is left. The last wrong nodes come in
// independent lineages. With w lineages expected, that chance is 1 − e^(−w).
func (s *Screen) run(t *table.Table, p, maxCost float64) (cost float64) {
	x := shares{p, 1 - p}
	steps := int(horizon * portable.Log(s.N) / s.system.stepTime())
	lowest, lowestStep := math.Inf(1), 0
	leftBefore := 1.0
	lineagesPerNode := 0.0 // not known yet
	for step := 0; step < steps && step-lowestStep < patience; step++ {
		calls := s.system.step(&x)
		s.Work += s.system.stepWork
		wrong := float64(s.system.wrong(&x) * s.N)
		left := 1.0
		if wrong < surelyLeft {
			if lineagesPerNode == 0 {
				lineagesPerNode = s.system.lineagesPerNode(&x)
				s.Work += workOfLineages * s.system.stepWork
			}
			left = -portable.Expm1(-max(wrong, 0) * lineagesPerNode)
		}
		if t.Sync {
			cost += float64(calls * leftBefore) // the last round counts in full
		} else {
			cost += float64(calls * (leftBefore + left) / 2)
		}
		leftBefore = left
		if cost > maxCost {
			break
		}
		if math.Abs(wrong) < surelyGone && lasts(t, &x) {
			return cost
		}
		if wrong < minFall*lowest {
			lowest, lowestStep = wrong, step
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
	s.system.load(t, &use)
	x := shares{s.P, 1 - s.P}
	for step := range steps {
		s.system.step(&x)
		s.Work += s.system.stepWork
		if step >= steps-lastSteps {
			worst = max(worst, s.system.wrong(&x))
		}
	}
	return worst
}
