package bounds

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/reach"
)

const (
	// maxTracked is the number of states whose counts are kept. Dropping the others only weakens the bound.
	maxTracked = 512
	// maxPhases limits the phases. It is what ends the sync recurrence, which has no time horizon.
	maxPhases = 4096
	// maxEffort limits the transitions that one recurrence looks up.
	maxEffort = 3_000_000
)

// wholeRound stands for the length of a phase in the sync model.
const wholeRound = 0

// recurrence evaluates the density lemma (docs/proofs.md). A phase is a fixed number of activations or, in the
// sync model, one round. After each phase, it has for each state a fraction of the n nodes that is in that state
// with high probability.
//
// All quantities are fractions of n, and n enters only through error terms that shrink as it grows.
// So what is proved at one n holds at every larger n.
type recurrence struct {
	*states
	n, delta float64
	// length is the number of activations in an async phase, divided by n. phases is the maximum number of phases.
	length float64
	phases int

	phase  int
	masses []mass
	// cohorts has one for each input bit, in the sync model.
	cohorts []cohort
	// calls is a lower bound on the calls so far, divided by n.
	calls float64
	// stuckRate is a lower bound, divided by n, on the sum over all activations so far of the probability
	// that the activation puts a node into a state of the kind stuck. stuckState is one such state.
	stuckRate  float64
	stuck      reach.Kind
	stuckState lazy.ID
	effort     int
}

// mass is a state with a weight: a fraction of n, or a probability.
type mass struct {
	id       lazy.ID
	fraction float64
}

// states numbers the states that a recurrence meets, and caches their facts.
type states struct {
	r     *reach.Analysis
	table *lazy.Table
	known []reach.Facts
}

func (s *states) facts(id lazy.ID) reach.Facts {
	for len(s.known) <= int(id) {
		next, _ := s.r.Facts(s.table.Info[len(s.known)].State)
		s.known = append(s.known, next)
	}
	return s.known[id]
}

// newRecurrence starts from fractions that hold whichever way Share·n is rounded.
func newRecurrence(s *states, in Input, n, delta, length float64) *recurrence {
	l := &recurrence{states: s, n: n, delta: delta, length: length, phases: maxPhases, stuck: reach.Stuck(in.Majority)}
	if !l.sync() {
		const (
			horizon  = 8  // in units of time; little is known of any count by then
			maxLevel = 64 // there are phases enough to reach the sets A(k) up to this k, at one a phase
		)
		toReachAll := min(s.r.Depth+1, maxLevel)
		l.phases = min(max(int(horizon/length), toReachAll), maxPhases)
	}
	var start sums
	for bit := range 2 {
		share := in.Share
		if bit != in.Majority {
			share = new(big.Rat).Sub(big.NewRat(1, 1), share)
		}
		x, _ := share.Float64()
		fraction := down(down(x) - float64(l.nu()/2))
		id := s.table.Intern(s.r.Automaton().Initial(bit))
		start.add(id, fraction)
		if l.sync() {
			l.cohorts = append(l.cohorts, cohort{states: []mass{{id: id}}, fraction: fraction})
		}
	}
	l.keep(start.list)
	return l
}

func (l *recurrence) sync() bool { return l.length == wholeRound }

// nu is one node as a fraction of n.
func (l *recurrence) nu() float64 { return up(1 / l.n) }

// advance proves one more phase, and reports whether it could.
func (l *recurrence) advance() bool {
	if l.n < 3 {
		return false // κ = 1/(1 − 2ν) needs ν < ½
	}
	if len(l.masses) == 0 {
		return false
	}
	if l.phase == l.phases || l.effort > maxEffort {
		return false
	}
	if l.sync() {
		l.syncRound()
	} else {
		l.asyncPhase()
	}
	l.phase++
	return true
}

// tails returns the Chernoff bounds for a phase, whose share of δ is split evenly among its inequalities:
// each fails with probability at most e^(−L) = share·δ/inequalities.
func (l *recurrence) tails(share float64, inequalities int) tails {
	return tails{up((portable.Log(float64(inequalities)/share) - portable.Log(l.delta)) * l.nu())}
}

// keep takes the largest positive masses as those of the next phase.
func (l *recurrence) keep(masses []mass) {
	l.masses = slices.DeleteFunc(masses, func(m mass) bool { return m.fraction <= 0 })
	slices.SortStableFunc(l.masses, func(a, b mass) int { return cmp.Compare(b.fraction, a.fraction) })
	l.masses = l.masses[:min(len(l.masses), maxTracked)]
}

// steps is the number of activations or rounds so far.
func (l *recurrence) steps() float64 {
	if l.sync() {
		return float64(l.phase)
	}
	return float64(l.phase) * math.Ceil(l.length*l.n)
}

// nodes is the number of nodes that a fraction guarantees.
func (l *recurrence) nodes(fraction float64) float64 { return math.Ceil(down(fraction * l.n)) }

// faces adds up the masses by face: a set of states that no rule can tell apart as partners.
// Each sum is listed under one state of its face.
func (l *recurrence) faces(masses []mass) []mass {
	var faces []mass
	at := map[int32]int{}
	for _, m := range masses {
		face := l.table.Info[m.id].Face
		if _, ok := at[face]; !ok {
			at[face] = len(faces)
			faces = append(faces, mass{id: m.id})
		}
		faces[at[face]].fraction += m.fraction
	}
	// The phase will try each state with each face on both sides, and do some work for the state alone.
	const effortOfState = 16
	l.effort += (2*len(faces) + effortOfState) * len(masses)
	return faces
}

// sums adds up fractions by state, in the order in which the states turn up.
type sums struct {
	list []mass
	at   []int32 // by ID: the index in list plus one
}

func (s *sums) add(id lazy.ID, fraction float64) {
	s.at = lazy.Cover(s.at, int(id))
	if s.at[id] == 0 {
		s.list = append(s.list, mass{id: id})
		s.at[id] = int32(len(s.list))
	}
	s.list[s.at[id]-1].fraction += float64(fraction)
}

func (s *sums) of(id lazy.ID) float64 {
	if int(id) >= len(s.at) || s.at[id] == 0 {
		return 0
	}
	return s.list[s.at[id]-1].fraction
}

func (s *sums) reset() {
	for _, m := range s.list {
		s.at[m.id] = 0
	}
	s.list = s.list[:0]
}

// outcomes returns the states that a node in state id can move to when it takes one side of a call. The weight of each is
// the total fraction of the partners that lead to it, times the probability that they do. The result is valid until into is reused.
func (l *recurrence) outcomes(into *sums, id lazy.ID, side automaton.Side, faces []mass, meets func(partner *lazy.Info) bool) []mass {
	into.reset()
	for _, p := range faces {
		if meets(&l.table.Info[p.id]) {
			for _, r := range l.table.Law(id, side, p.id) {
				into.add(r.To, p.fraction*r.Chance)
			}
		}
	}
	return into.list
}

// idle lists the results of a state's idle step, with their chances.
func (l *recurrence) idle(id lazy.ID) (results []mass) {
	for _, r := range l.table.Law(id, automaton.Idle, id) {
		results = append(results, mass{r.To, r.Chance})
	}
	return results
}

// These select the partners that a node can meet.
func anyone(*lazy.Info) bool      { return true }
func callers(i *lazy.Info) bool   { return i.Initiates }
func listeners(i *lazy.Info) bool { return !i.Initiates }
