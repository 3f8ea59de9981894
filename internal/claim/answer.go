package claim

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
)

// Known is all that is known of a protocol at one n.
type Known struct {
	// Subject is the Name with what its claims assume beyond the spec's text.
	Name, Subject string
	Conditions    Conditions
	bounds.Theory
	automaton.Family
	// Inputs differ only in their majority, and Bounds has the best of each first.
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
	// Calls is the sum over the right trials, and Means has the mean of each majority with some.
	Calls float64
	Means []float64
	Grade bounds.Grade
	// Contradict is set if they contradict a claim.
	Contradict bool
}

func (k Known) n() *big.Int { return k.Inputs[0].N }

// Answer says what holds at this n, and then what the theory says of other n.
// It must come with [Assumed], to which it may refer.
func (k Known) Answer() string {
	if k.Runs.Contradict {
		return fmt.Sprintf("The simulation of %s contradicts the analysis, so do not cite these figures.", k.Name)
	}
	if k.Conditions.AreOwn() {
		return k.answerUnderConditions()
	}
	return k.atThisN() + k.inSimulation() + " " + k.asymptotic()
}

// answerUnderConditions says what consensus means, right after the first claim about it.
func (k Known) answerUnderConditions() string {
	answer := k.atThisN() + k.Conditions.Sentence() + k.inSimulation()
	if k.Correct {
		answer += " " + correct(k.Name, k.Conditions)
	}
	return answer + " " + k.growth()
}

// atThisN gives what is proved or exact at this n. Its first sentence names the subject.
func (k Known) atThisN() string {
	var facts []string
	if band := k.band(); band != "" {
		facts = append(facts, band)
	}
	if proved := k.proved(); proved != "" && !k.allUpper() {
		facts = append(facts, fmt.Sprintf("At n = %s, %s %s.", Nodes(k.n()), k.Subject, proved))
	}
	if facts == nil {
		facts = []string{fmt.Sprintf("At n = %s, no bound on the cost of %s is proved.", Nodes(k.n()), k.Subject)}
	}
	// An upper bound comes with a probability of success, and trials measure one.
	if len(k.Chances) > 0 && !k.allUpper() && k.measured() == "" {
		facts = append(facts, k.exactChances())
	}
	return strings.Join(facts, " ")
}

func (k Known) exactChances() string {
	chances := make([]string, len(k.Chances))
	for i, c := range k.Chances {
		chances[i] = fmt.Sprintf("%s for majority %d", Exact(c.Value, c.Error), c.Majority)
	}
	return "The probability of the right consensus is " + words.Join(chances, "and") + " (exact)."
}

// inSimulation is a sentence, after a space, if there are trials. Otherwise it is empty.
func (k Known) inSimulation() string {
	if measured := k.measured(); measured != "" {
		return " In simulation, " + measured + "."
	}
	return ""
}

// allUpper reports whether every majority tried has an upper bound.
func (k Known) allUpper() bool { return len(k.Uppers) == len(k.Inputs) }

// band gives the range of cost that holds for every majority with an upper bound.
func (k Known) band() string {
	if len(k.Uppers) == 0 {
		return ""
	}
	most := slices.MaxFunc(k.Uppers, func(a, b bounds.UpperBound) int { return cmp.Compare(a.Communications, b.Communications) })
	upper := calls(UpperPerNode(most, k.n()))
	cost, delta := "at no more than "+upper, most.Delta

	// Both sides together spend both δ.
	least, lowerDelta := k.commonLower()
	both := numeral.Cut(new(big.Rat).Add(numeral.Decimal(most.Delta), numeral.Decimal(lowerDelta)), deltaDigits, true)
	if least > 0 && both < 1 {
		cost = fmt.Sprintf("at between %s and %s", lowerPerNode(least, k.n()), upper)
		delta = both
	}

	setting := "n = " + Nodes(k.n())
	share := k.Inputs[0].Share
	if p, _ := share.Float64(); numeral.Decimal(p).Cmp(share) == 0 {
		setting += fmt.Sprintf(" and p = %g", p)
	}
	if len(k.Uppers) == 1 {
		setting += fmt.Sprintf(", for majority %d", most.Majority)
	}
	return fmt.Sprintf("At %s, %s reaches the right consensus with probability at least %s, %s per node (proved).", setting, k.Subject, chance(delta), cost)
}

// commonLower is a lower bound, with its δ, for every majority that has an upper one. It is 0 if one has none.
func (k Known) commonLower() (least, delta float64) {
	least = math.Inf(1)
	for _, upper := range k.Uppers {
		lower := Best(k.Bounds, upper.Majority)
		if lower == nil || lower.Failure {
			return 0, 0
		}
		least = min(least, lower.Value())
		delta = max(delta, lower.Delta)
	}
	return least, delta
}

func majorities(of []bounds.Bound) string {
	bits := make([]string, len(of))
	for i, b := range of {
		bits[i] = strconv.Itoa(b.Majority)
	}
	return "majority " + words.Join(bits, "and")
}

// asymptotic says what holds as n grows.
func (k Known) asymptotic() string {
	if k.Correct {
		return correct(k.Subject, k.Conditions) + " " + k.growth()
	}
	return k.growth()
}

// growth gives the strongest thing known of the cost as n grows, or why nothing is.
func (k Known) growth() string {
	superlinear := slices.DeleteFunc(slices.Clone(k.Bounds), func(b bounds.Bound) bool { return !strings.Contains(b.Order, "log") })
	flaw := k.Inputs[0].Flaw()
	switch {
	case k.Departure != "":
		return NoTheorem(k.Departure)
	case flaw != "":
		return fmt.Sprintf("Here %s, so the paper's theorems say nothing of %s on this input.", flaw, k.Name)
	case !bounds.Covered(k.Family):
		return fmt.Sprintf("The rules of %s have chance and depend on n, so the paper's theorems say nothing of its cost.", k.Name)
	case k.Verdict == bounds.Incorrect:
		return fmt.Sprintf("%s fails with high probability for large n: under majority %d some node reaches %s, and then never believes %[2]d.", k.Name, k.StuckFor, k.Stuck)
	case k.Verdict == bounds.Superlinear && len(superlinear) == 0 && len(k.Inputs) == 1:
		return fmt.Sprintf("%s has too little memory to succeed with high probability at linear cost under both majorities, but nothing shows that %d is the one that pays.", k.Name, k.Inputs[0].Majority)
	case k.Verdict == bounds.Superlinear && k.Correct:
		return fmt.Sprintf("Its memory is too small for linear cost, so its calls per node grow with n%s.", k.scope(superlinear))
	case k.Verdict == bounds.Superlinear:
		return fmt.Sprintf("%s has too little memory for linear cost: if it succeeds with high probability, its calls per node grow with n%s.", k.Name, k.scope(superlinear))
	case len(superlinear) == 1:
		return fmt.Sprintf("Under the assumptions below, the calls per node of %s grow with n for %s (asymptotic).", k.Name, majorities(superlinear))
	case len(superlinear) > 1:
		return fmt.Sprintf("Under the assumptions below, the calls per node of %s grow with n (asymptotic).", k.Name)
	case k.Regime == bounds.Unknown:
		return fmt.Sprintf("The growth of the memory of %s is unknown, so the theorem says nothing of its cost.", k.Name)
	}
	return fmt.Sprintf("The growth of the memory of %s does not exclude linear cost.", k.Name)
}

// scope says for which bits the theorem is known to hold with no further condition.
func (k Known) scope(superlinear []bounds.Bound) string {
	switch {
	case len(superlinear) == 0 || k.DependsOnN:
		return " for at least one majority"
	case len(superlinear) == 1:
		return " for " + majorities(superlinear)
	}
	return ""
}

// proved gives a failure, or the bound that holds for every majority tried, as a predicate.
func (k Known) proved() string {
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
	grade := func(of []bounds.Bound) string {
		return "(proved, δ = " + Delta(max(of[0].Delta, of[len(of)-1].Delta)) + ")"
	}
	switch {
	case failing != nil:
		return fmt.Sprintf("fails for %s %s", majorities(failing), grade(failing))
	case best == nil:
		return ""
	}
	least := min(best[0].Value(), best[len(best)-1].Value())
	scope := ""
	if len(best) == 1 {
		scope = " for " + majorities(best)
	}
	return fmt.Sprintf("needs at least %s per node%s %s", calls(lowerPerNode(least, k.n())), scope, grade(best))
}

// unlikeMeans is the ratio from which on one mean for both majorities would mislead.
const unlikeMeans = 1.25

// measured sums up the trials in a clause, which is empty if there are none.
func (k Known) measured() string {
	r := k.Runs
	trials := r.Right + r.Failed + r.Undecided
	if trials == 0 {
		return ""
	}
	fact := fmt.Sprintf("%s of %s reached the right consensus", numeral.Int(r.Right), words.Count(trials, "trial"))
	each := func(calls float64) string { return numeral.Round(calls/numeral.Float(k.n()), 3) }
	if m := r.Means; len(m) == 2 && max(m[0], m[1]) > unlikeMeans*min(m[0], m[1]) {
		fact += fmt.Sprintf(", at means of %s and %s calls per node for the two majorities", each(m[0]), each(m[1]))
	} else if r.Right > 0 {
		fact += fmt.Sprintf(", at a mean of %s per node", calls(each(r.Calls/float64(r.Right))))
	}
	if r.Undecided > 0 && r.Right > 0 {
		fact += ", " + LikelyLow + " without the " + numeral.Int(r.Undecided) + " undecided"
	} else if r.Undecided > 0 {
		fact += ", with " + numeral.Int(r.Undecided) + " undecided"
	}
	if r.Vacuous > 0 {
		fact += ", but " + numeral.Int(r.Vacuous) + " of them ended with no node left to count"
	}
	return fact + " (" + string(r.Grade) + ")"
}

// Caveats explain the ways in which the theory and the runs can seem to disagree.
func (k Known) Caveats() (notes []string) {
	if k.Verdict == bounds.Incorrect && k.Runs.Right > 0 && k.Runs.Failed == 0 {
		notes = append(notes, fmt.Sprintf("No trial failed. The verdict \"incorrect\" %s.", k.whyNoTrialFailed()))
	}
	theoremApplies := k.Verdict == bounds.Superlinear && k.Inputs[0].Flaw() == ""
	successProved := len(k.Uppers) > 0 || k.Correct
	if theoremApplies && k.Runs.Failed > 0 && !successProved {
		notes = append(notes, "Some trials failed. Nothing above says that the protocol succeeds with high probability.")
	}
	switch {
	case k.AwareWarning:
		notes = append(notes, "Some states never change their belief again (they are aware). If that stays so as n grows, a protocol with so little memory cannot succeed with high probability.")
	case k.allUpper():
		// A stuck state is then proved to be rare.
	case k.Stuck != "" && k.DependsOnN && k.tried(k.StuckFor):
		notes = append(notes, fmt.Sprintf("A node in %s never believes %d again. As the memory depends on n, that may be too rare to matter.", k.Stuck, k.StuckFor))
	}
	return notes
}

func (k Known) tried(majority int) bool {
	return slices.ContainsFunc(k.Inputs, func(in bounds.Input) bool { return in.Majority == majority })
}

// whyNoTrialFailed says what the verdict "incorrect" is about that the trials were not.
func (k Known) whyNoTrialFailed() string {
	if flaw := k.Inputs[0].Flaw(); flaw != "" {
		return "is about a fixed p between ½ and 1, and here " + flaw
	}
	if !k.tried(k.StuckFor) {
		return fmt.Sprintf("rests on majority %d, which was not tried", k.StuckFor)
	}
	return "is about large n"
}
