package phrase

import (
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/claim/order"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
)

// theory has what the automaton alone shows: its memory, its sets, and what the paper's theorems make of those.
// None of it depends on a proof at this n or on a trial.
func theory(r *check.Result) (items Items) {
	items.Add("Memory", Memory(r))
	items.Add("Regime", regime(r))
	if s := r.Reach.Sets; s != nil {
		meaning := prose.Textf("nodes start in $A(0)$, and each set adds what the one before can produce")
		if r.Flags.Model == automaton.Sync {
			meaning = prose.Textf("after $k$ rounds, every node is in $A(k)$")
		}
		var names check.Names
		if s.Names != nil {
			names = *s.Names
		}
		items.Addf("Sets", "%s; %s", Levels(s), meaning)
		items.Add("Passive", statesOfKind(s.Counts.Passive, names.Passive,
			"there is no state in which a node waits until it is called", "a node there makes no call until it is called"))
		items.Add("Aware", statesOfKind(s.Counts.Aware, names.Aware,
			"there is no state in which a node's belief is final", "a node there never changes its belief again"))
	}
	if r.NoTheorem != "" {
		items.Addf("Theorem", "the paper's lower bounds do not apply, as %s", prose.Original(r, r.NoTheorem))
		return items
	}
	if len(r.Theorems) == 2 && r.Theorems[0].Order != "" {
		items.Add("Theorem", claim.Theorems(order.Order(r.Theorems[0].Order), order.Order(r.Theorems[1].Order)))
	}
	items.Add("Case", proofCase(r))
	return items
}

// regime places the growth of the memory among the paper's thresholds.
func regime(r *check.Result) prose.Text {
	high := claim.RegimeSize(bounds.High, r.Flags.Model, "of order")
	switch r.Regime {
	case bounds.Low:
		return prose.Textf("low: $o(log log n)$ states, below the paper's threshold for linear cost")
	case bounds.Gap:
		return prose.Textf("gap: the number of states is at least of order $log log n$, but not %s; the paper leaves open whether that allows linear cost", high)
	case bounds.High:
		return prose.Textf("high: the number of states is at least %s, with which some protocol has linear cost", high)
	}
	return prose.Textf("unknown: the growth of the number of states with $n$ could not be derived")
}

// maxNamesWidth is the room for the states of one kind. It keeps a check on one screen.
const maxNamesWidth = 30

// statesOfKind names some states, or counts them if the names are long or unknown, and says what that means.
func statesOfKind(count int, names []string, ifNone, ifSome string) prose.Text {
	if count == 0 {
		return prose.Plain("none: " + ifNone)
	}
	list := strings.Join(names, ", ")
	if list == "" || len(list) > maxNamesWidth {
		list = words.Count(count, "state")
	}
	return prose.Plain(list + ": " + ifSome)
}

// proofCase says which case of the paper's proof the protocol falls under. It is empty without the sets.
func proofCase(r *check.Result) prose.Text {
	s := map[string]string{
		"i":  "(i) of its proof: a passive state is reachable, so a node may wait to be called",
		"ii": "(ii) of its proof: no state is passive, so every node keeps calling",
	}[r.Case]
	switch {
	case s == "" || r.Regime != bounds.Low:
		return prose.Plain(s)
	case len(r.Hard) == 0:
		return prose.Textf("%s; one $n$ does not show to which majority the argument applies", s)
	}
	return prose.Textf("%s; the argument applies to %s", s, claim.Majorities(r.Hard...))
}

// reasoning has the details of the theory that only a verbose text shows.
func reasoning(r *check.Result) (items Items) {
	if s := r.Reach.Sets; s != nil {
		items.Addf("Levels", "%s", Depth(s))
		items.Addf("Kinds", "%s", strings.Join(KindPhrases(s, maxNamesWidth), "; "))
	}
	items.Addf("Size", "$log log n$ is %s at this $n$; the regime depends on how the memory grows, and not on that value", numeral.Round(r.Memory.LogLogN, 3))
	items.Add("Verdict", claim.Verdict(r.Verdict))
	return items
}
