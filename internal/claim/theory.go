package claim

import (
	"fmt"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
)

// fixedShare is the paper's condition on the input.
const fixedShare = "at any fixed p between ½ and 1"

// Regime says what follows from a regime in a model, and from which size on.
func Regime(regime bounds.Regime, model automaton.Model) (size, follows string) {
	high, cost := "(log log n)³", "Ω(n log n / s)"
	gap := "; the theorem still covers s < log log n − 1/c, for its unknown constant c"
	if model == automaton.Sync {
		high, cost = "(log log n)²", "Ω(n log log n / s)"
		gap = ""
	}
	switch regime {
	case bounds.Low:
		return "o(log log n)", fmt.Sprintf("a protocol without chance that succeeds with high probability pays %s for at least one bit, %s", cost, fixedShare)
	case bounds.Gap:
		return "from log log n", "the order of s decides nothing" + gap
	case bounds.High:
		return "from " + high, "some protocol of this order, though perhaps with a larger constant, has linear cost"
	}
	return "not derived", "nothing follows"
}

// Theorems says what the paper makes a protocol of this size pay, given an
// order for each model.
func Theorems(async, sync string) string {
	return fmt.Sprintf("for at least one majority bit and %s, a protocol of this size that succeeds with high probability pays %s calls async and %s sync (asymptotic)", fixedShare, async, sync)
}

// Verdict explains a verdict. It is about the protocol, not about one input.
func Verdict(v bounds.Verdict) string {
	switch v {
	case bounds.Incorrect:
		return "incorrect: for large n it fails with high probability under at least one majority, " + fixedShare
	case bounds.Superlinear:
		return "superlinear: " + fixedShare + ", if it succeeds with high probability, it has superlinear cost for at least one majority"
	}
	return "not-excluded: the theorems do not rule out linear cost"
}

// WhyIncorrect is the proof of that verdict.
const WhyIncorrect = "The automaton is the same for every n, and a stuck state is reachable. For large n, " + fixedShare +
	", every reachable state occurs under both majorities, so under one of them some node is never right again."

// Stuck says what a stuck state of a fixed automaton means.
func Stuck(state string, bit int) string {
	return fmt.Sprintf("no steps lead from %s to belief %d, so for large n the protocol fails under that majority, %s", state, bit, fixedShare)
}
