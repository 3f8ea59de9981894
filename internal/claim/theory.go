package claim

import (
	"fmt"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim/order"
	"github.com/popbound/popbound/internal/text/prose"
)

// fixedShare is the paper's condition on the input.
var fixedShare = prose.Textf("at any fixed $p$ between $½$ and 1")

// RegimeSize gives the number of states that puts a protocol into a regime. For a regime that starts at
// a threshold, it is the words in from and then that threshold.
func RegimeSize(regime bounds.Regime, model automaton.Model, from string) prose.Text {
	switch {
	case regime == bounds.Low:
		return prose.Textf("$o(log log n)$")
	case regime == bounds.Gap:
		return prose.Textf("%s $log log n$", from)
	case regime == bounds.High && model == automaton.Sync:
		return prose.Textf("%s $(log log n)²$", from)
	case regime == bounds.High:
		return prose.Textf("%s $(log log n)³$", from)
	}
	return prose.Plain("not derived")
}

// Regime says what follows from a regime in a model.
func Regime(regime bounds.Regime, model automaton.Model) prose.Text {
	sync := model == automaton.Sync
	switch {
	case regime == bounds.Low:
		return prose.Textf("a protocol without chance that succeeds with high probability pays $%s$ for at least one bit, %s", order.OfLowMemory(sync, true), fixedShare)
	case regime == bounds.Gap && sync:
		return prose.Textf("the order of $s$ decides nothing")
	case regime == bounds.Gap:
		return prose.Textf("the order of $s$ decides nothing; the theorem still covers $s < log log n − 1/c$, for its unknown constant $c$")
	case regime == bounds.High:
		return prose.Plain("some protocol of this order, though perhaps with a larger constant, has linear cost")
	}
	return prose.Plain("nothing follows")
}

// Theorems says what the paper makes a protocol of this size pay, given the order of growth in each model.
func Theorems(async, sync order.Order) prose.Text {
	states := ""
	if async != order.Linear && async != order.OfLowMemory(false, false) {
		states = "; s is the number of states"
	}
	return prose.Textf("with this memory, success with high probability takes $%s$ calls async and $%s$ sync (the paper's lower bounds, for at least one majority and %s)%s",
		async, sync, fixedShare, states)
}

// Verdict explains a verdict. It is about the protocol, not about one input.
func Verdict(v bounds.Verdict) prose.Text {
	switch v {
	case bounds.Incorrect:
		return prose.Textf("incorrect: for large $n$ it fails with high probability under at least one majority, %s", fixedShare)
	case bounds.Superlinear:
		return prose.Textf("superlinear: %s, if it succeeds with high probability, it has superlinear cost for at least one majority", fixedShare)
	}
	return prose.Plain("not-excluded: the theorems do not rule out linear cost")
}

// WhyIncorrect is the proof of the verdict "incorrect".
var WhyIncorrect = prose.Textf("The automaton is the same for every $n$, and a stuck state is reachable. For large $n$, %s, "+
	"every reachable state occurs under both majorities, so under one of them some node is never right again.", fixedShare)

// Stuck says what a stuck state means for an automaton that is the same at every n.
func Stuck(state string, bit int) string {
	return fmt.Sprintf("no steps lead from %s to belief %d, so for large n the protocol fails under that majority, %s", state, bit, fixedShare)
}
