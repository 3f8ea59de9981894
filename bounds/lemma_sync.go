package bounds

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// accepted is φ(c) = (1 − e^(−c))/c, about the chance that a call to a listener
// is accepted when c·n nodes call.
func accepted(c float64) float64 { return -portable.Expm1(-c) / c }

// syncRound proves one round. With the callers between c⁻ and c⁺ of n, ν = 1/n
// and κ = 1/(1 − 2ν), a state of fraction x passes on
//
//	low(x·F·φ(c⁺))                           to its outcome with partners of fraction F
//	low(x·e^(−κc⁺))                          to Λ′, if it listens
//	x − high((x + ν)(1 − c⁻)·κ·φ(κc⁻))       to Λ′, if it calls; or low(x(c⁻ − ν))
//
// or all of x, if every event of this round has the same outcome. With chance,
// F is weighted, and of y nodes that idle, low(y·q) get a result of chance q.
func (l *lemma) syncRound() {
	nu, faces := l.nu(), l.faces(l.masses)
	least, most := l.callers()
	kappa := up(1 / (1 - float64(2*nu)))
	round := float64(l.phase)
	var after, scratch sums
	inequalities := len(l.masses) * (len(faces) + 1)
	if l.table.Random() {
		inequalities = 0
		for _, m := range l.masses {
			side, meets := l.part(m.id)
			inequalities += len(l.outcomes(&scratch, m.id, side, faces, meets)) + 1 + len(l.idle(m.id))
		}
	}
	t := l.tails(1/((round+1)*(round+2)), inequalities)
	// thin passes on nodes that surely idle.
	thin := func(nodes float64, idle []mass) {
		for _, r := range idle {
			if len(idle) == 1 {
				after.add(r.id, nodes)
			} else {
				after.add(r.id, t.low(nodes*r.fraction))
			}
		}
	}

	possible := l.possiblePartners()
	for _, m := range l.masses {
		side, meets := l.part(m.id)
		idle := l.idle(m.id)
		if all := l.outcomes(&scratch, m.id, side, possible, meets); possible != nil && (len(all) == 0 || len(all) == 1 && len(idle) == 1 && all[0].id == idle[0].id) {
			thin(m.fraction, idle)
			continue
		}
		for _, o := range l.outcomes(&scratch, m.id, side, faces, meets) {
			after.add(o.id, t.low(m.fraction*down(o.fraction)*accepted(most)))
		}
		if side == automaton.Responder {
			thin(t.low(m.fraction*portable.Exp(-kappa*most)), idle)
		} else {
			answered := t.high((m.fraction + nu) * (1 - least) * kappa * accepted(kappa*least))
			thin(max(down(m.fraction-answered), t.low(m.fraction*down(least-nu))), idle)
		}
	}
	for i := range after.list {
		after.list[i].fraction = down(after.list[i].fraction)
	}
	l.calls += least
	l.widenCones(possible)
	l.keep(after.list)
}

// cone is some nodes, and all the states that they can be in. If those all call
// or all listen, that is known of the nodes however little else is.
type cone struct {
	states   []mass
	fraction float64
}

func (l *lemma) widenCones(possible []mass) {
	if possible == nil {
		l.cones = nil
	}
	var cones []cone
	var scratch sums
	for _, c := range l.cones {
		var next sums
		for _, s := range c.states {
			for _, r := range l.idle(s.id) {
				next.add(r.id, 0)
			}
			side, meets := l.part(s.id)
			for _, o := range l.outcomes(&scratch, s.id, side, possible, meets) {
				next.add(o.id, 0)
			}
		}
		l.effort += len(c.states) * len(possible)
		cones = append(cones, cone{next.list, c.fraction})
	}
	l.cones = cones
}

// part is the side that a state plays in an exchange, and whom it can meet.
func (l *lemma) part(id lazy.ID) (automaton.Side, func(*lazy.Info) bool) {
	if l.table.Info[id].Initiates {
		return automaton.Caller, listeners
	}
	return automaton.Responder, callers
}

// callers bounds the fraction of nodes that call in the next round.
func (l *lemma) callers() (least, most float64) {
	calls := func(m mass) bool { return l.table.Info[m.id].Initiates }
	byState, byCone := map[bool]float64{}, map[bool]float64{}
	for _, m := range l.masses {
		byState[calls(m)] += m.fraction
	}
	for _, c := range l.cones {
		if first := calls(c.states[0]); !slices.ContainsFunc(c.states, func(m mass) bool { return calls(m) != first }) {
			byCone[first] += c.fraction
		}
	}
	return down(max(byState[true], byCone[true])), up(1 - down(max(byState[false], byCone[false])))
}

// possiblePartners has a state of each face in this round's A(k), or is nil if
// that set is too large to go through.
func (l *lemma) possiblePartners() (faces []mass) {
	const largest = 4 * maxTracked
	seen, size := map[int32]bool{}, 0
	for s := range l.r.Set(l.phase) {
		if size++; size > largest {
			faces = nil
			break
		}
		id := l.table.Intern(s.State)
		if face := l.table.Info[id].Face; !seen[face] {
			seen[face], faces = true, append(faces, mass{id, 1})
		}
	}
	l.effort += 4*size + len(faces)*len(l.masses)
	return faces
}
