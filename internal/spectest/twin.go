package spectest

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/popbound/popbound/automaton"
)

// labelled is a configuration of up to 6 named nodes.
type labelled [6]automaton.State

// move is an activation or a round of a chain on named nodes, which shares no code with
// the engines.
type move struct {
	to     labelled
	calls  int
	chance float64
}

// Twin is the law of the cost N by brute force. It reads the automaton's conditions
// itself, and shares no code with the engines, the exact chain or the provers.
type Twin struct {
	t       T
	a       automaton.Automaton
	n       int
	start   labelled
	goal    automaton.Goal
	winners []int
	moves   map[labelled][]move
	// keeps has the chance that, from a configuration, one of some bits meets the goal for ever.
	keeps map[holding]float64
}

// holding is a configuration, and for each bit whether it is in question.
type holding struct {
	x    labelled
	bits [2]bool
}

// horizon is the steps that a twin follows.
const horizon = 600

// NewTwin takes up to 6 nodes, of which so many have the input 1.
func NewTwin(t T, a automaton.Automaton, n, ones int) *Twin {
	conditions := automaton.ConditionsOf(a)
	l := &Twin{t: t, a: a, n: n, goal: conditions.Goal, moves: map[labelled][]move{}}
	var states []automaton.State
	for _, extra := range conditions.Start {
		states = append(states, slices.Repeat([]automaton.State{extra.State}, int(extra.Nodes.Int64()))...)
	}
	zeros := n - len(states) - ones
	states = append(states, slices.Repeat([]automaton.State{a.Initial(0)}, zeros)...)
	states = append(states, slices.Repeat([]automaton.State{a.Initial(1)}, ones)...)
	slices.Sort(states)
	copy(l.start[:], states)

	winner := cmp.Or(string(l.goal.Winner), "majority")
	if zeros == ones && strings.HasSuffix(winner, "ority") {
		winner = cmp.Or(string(l.goal.Ties), "0")
	}
	l.winners = map[string][]int{"0": {0}, "1": {1}, "either": {0, 1}}[winner]
	if l.winners == nil {
		l.winners = []int{0}
		if (ones > zeros) == (winner == "majority") {
			l.winners = []int{1}
		}
	}
	return l
}

func (l *Twin) traits(s automaton.State) automaton.Traits {
	return Must(l.a.Traits(s))(l.t)
}

// play lets the events happen in every way. An idle node is its own partner.
func (l *Twin) play(x labelled, events [][2]int, chance float64, add func(labelled, float64)) {
	if len(events) == 0 {
		add(x, chance)
		return
	}
	i, j, side := events[0][0], events[0][1], automaton.Caller
	if i == j {
		side = automaton.Idle
	}
	for _, toss := range Tosses(l.a, x[i], side, x[j]) {
		y := x
		if y[i] = After(l.t, l.a, x[i], side, x[j], toss); i != j {
			y[j] = After(l.t, l.a, x[j], automaton.Responder, x[i], toss)
		}
		l.play(y, events[1:], chance*toss.Chance, add)
	}
}

func (l *Twin) from(x labelled) []move {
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
func (l *Twin) rounds(x labelled, dialled [][2]int, add func(labelled, int, float64)) {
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

// Configuration is one of a twin's chain.
type Configuration struct {
	States []automaton.State
	Steps  []Step
}

// Step is a ring or a round, to the configuration with the number To.
type Step struct {
	To, Calls int
	Chance    float64
}

// Chain numbers the configurations that the start leads to, from that on.
func (l *Twin) Chain() (chain []Configuration) {
	met, numbers := []labelled{l.start}, map[labelled]int{l.start: 0}
	for x := 0; x < len(met); x++ {
		c := Configuration{States: slices.Clone(met[x][:l.n])}
		for _, m := range l.from(met[x]) {
			if _, known := numbers[m.to]; !known {
				numbers[m.to] = len(met)
				met = append(met, m.to)
			}
			c.Steps = append(c.Steps, Step{numbers[m.to], m.calls, m.chance})
		}
		chain = append(chain, c)
	}
	return chain
}

// meeting keeps those of some bits that may win, and meet the goal in x.
func (l *Twin) meeting(x labelled, among [2]bool) (bits [2]bool) {
	for _, bit := range l.winners {
		var right, counted int64
		for _, s := range x[:l.n] {
			traits := l.traits(s)
			if slices.Contains(l.goal.Exempt, traits.Role) {
				continue
			}
			counted++
			if traits.Belief.Is(bit) {
				right++
			}
		}
		needed := new(big.Rat).Mul(cmp.Or(l.goal.Share, big.NewRat(1, 1)), big.NewRat(counted, 1))
		bits[bit] = among[bit] && big.NewRat(right, 1).Cmp(needed) >= 0
	}
	return bits
}

var bothBits, noBit = [2]bool{true, true}, [2]bool{}

// findKeeps takes "for ever" as "for the horizon", which can only raise a chance.
func (l *Twin) findKeeps() {
	index := map[holding]int{}
	var all []holding
	for _, c := range l.Chain() {
		var x labelled
		copy(x[:], c.States)
		for _, bits := range [][2]bool{noBit, {true, false}, {false, true}, bothBits} {
			index[holding{x, bits}] = len(all)
			all = append(all, holding{x, bits})
		}
	}
	type edge struct {
		to     int
		chance float64
	}
	edges, keeps := make([][]edge, len(all)), make([]float64, len(all))
	for i, h := range all {
		if h.bits == noBit || l.meeting(h.x, h.bits) != h.bits {
			continue
		}
		keeps[i] = 1
		for _, m := range l.from(h.x) {
			edges[i] = append(edges[i], edge{index[holding{m.to, l.meeting(m.to, h.bits)}], m.chance})
		}
	}
	for step := 0; step < horizon && !l.goal.Once; step++ {
		for i := range keeps {
			sum := 0.0
			for _, e := range edges[i] {
				sum += e.chance * keeps[e.to]
			}
			keeps[i] = sum
		}
	}
	l.keeps = map[holding]float64{}
	for i, h := range all {
		l.keeps[h] = keeps[i]
	}
}

// endsWith is the chance that τ is the end of a step from x to y, given that step.
func (l *Twin) endsWith(x, y labelled) float64 {
	before := l.meeting(x, bothBits)
	return l.keeps[holding{y, l.meeting(y, bothBits)}] - l.keeps[holding{y, l.meeting(y, before)}]
}

// Law has P(N = k) for each k below calls, among the runs whose τ is within the horizon.
func (l *Twin) Law(calls int) []float64 {
	law := make([]float64, calls)
	if calls == 0 {
		return law
	}
	if l.keeps == nil {
		l.findKeeps()
	}
	law[0] = l.keeps[holding{l.start, l.meeting(l.start, bothBits)}]
	ends := map[labelled][]float64{} // by move
	now := map[labelled][]float64{l.start: append([]float64{1}, make([]float64, calls-1)...)}
	for step := 0; step < horizon && len(now) > 0; step++ {
		next := map[labelled][]float64{}
		for x, byCalls := range now {
			if l.goal.Once && l.meeting(x, bothBits) != noBit || slices.Max(byCalls) < 1e-15 {
				continue
			}
			for i, m := range l.from(x) {
				if i == len(ends[x]) {
					ends[x] = append(ends[x], l.endsWith(x, m.to))
				}
				if next[m.to] == nil {
					next[m.to] = make([]float64, calls)
				}
				after, end := next[m.to], ends[x][i]
				for k := m.calls; k < calls; k++ {
					after[k] += byCalls[k-m.calls] * m.chance
					law[k] += byCalls[k-m.calls] * m.chance * end
				}
			}
		}
		now = next
	}
	return law
}

// Below is P(N < calls), in the same way.
func (l *Twin) Below(calls int) float64 { return floats.Sum(l.Law(calls)) }
