package bounds

import (
	"slices"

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
	nu, share := l.nu(), 1/float64(l.phases)
	longest := up(l.length + nu)

	t := l.tails(share/4, 2*len(l.masses))
	var floors []mass
	var before, after sums
	calling := 0.0
	for _, m := range l.masses {
		before.add(m.id, m.fraction)
		floor := down(m.fraction - float64(float64(ways(l.facts(m.id)))*t.high(longest*(m.fraction+nu))))
		if after.add(m.id, floor); floor > 0 {
			floors = append(floors, mass{m.id, floor})
		}
		if l.table.Info[m.id].Initiates {
			calling += floor
		}
	}
	faces := l.faces(floors)

	var births [2]sums // by a node's own ring, and by a call to it
	var scratch sums
	bear := func(way int, m mass, outcomes []mass) {
		for _, o := range outcomes {
			if o.id != m.id {
				births[way].add(o.id, m.fraction*down(down(o.fraction)-nu))
				after.add(o.id, 0)
			}
		}
	}
	for _, m := range floors {
		if l.table.Info[m.id].Initiates {
			bear(0, m, l.outcomes(&scratch, m.id, automaton.Caller, faces, anyone))
		} else {
			bear(0, m, l.idle(m.id))
		}
		bear(1, m, l.outcomes(&scratch, m.id, automaton.Responder, faces, callers))
	}

	l.strand(births)

	t = l.tails(share*3/4, 4*len(after.list)+1)
	for i, m := range after.list {
		held := down(before.of(m.id) + t.low(l.length*births[0].of(m.id)) + t.low(l.length*births[1].of(m.id)))
		if held > 0 {
			onRing, onCall := l.hazards(&scratch, m.id, faces)
			marked := longest * (up(up(held)) + float64(2*nu))
			after.list[i].fraction = max(m.fraction, down(held-t.high(marked*onRing)-t.high(marked*onCall)))
		}
	}
	if l.r.IdleGap == 0 {
		l.calls += l.length
	} else {
		l.calls += t.low(l.length * calling)
	}
	l.keep(after.list)
}

// strand adds a phase to stranding. One ring may be a birth in both ways, so
// only the likelier way counts.
func (l *lemma) strand(births [2]sums) {
	var chances [2]float64
	for way := range births {
		for _, b := range births[way].list {
			if b.fraction > 0 && l.facts(b.id).Is(l.stuck) {
				if chances[way] += b.fraction; l.stranding == 0 {
					l.entered = b.id
				}
			}
		}
	}
	l.stranding += float64(l.length * down(max(chances[0], chances[1])))
}

// hazards bounds the chance that a node's own ring, and a call aimed at it,
// change its state: at most the chance that the partner is not known harmless.
func (l *lemma) hazards(scratch *sums, id lazy.ID, faces []mass) (onRing, onCall float64) {
	risk := func(harmless float64) float64 { return up(1 - down(down(harmless)-l.nu())) }
	facts := l.facts(id)
	if facts.Is(reach.ChangesOnRing) {
		if onRing = 1; facts.Initiates {
			l.outcomes(scratch, id, automaton.Caller, faces, anyone)
			onRing = risk(scratch.of(id))
		} else if i := slices.IndexFunc(l.idle(id), func(m mass) bool { return m.id == id }); i >= 0 {
			onRing = risk(l.idle(id)[i].fraction)
		}
	}
	if facts.Is(reach.ChangesOnCall) {
		l.outcomes(scratch, id, automaton.Responder, faces, callers)
		harmless := scratch.of(id)
		for _, p := range faces {
			if !l.table.Info[p.id].Initiates {
				harmless += p.fraction
			}
		}
		onCall = risk(harmless)
	}
	return onRing, onCall
}
