package search

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/trusted/tube"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/tubework"
)

// legPlan chooses the numbers of each leg of a tube.
type legPlan struct {
	size     tube.Size
	anchored bool
	// horizon is the time up to which legs are laid, and budget the work that they may take.
	horizon, budget float64
	// legs gives the lengths of the legs without anchors, and ticks those of the tube's ticks.
	legs, ticks grid
	// maxDegree is that of the first leg, whose radii are the smallest.
	maxDegree int
	// riskRate is the chance that a followed set may spend in a unit of time.
	riskRate float64
}

const (
	// tubeShare is the most of δ that a plain tube gets. Its radii grow only with the root of the logarithm of that.
	tubeShare = 0.1
	// With anchors the ticks get half of that, and the anchors, which set the radii, anchorFactor times as much as the ticks.
	anchorFactor = 4

	// The legs get legFactor times the work of an envelope's passes, up to maxLegWork at an effort of 1.
	legFactor, maxLegWork = 10, 2.4e9

	// A leg is a step of the envelope, so its ranges lose what changes within it. But they
	// feed no later radius, so they may be coarser than those of covers.
	finestLegs, coarsestLegs = 0.1, 0.4
	// endPasses is about how many passes through all legs the claims' ends take.
	endPasses = 40

	// The resolution of the tube's ticks lies between these. Without anchors the
	// noise of each tick adds up, so there finer ticks soon cost more than they gain.
	finestPlain, coarsestPlain       = 0.05, 0.25
	finestAnchored, coarsestAnchored = 0.024, 0.06
	// If the goal need only be met once, a lower bound loses up to a whole leg.
	finestOnce = 0.02
	// In a longer tick, the guesses at the radii seldom close. Lemma J's cubic weights need a shorter one still.
	longestPlain, longestAnchored = 0.5, 0.25

	// Once in deepEvery legs, an anchor has the states too. With fewer, their radii spoil those of the classes.
	deepEvery = 2
)

func newLegPlan(p *prover, size tube.Size, horizon float64) legPlan {
	budget := min(legFactor*p.budget, maxLegWork*p.Effort, float64(limit.CertificateWork.Default)/tubework.UsualGuesses)
	legs := grid{forecast: p.forecast, pace: p.forecast.pace(), resolution: finestLegs}
	for legs.resolution < coarsestLegs && endPasses*legs.passWork(p, horizon) > budget {
		legs.resolution *= coarsening
	}
	ticks := legs
	ticks.pace = p.forecast.statePace(legs.pace)
	return legPlan{
		size:      size,
		horizon:   horizon,
		budget:    budget,
		legs:      legs,
		ticks:     ticks,
		maxDegree: degreeFor(p.N),
		riskRate:  tubeShare * p.Delta / (horizon + longestStep) / float64(size.Followed),
	}
}

// plainPlan has no anchors, and goes to the end of the forecast.
func plainPlan(p *prover, size tube.Size) legPlan {
	plan := newLegPlan(p, size, p.forecast.length())
	plan.refine(finestPlain, coarsestPlain)
	return plan
}

// anchoredPlan has an anchor after each tick. It ends once the wrong nodes are
// fewer than the noise of √n nodes: from then on, covers do as well for less work.
func anchoredPlan(p *prover, size tube.Size) legPlan {
	plan := newLegPlan(p, size, p.forecast.lastWith(math.Sqrt(p.N)))
	plan.anchored = true
	finest := finestAnchored
	if p.Goal.Once {
		finest = finestOnce
	}
	plan.refine(finest/math.Sqrt(p.Effort), coarsestAnchored)
	return plan
}

// refine chooses the finest ticks with which the work lasts to the horizon.
func (plan *legPlan) refine(finest, coarsest float64) {
	plan.ticks.resolution = min(finest, coarsest)
	for plan.ticks.resolution < coarsest && plan.reach() < plan.horizon {
		plan.ticks.resolution *= coarsening
	}
}

// reach is about the time at which the work, the memory or the legs run out, or else the first past the horizon.
func (plan legPlan) reach() (time float64) {
	// The degree falls as the radii grow, so its mean is less than the first.
	degree := (2*plan.maxDegree + 2) / 3
	work, ticks := 0.0, 0
	for number := 0; time < plan.horizon && number < int(limit.EnvelopeSteps.Default)/2; number++ {
		leg := plan.leg(time, number, degree)
		work += plan.work(leg, ticks)
		if work > plan.budget || !plan.historyFits(leg, ticks) {
			break
		}
		ticks += leg.Ticks()
		time += leg.Time
	}
	return time
}

// work is about that of a leg, after the given number of ticks.
func (plan legPlan) work(leg tube.Leg, ticks int) float64 {
	return tubework.Leg(plan.size, leg, ticks, tubework.UsualGuesses*leg.Ticks())
}

// historyFits reports whether the history that a leg's anchor needs, after that many ticks, is well within its limit.
func (plan legPlan) historyFits(leg tube.Leg, ticks int) bool {
	return leg.Anchor == 0 || tubework.History(plan.size, ticks+leg.Ticks()) <= float64(limit.TubeHistory.Default)/2
}

// leg is the one with that number, which starts at that time.
func (plan legPlan) leg(time float64, number, degree int) tube.Leg {
	if plan.anchored {
		step := min(plan.ticks.step(time), longestAnchored)
		risk := powerOfTwo(plan.riskRate * step / 2)
		return tube.Leg{Time: step, Degree: degree, Risk: risk, Anchor: anchorFactor * risk, Deep: number%deepEvery == deepEvery-1}
	}
	step := min(plan.ticks.step(time), longestPlain)
	leg := tube.Leg{Time: step, Degree: degree, Risk: powerOfTwo(plan.riskRate * step)}
	for 2*leg.Time <= plan.legs.step(time) {
		leg.Time *= 2
		leg.Halvings++
	}
	return leg
}

// degreeFor puts the forecast's defect below the noise of n nodes, which is 1/√n. A degree divides it by about e^4.
func degreeFor(n float64) int {
	const logsPerDegree, spare = 8, 3
	return min(int(portable.Log(n)/logsPerDegree)+spare, tube.MaxDegree)
}

// nextDegree keeps the forecast's defect a small part of the radii, at the least cost.
func (plan legPlan) nextDegree(degree int, roughness float64) int {
	const (
		rough, smooth = 1.0 / 64, 1.0 / 2048
		minDegree     = 3
	)
	switch {
	case roughness > rough:
		return min(degree+1, plan.maxDegree)
	case roughness < smooth:
		return max(degree-1, minDegree)
	}
	return degree
}
