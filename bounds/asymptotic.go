package bounds

import (
	"slices"

	"github.com/popbound/popbound/automaton"
)

// Bound is the asymptotic bound for one majority bit, under its Conditions. It
// has no number at any n. Its Order is empty if none is known for this bit:
// [TheoremOrder] holds for one of the two, and the other may cost nothing.
func (t Theory) Bound(majority int) Bound {
	b := Bound{Name: "theorem", Grade: Asymptotic, Majority: majority}
	d, f := &b.Derivation, t.family
	// The idle gap is below s, so it is o(log n) if s is.
	shortGap := f.AlwaysInitiates || f.Underived == "" && f.Growth.Compare(logN) < 0
	var facts string
	switch {
	case !Covered(f):
		return b
	case t.Regime == Low && slices.Contains(t.Hard, majority):
		b.Order = TheoremOrder(f, f.Model)
		d.assume("s = o(log log n)", "s(n) = Θ(%s)", f.Growth)
		facts = t.argue(d, majority)
	case f.Model == automaton.Async && t.idleGap >= 0 && t.startsWrong[majority] && shortGap:
		b.Order, facts = "Ω(n log n / (1 + g))", "the minority starts wrong and no passive state is reachable"
		d.assume("No passive state is reachable", "the idle gap g is %d at this n", t.idleGap)
		if f.AlwaysInitiates {
			b.Order, facts = "Ω(n log n)", "the minority starts wrong"
			d.assume("g = o(log n)", "every state initiates, so g = 0")
		} else {
			d.assume("g = o(log n)", "g is below s(n) = Θ(%s)", f.Growth)
		}
		d.step(0, "Some minority node stays untouched for R = Ω(n log n) rings, which hold at least (R − g·n)/(1 + 2g) calls.")
	case t.staysWrong[majority]:
		b.Order, facts = linear, "a minority node is wrong until it takes part in a call"
		d.assume("The minority stays wrong until it calls or is called", "its idle path has no right state")
		d.step(0, "A constant share of the nodes must take part in a call, and a call has two ends.")
	default:
		return b
	}
	b.Conditions = []string{"p is fixed, above ½ and below 1"}
	if f.DependsOnN {
		b.Conditions = append(b.Conditions, "at every larger n, as at this one, "+facts)
	}
	return b
}

// Claim returns the asymptotic bound for an input, or the reason why there is
// none. proved is what [Prove] gave: an order of growth is stated only for an
// input that is known to need a call.
func (t Theory) Claim(in Input, proved []Bound) (*Bound, *Skipped) {
	b, reason := t.Bound(in.Majority), in.Flaw()
	switch {
	case t.family.Departure != "":
		reason = "it is about the paper's start and goal, and " + t.family.Departure
	case reason != "":
		// The input's flaw is reason enough.
	case !Covered(t.family):
		reason = "the theorem is not known to hold for rules that have chance and depend on n"
	case t.Case == "":
		reason = "telling which bit the theorem speaks of needs the sets A(k)"
	case b.Order == "":
		reason = "the theorem speaks of at least one bit, and nothing shows that it is this one"
	case len(proved) == 0:
		reason = "not even one call is proved to be needed at this n"
	default:
		return &b, nil
	}
	return nil, &Skipped{Name: b.Name, Majority: in.Majority, Reason: reason}
}

// argue gives the paper's argument for a hard bit, and returns the facts that
// it takes from this n.
func (t Theory) argue(d *Derivation, majority int) (facts string) {
	wrong := t.persisting[majority]
	d.States = []string{wrong}
	where, soon := "reachable", "every reachable state"
	if t.levels != allLevels {
		where, soon = "in the first ½·log log n levels", "every state of those levels"
	}
	if t.resting {
		d.assume("Case (i): a passive state is "+where, "%s is passive, and wrong again and again unless it is called", wrong)
		d.step(0, "With so few states, %s soon holds n^0.9 nodes. Each node in %s must be called, which takes Ω(n log n) calls.", soon, wrong)
		return "a passive cycle with a wrong state is " + where
	}
	lasts, persists := "Ω(log n) time", "is reachable"
	if t.family.Model == automaton.Sync {
		lasts, persists = "Ω(log log n) rounds", "keeps recurring"
	}
	if t.levels != allLevels {
		persists = "is in the last of them"
	}
	d.assume("Case (ii): no passive state is "+where, "the wrong state %s %s", wrong, persists)
	often := "at least once in s steps"
	if t.idleGap < 0 && t.family.Chance {
		often = "within any s steps with a probability that does not depend on n"
	}
	d.step(0, "Some node is still wrong after %s, and until then every node takes part in a call %s.", lasts, often)
	return "no passive state is " + where + ", and a wrong state " + persists
}
