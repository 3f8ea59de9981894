package bounds

import (
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/claim/order"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/reach"
)

// Regime places the order of s(n) among the paper's memory thresholds.
type Regime string

const (
	// Low is s = o(log log n): a correct protocol has superlinear cost.
	Low Regime = "low"
	// Gap is between Low and High, where the order of s decides nothing.
	Gap Regime = "gap"
	// High is from (log log n)³ async and (log log n)² sync: some protocol of
	// this order of size has linear cost.
	High Regime = "high"
	// Unknown means that no order could be derived.
	Unknown Regime = "unknown"
)

// Verdict is what the theory says of a protocol as n → ∞.
type Verdict string

const (
	// Incorrect: the automaton is fixed and a stuck state is reachable.
	Incorrect Verdict = "incorrect"
	// Superlinear: the protocol is incorrect or has superlinear cost.
	Superlinear Verdict = "superlinear"
	// NotExcluded: the theorems do not exclude linear cost. Other facts may.
	NotExcluded Verdict = "not-excluded"
)

var (
	logN      = automaton.Order{1: 1}
	logLog    = automaton.Order{2: 1}
	logLogLog = automaton.Order{3: 1}
)

// RegimeOf gives the regime that a family's size has in a model.
func RegimeOf(f automaton.Family, model automaton.Model) Regime {
	high := automaton.Order{2: 3}
	if model == automaton.Sync {
		high = automaton.Order{2: 2}
	}
	switch {
	case f.Underived != "":
		return Unknown
	case f.Growth.Compare(logLog) < 0:
		return Low
	case f.Growth.Compare(high) < 0:
		return Gap
	}
	return High
}

// Covered reports whether the paper's theorems are about such a family. They need the paper's start and goal.
// They are stated without chance, and docs/proofs.md carries them over to a fixed automaton only.
func Covered(f automaton.Family) bool { return f.Departure == "" && (!f.Chance || !f.DependsOnN) }

// TheoremOrder is what the paper's theorem for a model makes a correct protocol
// of this size pay, for at least one majority bit. It is empty unless [Covered].
func TheoremOrder(f automaton.Family, model automaton.Model) string {
	if !Covered(f) {
		return ""
	}
	if RegimeOf(f, model) != Low {
		return string(order.Linear)
	}
	return string(order.OfLowMemory(model == automaton.Sync, f.Growth.Compare(automaton.Order{}) > 0))
}

// Theory is the asymptotic picture of a protocol.
type Theory struct {
	Regime  Regime
	Verdict Verdict
	// Case is "i" if a passive state is reachable and "ii" if none is. It and
	// the fields below are empty without an analysis, and under another start or goal.
	Case string
	// Hard lists the majority bits for which a wrong state persists, so that
	// the paper's argument works if the regime is low.
	Hard []int
	// Stuck is a stuck state of the lowest level, if any, and StuckFor its bit.
	Stuck    string
	StuckFor int
	// AwareWarning is set when aware states, if they persist as n grows, make
	// the family incorrect.
	AwareWarning bool

	family  automaton.Family
	idleGap int
	// persistent names, for each hard bit, the wrong state that makes it hard.
	// resting is set if the argument is that of case (i).
	persistent [2]string
	resting    bool
	// levels is the last level that the argument may use, or allLevels.
	levels int
	// startsWrong is set where the minority's belief is wrong at first, and
	// staysWrong where it is until the node takes part in a call.
	startsWrong, staysWrong [2]bool
}

const allLevels = -1

// Classify derives the theory of a protocol. r may be nil if the automaton is
// too large to analyse; the verdict then rests on the regime alone.
func Classify(f automaton.Family, r *reach.Analysis) Theory {
	if r != nil && f.Departure == "" && departs(r.Automaton()) {
		f.Departure = "the automaton has a start or a goal of its own"
	}
	t := Theory{Regime: RegimeOf(f, f.Model), Verdict: NotExcluded, Hard: []int{}, family: f, idleGap: -1}
	theoremApplies := t.Regime == Low && Covered(f)
	if theoremApplies {
		t.Verdict = Superlinear
	}
	if r == nil {
		return t
	}
	if f.Departure != "" {
		return t // a stuck state may be just what the goal wants
	}
	if s, ok := r.First(reach.Stuck(0) | reach.Stuck(1)); ok {
		t.Stuck = r.Automaton().Name(s.State)
		if !s.Is(reach.Stuck(0)) {
			t.StuckFor = 1
		}
		if !f.DependsOnN {
			t.Verdict = Incorrect
		}
	}
	_, aware := r.First(reach.Aware)
	if aware && f.DependsOnN && theoremApplies {
		t.AwareWarning = f.Model == automaton.Async || f.Growth.Compare(logLogLog) < 0
	}
	t.findHardBits(r)
	return t
}

// departs reports whether the start or the goal is not the paper's, for some strict majority.
func departs(a automaton.Automaton) bool { return !goal.IsThePapers(a, 1) || !goal.IsThePapers(a, -1) }

// findHardBits looks for a wrong state that persists: in case (i) on a passive
// cycle, and in case (ii) in the sets A(k) that recur.
func (t *Theory) findHardBits(r *reach.Analysis) {
	a := r.Automaton()
	note := func(s reach.Facts) {
		for bit, known := range t.persistent {
			if known == "" && !s.Belief.Is(bit) {
				t.persistent[bit] = a.Name(s.State)
			}
		}
	}
	t.idleGap, t.Case = r.IdleGap, "ii"
	if _, passive := r.First(reach.Passive); passive {
		t.Case = "i"
	}
	// A state of level k may hold only a^(2^k)·n nodes, and s sync states can
	// make 2^s levels. So such a family may use only the first ½·log log n.
	first, last := r.Depth+1-r.Period, r.Depth
	t.levels = allLevels
	if f := t.family; f.Model == automaton.Sync && f.DependsOnN && t.Regime == Low {
		t.levels = int(math.Ceil(portable.Log2(portable.Log2(max(f.N, 2))) / 2))
		first, last = t.levels, t.levels
	}
	for s := range r.States() {
		usable := t.levels == allLevels || s.Level <= t.levels
		if !usable || !s.Is(reach.Passive) {
			continue
		}
		t.resting = true
		if s.Is(reach.Resting) {
			note(s)
		}
	}
	if !t.resting {
		for k := first; k <= last; k++ {
			for s := range r.Set(k) {
				note(s)
			}
		}
	}
	for bit, state := range t.persistent {
		if state != "" {
			t.Hard = append(t.Hard, bit)
		}
		minority, _ := r.Facts(a.Initial(1 - bit))
		t.startsWrong[bit] = !minority.Belief.Is(bit)
		t.staysWrong[bit] = !minority.Is(reach.IdlesTo(bit))
	}
}
