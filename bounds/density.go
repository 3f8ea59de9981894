package bounds

import (
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
)

// phaseLengths are the lengths of an async phase to try, in activations per node. Short phases lose less by
// using the counts at their start, and long ones lose less to deviations; the best depends on n.
func (p *prover) phaseLengths() []float64 {
	if p.a.Model() == automaton.Sync {
		return []float64{wholeRound}
	}
	return []float64{1. / 2, 1. / 4, 1. / 8, 1. / 16, 1. / 32, 1. / 64, 1. / 128, 1. / 512}
}

// best keeps the largest bound offered. Derivations are costly, so only that bound's is written.
type best struct {
	calls   float64
	explain func() Derivation
}

// offer keeps a bound if it is the largest so far, with a snapshot of the recurrence for explain.
func (b *best) offer(calls float64, l *recurrence, explain func(*recurrence) Derivation) {
	if calls > b.calls {
		moment := *l // a phase replaces its masses rather than change them
		*b = best{calls, func() Derivation { return explain(&moment) }}
	}
}

// fromDensity derives the bounds that rest on the density lemma. Its numbers are fixed before
// any run, so taking the best over all phases needs no union bound.
func (p *prover) fromDensity() {
	s := &states{r: p.r, table: lazy.NewTable(p.a)}
	var coupon, density, rounds best
	for _, length := range p.phaseLengths() {
		l := newRecurrence(s, p.Input, p.n, p.delta/2, length)
		for more := true; more; more = l.advance() {
			p.offerCoupon(&coupon, l)
			p.offerDensity(&density, &rounds, l)
		}
	}
	report := func(name string, b best, empty prose.Text) {
		if b.explain == nil {
			p.skip(name, "%s", empty)
		} else {
			p.conclude(name, b.calls, p.delta, b.explain())
		}
	}
	empty := prose.Plain("no trap is reachable")
	if trap, ok := p.r.First(reach.Trap(p.Majority)); ok {
		empty = prose.Textf("the first trap, in $A(%d)$, is too deep for this $n$", trap.Level)
	}
	report("coupon", coupon, empty)
	if !p.failure(s) {
		report("density", density, prose.Textf("it guarantees no call before the last wrong node at this $n$"))
	}
	switch {
	case p.a.Model() == automaton.Async:
		p.skip("rounds", "it is a sync bound")
	case p.r.IdleGap < 0:
		p.skip("rounds", "%s, so rounds need not hold calls", p.whyNoGap())
	default:
		report("rounds", rounds, prose.Textf("a wrong node is guaranteed for too few rounds at this $n$"))
	}
}

// statesWith returns the tracked states that have a property, the fullest first, and their total number of nodes.
func (l *recurrence) statesWith(is func(reach.Facts) bool) (found []mass, nodes float64) {
	for _, m := range l.masses {
		if is(l.facts(m.id)) {
			found = append(found, m)
			nodes += l.nodes(m.fraction)
		}
	}
	return found, safeSum(nodes)
}

func (l *recurrence) callsSoFar() float64 { return math.Floor(down(l.calls * l.n)) }

// remainingDelta is the share of δ that the density lemma leaves for the rest of a proof.
func (p *prover) remainingDelta(l *recurrence) float64 {
	if l.phase == 0 {
		return p.delta
	}
	return p.delta - l.delta
}

// guarantee starts a derivation from the guaranteed counts of the states in used. what names their kind, as in "a trap".
func (p *prover) guarantee(l *recurrence, used []mass, what string) (d Derivation) {
	name, nodes := p.a.Name(l.facts(used[0].id).State), 0.0
	for _, m := range used {
		nodes += l.nodes(m.fraction)
	}
	d.States = []string{name}
	if len(used) > 1 {
		name += " and " + words.Count(len(used)-1, "more such state")
	}
	if l.phase == 0 {
		d.assume(prose.Textf("Nodes start in %s", what), "at least %s start in %s", whole(safeSum(nodes)), name)
		return d
	}
	d.assume(prose.Textf("Nodes reach %s", what), "%s is in $A(%d)$", d.States[0], l.facts(used[0].id).Level)
	d.step(l.delta, "Density lemma: after %s, at least %s in %s, and at least %s calls have been made.",
		l.elapsed(), nodesAre(safeSum(nodes)), name, whole(l.callsSoFar()))
	d.Guarantee = p.counts(l, used)
	return d
}

func (l *recurrence) elapsed() prose.Text {
	if l.sync() {
		return prose.Plain(words.Count(l.phase, "round"))
	}
	return prose.Textf("%s of $⌈n/%g⌉$ rings", words.Count(l.phase, "phase"), 1/l.length)
}

// counts lists the lemma's counts for the cross-check: those used, and then the largest.
func (p *prover) counts(l *recurrence, used []mass) *Guarantee {
	const shown = 12 // enough to test the lemma, and few enough to print
	g := &Guarantee{Steps: l.steps(), Delta: l.delta, Counts: []StateCount{}}
	listed := slices.Clone(used[:min(len(used), shown)])
	for _, m := range l.masses {
		if len(listed) < shown && !slices.Contains(listed, m) {
			listed = append(listed, m)
		}
	}
	for _, m := range listed {
		g.Counts = append(g.Counts, StateCount{p.a.Name(l.facts(m.id).State), l.nodes(m.fraction)})
	}
	return g
}

// whole writes x rounded down.
func whole(x float64) prose.Text { return prose.Number(numeral.Whole(x)) }

// named writes a count with the symbol that stands for it, as in "m = 3 nodes".
func named(symbol string, count float64, noun string) prose.Text {
	number := numeral.Whole(count)
	return prose.Textf("$%s = %s$ %s", symbol, number, words.Inflect(number, noun))
}

func nodesAre(nodes float64) prose.Text {
	if nodes == 1 {
		return prose.Plain("1 node is")
	}
	return prose.Textf("%s nodes are", whole(nodes))
}

// offerCoupon implements P(m nodes in a trap are all called within k calls) ≤ (1 − (1 − 1/(n−1))^k)^m.
func (p *prover) offerCoupon(b *best, l *recurrence) {
	trapped, m := l.statesWith(func(s reach.Facts) bool { return s.Is(reach.Trap(p.Majority)) })
	if m == 0 {
		return
	}
	delta := p.remainingDelta(l)
	k := maxDraws(m, up(1/(p.n-1)), 1, delta)
	calls := safeSum(l.callsSoFar() + k)
	b.offer(calls, l, func(l *recurrence) Derivation {
		d := p.guarantee(l, trapped, "a trap")
		d.assume(prose.Textf("A node leaves a trap only when it is called"), "%s is passive, and wrong all along its idle path", d.States[0])
		d.step(delta, "$P$(each of the %s is called within %s) $≤ (1 − (1 − 1/(n−1))^k)^m ≤ %s$.",
			named("m", m, "node"), named("k", k, "more call"), numeral.Up(delta, 3))
		d.step(0, "So $N ≥ %s + k = %s$.", whole(l.callsSoFar()), whole(calls))
		return d
	})
}

// offerDensity bounds N by the calls made while a wrong node is guaranteed.
func (p *prover) offerDensity(density, rounds *best, l *recurrence) {
	wrong, _ := l.statesWith(func(s reach.Facts) bool { return !s.Belief.Is(p.Majority) })
	if wrong == nil {
		return
	}
	if l.sync() {
		p.offerRounds(density, rounds, l, wrong)
		return
	}
	density.offer(l.callsSoFar(), l, func(l *recurrence) Derivation {
		d := p.guarantee(l, wrong, "a wrong state")
		d.step(0, "Consensus comes later, so $N ≥ %s$.", whole(l.callsSoFar()))
		return d
	})
	if p.r.IdleGap < 0 {
		return
	}
	// offerActivations is slow, and its result changes little between phases.
	const (
		timeBetween = 0.125
		fullest     = 4 // the states that it is tried on
	)
	phasesBetween := max(1, int(timeBetween/l.length))
	if l.phase%phasesBetween != 0 {
		return
	}
	for _, m := range wrong[:min(len(wrong), fullest)] {
		p.offerActivations(density, l, m)
	}
}

// offerActivations implements N ≥ c + (R − g·n)/(1 + 2g): after the c calls so far, R more
// activations are too few for all the nodes of a wrong state to become right.
func (p *prover) offerActivations(density *best, l *recurrence, wrong mass) {
	state := l.facts(wrong.id).State
	nodes := l.nodes(wrong.fraction)
	delta := p.remainingDelta(l)
	requirements := p.requirements(state)
	for i, h := range requirements {
		if h.ways == 0 {
			continue
		}
		if i+1 < len(requirements) && requirements[i+1].ways == h.ways {
			continue // the next takes more touches, in no more ways
		}
		calls := safeSum(l.callsSoFar() + p.callsIn(p.activations(nodes, h, delta)))
		density.offer(calls, l, func(l *recurrence) Derivation {
			d := p.guarantee(l, []mass{wrong}, "a wrong state")
			p.explainActivations(&d, state, nodes, h, delta)
			if l.phase > 0 {
				d.step(0, "With the calls before, $N ≥ %s$.", whole(calls))
			}
			return d
		})
	}
}

// offerRounds counts the calls of the rounds up to the one after a wrong node
// is present: from the guaranteed callers, and by (n·T − g·n)/(2 + 2g).
func (p *prover) offerRounds(density, rounds *best, l *recurrence, wrong []mass) {
	last := l.phase + 1
	start := func(l *recurrence) Derivation {
		d := p.guarantee(l, wrong, "a wrong state")
		d.step(0, "So consensus comes in round $T = %d$ at the earliest.", last)
		return d
	}
	minCallers, _ := l.callers()
	counted := math.Floor(down((l.calls + minCallers) * p.n))
	density.offer(counted, l, func(l *recurrence) Derivation {
		d := start(l)
		d.step(0, "With the guaranteed callers of round $T$, $N ≥ %s$.", whole(counted))
		return d
	})
	if p.r.IdleGap < 0 {
		return
	}
	g := float64(p.r.IdleGap)
	calls := safeSum(p.n*(float64(last)-g)) / (2 + float64(2*g))
	rounds.offer(calls, l, func(l *recurrence) Derivation {
		d := start(l)
		d.assume(prose.Textf("No passive state is reachable"), "the idle gap is $g = %d$", p.r.IdleGap)
		d.step(0, "$T$ rounds hold at least %s.", named("(n·T − g·n)/(2 + 2g)", calls, "call"))
		return d
	})
}
