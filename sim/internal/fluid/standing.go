package fluid

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// maxTallied is the largest population that a goal.Tally holds as it is.
const maxTallied = 1 << 60

// Tallied is a count as a whole number. Beyond maxTallied nodes in all, counts
// shrink in proportion, but those of 1, 2 and more nodes can still be told apart.
func (p *Population) Tallied(nodes float64) int64 {
	const more = 3
	if p.n <= maxTallied {
		return int64(nodes)
	}
	return int64(max(nodes/p.n*maxTallied, min(nodes, more)))
}

func (p *Population) stand(s *lazy.Info) goal.Stand { return p.Goal.StandOf(s.Role, s.Belief) }

// tally counts the nodes that an engine holds.
func (p *Population) tally(e Engine) (t goal.Tally) {
	e.Each(func(s lazy.Info, nodes float64) { t[p.stand(&s)] += p.Tallied(nodes) })
	return t
}

// IsMet reports whether the goal is met now or, if once is enough, has been.
func (p *Population) IsMet() bool { return p.met != 0 }

// observeGoal records which bits meet the goal at a moment.
func (p *Population) observeGoal(t *goal.Tally, at Moment) {
	p.record(p.Goal.Met(t), func(int) Moment { return at })
}

// observeStep is observeGoal for the end of a step that began with the tally before. A bit that has come to meet the
// goal is taken to have done so where its shortfall, interpolated linearly, passed 0.
func (p *Population) observeStep(before, after *goal.Tally, from Moment) {
	p.record(p.Goal.Met(after), func(bit int) Moment {
		was, is := float64(p.Goal.Shortfall(before, bit)), float64(p.Goal.Shortfall(after, bit))
		if was <= 0 {
			return p.Now // it was lost and won again within the step
		}
		part := was / (was - is)
		return Moment{
			Time:  from.Time + float64(part*(p.Now.Time-from.Time)),
			Calls: from.Calls + float64(part*(p.Now.Calls-from.Calls)),
		}
	})
}

// record takes the bits that meet the goal. when gives the moment at which a new bit began to meet it.
func (p *Population) record(met goal.Bits, when func(bit int) Moment) {
	if met == p.met || p.Goal.Once && p.IsMet() {
		return
	}
	earliest := Moment{Time: math.Inf(1)}
	for bit := range p.since {
		if met.Has(bit) && !p.met.Has(bit) {
			p.since[bit] = when(bit)
		}
		if met.Has(bit) && p.since[bit].Time < earliest.Time {
			earliest = p.since[bit]
		}
	}
	p.met = met
	if met != 0 {
		p.Agreed = earliest
	}
}

// timeToCross is about how long the shortfall of some bit takes to pass 0, if it goes on as in a step of length h.
func (p *Population) timeToCross(before, after *goal.Tally, h float64) float64 {
	soonest := math.Inf(1)
	for _, bit := range p.Goal.Winners {
		was, is := float64(p.Goal.Shortfall(before, bit)), float64(p.Goal.Shortfall(after, bit))
		if was != is {
			soonest = min(soonest, h*math.Abs(is/(was-is)))
		}
	}
	return soonest
}
