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
	nu := l.nu()
	kappa := up(1 / (1 - float64(2*nu)))
	faces := l.faces(l.masses)
	least, most := l.callers()
	// Round t + 1 has 1/((t + 1)(t + 2)) of δ, and these shares add up to 1.
	round := float64(l.phase)
	t := l.tails(1/((round+1)*(round+2)), l.roundInequalities(faces))

	var after, scratch sums
	// thin passes on nodes that surely idle.
	thin := func(nodes float64, idle []mass) {
		if len(idle) == 1 {
			after.add(idle[0].id, nodes)
			return
		}
		for _, r := range idle {
			after.add(r.id, t.low(nodes*r.fraction))
		}
	}
	possible := l.possiblePartners()
	for _, m := range l.masses {
		side, meets := l.part(m.id)
		idle := l.idle(m.id)
		if possible != nil && likeIdling(l.outcomes(&scratch, m.id, side, possible, meets), idle) {
			thin(m.fraction, idle)
			continue
		}
		for _, o := range l.outcomes(&scratch, m.id, side, faces, meets) {
			after.add(o.id, t.low(m.fraction*down(o.fraction)*accepted(most)))
		}
		if side == automaton.Responder {
			uncalled := t.low(m.fraction * portable.Exp(-kappa*most))
			thin(uncalled, idle)
			continue
		}
		answered := t.high((m.fraction + nu) * (1 - least) * kappa * accepted(kappa*least))
		dialledACaller := t.low(m.fraction * down(least-nu))
		thin(max(down(m.fraction-answered), dialledACaller), idle)
	}
	for i := range after.list {
		after.list[i].fraction = down(after.list[i].fraction)
	}
	l.calls += least
	l.widenCones(possible)
	l.keep(after.list)
}

// likeIdling reports whether a node ends as if it had idled, whoever it meets.
func likeIdling(outcomes, idle []mass) bool {
	if len(outcomes) == 0 {
		return true // it can meet nobody
	}
	return len(outcomes) == 1 && len(idle) == 1 && outcomes[0].id == idle[0].id
}

// roundInequalities is at least the number of tail bounds in a round. A state has one for each
// outcome of an exchange and one for its idle nodes; with chance, also one for each result of those.
func (l *lemma) roundInequalities(faces []mass) (count int) {
	if !l.table.Random() {
		return len(l.masses) * (len(faces) + 1)
	}
	var scratch sums
	for _, m := range l.masses {
		side, meets := l.part(m.id)
		count += len(l.outcomes(&scratch, m.id, side, faces, meets)) + 1 + len(l.idle(m.id))
	}
	return count
}

// cone is some nodes, and all the states that they can be in. If those all call
// or all listen, that is known of the nodes however little else is.
type cone struct {
	states   []mass
	fraction float64
}

// widenCones takes each cone through a round with these partners. Without them, no cone is known.
func (l *lemma) widenCones(possible []mass) {
	if possible == nil {
		l.cones = nil
		return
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
		first := calls(c.states[0])
		mixed := slices.ContainsFunc(c.states, func(m mass) bool { return calls(m) != first })
		if !mixed {
			byCone[first] += c.fraction
		}
	}
	calling := down(max(byState[true], byCone[true]))
	listening := down(max(byState[false], byCone[false]))
	return calling, up(1 - listening)
}

// possiblePartners has a state of each face in this round's A(k), or is nil if
// that set is too large to go through.
func (l *lemma) possiblePartners() (faces []mass) {
	const (
		largest       = 4 * maxTracked // so that it costs about as much as the round
		effortOfState = 4
	)
	seen, size := map[int32]bool{}, 0
	for s := range l.r.Set(l.phase) {
		size++
		if size > largest {
			faces = nil
			break
		}
		id := l.table.Intern(s.State)
		if face := l.table.Info[id].Face; !seen[face] {
			seen[face] = true
			faces = append(faces, mass{id, 1})
		}
	}
	l.effort += effortOfState*size + len(faces)*len(l.masses)
	return faces
}
