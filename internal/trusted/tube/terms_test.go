package tube

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/popbound/popbound/internal/spectest"
)

// These tests put each inequality of the proofs where it has no room to spare, so that they miss any term that is dropped.

// slack is for the rounding of the tests' own sums.
const slack = 1e-13

// moment is a population at one moment of a tick, whose radii are no larger than its errors need.
type moment struct {
	*twin
	tube *Tube
	// These are indexed by state: the shares, their errors, and the slope of the forecast.
	x, errors, slope []float64
}

func randomMoment(t *testing.T, seed int) moment {
	r := rand.New(rand.NewPCG(uint64(seed), 1))
	w := newTwin(t, spectest.Seeded(seed).Spec())
	n := []int64{2, 5, 40, 1000}[r.IntN(4)]
	m := moment{twin: w, tube: w.tube(t, n, true), x: make([]float64, w.states())}
	crowded := 1 + r.IntN(w.states())
	for range n {
		m.x[r.IntN(crowded)] += 1 / float64(n)
	}
	start := make([]wide, w.states())
	for state, share := range m.x {
		start[state].high = share
	}
	for range r.IntN(3) {
		start[r.IntN(w.states())].high += 0.1 * r.NormFloat64()
	}

	s := m.tube.tick
	s.time = []float64{0x1p-20, 0.25}[r.IntN(2)]
	s.tail = newTail(float64(n), 1, 0.1)
	s.expand(start, s.time, r.IntN(4))
	part := float64(r.IntN(2))
	for state, share := range m.x {
		var value, slope float64
		for i, term := range s.of(int32(state)) {
			value += term.high * math.Pow(part, float64(i))
			if i > 0 {
				slope += float64(i) * term.high * math.Pow(part, float64(i-1)) / s.time
			}
		}
		m.errors = append(m.errors, share-value)
		m.slope = append(m.slope, slope)
	}
	for set := range s.followed {
		s.guess[set] = math.Abs(dot(s.indicator(s.sets[set]), m.errors)) + slack
	}
	s.ofFollowed(s.defect, s.defects)
	s.assume(s.guess)
	return m
}

func forEachMoment(t *testing.T, test func(seed int, m moment)) {
	t.Parallel()
	for seed := range spectest.Size(300, 3000) {
		test(seed, randomMoment(t, seed))
	}
}

// Lemma I.
func TestEverySetIsWithinItsRadius(t *testing.T) {
	forEachMoment(t, func(seed int, m moment) {
		s := m.tube.tick
		for number, set := range s.sets {
			share, off := dot(s.indicator(set), m.x), dot(s.indicator(set), m.errors)
			if math.Abs(off) > s.radius[number]+slack || share < s.minShare[number]-slack || share > s.maxShare[number]+slack {
				t.Fatalf("seed %d: %v has the share %g and the error %g, against %g to %g and %g",
					seed, set, share, off, s.minShare[number], s.maxShare[number], s.radius[number])
			}
		}
	})
}

// Lemma G: the drift of an error is u − q·e, and nodes cross no faster than the traffic.
func TestBalanceAgainstRings(t *testing.T) {
	forEachMoment(t, func(seed int, m moment) {
		s := m.tube.tick
		for set := range int32(len(s.followed)) {
			weights := s.indicator(s.sets[set])
			drift, crossings := m.drift(weights, m.x, m.tube.nodes)
			drift -= dot(weights, m.slope)
			b, e := s.balanceOf(set), dot(weights, m.errors)
			low, high := min(-b.minDrain*e, -b.maxDrain*e)-b.push, max(-b.minDrain*e, -b.maxDrain*e)+b.push
			if drift < low-slack || drift > high+slack || crossings > b.traffic+slack {
				t.Fatalf("seed %d, set %d: error %g, drift %g and crossings %g, against %+v", seed, set, e, drift, crossings, b)
			}
		}
	})
}

// Lemma J: the drift of ψ·e is Jψ·e, but for the rests and the defects.
func TestLinearisationAgainstRings(t *testing.T) {
	forEachMoment(t, func(seed int, m moment) {
		s, h := m.tube.tick, &m.tube.history
		fr := s.frame(h, make([]float64, m.states()))
		for set := range s.followed {
			weights := s.indicator(s.sets[set])
			drift, squares := m.drift(weights, m.x, m.tube.nodes)
			linear := make([]float64, m.states())
			p := newPass(h)
			p.linearised(&fr, weights, 1, p.changes[0], linear)
			missed := math.Abs(drift - dot(weights, m.slope) - dot(linear, m.errors))

			allowed := (p.alongMoves(&fr) + dot(weights, fr.lapse)) / s.time
			if missed > allowed+slack || squares > p.squares/s.time+slack || squares > 0 && p.jump < 1 {
				t.Fatalf("seed %d, set %d: %g is not linear, against %g; the squares are %g, against %g", seed, set, missed, allowed, squares, p.squares/s.time)
			}
		}
	})
}

func TestNoRingMovesMoreThanTogether(t *testing.T) {
	forEachMoment(t, func(seed int, m moment) {
		for _, r := range m.rings {
			if r.from[0] != r.to[0] && r.from[1] != r.to[1] && m.tube.nodesPerEvent < 2 {
				t.Fatalf("seed %d: %+v moves two nodes", seed, r)
			}
		}
	})
}

// Lemma H, for activations that come at a fixed rate and each move so many nodes the same way.
func TestNoiseAgainstPoisson(t *testing.T) {
	const n = 1e6
	for _, nodesPerEvent := range []float64{1, 2} {
		for _, rings := range []float64{1e-4, 0.02, 0.3, 5, 1e4} {
			for _, risk := range []float64{0.5, 0.01, 1e-6} {
				noise, spent := newTail(n, nodesPerEvent, risk).ofSet(nodesPerEvent * rings / n)
				law := distuv.Poisson{Lambda: rings}
				room := noise*n/nodesPerEvent + slack
				chance := law.Survival(rings+room) + law.CDF(math.Ceil(rings-room)-1)
				if chance > spent*(1+1e-9) {
					t.Errorf("%g rings of %g nodes pass %g nodes with chance %g, against %g", rings, nodesPerEvent, noise*n, chance, spent)
				}
			}
		}
	}
}

// A noise of −ε until the end of a tick, and then of +ε, leaves the error ε·(2 − e^(−time)) in a state that drains at rate 1.
func TestTheWorstPathOfTheNoise(t *testing.T) {
	const time, n, risk = 0.5, 1e6, 0.01
	w := newTwin(t, "initial: {0: A, 1: B}\nstates: {A: {belief: 0, initiates: false}, B: {belief: 1}}\nidle: [A -> B]")
	tube := w.tube(t, n, false)
	spectest.Must(tube.Extend(t.Context(), Leg{Time: time, Degree: 12, Risk: risk}))(t)
	noise, _ := newTail(n, 1, risk).ofSet(0.3 * time)
	if got, want := tube.radii[w.model.Start[0]], noise*(2-math.Exp(-time)); got < want || got > 1.2*want {
		t.Errorf("the radius is %g, and the worst path needs %g", got, want)
	}
}

// Without noise, a population that starts off the forecast follows the mean flow from there.
func TestRadiiAgainstTheMeanFlow(t *testing.T) {
	t.Parallel()
	const substeps, solverError = 32, 1e-9
	many := new(big.Int).Lsh(big.NewInt(1), 120)
	legs, anchorsThatHelp := 0, 0
	for seed := range spectest.Size(150, 1500) {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		w := newTwin(t, spectest.Seeded(seed).Spec())
		var order []int32
		for _, class := range r.Perm(seed % 2 * len(w.model.Layers[0].Examples)) {
			order = append(order, int32(class))
		}
		tube := spectest.Must(New(w.modelOf(many, many), order, true))(t)
		x := make([]float64, w.states())
		moved := []float64{0, 1e-4, 0.02}[r.IntN(3)]
		x[w.model.Start[0]] += 0.5 - moved
		x[w.model.Start[1]] += 0.5
		x[r.IntN(w.states())] += moved
		for state, e := range tube.errorsAt(x) {
			tube.history.start[state] = math.Abs(e) + slack
		}
		tube.ofFollowed(tube.history.start, tube.radii)

		leg := Leg{Time: []float64{0.05, 0.25, 0.5}[r.IntN(3)], Degree: []int{1, 2, 10}[r.IntN(3)], Risk: 0.01}
		for range 6 {
			ranges, err := tube.Extend(t.Context(), leg)
			if err != nil {
				break
			}
			for range substeps {
				x = w.flow(x, leg.Time/substeps)
				for class, union := range tube.unions {
					share := dot(tube.indicator(union), x)
					if share < ranges.Low[class]/tube.nodes-solverError || share > ranges.High[class]/tube.nodes+solverError {
						t.Fatalf("seed %d: class %d has left its range", seed, class)
					}
				}
			}
			legs++
			for set := range int32(len(tube.followed)) {
				off := math.Abs(dot(tube.indicator(tube.sets[set]), tube.errorsAt(x)))
				anchor := tube.history.radiusOf(set, tube.tick.tail)
				if off > min(tube.radii[set], anchor)+solverError {
					t.Fatalf("seed %d, set %d: the error is %g, the radius %g and the anchor %g", seed, set, off, tube.radii[set], anchor)
				}
				if anchor < tube.radii[set]/2 {
					anchorsThatHelp++
				}
			}
		}
	}
	if legs < 500 || anchorsThatHelp < 100 {
		t.Errorf("only %d legs closed, and %d anchors halved a radius", legs, anchorsThatHelp)
	}
}

func TestWideAgainstFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	exact := func(x wide) *big.Rat {
		return new(big.Rat).Add(new(big.Rat).SetFloat64(x.high), new(big.Rat).SetFloat64(x.low))
	}
	off := func(got wide, want *big.Rat) float64 {
		distance, _ := new(big.Rat).Sub(exact(got), want).Float64()
		return math.Abs(distance)
	}
	for range 2000 {
		a, b := wideOf(big.NewRat(r.Int64()-r.Int64(), 1+r.Int64N(1e18))), wideOf(big.NewRat(r.Int64()-r.Int64(), 1+r.Int64N(1e18)))
		if off(a.plus(b), new(big.Rat).Add(exact(a), exact(b))) > 0x1p-100*(a.size()+b.size()) {
			t.Fatalf("%v + %v", a, b)
		}
		if off(a.times(b), new(big.Rat).Mul(exact(a), exact(b))) > 0x1p-100*a.size()*b.size() {
			t.Fatalf("%v · %v", a, b)
		}
	}
}
