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
	// maxTracked states keep a count. Dropping the others only weakens the bound.
	maxTracked = 512
	// maxPhases ends a sync run, whose rounds have no horizon.
	maxPhases = 4096
	// maxEffort bounds the steps looked up in one run of the lemma.
	maxEffort = 3_000_000
)

// wholeRound stands for the length of a phase in the sync model.
const wholeRound = 0

// lemma is one run of the density lemma: phase by phase (sync: round by round) it holds
// for each state a fraction of n that is present with high probability.
//
// Everything is in fractions, and n enters only through error terms that shrink
// as it grows. So what a run proves at one n holds at every larger n.
type lemma struct {
	*states
	n, delta float64
	// length is that of an async phase, in rings/n, and phases the most of them.
	length float64
	phases int

	phase  int
	masses []mass
	// cones has, in the sync model, the nodes of each input bit.
	cones []cone
	// calls is the fraction of n that the calls so far are at least.
	calls float64
	// stranding is the like fraction for the sum, over the async rings so far, of
	// the chance that a ring puts a node into a state of the kind stuck. entered
	// is one such state.
	stranding float64
	stuck     reach.Kind
	entered   lazy.ID
	effort    int
}

// mass is a state with a fraction of n, or with a chance.
type mass struct {
	id       lazy.ID
	fraction float64
}

// states numbers the states that the lemma meets, and keeps their facts at hand.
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

// newLemma starts from counts that hold however Share·n is rounded.
func newLemma(s *states, in Input, n, delta, length float64) *lemma {
	l := &lemma{states: s, n: n, delta: delta, length: length, phases: maxPhases, stuck: reach.Stuck(in.Majority)}
	if !l.sync() {
		const (
			horizon = 8  // in units of time; little is known of any count by then
			deepest = 64 // level that is given the phases to be reached, at one level a phase
		)
		toReachAll := min(s.r.Depth+1, deepest)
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
			l.cones = append(l.cones, cone{states: []mass{{id: id}}, fraction: fraction})
		}
	}
	l.keep(start.list)
	return l
}

func (l *lemma) sync() bool { return l.length == wholeRound }

// nu is one node as a fraction of n.
func (l *lemma) nu() float64 { return up(1 / l.n) }

// advance proves one more phase, and reports whether it could.
func (l *lemma) advance() bool {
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

// tails splits a phase's share of delta evenly among its inequalities:
// each fails with e^(−L) ≤ share·δ/inequalities.
func (l *lemma) tails(share float64, inequalities int) tails {
	return tails{up((portable.Log(float64(inequalities)/share) - portable.Log(l.delta)) * l.nu())}
}

// keep takes the largest positive masses as those of the next phase.
func (l *lemma) keep(masses []mass) {
	l.masses = slices.DeleteFunc(masses, func(m mass) bool { return m.fraction <= 0 })
	slices.SortStableFunc(l.masses, func(a, b mass) int { return cmp.Compare(b.fraction, a.fraction) })
	l.masses = l.masses[:min(len(l.masses), maxTracked)]
}

// steps is the number of rings or rounds so far.
func (l *lemma) steps() float64 {
	if l.sync() {
		return float64(l.phase)
	}
	return float64(l.phase) * math.Ceil(l.length*l.n)
}

// nodes is the least count that a fraction stands for.
func (l *lemma) nodes(fraction float64) float64 { return math.Ceil(down(fraction * l.n)) }

// faces adds up the masses of the states that no partner can tell apart. Each
// sum is filed under one of its states.
func (l *lemma) faces(masses []mass) []mass {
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

// outcomes adds up the partners of a state on one side by the state that they
// lead it to, each weighted by the chance that it does.
func (l *lemma) outcomes(into *sums, id lazy.ID, side automaton.Side, faces []mass, meets func(partner *lazy.Info) bool) []mass {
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
func (l *lemma) idle(id lazy.ID) (results []mass) {
	for _, r := range l.table.Law(id, automaton.Idle, id) {
		results = append(results, mass{r.To, r.Chance})
	}
	return results
}

// These say whom a node can meet.
func anyone(*lazy.Info) bool      { return true }
func callers(i *lazy.Info) bool   { return i.Initiates }
func listeners(i *lazy.Info) bool { return !i.Initiates }
