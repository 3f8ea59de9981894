package bounds

import (
	"math"

	"github.com/popbound/popbound/automaton"
)

// accepted is φ(c) = (1 − e^(−c))/c, about the chance that a call to a listener
// is accepted when c·n nodes call.
func accepted(c float64) float64 { return -math.Expm1(-c) / c }

// syncRound proves one round. With the callers between c⁻ and c⁺ of n, ν = 1/n
// and κ = 1/(1 − 2ν), a state of fraction x passes on
//
//	low(x·F·φ(c⁺))                           to its outcome with partners of fraction F
//	low(x·e^(−κc⁺))                          to Λ′, if it listens
//	x − high((x + ν)(1 − c⁻)·κ·φ(κc⁻))       to Λ′, if it calls; or low(x(c⁻ − ν))
//
// or all of x, if every event of this round has the same outcome.
func (f *field) syncRound() {
	nu, faces := f.nu(), f.faces(f.masses)
	least, most := f.callers()
	kappa := up(1 / (1 - 2*nu))
	round := float64(f.phase)
	t := f.tails(1/((round+1)*(round+2)), len(f.masses)*(len(faces)+1))

	possible := f.possiblePartners()
	var after, scratch sums
	for _, m := range f.masses {
		side, meets, idle := automaton.Responder, callers, f.table.Next(m.id, automaton.Idle, m.id)
		if f.table.Info[m.id].Initiates {
			side, meets = automaton.Caller, listeners
		}
		if all := f.outcomes(&scratch, m.id, side, possible, meets); possible != nil && (len(all) == 0 || len(all) == 1 && all[0].id == idle) {
			after.add(idle, m.fraction)
			continue
		}
		for _, o := range f.outcomes(&scratch, m.id, side, faces, meets) {
			after.add(o.id, t.low(m.fraction*down(o.fraction)*accepted(most)))
		}
		if side == automaton.Responder {
			after.add(idle, t.low(m.fraction*math.Exp(-kappa*most)))
		} else {
			answered := t.high((m.fraction + nu) * (1 - least) * kappa * accepted(kappa*least))
			after.add(idle, max(down(m.fraction-answered), t.low(m.fraction*down(least-nu))))
		}
	}
	for i := range after.list {
		after.list[i].fraction = down(after.list[i].fraction)
	}
	f.calls += least
	f.keep(after.list)
}

// callers bounds the fraction of nodes that call in the next round.
func (f *field) callers() (least, most float64) {
	listening := 0.0
	for _, m := range f.masses {
		if f.table.Info[m.id].Initiates {
			least += m.fraction
		} else {
			listening += m.fraction
		}
	}
	return down(least), up(1 - down(listening))
}

// possiblePartners has a state of each face in this round's A(k), or is nil if
// that set is too large to go through.
func (f *field) possiblePartners() (faces []mass) {
	const largest = 4 * maxTracked
	seen, size := map[int32]bool{}, 0
	for s := range f.r.Set(f.phase) {
		if size++; size > largest {
			faces = nil
			break
		}
		id := f.table.Intern(s.State)
		if face := f.table.Info[id].Face; !seen[face] {
			seen[face], faces = true, append(faces, mass{id, 1})
		}
	}
	f.effort += 4*size + len(faces)*len(f.masses)
	return faces
}
