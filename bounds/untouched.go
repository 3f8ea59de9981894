package bounds

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/traverse"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stepgraph"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/reach"
)

// requirement says what a wrong node needs before it can be right: at least so many touches. A touch is an event
// that can change the node. There are at most two ways to be touched: its own activation, and a call to it.
type requirement struct{ touches, ways int }

// ways counts how many of those two ways can change some of the states.
func ways(states ...reach.Facts) (n int) {
	for _, way := range []reach.Kind{reach.ChangesOnRing, reach.ChangesOnCall} {
		if slices.ContainsFunc(states, func(f reach.Facts) bool { return f.Is(way) }) {
			n++
		}
	}
	return n
}

// requirements lists those of a wrong async state, one for each number of touches,
// by a breadth-first search that ends at the first right state.
func (p *prover) requirements(s automaton.State) []requirement {
	// A search that stops early finds fewer requirements, which only weakens the bound.
	const maxTouches, maxStates = 32, 256
	if known, ok := p.requirementsOf[s]; ok {
		return known
	}
	var found []requirement
	var passed []reach.Facts
	endLevel := func() { found = append(found, requirement{len(found) + 1, ways(passed...)}) }
	stopped := new(traverse.BreadthFirst).Walk(stepgraph.Of(p.r.Successors), stepgraph.Node(s), func(n graph.Node, depth int) bool {
		if depth > len(found) {
			endLevel()
		}
		f, _ := p.r.Facts(automaton.State(n.ID()))
		passed = append(passed, f)
		return f.Belief.Is(p.Majority) || depth == maxTouches || len(passed) > maxStates
	})
	if stopped == nil {
		endLevel()
	}
	p.requirementsOf[s] = found
	return found
}

// activations returns the largest R with P(all m nodes meet h within R activations) ≤ P(Binomial(R, ways/n) ≥ touches)^m ≤ delta.
func (p *prover) activations(m float64, h requirement, delta float64) float64 {
	return maxDraws(m, up(float64(h.ways)/p.n), h.touches, delta)
}

// callsIn converts activations to calls: with no passive state and an idle gap g, R of them include at least (R − g·n)/(1 + 2g) calls.
func (p *prover) callsIn(activations float64) float64 {
	g := float64(p.r.IdleGap)
	if g == 0 {
		return activations
	}
	return down((activations - up(g*p.n)) / (1 + float64(2*g)))
}

// explainActivations adds the steps from m wrong nodes to a number of calls.
func (p *prover) explainActivations(d *Derivation, state automaton.State, m float64, h requirement, delta float64) {
	activations, name := p.activations(m, h, delta), p.a.Name(state)
	chance := prose.Textf("$(1 − (1 − %d/n)^R)^m$", h.ways)
	evidence := prose.Textf("$r = %d$ of the two ways (its own ring, being called) can change %s", h.ways, name)
	if h.touches > 1 {
		chance = prose.Textf("$P(Binomial(R, %d/n) ≥ %d)^m$", h.ways, h.touches)
		evidence = prose.Textf("no fewer than %d steps lead from %s to a right state, and $r = %d$ of the two ways (its own ring, being called) can make them", h.touches, name, h.ways)
	}
	d.assume(prose.Textf("A wrong node must be touched before it is right"), "%s", evidence)
	d.assume(prose.Textf("No passive state is reachable"), "the idle gap is $g = %d$", p.r.IdleGap)
	d.step(delta, "$P$(each of the %s is right within %s) $≤ %s ≤ %s$.", named("m", m, "node"), named("R", activations, "ring"), chance, numeral.Up(delta, 3))
	d.step(0, "$R$ rings hold at least %s.", named("(R − g·n)/(1 + 2g)", p.callsIn(activations), "call"))
}

// wrongStart starts the derivation of a bound that needs a wrong minority.
func (p *prover) wrongStart(name string) (d Derivation, ok bool) {
	state := p.a.Name(p.start.State)
	switch {
	case p.minority == 0:
		p.skip(name, "there is no minority")
	case p.start.Belief.Is(p.Majority):
		p.skip(name, "the minority starts with the right belief")
	default:
		d.States, ok = []string{state}, true
		d.assume(prose.Textf("The minority starts wrong"), "at the start, %s in %s, whose belief is %s", nodesAre(p.minority), state, p.start.Belief)
	}
	return d, ok
}

// untouched implements P(N < (R − g·n)/(1 + 2g)) ≤ δ, where R activations are too few to touch
// each of the m minority nodes: (1 − (1 − r/n)^R)^m ≤ δ.
func (p *prover) untouched() {
	const name = "untouched"
	if p.a.Model() == automaton.Sync {
		p.skip(name, "it is an async bound")
		return
	}
	d, ok := p.wrongStart(name)
	if !ok {
		return
	}
	h := requirement{touches: 1, ways: ways(p.start)}
	switch {
	case h.ways == 0:
		d.step(0, "No event changes that state ($r = 0$), so those nodes are never right.")
		p.conclude(name, math.Inf(1), 0, d)
	case p.r.IdleGap < 0:
		p.skip(name, "%s, so rings need not be calls", p.whyNoGap())
	default:
		p.explainActivations(&d, p.start.State, p.minority, h, p.delta)
		p.conclude(name, p.callsIn(p.activations(p.minority, h, p.delta)), p.delta, d)
	}
}

// contact implements N ≥ m/2: each minority node takes part in a call.
func (p *prover) contact() {
	const name = "contact"
	d, ok := p.wrongStart(name)
	if !ok {
		return
	}
	if p.start.Is(reach.IdlesTo(p.Majority)) {
		p.skip(name, "the minority can turn right by idle steps alone")
		return
	}
	d.assume(prose.Textf("It stays wrong until it calls or is called"), "%s", p.whyStaysWrong())
	calls := math.Ceil(p.minority / 2)
	d.step(0, "Each of the $m$ nodes takes part in a call, and a call has two ends: $N ≥ m/2$, so $N ≥ %s$ surely.", numeral.Whole(calls))
	p.conclude(name, calls, 0, d)
}

func (p *prover) whyStaysWrong() string {
	path := p.r.IdlePath(p.start.State)
	if len(path) == 0 {
		return "its first event is a call"
	}
	if _, random := p.a.(automaton.Random); random {
		return "no idle steps lead from it to a right state"
	}
	return "its idle path of " + words.Count(len(path), "step") + " has no right state"
}

func (p *prover) whyNoGap() string {
	if _, passive := p.r.First(reach.Passive); passive {
		return "a passive state is reachable"
	}
	return "chance can keep a node idle for any time"
}
