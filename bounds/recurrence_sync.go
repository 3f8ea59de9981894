package bounds

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// acceptance is φ(c) = (1 − e^(−c))/c, which approximates the probability that a call to a listener
// is accepted when c·n nodes call.
func acceptance(c float64) float64 { return -portable.Expm1(-c) / c }

// syncRound proves one round. With the callers between c⁻ and c⁺ of n, ν = 1/n
// and κ = 1/(1 − 2ν), a state of fraction x passes on
//
//	low(x·F·φ(c⁺))                           to its outcome with partners of fraction F
//	low(x·e^(−κc⁺))                          to Λ′, if it listens
//	x − high((x + ν)(1 − c⁻)·κ·φ(κc⁻))       to Λ′, if it calls; or low(x(c⁻ − ν))
//
// or all of x, if every event of this round has the same outcome. With chance,
// F is weighted, and of y nodes that idle, low(y·q) get a result of chance q.
func (l *recurrence) syncRound() {
	nu := l.nu()
	kappa := up(1 / (1 - float64(2*nu)))
	faces := l.faces(l.masses)
	minCallers, maxCallers := l.callers()
	// Round t + 1 has 1/((t + 1)(t + 2)) of δ, and these shares add up to 1.
	round := float64(l.phase)
	t := l.tails(1/((round+1)*(round+2)), l.roundInequalities(faces))

	var after, scratch sums
	// addIdlers moves nodes that are sure to idle to the results of their idle step.
	addIdlers := func(nodes float64, idle []mass) {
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
		side, meets := l.sideOf(m.id)
		idle := l.idle(m.id)
		if possible != nil && likeIdling(l.outcomes(&scratch, m.id, side, possible, meets), idle) {
			addIdlers(m.fraction, idle)
			continue
		}
		for _, o := range l.outcomes(&scratch, m.id, side, faces, meets) {
			after.add(o.id, t.low(m.fraction*down(o.fraction)*acceptance(maxCallers)))
		}
		if side == automaton.Responder {
			uncalled := t.low(m.fraction * portable.Exp(-kappa*maxCallers))
			addIdlers(uncalled, idle)
			continue
		}
		answered := t.high((m.fraction + nu) * (1 - minCallers) * kappa * acceptance(kappa*minCallers))
		calledACaller := t.low(m.fraction * down(minCallers-nu))
		addIdlers(max(down(m.fraction-answered), calledACaller), idle)
	}
	for i := range after.list {
		after.list[i].fraction = down(after.list[i].fraction)
	}
	l.calls += minCallers
	l.advanceCohorts(possible)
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
func (l *recurrence) roundInequalities(faces []mass) (count int) {
	if !l.table.Random() {
		return len(l.masses) * (len(faces) + 1)
	}
	var scratch sums
	for _, m := range l.masses {
		side, meets := l.sideOf(m.id)
		count += len(l.outcomes(&scratch, m.id, side, faces, meets)) + 1 + len(l.idle(m.id))
	}
	return count
}

// cohort is a fixed set of nodes, with all the states that they can be in. If those states all call
// or all listen, then so do the nodes, even when the recurrence has lost track of their counts.
type cohort struct {
	states   []mass
	fraction float64
}

// advanceCohorts takes each cohort through a round with the possible partners. If those are unknown (nil), it drops the cohorts.
func (l *recurrence) advanceCohorts(possible []mass) {
	if possible == nil {
		l.cohorts = nil
		return
	}
	var cohorts []cohort
	var scratch sums
	for _, c := range l.cohorts {
		var next sums
		for _, s := range c.states {
			for _, r := range l.idle(s.id) {
				next.add(r.id, 0)
			}
			side, meets := l.sideOf(s.id)
			for _, o := range l.outcomes(&scratch, s.id, side, possible, meets) {
				next.add(o.id, 0)
			}
		}
		l.effort += len(c.states) * len(possible)
		cohorts = append(cohorts, cohort{next.list, c.fraction})
	}
	l.cohorts = cohorts
}

// sideOf returns the side that a state takes in an exchange, and the partners that it can meet.
func (l *recurrence) sideOf(id lazy.ID) (automaton.Side, func(*lazy.Info) bool) {
	if l.table.Info[id].Initiates {
		return automaton.Caller, listeners
	}
	return automaton.Responder, callers
}

// callers bounds the fraction of nodes that call in the next round.
func (l *recurrence) callers() (minCallers, maxCallers float64) {
	calls := func(m mass) bool { return l.table.Info[m.id].Initiates }
	byState, byCohort := map[bool]float64{}, map[bool]float64{}
	for _, m := range l.masses {
		byState[calls(m)] += m.fraction
	}
	for _, c := range l.cohorts {
		first := calls(c.states[0])
		mixed := slices.ContainsFunc(c.states, func(m mass) bool { return calls(m) != first })
		if !mixed {
			byCohort[first] += c.fraction
		}
	}
	calling := down(max(byState[true], byCohort[true]))
	listening := down(max(byState[false], byCohort[false]))
	return calling, up(1 - listening)
}

// possiblePartners has a state of each face in this round's A(k), or is nil if
// that set is too large to go through.
func (l *recurrence) possiblePartners() (faces []mass) {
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
