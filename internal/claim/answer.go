package claim

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim/order"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
)

// Known is all that is known of a protocol at one n. [Known.Answer] sums it up.
type Known struct {
	// Subject is the Name, followed by what its claims assume beyond the spec's text.
	Name, Subject string
	Conditions    Conditions
	bounds.Theory
	automaton.Family
	// Inputs differ only in their majority. For each majority, Bounds lists the best first.
	Inputs []bounds.Input
	Bounds []bounds.Bound
	Uppers []bounds.UpperBound
	// Correct is set if it is proved right at every n, ties aside.
	Correct bool
	Runs    Runs
	// Chances is empty unless the exact chain was solved.
	Chances []Chance
}

// Chance is the exact probability of consensus for one majority, which is within Error of Value.
type Chance struct {
	Majority     int
	Value, Error float64
}

// Runs sums up the trials of all majorities.
type Runs struct {
	Right, Failed, Undecided int
	// Vacuous counts the right trials that ended with no node counted.
	Vacuous int
	// Calls is the sum over the right trials. Means has the mean for each majority that has such trials.
	Calls float64
	Means []float64
	Grade bounds.Grade
	// Contradict is set if they contradict a claim.
	Contradict bool
}

func (k Known) n() *big.Int { return k.Inputs[0].N }

// flaw says why the paper's theorems are not about the inputs, or is empty.
func (k Known) flaw() prose.Text {
	_, skipped := k.Claim(k.Inputs[0], nil) // its reason is the flaw, with the spans that Flaw lacks
	return prose.Original(skipped, k.Inputs[0].Flaw())
}

// Answer says what holds at this n, and then what the theory says of other n.
// It must come with [Assumed], to which it may refer.
func (k Known) Answer() prose.Text {
	if k.Runs.Contradict {
		return prose.Textf("The simulation of %s contradicts the analysis, so do not cite these figures.", k.Name)
	}
	return prose.Join(" ", k.atThisN(), k.measured(), k.everyN(), k.growth())
}

// Parts has the statements of [Known.Answer] in three parts, of which only measured depends on the trials.
func (k Known) Parts() (proved, growth, measured prose.Text) {
	measured = k.measured()
	if k.Runs.Contradict {
		measured = k.Answer()
	}
	k.Runs = Runs{}
	return prose.Join(" ", k.atThisN(), k.everyN()), k.growth(), measured
}

// everyN is empty unless the protocol is proved correct at every n.
func (k Known) everyN() prose.Text {
	switch {
	case !k.Correct:
		return prose.Text{}
	case k.Conditions.AreOwn():
		return correct(k.Name, k.Conditions)
	}
	return correct(k.Subject, k.Conditions)
}

// NoTheorem is a clause that says why the paper's theorems are not about this protocol and input. It is empty if they are.
func (k Known) NoTheorem() prose.Text {
	switch flaw := k.flaw(); {
	case k.Departure != "":
		return prose.Plain(k.Departure)
	case !flaw.IsEmpty():
		return flaw
	case !bounds.Covered(k.Family):
		return prose.Textf("the rules have chance and depend on $n$")
	}
	return prose.Text{}
}

// atThisN gives what is proved or exact at this n, and then the start and the goal on which that depends.
func (k Known) atThisN() prose.Text {
	return k.factsAtThisN().Then(prose.Plain(k.Conditions.Sentence()))
}

// factsAtThisN names the subject in its first sentence.
func (k Known) factsAtThisN() prose.Text {
	facts := k.band()
	if lower := k.lowerOrFailure(); !lower.IsEmpty() && !k.allUpper() {
		facts = prose.Join(" ", facts, prose.Textf("At $n = %s$, %s %s.", Nodes(k.n()), k.Subject, lower))
	}
	if facts.IsEmpty() {
		facts = prose.Textf("At $n = %s$, no bound on the cost of %s is proved.", Nodes(k.n()), k.Subject)
	}
	// An upper bound comes with a probability of success, and trials measure one.
	if len(k.Chances) == 0 || k.allUpper() || !k.measured().IsEmpty() {
		return facts
	}
	var chances []prose.Text
	for _, c := range k.Chances {
		chances = append(chances, prose.Textf("%s for majority %d", Exact(c.Value, c.Error), c.Majority))
	}
	return prose.Textf("%s The probability of the right consensus is %s (exact).", facts, prose.Join(" and ", chances...))
}

// allUpper reports whether every majority tried has an upper bound.
func (k Known) allUpper() bool { return len(k.Uppers) == len(k.Inputs) }

// band states the range of the cost that holds for every majority with an upper bound. It is empty if there is none.
func (k Known) band() prose.Text {
	if len(k.Uppers) == 0 {
		return prose.Text{}
	}
	highest := slices.MaxFunc(k.Uppers, func(a, b bounds.UpperBound) int { return cmp.Compare(a.Communications, b.Communications) })
	upper := calls(UpperPerNode(highest.Communications, k.n()))
	cost, delta := prose.Textf("at no more than %s", upper), highest.Delta

	// By the union bound, the two bounds hold together except with the sum of their δ.
	lower, lowerDelta := k.commonLower()
	both := numeral.Cut(new(big.Rat).Add(numeral.Decimal(highest.Delta), numeral.Decimal(lowerDelta)), deltaDigits, true)
	if lower > 0 && both < 1 {
		cost = prose.Textf("at between %s and %s", prose.Number(lowerPerNode(lower, k.n())), upper)
		delta = both
	}

	setting := prose.Textf("$n = %s$", Nodes(k.n()))
	share := k.Inputs[0].Share
	if p, _ := share.Float64(); numeral.Decimal(p).Cmp(share) == 0 {
		setting = setting.Then(prose.Textf(" and $p = %g$", p))
	}
	if len(k.Uppers) == 1 {
		setting = setting.Then(prose.Textf(", for majority %d", highest.Majority))
	}
	return prose.Textf("At %s, %s reaches the right consensus with probability at least %s, %s per node (proved).", setting, k.Subject, chance(delta), cost)
}

// commonLower returns a lower bound, with its δ, that holds for every majority with an upper bound.
// It is 0 if one of them has no lower bound.
func (k Known) commonLower() (lower, delta float64) {
	lower = math.Inf(1)
	for _, upper := range k.Uppers {
		b := Best(k.Bounds, upper.Majority)
		if b == nil || b.Failure {
			return 0, 0
		}
		lower = min(lower, b.Value())
		delta = max(delta, b.Delta)
	}
	return lower, delta
}

// Majorities names one majority bit, or both.
func Majorities(bits ...int) string {
	if len(bits) > 1 {
		return fmt.Sprintf("majority %d and %d", bits[0], bits[1])
	}
	return fmt.Sprint("majority ", bits[0])
}

// majorities names the bits of some bounds, of which each bit has at most one.
func majorities(of []bounds.Bound) string {
	return Majorities(slices.Compact([]int{of[0].Majority, of[len(of)-1].Majority})...)
}

// growth gives the strongest thing known of the cost as n grows, or why nothing is.
func (k Known) growth() prose.Text {
	superlinear := slices.DeleteFunc(slices.Clone(k.Bounds), func(b bounds.Bound) bool { return !order.Order(b.Order).IsSuperlinear() })
	flaw := k.flaw()
	switch {
	case k.Departure != "":
		return prose.Textf("The paper's theorems do not apply, as %s.", k.Departure)
	case !flaw.IsEmpty():
		return prose.Textf("Here %s, so the paper's theorems say nothing of %s on this input.", flaw, k.Name)
	case !bounds.Covered(k.Family):
		return prose.Textf("The rules of %s have chance and depend on $n$, so the paper's theorems say nothing of its cost.", k.Name)
	case k.Verdict == bounds.Incorrect:
		return prose.Textf("%s fails with high probability for large $n$: under majority %d some node reaches %s, and then never believes %d.", k.Name, k.StuckFor, k.Stuck, k.StuckFor)
	case k.Verdict == bounds.Superlinear && len(superlinear) == 0 && len(k.Inputs) == 1:
		return prose.Textf("%s has too little memory to succeed with high probability at linear cost under both majorities, but nothing shows that %d is the one that pays.", k.Name, k.Inputs[0].Majority)
	case k.Verdict == bounds.Superlinear && k.Correct:
		return prose.Textf("Its memory is too small for linear cost, so its calls per node grow with $n$%s.", k.scope(superlinear))
	case k.Verdict == bounds.Superlinear:
		return prose.Textf("%s has too little memory for linear cost: if it succeeds with high probability, its calls per node grow with $n$%s.", k.Name, k.scope(superlinear))
	case len(superlinear) == 1:
		return prose.Textf("Under the assumptions below, the calls per node of %s grow with $n$ for %s (asymptotic).", k.Name, majorities(superlinear))
	case len(superlinear) > 1:
		return prose.Textf("Under the assumptions below, the calls per node of %s grow with $n$ (asymptotic).", k.Name)
	case k.Regime == bounds.Unknown:
		return prose.Textf("The growth of the memory of %s is unknown, so the theorem says nothing of its cost.", k.Name)
	}
	return prose.Textf("The growth of the memory of %s does not exclude linear cost.", k.Name)
}

// scope names the majorities for which the theorem holds with no further condition. It is empty if that is both.
func (k Known) scope(superlinear []bounds.Bound) string {
	switch {
	case len(superlinear) == 0 || k.DependsOnN:
		return " for at least one majority"
	case len(superlinear) == 1:
		return " for " + majorities(superlinear)
	}
	return ""
}

// lowerOrFailure gives a proved failure, or else a lower bound for every majority that has one.
// It is the predicate of a sentence about the protocol, and is empty if nothing is proved.
func (k Known) lowerOrFailure() prose.Text {
	var best, failing []bounds.Bound
	for _, in := range k.Inputs {
		b := Best(k.Bounds, in.Majority)
		if b == nil {
			continue
		}
		if b.Failure {
			failing = append(failing, *b)
		} else {
			best = append(best, *b)
		}
	}
	grade := func(of []bounds.Bound) prose.Text {
		return prose.Textf("(proved, $δ = %s$)", Delta(max(of[0].Delta, of[len(of)-1].Delta)))
	}
	switch {
	case failing != nil:
		return prose.Textf("fails for %s %s", majorities(failing), grade(failing))
	case best == nil:
		return prose.Text{}
	}
	lower := min(best[0].Value(), best[len(best)-1].Value())
	scope := ""
	if len(best) == 1 {
		scope = " for " + majorities(best)
	}
	return prose.Textf("needs at least %s per node%s %s", calls(lowerPerNode(lower, k.n())), scope, grade(best))
}

// maxMeanRatio is the ratio between the means of the two majorities above which one joint mean would mislead.
const maxMeanRatio = 1.25

// measured sums up the trials in a sentence, which is empty if there are none.
func (k Known) measured() prose.Text {
	r := k.Runs
	trials := r.Right + r.Failed + r.Undecided
	if trials == 0 {
		return prose.Text{}
	}
	success := "reached the right consensus"
	if k.Conditions.Goal != "" {
		success = "met the spec's goal" // which need not be the majority's bit
	}
	fact := prose.Textf("%s of %s %s", numeral.Int(r.Right), words.Count(trials, "trial"), success)
	each := func(calls float64) string { return numeral.Round(calls/numeral.Float(k.n()), 3) }
	if m := r.Means; len(m) == 2 && max(m[0], m[1]) > maxMeanRatio*min(m[0], m[1]) {
		fact = fact.Then(prose.Textf(", at means of %s and %s calls per node for the two majorities", prose.Number(each(m[0])), prose.Number(each(m[1]))))
	} else if r.Right > 0 {
		fact = fact.Then(prose.Textf(", at a mean of %s per node", calls(each(r.Calls/float64(r.Right)))))
	}
	var caveats string
	if r.Undecided > 0 && r.Right > 0 {
		caveats = ", " + LikelyLow + " without the " + numeral.Int(r.Undecided) + " undecided"
	} else if r.Undecided > 0 {
		caveats = ", with " + numeral.Int(r.Undecided) + " undecided"
	}
	if r.Vacuous > 0 {
		caveats += ", but " + numeral.Int(r.Vacuous) + " of them ended with no node left to count"
	}
	return prose.Textf("In simulation, %s%s (%s).", fact, caveats, r.Grade)
}

// Caveats explain the ways in which the theory and the runs can seem to disagree.
func (k Known) Caveats() (notes []prose.Text) {
	if k.Verdict == bounds.Incorrect && k.Runs.Right > 0 && k.Runs.Failed == 0 {
		notes = append(notes, prose.Textf("No trial failed. The failure that the theory predicts %s.", k.whyNoTrialFailed()))
	}
	theoremApplies := k.Verdict == bounds.Superlinear && k.Inputs[0].Flaw() == ""
	successProved := len(k.Uppers) > 0 || k.Correct
	if theoremApplies && k.Runs.Failed > 0 && !successProved {
		notes = append(notes, prose.Textf("Some trials failed. Nothing above says that the protocol succeeds with high probability."))
	}
	switch {
	case k.AwareWarning:
		notes = append(notes, prose.Textf("Some states never change their belief again (they are aware). If that stays so as $n$ grows, a protocol with so little memory cannot succeed with high probability."))
	case k.allUpper():
		// A stuck state is then proved to be rare.
	case k.Stuck != "" && k.DependsOnN && k.tried(k.StuckFor):
		notes = append(notes, prose.Textf("A node in %s never believes %d again. As the memory depends on $n$, that may be too rare to matter.", k.Stuck, k.StuckFor))
	}
	return notes
}

func (k Known) tried(majority int) bool {
	return slices.ContainsFunc(k.Inputs, func(in bounds.Input) bool { return in.Majority == majority })
}

// whyNoTrialFailed explains how the verdict can be "incorrect" although all trials succeeded.
func (k Known) whyNoTrialFailed() prose.Text {
	if flaw := k.flaw(); !flaw.IsEmpty() {
		return prose.Textf("is about a fixed $p$ between $½$ and 1, and here %s", flaw)
	}
	if !k.tried(k.StuckFor) {
		return prose.Textf("rests on majority %d, which was not tried", k.StuckFor)
	}
	return prose.Textf("is about large $n$")
}
