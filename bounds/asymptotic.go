package bounds

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/claim/order"
	"github.com/popbound/popbound/internal/text/prose"
)

// Bound is the asymptotic bound for one majority bit, under its Conditions. It
// has no number at any n. Its Order is empty if none is known for this bit:
// [TheoremOrder] holds for one of the two, and the other may cost nothing.
func (t Theory) Bound(majority int) Bound {
	b := Bound{Name: "theorem", Grade: Asymptotic, Majority: majority}
	d, f := &b.Derivation, t.family
	// The idle gap is below s, so it is o(log n) if s is.
	shortGap := f.AlwaysInitiates || f.Underived == "" && f.Growth.Compare(logN) < 0
	var facts prose.Text
	switch {
	case !Covered(f):
		return b
	case t.Regime == Low && slices.Contains(t.Hard, majority):
		b.Order = TheoremOrder(f, f.Model)
		d.assume(prose.Textf("$s = o(log log n)$"), "$s(n) = Θ(%s)$", f.Growth)
		facts = t.explainHardBit(d, majority)
	case f.Model == automaton.Async && t.idleGap >= 0 && t.startsWrong[majority] && shortGap:
		b.Order, facts = string(order.NLogNOverGap), prose.Plain("the minority starts wrong and no passive state is reachable")
		d.assume(prose.Textf("No passive state is reachable"), "the idle gap $g$ is %d at this $n$", t.idleGap)
		if f.AlwaysInitiates {
			b.Order, facts = string(order.NLogN), prose.Plain("the minority starts wrong")
			d.assume(prose.Textf("$g = o(log n)$"), "every state initiates, so $g = 0$")
		} else {
			d.assume(prose.Textf("$g = o(log n)$"), "$g$ is below $s(n) = Θ(%s)$", f.Growth)
		}
		d.step(0, "Some minority node stays untouched for $R = Ω(n log n)$ rings, which hold at least $(R − g·n)/(1 + 2g)$ calls.")
	case t.staysWrong[majority]:
		b.Order, facts = string(order.Linear), prose.Plain("a minority node is wrong until it takes part in a call")
		d.assume(prose.Textf("The minority stays wrong until it calls or is called"), "its idle path has no right state")
		d.step(0, "A constant share of the nodes must take part in a call, and a call has two ends.")
	default:
		return b
	}
	b.Conditions = []string{d.keep(prose.Textf("$p$ is fixed, above $½$ and below 1"))}
	if f.DependsOnN {
		b.Conditions = append(b.Conditions, d.keep(prose.Textf("at every larger $n$, as at this one, %s", facts)))
	}
	return b
}

// Claim returns the asymptotic bound for an input, or the reason why there is
// none. proved is what [Prove] gave: an order of growth is stated only for an
// input that is known to need a call.
func (t Theory) Claim(in Input, proved []Bound) (*Bound, *Skipped) {
	b := t.Bound(in.Majority)
	skip := func(reason prose.Format, args ...any) (*Bound, *Skipped) {
		return nil, new(newSkipped(b.Name, in.Majority, prose.Textf(reason, args...)))
	}
	switch {
	case t.family.Departure != "":
		return skip("it is about the paper's start and goal, and %s", t.family.Departure)
	case in.Flaw() != "":
		return skip("%s", in.flaw())
	case !Covered(t.family):
		return skip("the theorem is not known to hold for rules that have chance and depend on $n$")
	case t.Case == "":
		return skip("telling which bit the theorem speaks of needs the sets $A(k)$")
	case b.Order == "":
		return skip("the theorem speaks of at least one bit, and nothing shows that it is this one")
	case len(proved) == 0:
		return skip("not even one call is proved to be needed at this $n$")
	}
	return &b, nil
}

// explainHardBit adds the paper's argument for a bit in Hard to d, and returns the facts that
// the argument takes from this n.
func (t Theory) explainHardBit(d *Derivation, majority int) (facts prose.Text) {
	wrong := t.persistent[majority]
	d.States = []string{wrong}
	where, soon := prose.Plain("reachable"), "every reachable state"
	if t.levels != allLevels {
		where, soon = prose.Textf("in the first $½·log log n$ levels"), "every state of those levels"
	}
	if t.resting {
		d.assume(prose.Textf("Case (i): a passive state is %s", where), "%s is passive, and wrong again and again unless it is called", wrong)
		d.step(0, "With so few states, %s soon holds $n^0.9$ nodes. Each node in %s must be called, which takes $Ω(n log n)$ calls.", soon, wrong)
		return prose.Textf("a passive cycle with a wrong state is %s", where)
	}
	lasts, persists := prose.Textf("$Ω(log n)$ time"), "is reachable"
	if t.family.Model == automaton.Sync {
		lasts, persists = prose.Textf("$Ω(log log n)$ rounds"), "keeps recurring"
	}
	if t.levels != allLevels {
		persists = "is in the last of them"
	}
	d.assume(prose.Textf("Case (ii): no passive state is %s", where), "the wrong state %s %s", wrong, persists)
	often := prose.Textf("at least once in $s$ steps")
	if t.idleGap < 0 && t.family.Chance {
		often = prose.Textf("within any $s$ steps with a probability that does not depend on $n$")
	}
	d.step(0, "Some node is still wrong after %s, and until then every node takes part in a call %s.", lasts, often)
	return prose.Textf("no passive state is %s, and a wrong state %s", where, persists)
}
