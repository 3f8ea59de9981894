package bounds

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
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
func (f *field) asyncPhase() {
	nu, share := f.nu(), 1/float64(f.phases)
	longest := up(f.length + nu)

	t := f.tails(share/4, 2*len(f.masses))
	var floors []mass
	var before, after sums
	calling := 0.0
	for _, m := range f.masses {
		before.add(m.id, m.fraction)
		floor := down(m.fraction - float64(ways(f.facts(m.id)))*t.high(longest*(m.fraction+nu)))
		if after.add(m.id, floor); floor > 0 {
			floors = append(floors, mass{m.id, floor})
		}
		if f.table.Info[m.id].Initiates {
			calling += floor
		}
	}
	faces := f.faces(floors)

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
		if f.table.Info[m.id].Initiates {
			bear(0, m, f.outcomes(&scratch, m.id, automaton.Caller, faces, anyone))
		} else {
			bear(0, m, []mass{{f.table.Next(m.id, automaton.Idle, m.id), 1}})
		}
		bear(1, m, f.outcomes(&scratch, m.id, automaton.Responder, faces, callers))
	}

	f.strand(births)

	t = f.tails(share*3/4, 4*len(after.list)+1)
	for i, m := range after.list {
		held := down(before.of(m.id) + t.low(f.length*births[0].of(m.id)) + t.low(f.length*births[1].of(m.id)))
		if held > 0 {
			onRing, onCall := f.hazards(&scratch, m.id, faces)
			marked := longest * (up(up(held)) + 2*nu)
			after.list[i].fraction = max(m.fraction, down(held-t.high(marked*onRing)-t.high(marked*onCall)))
		}
	}
	if f.r.IdleGap == 0 {
		f.calls += f.length
	} else {
		f.calls += t.low(f.length * calling)
	}
	f.keep(after.list)
}

// strand adds a phase to stranding. One ring may be a birth in both ways, so
// only the likelier way counts.
func (f *field) strand(births [2]sums) {
	var chances [2]float64
	for way := range births {
		for _, b := range births[way].list {
			if b.fraction > 0 && f.facts(b.id).Is(f.stuck) {
				if chances[way] += b.fraction; f.stranding == 0 {
					f.entered = b.id
				}
			}
		}
	}
	f.stranding += f.length * down(max(chances[0], chances[1]))
}

// hazards bounds the chance that a node's own ring, and a call aimed at it,
// change its state: at most the chance that the partner is not known harmless.
func (f *field) hazards(scratch *sums, id lazy.ID, faces []mass) (onRing, onCall float64) {
	risk := func(harmless float64) float64 { return up(1 - down(down(harmless)-f.nu())) }
	facts := f.facts(id)
	if facts.Is(reach.ChangesOnRing) {
		if onRing = 1; facts.Initiates {
			f.outcomes(scratch, id, automaton.Caller, faces, anyone)
			onRing = risk(scratch.of(id))
		}
	}
	if facts.Is(reach.ChangesOnCall) {
		f.outcomes(scratch, id, automaton.Responder, faces, callers)
		harmless := scratch.of(id)
		for _, p := range faces {
			if !f.table.Info[p.id].Initiates {
				harmless += p.fraction
			}
		}
		onCall = risk(harmless)
	}
	return onRing, onCall
}
