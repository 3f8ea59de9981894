package bounds

import (
	"slices"

	"github.com/popbound/popbound/automaton"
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
	// this size has linear cost.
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
	// NotExcluded: the order of s does not exclude linear cost. Other facts may.
	NotExcluded Verdict = "not-excluded"
)

var (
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

// TheoremOrder is what the paper's theorem for a model makes a correct protocol
// of this size pay, for at least one majority bit.
func TheoremOrder(f automaton.Family, model automaton.Model) string {
	if RegimeOf(f, model) != Low {
		return linear
	}
	order := "Ω(n log n"
	if model == automaton.Sync {
		order = "Ω(n log log n"
	}
	if f.Growth.Compare(automaton.Order{}) > 0 {
		order += " / s"
	}
	return order + ")"
}

const linear = "Ω(n)"

// Theory is the asymptotic picture of a protocol.
type Theory struct {
	Regime  Regime
	Verdict Verdict
	// Case is "i" if a passive state is reachable and "ii" if none is. It and
	// the fields below are empty without an analysis.
	Case string
	// Hard lists the majority bits for which that case's argument works.
	Hard []int
	// Stuck is a stuck state of the lowest level, if any, and StuckFor its bit.
	Stuck    string
	StuckFor int
	// AwareWarning is set when aware states, if they persist as n grows, make
	// the family incorrect.
	AwareWarning bool

	family  automaton.Family
	idleGap int
	// persisting names, for each hard bit, the wrong state that makes it hard.
	persisting [2]string
	// startsWrong is set where the untouched bound applies.
	startsWrong [2]bool
}

// Classify derives the theory of a protocol. r may be nil if the automaton is
// too large to analyse; the verdict then rests on the regime alone.
func Classify(f automaton.Family, r *reach.Analysis) Theory {
	t := Theory{Regime: RegimeOf(f, f.Model), Verdict: NotExcluded, Hard: []int{}, family: f, idleGap: -1}
	if t.Regime == Low {
		t.Verdict = Superlinear
	}
	if r == nil {
		return t
	}
	if s, ok := r.First(reach.Stuck(0) | reach.Stuck(1)); ok {
		if t.Stuck = r.Automaton().Name(s.State); !s.Is(reach.Stuck(0)) {
			t.StuckFor = 1
		}
		if !f.DependsOnN {
			t.Verdict = Incorrect
		}
	}
	if _, aware := r.First(reach.Aware); aware && f.DependsOnN && t.Regime == Low {
		t.AwareWarning = f.Model == automaton.Async || f.Growth.Compare(logLogLog) < 0
	}
	t.findHardBits(r)
	return t
}

// findHardBits looks for a wrong state that persists: in case (i) on a passive
// cycle, and in case (ii) in the sets A(k) that recur.
func (t *Theory) findHardBits(r *reach.Analysis) {
	a := r.Automaton()
	note := func(s reach.Facts) {
		for bit, known := range t.persisting {
			if known == "" && !s.Belief.Is(bit) {
				t.persisting[bit] = a.Name(s.State)
			}
		}
	}
	if t.idleGap = r.IdleGap; r.IdleGap < 0 {
		t.Case = "i"
		for s := range r.States() {
			if s.Is(reach.Resting) {
				note(s)
			}
		}
	} else {
		t.Case = "ii"
		for k := r.Depth + 1 - r.Period; k <= r.Depth; k++ {
			for s := range r.Set(k) {
				note(s)
			}
		}
	}
	for bit, state := range t.persisting {
		if state != "" {
			t.Hard = append(t.Hard, bit)
		}
		minority, _ := r.Facts(a.Initial(1 - bit))
		t.startsWrong[bit] = a.Model() == automaton.Async && t.Case == "ii" && !minority.Belief.Is(bit)
	}
}

// Bound is the asymptotic bound for one majority bit. It holds if the protocol
// is correct, and has no number at any n.
func (t Theory) Bound(majority int) Bound {
	b := Bound{Name: "theorem", Grade: Asymptotic, Majority: majority, Order: linear}
	d, f := &b.Derivation, t.family
	d.assume("The protocol is correct for all large n", "assumed; if it is not, it has no cost to bound")
	switch {
	case t.Regime == Low && t.Case == "":
		b.Order = TheoremOrder(f, f.Model) + " for one bit"
		d.assume("s = o(log log n)", "s(n) = Θ(%s)", f.Growth)
		d.step(0, "The theorem gives this order for at least one majority bit; telling which needs the sets A(k).")
	case t.Regime == Low && slices.Contains(t.Hard, majority):
		b.Order = TheoremOrder(f, f.Model)
		d.assume("s = o(log log n)", "s(n) = Θ(%s)", f.Growth)
		t.argue(d, majority)
	case t.startsWrong[majority]:
		b.Order = "Ω(n log n / (1 + g))"
		d.assume("No passive state is reachable", "the idle gap g is %d%s", t.idleGap, t.atThisN())
		d.step(0, "Some minority node stays untouched for Ω(n log n) rings, and one in 1 + 2g of those is a call. This holds at any s.")
	default:
		d.step(0, "A constant share of the nodes must take part in a call. The theorem gives no more for this size and bit.")
	}
	return b
}

func (t Theory) atThisN() string {
	if t.family.DependsOnN {
		return " (at this n, and assumed to stay so)"
	}
	return ""
}

func (t Theory) argue(d *Derivation, majority int) {
	wrong := t.persisting[majority]
	d.States = []string{wrong}
	if t.Case == "i" {
		d.assume("Case (i): a passive state is reachable", "%s is passive, and wrong again and again unless it is called%s", wrong, t.atThisN())
		d.step(0, "With so few states, every reachable state soon holds n^0.9 nodes. Each node in %s must be called, which takes Ω(n log n) calls.", wrong)
		return
	}
	d.assume("Case (ii): no passive state is reachable", "the idle gap is %d, and the wrong state %s keeps recurring%s", t.idleGap, wrong, t.atThisN())
	lasts := "Ω(log n) time"
	if t.family.Model == automaton.Sync {
		lasts = "Ω(log log n) rounds"
	}
	d.step(0, "Some node is still wrong after %s, and until then every node takes part in a call at least once in s steps.", lasts)
}
