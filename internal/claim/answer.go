package claim

import (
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
	bounds.Theory
	automaton.Family
	// Inputs differ only in their majority, and Bounds has the best of each first.
	Inputs []bounds.Input
	Bounds []bounds.Bound
	Uppers []bounds.UpperBound
	// Correct is set if it is proved right at every n, ties aside.
	Correct bool
	Runs    Runs
}

// Runs sums up the trials of all majorities.
type Runs struct {
	Right, Failed, Undecided int
	// Calls is the sum over the right trials, and Means has the mean of each majority with some.
	Calls float64
	Means []float64
	Grade bounds.Grade
	// Contradict is set if they contradict a claim.
	Contradict bool
}

func (k Known) n() *big.Int { return k.Inputs[0].N }

// Answer says what holds at this n, and what the theory says. It opens with a proved consensus, if there is one.
func (k Known) Answer() string {
	if k.Runs.Contradict {
		return fmt.Sprintf("The simulation of %s contradicts the analysis, so do not cite these figures.", k.Name)
	}
	if len(k.Uppers) == len(k.Inputs) && k.measured() == "" {
		return k.band() + " " + k.asymptotic()
	} else if len(k.Uppers) == len(k.Inputs) {
		return fmt.Sprintf("%s In simulation, %s. %s", k.band(), k.measured(), k.asymptotic())
	}
	answer := strings.TrimSpace(k.band() + " " + k.asymptotic())
	if facts := slices.DeleteFunc([]string{k.proved(), k.measured()}, func(f string) bool { return f == "" }); len(facts) > 0 {
		answer += fmt.Sprintf(" At n = %s, %s.", Nodes(k.n()), strings.Join(facts, ", and "))
	}
	return answer
}

// band gives the range of cost that holds for every majority with an upper bound.
func (k Known) band() string {
	if len(k.Uppers) == 0 {
		return ""
	}
	most, least, lowerDelta, scope := k.Uppers[0], math.Inf(1), 0.0, ""
	for _, upper := range k.Uppers {
		if upper.Communications > most.Communications {
			most = upper
		}
		if lower := Best(k.Bounds, upper.Majority); lower != nil && !lower.Failure {
			least, lowerDelta = min(least, lower.Value()), max(lowerDelta, lower.Delta)
		} else {
			least = 0
		}
	}
	if p, _ := k.Inputs[0].Share.Float64(); numeral.Decimal(p).Cmp(k.Inputs[0].Share) == 0 {
		scope = fmt.Sprintf(" and p = %g", p)
	}
	if len(k.Uppers) < 2 {
		scope += fmt.Sprintf(", for majority %d", most.Majority)
	}
	// Both sides together spend both δ.
	both := numeral.Cut(new(big.Rat).Add(numeral.Decimal(most.Delta), numeral.Decimal(lowerDelta)), 3, true)
	cost, delta := "at no more than "+calls(UpperPerNode(most, k.n())), most.Delta
	if least > 0 && both < 1 {
		cost, delta = fmt.Sprintf("at between %s and %s", numeral.Round(PerNode(least, k.n(), 4), 4), calls(UpperPerNode(most, k.n()))), both
	}
	return fmt.Sprintf("At n = %s%s, %s reaches the right consensus with probability at least %s, %s per node (proved).", Nodes(k.n()), scope, k.Subject, chance(delta), cost)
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
		return correct(k.Subject) + " " + k.growth()
	}
	if len(k.Uppers) == 0 {
		k.Name = k.Subject // no sentence comes before this one
	}
	return k.growth()
}

func (k Known) growth() string {
	superlinear := slices.DeleteFunc(slices.Clone(k.Bounds), func(b bounds.Bound) bool { return !strings.Contains(b.Order, "log") })
	size := fmt.Sprintf("The growth of the memory of %s does not exclude linear cost", k.Name)
	if k.Regime == bounds.Unknown {
		size = fmt.Sprintf("The growth of the memory of %s is unknown", k.Name)
	}
	switch flaw := k.Inputs[0].Flaw(); {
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
	case len(superlinear) > 0:
		// Both bits get their order from one argument, so the first speaks for both.
		return fmt.Sprintf("%s, but for %s its calls per node grow with n, %s.", size, majorities(superlinear), provided(superlinear[0]))
	case k.Regime == bounds.Unknown:
		return size + ", so the theorem says nothing of its cost."
	}
	return size + "."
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

// proved gives a failure, or the bound that holds for every majority tried.
func (k Known) proved() string {
	var best, failing []bounds.Bound
	for _, in := range k.Inputs {
		if b := Best(k.Bounds, in.Majority); b != nil && b.Failure {
			failing = append(failing, *b)
		} else if b != nil {
			best = append(best, *b)
		}
	}
	grade := func(of []bounds.Bound) string {
		return "(proved, δ = " + Delta(max(of[0].Delta, of[len(of)-1].Delta)) + ")"
	}
	switch {
	case failing != nil:
		return fmt.Sprintf("it fails for %s %s", majorities(failing), grade(failing))
	case best == nil:
		return ""
	}
	least, scope := best[0], ""
	if other := best[len(best)-1]; other.Value() < least.Value() {
		least = other
	}
	if len(best) < 2 {
		scope = " for " + majorities(best)
	}
	return fmt.Sprintf("it needs at least %s per node%s %s", calls(perNode(least, k.n())), scope, grade(best))
}

func (k Known) measured() string {
	r := k.Runs
	trials := r.Right + r.Failed + r.Undecided
	if trials == 0 {
		return ""
	}
	fact := fmt.Sprintf("%s of %s reached consensus", numeral.Int(r.Right), words.Count(trials, "trial"))
	each := func(calls float64) string { return numeral.Round(calls/numeral.Float(k.n()), 3) }
	if m := r.Means; len(m) == 2 && max(m[0], m[1]) > 1.25*min(m[0], m[1]) {
		fact += fmt.Sprintf(", at means of %s and %s calls per node for the two majorities", each(m[0]), each(m[1]))
	} else if r.Right > 0 {
		fact += fmt.Sprintf(", at a mean of %s per node", calls(each(r.Calls/float64(r.Right))))
	}
	if r.Undecided > 0 && r.Right > 0 {
		fact += ", " + LikelyLow + " without the " + numeral.Int(r.Undecided) + " undecided"
	} else if r.Undecided > 0 {
		fact += ", with " + numeral.Int(r.Undecided) + " undecided"
	}
	return fact + " (" + string(r.Grade) + ")"
}

// Caveats explain the ways in which the theory and the runs can seem to disagree.
func (k Known) Caveats() (notes []string) {
	note := func(applies bool, format string, args ...any) {
		if applies {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	flaw := k.Inputs[0].Flaw()
	if k.Verdict == bounds.Incorrect && k.Runs.Right > 0 && k.Runs.Failed == 0 {
		why := "is about large n"
		switch {
		case flaw != "":
			why = "is about a fixed p between ½ and 1, and here " + flaw
		case len(k.Inputs) == 1 && k.Inputs[0].Majority != k.StuckFor:
			why = fmt.Sprintf("rests on majority %d, which was not tried", k.StuckFor)
		}
		note(true, "No trial failed. The verdict \"incorrect\" %s.", why)
	}
	note(flaw == "" && k.Verdict == bounds.Superlinear && k.Runs.Failed > 0 && len(k.Uppers) == 0 && !k.Correct, "Some trials failed. Nothing above says that the protocol succeeds with high probability.")
	note(k.AwareWarning, "Some states never change their belief again (they are aware). If that stays so as n grows, a protocol with so little memory cannot succeed with high probability.")
	note(k.Stuck != "" && k.DependsOnN && (len(k.Inputs) > 1 || k.Inputs[0].Majority == k.StuckFor) && !k.AwareWarning && len(k.Uppers) < len(k.Inputs), "A node in %s never believes %d again. As the memory depends on n, that may be too rare to matter.", k.Stuck, k.StuckFor)
	return notes
}
