package bounds_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
)

// labelled is a configuration of up to 6 named nodes.
type labelled [6]automaton.State

// move is a ring or round of a chain on named nodes, which shares no code with
// the engines.
type move struct {
	to     labelled
	calls  int
	chance float64
}

type lawOfCost struct {
	t     *testing.T
	a     automaton.Automaton
	n     int
	moves map[labelled][]move
	keeps map[labelled]float64
}

func (l *lawOfCost) traits(s automaton.State) automaton.Traits {
	return spectest.Must(l.a.Traits(s))(l.t)
}

// play lets the events happen in every way. An idle node is its own partner.
func (l *lawOfCost) play(x labelled, events [][2]int, chance float64, add func(labelled, float64)) {
	if len(events) == 0 {
		add(x, chance)
		return
	}
	i, j, side := events[0][0], events[0][1], automaton.Caller
	if i == j {
		side = automaton.Idle
	}
	for _, toss := range spectest.Tosses(l.a, x[i], side, x[j]) {
		y := x
		if y[i] = spectest.After(l.t, l.a, x[i], side, x[j], toss); i != j {
			y[j] = spectest.After(l.t, l.a, x[j], automaton.Responder, x[i], toss)
		}
		l.play(y, events[1:], chance*toss.Chance, add)
	}
}

func (l *lawOfCost) from(x labelled) []move {
	if known, ok := l.moves[x]; ok {
		return known
	}
	merged := map[move]float64{}
	add := func(y labelled, calls int, chance float64) {
		slices.Sort(y[:l.n])
		merged[move{to: y, calls: calls}] += chance
	}
	if l.a.Model() == automaton.Sync {
		l.rounds(x, nil, add)
	}
	for i := 0; i < l.n && l.a.Model() == automaton.Async; i++ {
		for j := range l.n {
			event, calls := [2]int{i, i}, 0
			if l.traits(x[i]).Initiates {
				event, calls = [2]int{i, j}, 1
			}
			if j != i {
				l.play(x, [][2]int{event}, 1/float64(l.n*(l.n-1)), func(y labelled, chance float64) { add(y, calls, chance) })
			}
		}
	}
	for m, chance := range merged {
		l.moves[x] = append(l.moves[x], move{m.to, m.calls, chance})
	}
	return l.moves[x]
}

// rounds lets the callers dial in every order. A listener takes the first call.
func (l *lawOfCost) rounds(x labelled, dialled [][2]int, add func(labelled, int, float64)) {
	finished := true
	for i := range l.n {
		if l.traits(x[i]).Initiates && !slices.ContainsFunc(dialled, func(d [2]int) bool { return d[0] == i }) {
			for j := range l.n {
				if finished = false; j != i {
					l.rounds(x, append(dialled, [2]int{i, j}), add)
				}
			}
		}
	}
	if !finished {
		return
	}
	var events [][2]int
	taken, chance := map[int]bool{}, 1.0
	for k, d := range dialled {
		if chance /= float64((k + 1) * (l.n - 1)); !l.traits(x[d[1]]).Initiates && !taken[d[1]] {
			events, taken[d[0]], taken[d[1]] = append(events, d), true, true
		}
	}
	for i := range l.n {
		if !taken[i] {
			events = append(events, [2]int{i, i})
		}
	}
	l.play(x, events, chance, func(y labelled, chance float64) { add(y, len(dialled), chance) })
}

func (l *lawOfCost) agrees(x labelled) bool {
	return !slices.ContainsFunc(x[:l.n], func(s automaton.State) bool { return !l.traits(s).Belief.Is(1) })
}

// keepsAgreeing is the chance that all beliefs stay 1 for 300 steps, which is
// at least the chance that they do for ever.
func (l *lawOfCost) keepsAgreeing(x labelled) float64 {
	if known, ok := l.keeps[x]; ok {
		return known
	}
	now := map[labelled]float64{x: 1}
	for range 300 {
		next := map[labelled]float64{}
		for y, p := range now {
			for _, m := range l.from(y) {
				if l.agrees(m.to) {
					next[m.to] += p * m.chance
				}
			}
		}
		now = next
	}
	total := 0.0
	for _, p := range now {
		total += p
	}
	l.keeps[x] = total
	return total
}

// agreeBelow is P(N < calls) for majority 1, from a start with a wrong node. It
// sums over the step at which the beliefs become right for the last time.
func (l *lawOfCost) agreeBelow(start labelled, calls int) (chance float64) {
	type spent struct {
		x     labelled
		calls int
	}
	now := map[spent]float64{{start, 0}: 1}
	for step := 0; step < 300 && len(now) > 0; step++ {
		next := map[spent]float64{}
		for s, p := range now {
			agreed := l.agrees(s.x)
			for _, m := range l.from(s.x) {
				if s.calls+m.calls >= calls || p < 1e-12 {
					continue
				}
				if next[spent{m.to, s.calls + m.calls}] += p * m.chance; !agreed && l.agrees(m.to) {
					chance += p * m.chance * l.keepsAgreeing(m.to)
				}
			}
		}
		if maps.Equal(now, next) {
			break
		}
		now = next
	}
	return chance
}

func TestAgainstExactLaw(t *testing.T) {
	tried := map[string]int{}
	for seed := range spectest.Size(100, 400) {
		spec := spectest.Parse(t, spectest.Seeded(seed).AnyTable(2+seed%3))
		for model, n := range map[automaton.Model]int{automaton.Async: 6, automaton.Sync: 4} {
			s, delta := analyze(t, spec, float64(n), model), []float64{0.1, 0.5, 0.9}[seed/3%3]
			ones := s.input(7).Count(1).Int64()
			var start labelled
			for i := range ones {
				start[i] = s.a.Initial(1)
			}
			law := &lawOfCost{t, s.a, n, map[labelled][]move{}, map[labelled]float64{}}
			all, _ := bounds.Quick(s.Family, s.r, s.input(7), delta)
			for _, b := range all {
				var chance float64
				if tried[b.Name]++; b.Failure {
					chance = spectest.Must(exact.Solve(t.Context(), s.a, exact.Problem{N: int64(n), Ones: ones}))(t).PConsensus
				} else {
					chance = law.agreeBelow(start, int(b.Value()))
				}
				if chance > b.Delta+1e-9 {
					t.Errorf("seed %d, %s: %s = %g is undercut with probability %g > %g", seed, model, b.Name, b.Value(), chance, b.Delta)
				}
			}
		}
	}
	for _, name := range []string{"untouched", "contact", "coupon", "density", "rounds"} {
		if tried[name] < 5 {
			t.Errorf("%s was tried only %d times", name, tried[name])
		}
	}
}

// holdAgainstRuns returns how many claims with a Guarantee it tried.
func holdAgainstRuns(t *testing.T, s subject, trials int) (guarantees int) {
	const delta = 0.2
	all, _ := bounds.Quick(s.Family, s.r, s.input(7), delta)
	c := sim.Config{N: s.n.Int64(), Ones: s.input(7).Count(1).Int64(), Engine: sim.Counts, MaxTime: 30}
	judge := func(claim string, below int, delta float64) {
		if stats.BinomialTail(below, trials, delta) < 10*spectest.Alarm {
			t.Errorf("%s, n = %d: %d of %d runs undercut %s", s.Model, c.N, below, trials, claim)
		}
	}
	costs := make([]float64, trials)
	for i := range costs {
		costs[i] = math.Inf(1)
		if trial := spectest.Must(sim.RunTrial(t.Context(), s.a, c, i))(t); trial.Communications != nil {
			costs[i] = numeral.Float(trial.Communications)
		}
	}
	for _, b := range all {
		judge(b.Name, len(slices.DeleteFunc(slices.Clone(costs), func(cost float64) bool { return cost >= b.Value() })), b.Delta)
		if g, short := b.Derivation.Guarantee, 0; g != nil {
			for i := range trials {
				counts := spectest.Must(sim.Census(t.Context(), s.a, c, i, int64(g.Steps)))(t)
				if slices.ContainsFunc(g.Counts, func(want bounds.StateCount) bool {
					return float64(counts[spectest.Must(s.a.Lookup(want.State))(t)]) < want.Nodes
				}) {
					short++
				}
			}
			judge(b.Name+"'s counts", short, g.Delta)
			guarantees++
		}
	}
	return guarantees
}

func TestAgainstCountEngines(t *testing.T) {
	for _, c := range []struct {
		model         automaton.Model
		n             float64
		specs, trials int
	}{{automaton.Async, 1e4, spectest.Size(20, 60), 20}, {automaton.Async, 1e6, spectest.Size(5, 24), 8}, {automaton.Async, 1e9, spectest.Size(1, 6), 6}, {automaton.Sync, 1e3, spectest.Size(60, 150), 30}, {automaton.Sync, 1e9, spectest.Size(60, 150), 30}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			guarantees := 0
			for seed := range c.specs {
				guarantees += holdAgainstRuns(t, analyze(t, spectest.Parse(t, spectest.Seeded(seed).AnyTable(3+seed%3)), c.n, c.model), c.trials)
			}
			if guarantees < c.specs/6 {
				t.Errorf("the density lemma was used only %d times", guarantees)
			}
		})
	}
}
