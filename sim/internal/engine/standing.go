package engine

import (
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// An engine must detect the exact step at which the goal becomes met. For that it tracks one number, Population.Gap, to
// which each change of a node adds an Effect.
//
// For a simple goal (one winner, and no node may be wrong), the gap is the number of wrong nodes, so the goal is met
// when it is 0. For any other goal it is a countdown: each change of a stand subtracts 1, and when it runs out the
// engine calls Recount. An engine that sees every change may call Shift instead.

// standing is how near a population is to its goal.
type standing struct {
	goal goal.Goal
	// effects has the Effect of a change from one stand to another.
	effects [goal.Stands][goal.Stands]int8
	// These serve a goal that is not simple. since has, for each bit in met, the moment from which it has met the goal.
	tally goal.Tally
	met   goal.Bits
	since [2]Moment
	// agreed is the last moment at which the goal became met.
	agreed Moment
	simple bool
}

func newStanding(g goal.Goal) standing {
	s := standing{goal: g, simple: g.IsSimple()}
	for from := range goal.Stands {
		for to := range goal.Stands {
			switch {
			case s.simple:
				s.effects[from][to] = s.gapOf(to) - s.gapOf(from)
			case from != to:
				s.effects[from][to] = -1
			}
		}
	}
	return s
}

// gapOf is what a node adds to the gap of a simple goal. For any other goal it is 0.
func (s *standing) gapOf(stand goal.Stand) int8 {
	if s.simple && stand.IsWrong(s.goal.Winners[0]) {
		return 1
	}
	return 0
}

// Goal returns the trial's goal.
func (p *Population) Goal() *goal.Goal { return &p.standing.goal }

// HasSimpleGoal reports whether Gap counts the wrong nodes.
func (p *Population) HasSimpleGoal() bool { return p.standing.simple }

// Stand returns the stand of a state.
func (p *Population) Stand(id lazy.ID) goal.Stand {
	info := &p.Table.Info[id]
	return p.standing.goal.StandOf(info.Role, info.Belief)
}

// HoldsGapOpen reports whether Gap is above 0 for as long as some node has that stand.
func (p *Population) HoldsGapOpen(stand goal.Stand) bool { return p.standing.gapOf(stand) == 1 }

// StandEffect is what Gap gains when a node goes from one stand to another.
func (p *Population) StandEffect(from, to goal.Stand) int8 {
	// The remainders change no value. They spare the checks of indexes.
	return p.standing.effects[from%goal.Stands][to%goal.Stands]
}

// Effect is what Gap gains when a node goes from one state to another.
func (p *Population) Effect(from, to lazy.ID) int64 {
	return int64(p.StandEffect(p.Stand(from), p.Stand(to)))
}

// IsMet reports whether the goal is met now.
func (p *Population) IsMet() bool {
	if p.standing.simple {
		return p.Gap == 0
	}
	return p.standing.met != 0
}

// Agreed is the last moment at which the goal became met.
func (p *Population) Agreed() Moment { return p.standing.agreed }

// SetGap records the gap after the current step.
func (p *Population) SetGap(gap int64) {
	if gap <= 0 && p.Gap > 0 {
		p.CloseGap()
	}
	p.Gap = gap
}

// CloseGap records that the current step has used the gap up.
func (p *Population) CloseGap() {
	if p.standing.simple {
		p.standing.agreed = Moment{p.Steps, p.Calls}
	}
}

// Recount takes the counts by ID after the current step, and sets Gap from them.
func (p *Population) Recount(counts []int64) {
	s := &p.standing
	s.tally = goal.Tally{}
	for id, k := range counts {
		if k > 0 {
			s.tally[p.Stand(lazy.ID(id))] += k
		}
	}
	if s.simple {
		p.SetGap(s.goal.Shortfall(&s.tally, s.goal.Winners[0]))
		return
	}
	p.Gap = s.goal.Distance(&s.tally)
	p.Judge()
}

// Shift notes that a node has changed its state. It updates the tally, but not Gap.
func (p *Population) Shift(from, to lazy.ID) {
	p.standing.tally[p.Stand(from)]--
	p.standing.tally[p.Stand(to)]++
}

// HasNewWinner reports whether, after all Shifts of a step, a bit has come to meet the goal.
// If so, the engine must bring Steps and Calls up to date, and call Judge.
func (p *Population) HasNewWinner() bool {
	s := &p.standing
	met := s.goal.Met(&s.tally)
	if met&^s.met != 0 {
		return true
	}
	s.setMet(met)
	return false
}

// Judge records which bits meet a goal that is not simple, after the current step.
func (p *Population) Judge() {
	s := &p.standing
	met := s.goal.Met(&s.tally)
	for bit := range s.since {
		if met.Has(bit) && !s.met.Has(bit) {
			s.since[bit] = Moment{p.Steps, p.Calls}
		}
	}
	s.setMet(met)
}

// setMet records the bits that meet the goal. agreed becomes the earliest moment since which one of them has.
func (s *standing) setMet(met goal.Bits) {
	s.met = met
	oneIsEarlier := s.since[1].Steps.Until(s.since[0].Steps) > 0
	switch {
	case met.Has(1) && (oneIsEarlier || !met.Has(0)):
		s.agreed = s.since[1]
	case met.Has(0):
		s.agreed = s.since[0]
	}
}
