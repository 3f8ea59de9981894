// Package claim is the one place where a claim is put into words. Every format prints a claim through it, with
// its grade and its conditions. Every number is rounded in the direction that weakens the claim.
package claim

import (
	"math/big"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim/order"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/trusted/proved"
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

// Best returns the best proved bound for a majority bit, or nil. For each bit, all must list the best bound first.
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

func calls(number string) prose.Text { return prose.Count(number, "call") }

// Cell writes a bound for a table of calls per node, which shows its grade and majority.
// The table must come with [ProvedMeans] and [Assumed].
func Cell(b bounds.Bound, n *big.Int) prose.Text {
	switch {
	case b.Failure && b.LeastN > 0:
		return prose.Textf("fails, from $n = %s$", numeral.AtLeast(b.LeastN))
	case b.Failure:
		return prose.Plain("fails")
	case b.Communications == nil:
		return prose.Span(prose.Formula, b.Order)
	}
	return prose.Textf("$≥ %s$", lowerPerNode(b.Value(), n))
}

// UpperCell is [Cell] for an upper bound.
func UpperCell(b bounds.UpperBound, n *big.Int) prose.Text {
	return prose.Textf("$≤ %s$", UpperPerNode(b.Communications, n))
}

// ProvedMeans explains the grade "proved", for bounds whose δ is at most delta.
func ProvedMeans(delta float64) prose.Text {
	return prose.Textf("A run breaks a proved claim with probability at most $δ = %s$.", Delta(delta))
}

// Statement states a proved claim about the cost, with all that it depends on except its majority.
// It is not capitalized. If minN is not 0, a failure is also claimed for every n from minN on.
func Statement(c proved.Claim, n *big.Int, minN float64) prose.Text {
	likely := prose.Textf("with probability at least $1 − %s$,", Delta(c.Delta))
	switch {
	case c.Kind == proved.Upper:
		return prose.Textf("%s the run reaches the right consensus and $N ≤ %s$, which is at most %s per node.",
			likely, numeral.AtLeast(c.Calls), calls(UpperPerNode(c.Calls, n)))
	case c.Kind == proved.Failure && minN > 0:
		return prose.Textf("$P(consensus) ≤ %s$, at this $n$ and, at this $p$, for every $n ≥ %s$.", Delta(c.Delta), numeral.AtLeast(minN))
	case c.Kind == proved.Failure:
		return prose.Textf("$P(consensus) ≤ %s$.", Delta(c.Delta))
	case c.Delta == 0:
		likely = prose.Plain("surely")
	}
	return prose.Textf("%s $N ≥ %s$, which is at least %s per node.", likely, numeral.Whole(c.Calls), calls(lowerPerNode(c.Calls, n)))
}

// provided lists the conditions of an asymptotic bound.
func provided(b bounds.Bound) prose.Text {
	var clauses []prose.Text
	for _, condition := range b.Conditions {
		clauses = append(clauses, prose.Textf("if %s", prose.Original(b.Derivation, condition)))
	}
	return prose.Join(", and ", clauses...)
}

// Assumed states the conditions of those bounds that are asymptotic.
func Assumed(all []bounds.Bound) (sentences []prose.Text) {
	asymptotic := slices.DeleteFunc(slices.Clone(all), func(b bounds.Bound) bool { return b.Grade != bounds.Asymptotic })
	for _, b := range asymptotic {
		sentences = append(sentences, prose.Textf("The order of growth for majority %d holds %s.", b.Majority, provided(b)))
	}
	if len(asymptotic) == 2 && provided(asymptotic[0]) == provided(asymptotic[1]) {
		sentences = []prose.Text{prose.Textf("The orders of growth hold %s.", provided(asymptotic[0]))}
	}
	if slices.ContainsFunc(asymptotic, func(b bounds.Bound) bool { return order.Order(b.Order) == order.NLogNOverGap }) {
		sentences = append(sentences, prose.Textf("$g$ is the most idle steps that a node takes before it calls."))
	}
	return sentences
}

// Unproved lists why bounds say nothing. majorities is the number that were tried; a reason that holds for all is given once.
func Unproved(skipped []bounds.Skipped, majorities int) (phrases []prose.Text) {
	for i, s := range skipped {
		same := func(o bounds.Skipped) bool { return o.Name == s.Name && o.Reason == s.Reason }
		switch reason := prose.Original(s, s.Reason); {
		case slices.ContainsFunc(skipped[:i], same):
			continue // it has been said
		case majorities == 1 || slices.ContainsFunc(skipped[i+1:], same):
			phrases = append(phrases, prose.Textf("%s: %s", s.Name, reason))
		default:
			phrases = append(phrases, prose.Textf("%s, majority %d: %s", s.Name, s.Majority, reason))
		}
	}
	return phrases
}

// CountsTest is the name under which the cross-check lists its test of the node counts that a method's proof relies on.
func CountsTest(method string) string { return method + " counts" }

// PerNodeUp is an upper bound on the calls, divided by n and rounded up.
func PerNodeUp(calls float64, n *big.Int, digits int) float64 {
	return numeral.Cut(ratio(calls, n), digits, true)
}

// UpperPerNode writes an upper bound in calls per node.
func UpperPerNode(calls float64, n *big.Int) string {
	return numeral.Round(PerNodeUp(calls, n, boundDigits), boundDigits)
}

// chance writes 1 − δ, rounded down.
func chance(delta float64) prose.Text {
	const tiny = 1e-4 // below this, a row of nines is harder to read than the difference
	if delta < tiny {
		return prose.Textf("$1 − %s$", Delta(delta))
	}
	const digits = 6 // the three nines that can be left, and the digits of δ
	left := new(big.Rat).Sub(big.NewRat(1, 1), numeral.Decimal(delta))
	return prose.Number(numeral.Round(numeral.Cut(left, digits, false), digits))
}
