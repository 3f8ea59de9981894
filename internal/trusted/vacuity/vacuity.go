// Package vacuity tells whether a goal can be met vacuously, that is, because every node is exempt
// and none is left to count. A consensus is vacuous if no node is counted from some moment on or,
// under a goal that need only be met once, at the moment at which it is met.
//
// The analysis is conservative. It can prove that this never happens, and otherwise says that it may.
// It only qualifies claims, and no proof depends on it.
package vacuity

import (
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// maxStates limits the search through states, which tries every pair of them.
// Larger automata are judged by their roles alone.
const maxStates = 256

// OnAnyInput reports whether a consensus may be vacuous on some input, at some n.
// It ignores an input that has no counted node at the start, since every command refuses it.
func OnAnyInput(a automaton.Automaton) bool {
	g := goal.For(a, 0)
	first := goal.FirstStates(a)
	inputs, extras := first[:2], first[2:]
	for _, present := range [][]automaton.State{inputs[:1], inputs[1:], inputs} {
		start := slices.Concat(present, extras)
		if AnyCounted(a, &g, start) && Possible(a, &g, start) {
			return true
		}
	}
	return false
}

// OnStart reports whether a consensus may be vacuous in a run with that start.
func OnStart(a automaton.Automaton, start goal.Start) bool {
	var present []automaton.State
	for _, group := range start.Present() {
		present = append(present, group.State)
	}
	g := goal.For(a, start.Lead())
	if !Possible(a, &g, present) {
		return false
	}
	n := explore(a, &g, present)
	return n == nil || !n.keepsWeight(start)
}

// AtSize is OnAnyInput for one number of nodes.
func AtSize(a automaton.Automaton, nodes *big.Int) bool {
	if !OnAnyInput(a) {
		return false
	}
	// The total weight is linear in the inputs, so it is enough to test the two unanimous ones.
	inputs, none := new(big.Int).Sub(nodes, automaton.ConditionsOf(a).Aside()), new(big.Int)
	zeros, ones := goal.NewStart(a, [2]*big.Int{inputs, none}), goal.NewStart(a, [2]*big.Int{none, inputs})
	n := explore(a, new(goal.For(a, 0)), goal.FirstStates(a))
	return n == nil || !n.keepsWeight(zeros, ones)
}

// Possible reports whether a consensus may be vacuous, given that exactly these states are occupied.
// The answer false holds for any numbers of nodes, and on any network.
func Possible(a automaton.Automaton, g *goal.Goal, present []automaton.State) bool {
	if !g.HasExempt() || someRoleStaysCounted(a, g, present) {
		return false
	}
	n := explore(a, g, present)
	return n == nil || !n.hasOccupiedTrap()
}

// AnyCounted reports whether the goal counts a node in one of these states.
func AnyCounted(a automaton.Automaton, g *goal.Goal, states []automaton.State) bool {
	return slices.ContainsFunc(states, func(s automaton.State) bool { return !isExempt(g, roleOf(a, s)) })
}

// Certain reports whether it can prove that no node is counted now, and that none will be again.
func Certain(a automaton.Automaton, g *goal.Goal, present []automaton.State) bool {
	if AnyCounted(a, g, present) {
		return false
	}
	n := explore(a, g, present)
	return n != nil && !slices.Contains(n.counted, true)
}

func isExempt(g *goal.Goal, role int) bool {
	return g.StandOf(int32(role), automaton.None) == goal.Exempt
}

func roleOf(a automaton.Automaton, s automaton.State) int {
	traits, _ := a.Traits(s) // a fault is reported elsewhere, and leaves the role right
	return traits.Role
}

// someRoleStaysCounted reports whether some node has a role from which no sequence of rules leads to an exempt one.
func someRoleStaysCounted(a automaton.Automaton, g *goal.Goal, present []automaton.State) bool {
	mover, ok := a.(ruletext.Mover)
	if !ok {
		return false
	}
	sources := map[int][]int{}
	for _, m := range mover.Moves() {
		sources[m.To] = append(sources[m.To], m.From)
	}
	leadsToExempt := searchBack(len(a.Roles()), sources, func(role int) bool { return isExempt(g, role) })
	return slices.ContainsFunc(present, func(s automaton.State) bool { return !leadsToExempt[roleOf(a, s)] })
}

// searchBack marks the vertices from which a path leads to a target. sources has the edges into each vertex.
func searchBack(vertices int, sources map[int][]int, isTarget func(int) bool) []bool {
	marked := make([]bool, vertices)
	var visit func(int)
	visit = func(v int) {
		if marked[v] {
			return
		}
		marked[v] = true
		for _, source := range sources[v] {
			visit(source)
		}
	}
	for v := range vertices {
		if isTarget(v) {
			visit(v)
		}
	}
	return marked
}

// net is the Petri net of the states that some occupied states can lead to.
type net struct {
	table    *lazy.Table
	occupied []lazy.ID
	// counted is indexed by state.
	counted []bool
	events  []event
	// idleSources has, for each state, those whose idle step can lead to it. It is filled only where
	// an exempt node that will be counted again is enough to keep a consensus from being vacuous.
	idleSources map[int][]int
}

// event takes two nodes from some states to others. An idle step lists its one node twice.
type event struct{ from, to lazy.Pair }

// explore returns nil if there are more than maxStates states, or if a step has a fault.
func explore(a automaton.Automaton, g *goal.Goal, present []automaton.State) *net {
	t := lazy.NewTable(a)
	n := &net{table: t, idleSources: map[int][]int{}}
	for _, s := range present {
		n.occupied = append(n.occupied, t.Intern(s))
	}
	isAsync := a.Model() == automaton.Async
	addCalls := func(caller, responder lazy.ID) {
		if !t.Info[caller].Initiates || !isAsync && t.Info[responder].Initiates {
			return
		}
		for _, r := range t.Call(caller, responder) {
			n.add(event{lazy.Pair{caller, responder}, r.To})
		}
	}
	// The table grows as events find states. Each pair is tried when its later state has its turn.
	for p := lazy.ID(0); int(p) < len(t.Info); p++ {
		n.counted = append(n.counted, !isExempt(g, int(t.Info[p].Role)))
		if !isAsync || !t.Info[p].Initiates {
			for _, r := range t.Law(p, automaton.Idle, p) {
				n.add(event{lazy.Pair{p, p}, lazy.Pair{r.To, r.To}})
				// In the sync model, calls can keep a node from ever taking its idle step.
				if isAsync && !g.Once {
					n.idleSources[int(r.To)] = append(n.idleSources[int(r.To)], int(p))
				}
			}
		}
		for q := range p + 1 {
			addCalls(p, q)
			addCalls(q, p)
		}
		if len(t.Info) > maxStates || t.Err != nil {
			return nil
		}
	}
	return n
}

// add keeps an event if it changes something.
func (n *net) add(e event) {
	if e.from != e.to {
		n.events = append(n.events, e)
	}
}

// hasOccupiedTrap looks for a trap among the states that are counted, or that can become so by idle steps.
// A trap is a set of states such that every event which takes a node from it also leaves a node in it,
// so a trap that is occupied stays occupied.
func (n *net) hasOccupiedTrap() bool {
	inTrap := searchBack(len(n.counted), n.idleSources, func(s int) bool { return n.counted[s] })
	touches := func(states lazy.Pair) bool { return inTrap[states[0]] || inTrap[states[1]] }
	for shrunk := true; shrunk; {
		shrunk = false
		for _, e := range n.events {
			if touches(e.from) && !touches(e.to) {
				inTrap[e.from[0]], inTrap[e.from[1]] = false, false
				shrunk = true
			}
		}
	}
	return slices.ContainsFunc(n.occupied, func(s lazy.ID) bool { return inTrap[s] })
}
