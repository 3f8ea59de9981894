package sim_test

import (
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
)

// The Markov chain of a protocol on a small network, by brute force. It shares no code with the engines or the goal.

const maxTwinNodes = 5

// layout has the state of each node.
type layout [maxTwinNodes]automaton.State

type layoutLaw map[layout]float64

type twin struct {
	t          *testing.T
	a          automaton.Automaton
	neighbours [][]int
	// winners are the bits that may win.
	winners []int
	steps   map[layout]layoutLaw
}

// smallGraphs have leaves, a hub, a cycle and unequal degrees.
var smallGraphs = [][][2]int{
	{{0, 1}, {1, 2}},
	{{0, 1}, {1, 2}, {2, 3}},
	{{0, 1}, {0, 2}, {0, 3}},
	{{0, 1}, {1, 2}, {2, 3}, {3, 0}},
	{{0, 1}, {1, 2}, {2, 0}, {2, 3}},
	{{0, 1}, {1, 2}, {2, 3}, {3, 4}},
}

func neighboursOf(edges [][2]int) (neighbours [][]int) {
	for _, e := range edges {
		for len(neighbours) <= max(e[0], e[1]) {
			neighbours = append(neighbours, nil)
		}
		neighbours[e[0]] = append(neighbours[e[0]], e[1])
		neighbours[e[1]] = append(neighbours[e[1]], e[0])
	}
	return neighbours
}

func tempFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func graphOf(t *testing.T, edges [][2]int) *sim.Graph {
	var text strings.Builder
	for _, e := range edges {
		fmt.Fprintln(&text, e[0], e[1])
	}
	return spectest.Must(sim.LoadGraph(tempFile(t, text.String())))(t)
}

func placementOf(t *testing.T, ones ...int) *sim.Placement {
	var text strings.Builder
	for _, v := range ones {
		fmt.Fprintln(&text, v)
	}
	return spectest.Must(sim.LoadPlacement(tempFile(t, text.String())))(t)
}

func (w *twin) traits(s automaton.State) automaton.Traits { return spectest.Must(w.a.Traits(s))(w.t) }

// after lets v call partner in each layout, or idle if partner is v.
func (w *twin) after(before layoutLaw, v, partner int) layoutLaw {
	law := layoutLaw{}
	side := automaton.Caller
	if partner == v {
		side = automaton.Idle
	}
	for l, chance := range before {
		for _, toss := range spectest.Tosses(w.a, l[v], side, l[partner]) {
			next := l
			next[v] = spectest.After(w.t, w.a, l[v], side, l[partner], toss)
			if partner != v {
				next[partner] = spectest.After(w.t, w.a, l[partner], automaton.Responder, l[v], toss)
			}
			law[next] += chance * toss.Chance
		}
	}
	return law
}

func (law layoutLaw) add(other layoutLaw) {
	for l, chance := range other {
		law[l] += chance
	}
}

// step is the law after one activation or round.
func (w *twin) step(l layout) layoutLaw {
	if w.steps[l] != nil {
		return w.steps[l]
	}
	law := layoutLaw{}
	w.steps[l] = law
	if w.a.Model() == automaton.Sync {
		w.dial(l, nil, 1, law)
		return law
	}
	for v, partners := range w.neighbours {
		if !w.traits(l[v]).Initiates {
			partners = []int{v}
		}
		for _, partner := range partners {
			law.add(w.after(layoutLaw{l: 1 / float64(len(w.neighbours)*len(partners))}, v, partner))
		}
	}
	return law
}

// dial goes through all choices of whom the nodes call. A listener has −1.
func (w *twin) dial(l layout, called []int, chance float64, into layoutLaw) {
	v := len(called)
	if v == len(w.neighbours) {
		w.accept(layoutLaw{l: chance}, called, 0, 0, into)
		return
	}
	choices := []int{-1}
	if w.traits(l[v]).Initiates {
		choices = w.neighbours[v]
	}
	for _, choice := range choices {
		w.dial(l, append(called[:v:v], choice), chance/float64(len(choices)), into)
	}
}

// accept goes through all choices of the listeners from v on. paired has a bit for each node that is in a call.
func (w *twin) accept(law layoutLaw, called []int, v int, paired uint, into layoutLaw) {
	if v == len(called) {
		for u := range called {
			if paired>>u&1 == 0 {
				law = w.after(law, u, u)
			}
		}
		into.add(law)
		return
	}
	var callers []int
	for u, target := range called {
		if target == v && called[v] < 0 {
			callers = append(callers, u)
		}
	}
	if callers == nil {
		w.accept(law, called, v+1, paired, into)
	}
	for _, u := range callers {
		next := w.after(law, u, v)
		for l := range next {
			next[l] /= float64(len(callers))
		}
		w.accept(next, called, v+1, paired|1<<u|1<<v, into)
	}
}

// reachable has all layouts that steps lead to, the given ones included.
func (w *twin) reachable(from ...layout) []layout {
	met := map[layout]bool{}
	for _, l := range from {
		met[l] = true
	}
	for i := 0; i < len(from); i++ {
		for next := range w.step(from[i]) {
			if !met[next] {
				met[next] = true
				from = append(from, next)
			}
		}
	}
	return from
}

func (w *twin) meets(l layout, bit int) bool {
	goal := automaton.ConditionsOf(w.a).Goal
	var counted, right int64
	for v := range w.neighbours {
		traits := w.traits(l[v])
		if slices.Contains(goal.Exempt, traits.Role) {
			continue
		}
		counted++
		if traits.Belief.Is(bit) {
			right++
		}
	}
	if goal.Share == nil || counted == 0 {
		return right == counted
	}
	return big.NewRat(right, counted).Cmp(goal.Share) >= 0
}

func (w *twin) isMet(l layout) bool {
	return slices.ContainsFunc(w.winners, func(bit int) bool { return w.meets(l, bit) })
}

// ancestors has those of the layouts from which steps lead to one with a property. The list must be closed under steps.
func (w *twin) ancestors(all []layout, has func(layout) bool) map[layout]bool {
	found := map[layout]bool{}
	for _, l := range all {
		found[l] = has(l)
	}
	for grown := true; grown; {
		grown = false
		for _, l := range all {
			for next := range w.step(l) {
				if found[next] && !found[l] {
					found[l], grown = true, true
				}
			}
		}
	}
	return found
}

// fates tells of each layout whether the goal is surely reached there, and whether it still can be.
func (w *twin) fates(all []layout) (won, hopeful map[layout]bool) {
	won = map[layout]bool{}
	for _, bit := range w.winners {
		mayLose := w.ancestors(all, func(l layout) bool { return !w.meets(l, bit) })
		for _, l := range all {
			won[l] = won[l] || !mayLose[l] || automaton.ConditionsOf(w.a).Goal.Once && w.meets(l, bit)
		}
	}
	return won, w.ancestors(all, func(l layout) bool { return won[l] })
}

// twinCase is a random spec on a small graph, where node 0 has the input 1.
type twinCase struct {
	*twin
	name  string
	edges [][2]int
	start layoutLaw
}

var twinGoals = []string{"winner: 1", "winner: 0", "winner: either", "winner: 1, holds: once", "winner: 0, share: 0.6",
	"winner: either, share: 2/3, holds: once", "winner: 1, exempt: [s2]", "winner: either, exempt: [s2], share: 0.7"}

func newTwinCase(t *testing.T, seed int) twinCase {
	d := spectest.Seeded(seed)
	goal := twinGoals[d(len(twinGoals))]
	text := d.AnyTable(3) + "goal: {" + goal + "}\n"
	hasExtra := d(2) == 0
	if hasExtra {
		text += "start: [{state: s2, nodes: 1}]\n"
	}
	edges := smallGraphs[d(len(smallGraphs))]
	w := &twin{t: t, neighbours: neighboursOf(edges), steps: map[layout]layoutLaw{}}
	n := len(w.neighbours)
	model := []automaton.Model{automaton.Async, automaton.Sync}[seed%2]
	w.a = spectest.Build(t, spectest.Parse(t, text), float64(n), model)
	w.winners = map[byte][]int{'0': {0}, '1': {1}, 'e': {0, 1}}[goal[len("winner: ")]]

	first := layout{w.a.Initial(1)}
	for v := 1; v < n; v++ {
		first[v] = w.a.Initial(0)
	}
	start := layoutLaw{first: 1}
	if hasExtra {
		start = layoutLaw{}
		for v := 1; v < n; v++ {
			l := first
			l[v] = spectest.Must(w.a.Lookup("s2"))(t)
			start[l] = 1 / float64(n-1)
		}
	}
	return twinCase{w, fmt.Sprintf("seed %d, %s on %v:\n%s", seed, model, edges, text), edges, start}
}
