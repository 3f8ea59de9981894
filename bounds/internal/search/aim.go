package search

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// aim holds the burdens of the states, for one bit that may win.
type aim struct {
	bit int
	// now is each state's burden. best and worst are the smallest and the largest burden that a node in that state can reach.
	now, best, worst envelope.Burden
}

// aimsOf has one for each bit that may win.
func aimsOf(m *envelope.Model) (aims []aim) {
	for _, bit := range m.Goal.Winners {
		a := aim{bit: bit, now: m.Burden(bit)}
		a.best = m.MinBurden(a.now)
		a.worst = a.now
		if !m.Goal.IsUnanimous() && !m.Goal.Once {
			a.worst = m.MaxBurden(a.now)
		}
		aims = append(aims, a)
	}
	return aims
}

// chanceMet bounds the chance that the goal is met after a part of step k. It
// is infinite if once is enough, and the ranges so far do not rule that out.
func (p *prover) chanceMet(k int, part float64, burden func(aim) envelope.Burden) (risk float64) {
	if p.Goal.Once && k > p.stepsBeforeGoal() {
		return math.Inf(1)
	}
	end := p.Until(k, part)
	for _, a := range p.aims {
		risk += end.Light(burden(a)).Risk
	}
	return risk
}

func presentBurden(a aim) envelope.Burden { return a.now }
func lastingBurden(a aim) envelope.Burden { return a.best }

// isUnmet reports whether the envelope proves, within the remaining risk, that the goal is not reached after a part of step k.
func (p *prover) isUnmet(k int, part float64) bool {
	return p.chanceMet(k, part, presentBurden) <= p.remainingRisk(k)
}

// stepsBeforeGoal counts the first steps whose ranges rule the goal out.
func (p *prover) stepsBeforeGoal() int {
	for ; p.ruledOut < p.Len(); p.ruledOut++ {
		for _, a := range p.aims {
			if !p.RulesOut(p.ruledOut, a.now) {
				return p.ruledOut
			}
		}
	}
	return p.ruledOut
}

// stepsMet counts the last of the first k steps whose ranges show that the leading bit meets the goal.
func (p *prover) stepsMet(k int) (met int) {
	for met < k && p.RulesIn(k-1-met, p.leading().now) {
		met++
	}
	return met
}

// leading is the aim of the bit that the forecast ends nearest to.
func (p *prover) leading() aim { return p.aims[p.forecast.leader] }

// maxShareTries bounds the passes that one search for the end of a share takes. The goal is
// met within a few steps of the forecast's, unless the ranges are too wide to show it at all.
const maxShareTries = 24

// upperByShare ends at about the first moment after step open at which
// Lemma B1 shows a share to be reached. It is nil if it finds none.
func (p *prover) upperByShare(open int) (*proved.Claim, error) {
	burden := p.leading().worst
	missed := func(k int, part float64) float64 { return p.Until(k, part).Heavy(burden).Risk }
	k := max(open, min(p.stepAt(float64(p.forecast.settled)*p.forecast.interval)-1, p.Len()), 0)
	for tries := 1; !(missed(k, 1) <= p.remainingRisk(k)); tries++ {
		if k == p.Len() || tries == maxShareTries {
			return nil, nil
		}
		k++
	}
	at := envelope.Ending{Steps: k, Part: 1}
	if k > 0 {
		_, at.Part = p.turningPoint(func(part float64) bool { return !(missed(k, part) <= p.remainingRisk(k)) })
	}
	return p.endUpper(at, missed(k, at.Part))
}
