// Package bounds proves what a protocol must cost. [Best] proves all that it can, and all functions are pure.
//
// The cost N is the number of calls until consensus. A [Bound] or an [UpperBound] on it holds for one [Input], except with
// probability δ, and comes with its [Derivation]. A [Theory] says how the cost grows with n, by the theorems of
// "the paper": Fanti, Holden, Peres and Ranade, Communication cost of consensus for nodes with limited memory.
//
// An activation is one firing of a node's clock in the async model; the output calls it a ring. A state is wrong if its
// belief is not the majority bit. docs/proving.md describes the bounds, and docs/proofs.md proves them.
package bounds

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/reach"
)

// Grade says what kind of knowledge a figure is.
type Grade string

const (
	// Asymptotic is a theorem's order of growth, with no number at this n.
	Asymptotic Grade = "asymptotic"
	// Proved means P(N < bound) ≤ δ at this n, p and majority bit.
	Proved Grade = "proved"
	// Exact is solved from the Markov chain, with its numerical error.
	Exact Grade = "exact"
	// Measured is simulated, with its trial count, seed and interval.
	Measured Grade = "measured"
	// Approximate is simulated by the fluid engine. Its intervals cover only the sampling error.
	Approximate Grade = "approximate"
)

// Input is a starting population.
type Input struct {
	// N is from 2 to 2^128.
	N *big.Int
	// Aside of them have no input, and are the automaton's extra nodes. It is nil for none.
	Aside *big.Int
	// Share of the others, from ½ to 1, start with the bit Majority.
	Share    *big.Rat
	Majority int
	// Drifts is set if the share is not the same at every n, as with a lead of one node.
	Drifts bool
}

// Count is the number of nodes that start with a bit. The majority has
// its Share of those with an input, rounded half up.
func (in Input) Count(bit int) *big.Int {
	inputs := in.N
	if in.Aside != nil {
		inputs = new(big.Int).Sub(in.N, in.Aside)
	}
	exact := new(big.Rat).SetInt(inputs)
	exact.Mul(exact, in.Share).Add(exact, big.NewRat(1, 2))
	count := new(big.Int).Quo(exact.Num(), exact.Denom())
	if bit != in.Majority {
		count.Sub(inputs, count)
	}
	return count
}

func (in Input) start(a automaton.Automaton) goal.Start {
	return goal.NewStart(a, [2]*big.Int{in.Count(0), in.Count(1)})
}

// isThePapers reports whether a run from this input has the start and the goal that the paper assumes.
func (in Input) isThePapers(a automaton.Automaton) bool {
	return goal.IsThePapers(a, in.Count(1).Cmp(in.Count(0)))
}

// notThePapers is why the quick bounds and the census say nothing under other conditions.
const notThePapers = "it is proved only where every node has an input, and all must believe the majority for ever"

// Flaw says why the paper's theorems are not about this input, or is empty.
// They need a majority and a minority that both keep their share as n grows.
func (in Input) Flaw() string { return in.flaw().String() }

func (in Input) flaw() prose.Text {
	minority := in.Count(1 - in.Majority)
	switch {
	case minority.Sign() == 0:
		return prose.Plain("there is no minority")
	case minority.Cmp(in.Count(in.Majority)) == 0:
		return prose.Plain("the bits are tied")
	case in.Drifts:
		return prose.Textf("$p$ changes with $n$")
	case in.Share.Cmp(big.NewRat(1, 2)) == 0:
		return prose.Plain("the lead is a single node")
	}
	return prose.Text{}
}

// Bound is a lower bound on N, the calls until consensus, which is infinite in
// a run without consensus.
type Bound struct {
	// Name is theorem, envelope, census, untouched, contact, coupon, density or rounds.
	Name     string `json:"name"`
	Grade    Grade  `json:"grade"`
	Majority int    `json:"majority"`
	// Communications is nil when the bound is asymptotic or proves failure.
	Communications *float64 `json:"communications"`
	// Delta is the chance that a run may undercut the bound; 0 for a sure one.
	Delta float64 `json:"delta"`
	// Order is the growth of an asymptotic bound.
	Order string `json:"order,omitempty"`
	// Conditions are what an asymptotic bound assumes, each as a clause.
	Conditions []string `json:"conditions,omitempty"`
	// Failure is set when the bound is infinite: P(consensus) ≤ Delta.
	Failure bool `json:"failure,omitempty"`
	// LeastN, for a failure of a fixed automaton, is the smallest n found
	// such that P(consensus) ≤ Delta is proved for it and every larger n, at this share.
	LeastN     float64    `json:"least_n,omitempty"`
	Derivation Derivation `json:"derivation"`
}

// Value is the bound as a number: +Inf for a failure, 0 if asymptotic.
func (b Bound) Value() float64 {
	switch {
	case b.Failure:
		return math.Inf(1)
	case b.Communications == nil:
		return 0
	}
	return *b.Communications
}

// UpperBound means P(consensus and N ≤ Communications) ≥ 1 − Delta. Its grade is Proved.
type UpperBound struct {
	// Name is envelope or census.
	Name           string     `json:"name"`
	Majority       int        `json:"majority"`
	Communications float64    `json:"communications"`
	Delta          float64    `json:"delta"`
	Derivation     Derivation `json:"derivation"`
}

// Derivation is a bound's proof for one protocol and input.
type Derivation struct {
	Hypotheses []Hypothesis `json:"hypotheses"`
	Steps      []Inequality `json:"steps"`
	// States names the states whose existence the proof uses.
	States []string `json:"states,omitempty"`
	// Guarantee is what the density lemma supplies, if the proof uses it.
	Guarantee *Guarantee `json:"guarantee,omitempty"`
	// originals also has the Conditions of the bound.
	originals
}

// originals keeps the spans of a struct's sentences, so that a report can typeset them.
type originals = prose.Originals

// Hypothesis is a condition of a lemma, and why it holds here.
type Hypothesis struct {
	Claim    string `json:"claim"`
	Evidence string `json:"evidence"`
}

// Inequality is one step of a proof, and the share of δ that it spends.
type Inequality struct {
	Statement string  `json:"statement"`
	Delta     float64 `json:"delta"`
}

// Guarantee says that after Steps activations (async) or rounds (sync), all the
// counts are present together with probability at least 1 − Delta.
type Guarantee struct {
	Steps  float64      `json:"steps"`
	Delta  float64      `json:"delta"`
	Counts []StateCount `json:"counts"`
}

// StateCount is a lower bound on the number of nodes in a state.
type StateCount struct {
	State string  `json:"state"`
	Nodes float64 `json:"nodes"`
}

// Skipped is a bound that says nothing here, and the reason.
type Skipped struct {
	Name     string `json:"name"`
	Majority int    `json:"majority"`
	Reason   string `json:"reason"`
	// LeastN is the smallest n found such that failure would be proved for it and every larger n.
	LeastN float64 `json:"least_n,omitempty"`
	originals
}

func newSkipped(name string, majority int, reason prose.Text) Skipped {
	s := Skipped{Name: name, Majority: majority}
	s.Reason = prose.Keep(&s.originals, reason)
	return s
}

// Prove is [Quick].
//
// Deprecated: It leaves out the envelope, which mostly gives the best bound. Use [Best], or [Quick] for these alone.
func Prove(f automaton.Family, r *reach.Analysis, in Input, delta float64) ([]Bound, []Skipped) {
	return Quick(f, r, in, delta)
}

// Quick returns the lower bounds that need no envelope, the best first, and the reason
// why each other does not apply. Each holds with probability 1 − delta by itself.
func Quick(f automaton.Family, r *reach.Analysis, in Input, delta float64) ([]Bound, []Skipped) {
	p := &prover{
		Input:          in,
		r:              r,
		a:              r.Automaton(),
		n:              numeral.Float(in.N),
		delta:          delta,
		fixed:          !f.DependsOnN && !f.ConditionsDependOnN && !in.Drifts,
		minority:       floatBelow(in.Count(1 - in.Majority)),
		requirementsOf: map[automaton.State][]requirement{},
	}
	if !in.isThePapers(p.a) {
		for _, name := range []string{"untouched", "contact", "coupon", "density", "rounds"} {
			p.skip(name, notThePapers)
		}
		return nil, p.skipped
	}
	p.start, _ = r.Facts(p.a.Initial(1 - in.Majority))
	p.untouched()
	p.contact()
	p.fromDensity()
	slices.SortStableFunc(p.bounds, func(a, b Bound) int { return cmp.Compare(b.Value(), a.Value()) })
	return p.bounds, p.skipped
}

// prover collects the quick bounds for one input.
type prover struct {
	Input
	r        *reach.Analysis
	a        automaton.Automaton
	n, delta float64
	// fixed is set if the automaton and the share are the same at every n.
	fixed bool
	// minority is the number of nodes that start with the other bit, and start describes their initial state.
	minority float64
	start    reach.Facts
	// requirementsOf caches the results of requirements.
	requirementsOf map[automaton.State][]requirement

	bounds  []Bound
	skipped []Skipped
}

// skip records why a bound says nothing.
func (p *prover) skip(name string, reason prose.Format, args ...any) {
	p.skipped = append(p.skipped, newSkipped(name, p.Majority, prose.Textf(reason, args...)))
}

// conclude records a lower bound on the calls. An infinite one is a proved failure.
func (p *prover) conclude(name string, calls, delta float64, d Derivation) {
	c := proved.Claim{Kind: proved.Lower, Method: name, Majority: p.Majority, Calls: math.Floor(calls), Delta: delta}
	if math.IsInf(calls, 1) {
		c.Kind = proved.Failure
	}
	if c.Calls >= 1 {
		p.bounds = append(p.bounds, boundOf(c, d))
	} else {
		p.skip(name, "it comes to no call at this $n$")
	}
}

// assume adds a hypothesis, with the reason why it holds.
func (d *Derivation) assume(claim prose.Text, evidence prose.Format, args ...any) {
	d.Hypotheses = append(d.Hypotheses, Hypothesis{d.keep(claim), d.keep(prose.Textf(evidence, args...))})
}

// step adds an inequality that fails with probability at most delta.
func (d *Derivation) step(delta float64, format prose.Format, args ...any) {
	d.Steps = append(d.Steps, Inequality{d.keep(prose.Textf(format, args...)), delta})
}

func (d *Derivation) keep(t prose.Text) string { return prose.Keep(&d.originals, t) }
