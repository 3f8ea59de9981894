package bounds

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
)

// asyncPhase proves one phase of ⌈h·n⌉ activations. With ν = 1/n and h⁺ = h + ν:
//
//	floor   f = x − r·high(h⁺(x + ν))                     holds throughout
//	births  b = low(h·q_own) + low(h·q_call)              q from the floors
//	after   x′ = x + b − high(h⁺uα) − high(h⁺uβ)          u = x + b + 2ν
//
// where α and β bound the chance that an activation of the node, or a call to it,
// changes its state.
func (l *recurrence) asyncPhase() {
	// The floors have a quarter of the phase's share of δ, and the rest has three.
	share := 1 / float64(l.phases)
	longest := up(l.length + l.nu())

	var before, after sums
	var floors []mass
	t := l.tails(share/4, 2*len(l.masses))
	for _, m := range l.masses {
		r := float64(ways(l.facts(m.id)))
		touched := float64(r * t.high(longest*(m.fraction+l.nu())))
		floor := down(m.fraction - touched)
		before.add(m.id, m.fraction)
		after.add(m.id, floor)
		if floor > 0 {
			floors = append(floors, mass{m.id, floor})
		}
	}
	faces := l.faces(floors)
	births := l.births(floors, faces, &after)
	l.addStuckRate(births)

	// A state has two inequalities for its births and two for its losses, and the calls have one.
	t = l.tails(share*3/4, 4*len(after.list)+1)
	var scratch sums
	for i, floor := range after.list {
		bornByActivation := t.low(l.length * births[byActivation].of(floor.id))
		bornByCall := t.low(l.length * births[byCall].of(floor.id))
		held := down(before.of(floor.id) + bornByActivation + bornByCall)
		if held == 0 {
			continue
		}
		alpha, beta := l.hazards(&scratch, floor.id, faces)
		marked := longest * (up(up(held)) + float64(2*l.nu()))
		left := down(held - t.high(marked*alpha) - t.high(marked*beta))
		after.list[i].fraction = max(floor.fraction, left)
	}
	l.calls += l.phaseCalls(floors, t)
	l.keep(after.list)
}

// The two ways in which a node changes: on its own activation, and on a call to it.
const (
	byActivation = iota
	byCall
)

// births bounds, for each way and state σ, the chance that an activation puts a node into σ:
// q = Σ f(ρ)·max(0, F(ρ) − ν) over ρ ≠ σ, where F(ρ) sums the floors of the partners that
// take ρ to σ. It also adds each such σ to met, with a weight of 0.
func (l *recurrence) births(floors, faces []mass, met *sums) (births [2]sums) {
	nu := l.nu()
	addBirths := func(way int, from mass, outcomes []mass) {
		for _, to := range outcomes {
			if to.id != from.id {
				births[way].add(to.id, from.fraction*down(down(to.fraction)-nu))
				met.add(to.id, 0)
			}
		}
	}
	var scratch sums
	for _, m := range floors {
		if l.table.Info[m.id].Initiates {
			addBirths(byActivation, m, l.outcomes(&scratch, m.id, automaton.Caller, faces, anyone))
		} else {
			addBirths(byActivation, m, l.idle(m.id))
		}
		addBirths(byCall, m, l.outcomes(&scratch, m.id, automaton.Responder, faces, callers))
	}
	return births
}

// phaseCalls is a lower bound on the calls of a phase, divided by n: low(h·Q), where Q sums
// the floors of the states that initiate, or h if every state does.
func (l *recurrence) phaseCalls(floors []mass, t tails) float64 {
	if l.r.IdleGap == 0 {
		return l.length
	}
	calling := 0.0
	for _, m := range floors {
		if l.table.Info[m.id].Initiates {
			calling += m.fraction
		}
	}
	return t.low(l.length * calling)
}

// addStuckRate adds a phase to stuckRate. One activation may be a birth in both ways, so
// only the likelier way counts.
func (l *recurrence) addStuckRate(births [2]sums) {
	var chances [2]float64
	for way := range births {
		for _, b := range births[way].list {
			if b.fraction == 0 || !l.facts(b.id).Is(l.stuck) {
				continue
			}
			chances[way] += b.fraction
			if l.stuckRate == 0 {
				l.stuckState = b.id
			}
		}
	}
	l.stuckRate += float64(l.length * down(max(chances[byActivation], chances[byCall])))
}

// hazards bounds the chance that a node's own activation, and a call aimed at it, change its
// state. Each is 1 − max(0, H − ν), where H is the share of partners that are known to leave it unchanged.
func (l *recurrence) hazards(scratch *sums, id lazy.ID, faces []mass) (onActivation, onCall float64) {
	risk := func(harmless float64) float64 { return up(1 - down(down(harmless)-l.nu())) }
	facts := l.facts(id)
	switch {
	case !facts.Is(reach.ChangesOnRing):
		onActivation = 0
	case facts.Initiates:
		l.outcomes(scratch, id, automaton.Caller, faces, anyone)
		onActivation = risk(scratch.of(id))
	default:
		onActivation = 1
		for _, result := range l.idle(id) {
			if result.id == id {
				onActivation = risk(result.fraction)
			}
		}
	}
	if !facts.Is(reach.ChangesOnCall) {
		return onActivation, 0
	}
	l.outcomes(scratch, id, automaton.Responder, faces, callers)
	harmless := scratch.of(id)
	for _, partner := range faces {
		if !l.table.Info[partner.id].Initiates {
			harmless += partner.fraction // it makes no call
		}
	}
	return onActivation, risk(harmless)
}
