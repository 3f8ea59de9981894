package bounds

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/portable"
	"github.com/popbound/popbound/reach"
)

const (
	// maxTracked states keep a count. Dropping the others only weakens the bound.
	maxTracked = 512
	maxPhases  = 4096
	// maxEffort bounds the steps looked up in one run of the lemma.
	maxEffort = 3_000_000
)

// field runs the density lemma: phase by phase (sync: round by round) it holds
// for each state a fraction of n that is present with high probability.
//
// Everything is in fractions, and n enters only through error terms that shrink
// as it grows. So what a field proves at one n holds at every larger n.
type field struct {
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

type mass struct {
	id       lazy.ID
	fraction float64
}

// states numbers the states that fields meet, and keeps their facts at hand.
type states struct {
	r     *reach.Analysis
	table *lazy.Table
	known []reach.Facts
}

func (s *states) facts(id lazy.ID) reach.Facts {
	for len(s.known) <= int(id) {
		f, _ := s.r.Facts(s.table.Info[len(s.known)].State)
		s.known = append(s.known, f)
	}
	return s.known[id]
}

// newField starts from counts that hold however Share·n is rounded.
func newField(s *states, in Input, n, delta, length float64) *field {
	f := &field{states: s, n: n, delta: delta, length: length, phases: maxPhases, stuck: reach.Stuck(in.Majority)}
	if length > 0 {
		const horizon = 8 // in units of time; little is known of any count by then
		f.phases = min(max(int(horizon/length), min(s.r.Depth+1, 64)), maxPhases)
	}
	var start sums
	for bit := range 2 {
		share := in.Share
		if bit != in.Majority {
			share = new(big.Rat).Sub(big.NewRat(1, 1), share)
		}
		x, _ := share.Float64()
		id, fraction := s.table.Intern(s.r.Automaton().Initial(bit)), down(down(x)-f.nu()/2)
		if start.add(id, fraction); length == 0 {
			f.cones = append(f.cones, cone{[]mass{{id: id}}, fraction})
		}
	}
	f.keep(start.list)
	return f
}

// nu is one node as a fraction of n.
func (f *field) nu() float64 { return up(1 / f.n) }

// advance proves one more phase, and reports whether it could.
func (f *field) advance() bool {
	if len(f.masses) == 0 || f.phase == f.phases || f.effort > maxEffort || f.n < 3 {
		return false
	}
	if f.length > 0 {
		f.asyncPhase()
	} else {
		f.syncRound()
	}
	f.phase++
	return true
}

// tails splits a phase's share of delta evenly among its inequalities.
func (f *field) tails(share float64, inequalities int) tails {
	return tails{up((portable.Log(float64(inequalities)/share) - portable.Log(f.delta)) * f.nu())}
}

func (f *field) keep(masses []mass) {
	f.masses = slices.DeleteFunc(masses, func(m mass) bool { return m.fraction <= 0 })
	slices.SortStableFunc(f.masses, func(a, b mass) int { return cmp.Compare(b.fraction, a.fraction) })
	f.masses = f.masses[:min(len(f.masses), maxTracked)]
}

// steps is the number of rings or rounds so far.
func (f *field) steps() float64 {
	if f.length == 0 {
		return float64(f.phase)
	}
	return float64(f.phase) * math.Ceil(f.length*f.n)
}

// nodes is the least count that a fraction stands for.
func (f *field) nodes(fraction float64) float64 { return math.Ceil(down(fraction * f.n)) }

// faces adds up the masses of the states that no partner can tell apart. Each
// sum is filed under one of its states.
func (f *field) faces(masses []mass) []mass {
	var faces []mass
	at := map[int32]int{}
	for _, m := range masses {
		face := f.table.Info[m.id].Face
		if _, ok := at[face]; !ok {
			at[face], faces = len(faces), append(faces, mass{id: m.id})
		}
		faces[at[face]].fraction += m.fraction
	}
	f.effort += 2*len(faces)*len(masses) + 16*len(masses)
	return faces
}

// sums adds up fractions by state, in the order in which the states turn up.
type sums struct {
	list []mass
	at   []int32 // by ID: the index in list plus one
}

func (s *sums) add(id lazy.ID, fraction float64) {
	if s.at = lazy.Cover(s.at, int(id)); s.at[id] == 0 {
		s.list = append(s.list, mass{id: id})
		s.at[id] = int32(len(s.list))
	}
	s.list[s.at[id]-1].fraction += fraction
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
// lead it to.
func (f *field) outcomes(into *sums, id lazy.ID, side automaton.Side, faces []mass, meets func(partner *lazy.Info) bool) []mass {
	into.reset()
	for _, p := range faces {
		if meets(&f.table.Info[p.id]) {
			into.add(f.table.Next(id, side, p.id), p.fraction)
		}
	}
	return into.list
}

func anyone(*lazy.Info) bool      { return true }
func callers(i *lazy.Info) bool   { return i.Initiates }
func listeners(i *lazy.Info) bool { return !i.Initiates }
