package bounds

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
)

// asyncPhase proves one phase of ⌈h·n⌉ rings. With ν = 1/n and h⁺ = h + ν:
//
//	floor   f = x − r·high(h⁺(x + ν))                     holds throughout
//	births  b = low(h·q_ring) + low(h·q_call)             q from the floors
//	after   x′ = x + b − high(h⁺uα) − high(h⁺uβ)          u = x + b + 2ν
//
// where α and β bound the chance that a ring of the node, or a call to it,
// changes its state.
func (l *lemma) asyncPhase() {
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
	l.strand(births)

	// A state has two inequalities for its births and two for its losses, and the calls have one.
	t = l.tails(share*3/4, 4*len(after.list)+1)
	var scratch sums
	for i, floor := range after.list {
		bornByRing := t.low(l.length * births[byRing].of(floor.id))
		bornByCall := t.low(l.length * births[byCall].of(floor.id))
		held := down(before.of(floor.id) + bornByRing + bornByCall)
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

// The two ways in which a node changes: on its own ring, and on a call to it.
const (
	byRing = iota
	byCall
)

// births bounds, for each way and state σ, the chance that a ring puts a node into σ:
// q = Σ f(ρ)·max(0, F(ρ) − ν) over ρ ≠ σ, where F(ρ) sums the floors of the partners that
// take ρ to σ. It also enters each such σ in met.
func (l *lemma) births(floors, faces []mass, met *sums) (births [2]sums) {
	nu := l.nu()
	bear := func(way int, from mass, outcomes []mass) {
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
			bear(byRing, m, l.outcomes(&scratch, m.id, automaton.Caller, faces, anyone))
		} else {
			bear(byRing, m, l.idle(m.id))
		}
		bear(byCall, m, l.outcomes(&scratch, m.id, automaton.Responder, faces, callers))
	}
	return births
}

// phaseCalls is the least calls of a phase, as a fraction of n: low(h·Q), where Q sums
// the floors of the states that initiate, or h if every state does.
func (l *lemma) phaseCalls(floors []mass, t tails) float64 {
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

// strand adds a phase to stranding. One ring may be a birth in both ways, so
// only the likelier way counts.
func (l *lemma) strand(births [2]sums) {
	var chances [2]float64
	for way := range births {
		for _, b := range births[way].list {
			if b.fraction == 0 || !l.facts(b.id).Is(l.stuck) {
				continue
			}
			chances[way] += b.fraction
			if l.stranding == 0 {
				l.entered = b.id
			}
		}
	}
	l.stranding += float64(l.length * down(max(chances[byRing], chances[byCall])))
}

// hazards bounds the chance that a node's own ring, and a call aimed at it, change its
// state. Each is 1 − max(0, H − ν), where H is the share of partners known to be harmless.
func (l *lemma) hazards(scratch *sums, id lazy.ID, faces []mass) (onRing, onCall float64) {
	risk := func(harmless float64) float64 { return up(1 - down(down(harmless)-l.nu())) }
	facts := l.facts(id)
	switch {
	case !facts.Is(reach.ChangesOnRing):
		onRing = 0
	case facts.Initiates:
		l.outcomes(scratch, id, automaton.Caller, faces, anyone)
		onRing = risk(scratch.of(id))
	default:
		onRing = 1
		for _, result := range l.idle(id) {
			if result.id == id {
				onRing = risk(result.fraction)
			}
		}
	}
	if !facts.Is(reach.ChangesOnCall) {
		return onRing, 0
	}
	l.outcomes(scratch, id, automaton.Responder, faces, callers)
	harmless := scratch.of(id)
	for _, ringer := range faces {
		if !l.table.Info[ringer.id].Initiates {
			harmless += ringer.fraction // it makes no call
		}
	}
	return onRing, risk(harmless)
}
