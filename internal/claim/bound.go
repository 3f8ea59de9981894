// Package claim is the one place where a claim becomes words. Every format
// prints a claim from its value here, with its grade and its conditions, and
// every number is rounded against it.
package claim

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
)

// The significant digits of a δ, and of a bound in calls per node.
const (
	deltaDigits = 3
	boundDigits = 4
)

// Delta writes the chance that a claim fails, rounded up.
func Delta(delta float64) string { return numeral.Up(delta, deltaDigits) }

// PerNode is a lower bound on the calls, divided by n and rounded down.
func PerNode(calls float64, n *big.Int, digits int) float64 {
	return numeral.Cut(ratio(calls, n), digits, false)
}

func ratio(calls float64, n *big.Int) *big.Rat {
	r := new(big.Rat).SetFloat64(calls)
	return r.Quo(r, new(big.Rat).SetInt(n))
}

// Best is the best proved bound for a majority bit, or nil. all has the best of each first.
func Best(all []bounds.Bound, majority int) *bounds.Bound {
	i := slices.IndexFunc(all, func(b bounds.Bound) bool { return b.Majority == majority && b.Grade == bounds.Proved })
	if i < 0 {
		return nil
	}
	return &all[i]
}

// lowerPerNode writes a lower bound in calls per node.
func lowerPerNode(calls float64, n *big.Int) string {
	return numeral.Round(PerNode(calls, n, boundDigits), boundDigits)
}

func calls(number string) string { return words.Noun(number, "call") }

// Cell is a bound in a table of calls per node, beside its grade and majority.
// The table must come with [ProvedMeans] and [Assumed].
func Cell(b bounds.Bound, n *big.Int) string {
	switch {
	case b.Failure && b.LeastN > 0:
		return "fails, from n = " + numeral.AtLeast(b.LeastN)
	case b.Failure:
		return "fails"
	case b.Communications == nil:
		return b.Order
	}
	return "≥ " + lowerPerNode(b.Value(), n)
}

// ProvedMeans explains the grade, for bounds proved with at most that δ.
func ProvedMeans(delta float64) string {
	return fmt.Sprintf("A run breaks a proved claim with probability at most δ = %s.", Delta(delta))
}

// Statement is a bound as a lemma, with all that it depends on but its majority.
func Statement(b bounds.Bound, n *big.Int) string {
	switch {
	case b.Failure && b.LeastN > 0:
		return fmt.Sprintf("P(consensus) ≤ %s, at this n and, at this p, for every n ≥ %s.", Delta(b.Delta), numeral.AtLeast(b.LeastN))
	case b.Failure:
		return fmt.Sprintf("P(consensus) ≤ %s.", Delta(b.Delta))
	case b.Communications == nil:
		return fmt.Sprintf("As n grows, N = %s with high probability, %s.", b.Order, provided(b))
	}
	sure := "With probability at least 1 − " + Delta(b.Delta) + ","
	if b.Delta == 0 {
		sure = "Surely"
	}
	return fmt.Sprintf("%s N ≥ %s, which is at least %s per node.", sure, numeral.Whole(b.Value()), calls(lowerPerNode(b.Value(), n)))
}

func provided(b bounds.Bound) string { return "if " + strings.Join(b.Conditions, ", and if ") }

// Assumed gives the conditions of the asymptotic bounds among some.
func Assumed(all []bounds.Bound) (sentences []string) {
	asymptotic := slices.DeleteFunc(slices.Clone(all), func(b bounds.Bound) bool { return b.Grade != bounds.Asymptotic })
	for _, b := range asymptotic {
		sentences = append(sentences, fmt.Sprintf("The order of growth for majority %d holds %s.", b.Majority, provided(b)))
	}
	if len(asymptotic) == 2 && provided(asymptotic[0]) == provided(asymptotic[1]) {
		sentences = []string{"The orders of growth hold " + provided(asymptotic[0]) + "."}
	}
	if slices.ContainsFunc(asymptotic, func(b bounds.Bound) bool { return strings.Contains(b.Order, "1 + g") }) {
		sentences = append(sentences, "g is the most idle steps that a node takes before it calls.")
	}
	return sentences
}

// Unproved lists why bounds say nothing, and says once what holds for all of so many majorities.
func Unproved(skipped []bounds.Skipped, majorities int) (phrases []string) {
	for i, s := range skipped {
		same := func(o bounds.Skipped) bool { return o.Name == s.Name && o.Reason == s.Reason }
		switch {
		case slices.ContainsFunc(skipped[:i], same):
			continue // it has been said
		case majorities == 1 || slices.ContainsFunc(skipped[i+1:], same):
			phrases = append(phrases, s.Name+": "+s.Reason)
		default:
			phrases = append(phrases, fmt.Sprintf("%s, majority %d: %s", s.Name, s.Majority, s.Reason))
		}
	}
	return phrases
}

// PerNodeUp is an upper bound on the calls, divided by n and rounded up.
func PerNodeUp(calls float64, n *big.Int, digits int) float64 {
	return numeral.Cut(ratio(calls, n), digits, true)
}

// UpperPerNode writes an upper bound in calls per node.
func UpperPerNode(b bounds.UpperBound, n *big.Int) string {
	return numeral.Round(PerNodeUp(b.Communications, n, boundDigits), boundDigits)
}

// UpperCell is [Cell] for an upper bound.
func UpperCell(b bounds.UpperBound, n *big.Int) string { return "≤ " + UpperPerNode(b, n) }

// UpperStatement is [Statement] for an upper bound.
func UpperStatement(b bounds.UpperBound, n *big.Int) string {
	return fmt.Sprintf("With probability at least 1 − %s, the run reaches the right consensus and N ≤ %s, which is at most %s per node.",
		Delta(b.Delta), numeral.AtLeast(b.Communications), calls(UpperPerNode(b, n)))
}

// chance writes 1 − δ, rounded down.
func chance(delta float64) string {
	const tiny = 1e-4 // below this, a row of nines is harder to read than the difference
	if delta < tiny {
		return "1 − " + Delta(delta)
	}
	const digits = 6 // the three nines that can be left, and the digits of δ
	left := new(big.Rat).Sub(big.NewRat(1, 1), numeral.Decimal(delta))
	return numeral.Round(numeral.Cut(left, digits, false), digits)
}
