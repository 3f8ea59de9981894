// Package phrase has the phrases and tables that the terminal, the paper and the plots share.
package phrase

import (
	"cmp"
	"fmt"
	"math/big"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
)

// Setting gives the model, n and the input.
func Setting(h check.Header) prose.Text {
	f := h.Flags
	input := prose.Textf("$p = %s$", cmp.Or(f.ExactP, Decimal(f.P)))
	switch {
	case f.Ones != nil:
		input = prose.Count(claim.Nodes(f.Ones), "one")
	case f.Lead != "":
		input = prose.Textf("lead %s (%s)", f.Lead, leadPhrase(f))
	}
	return prose.Textf("%s, $n = %s$, %s", Model(h), claim.Nodes(f.N), input)
}

// leadPhrase gives the numbers of nodes with each bit that a lead results in.
func leadPhrase(f check.Flags) prose.Text {
	share, ok := new(big.Rat).SetString(cmp.Or(f.ExactP, Decimal(f.P)))
	if !ok {
		return prose.Textf("$p = %s$", Decimal(f.P))
	}
	in := bounds.Input{N: f.N, Aside: f.Aside, Share: share, Majority: 1}
	return prose.Textf("%s against %s", prose.Number(claim.Nodes(in.Count(1))), prose.Number(claim.Nodes(in.Count(0))))
}

// Model names the model, and says so if it is not the spec's.
func Model(h check.Header) string { return claim.Model(h.Premises, string(h.Flags.Model)) }

// size counts the states, and their bits.
func size(r *check.Result) prose.Text {
	m, declared := r.Memory, numeral.Big(r.Memory.Declared)
	if r.Reach.Sets == nil {
		return prose.Textf("%s (%s)", prose.Count(declared, "declared state"), words.Count(m.DeclaredBits, "bit"))
	}
	reachable := prose.Textf("%s (%s)", words.Count(r.Reach.Reachable, "state"), words.Count(*m.Bits, "bit"))
	if numeral.Int(r.Reach.Reachable) == declared {
		return reachable
	}
	return prose.Textf("%s of %s declared", reachable, prose.Number(declared))
}

// Memory gives the number of states, and how it grows with n.
func Memory(r *check.Result) prose.Text {
	switch m := r.Memory; {
	case m.Growth == "":
		return prose.Textf("%s; how that grows with $n$ is unknown", size(r))
	case !m.DependsOnN && m.Chance:
		return prose.Textf("%s and chance, the same for every $n$", size(r))
	case !m.DependsOnN:
		return prose.Textf("%s, the same for every $n$", size(r))
	default:
		return prose.Textf("%s; the declared size $s(n)$ is $Θ(%s)$", size(r), m.Growth)
	}
}

// NoValue fills a cell that has no value.
var NoValue = prose.Plain("–")

// Estimate writes a measured mean and its interval, both divided by per.
func Estimate(e *check.Estimate, per float64) prose.Text {
	switch {
	case e == nil:
		return NoValue
	case e.HalfWidth == nil:
		return prose.Textf("%s (1 trial)", prose.Number(numeral.Round(e.Mean/per, 4)))
	}
	if *e.HalfWidth == 0 { // every trial gave the same value
		return prose.Number(numeral.Round(e.Mean/per, 4))
	}
	return claim.Measured(e.Mean/per, *e.HalfWidth/per)
}

// Mean is [Estimate] for a mean over the trials with consensus. It warns if timeouts were left out.
func Mean(e *check.Estimate, per float64, s check.Summary) prose.Text {
	if e != nil && s.Timeouts > 0 {
		return prose.Textf("%s, %s", Estimate(e, per), claim.LikelyLow)
	}
	return Estimate(e, per)
}

// Success counts the trials with consensus, for a table that has no row for the vacuous ones.
func Success(s check.Summary) string { return rate(s) + claim.VacuousCount(s.Vacuous) }

func rate(s check.Summary) string {
	if s.Trials == 0 {
		return NoValue.String()
	}
	return claim.Rate(s.Consensus, s.Trials, s.Success)
}

// Exact writes a value of the exact chain, which may be nil, and its error bound, both divided by per.
func Exact(value *float64, bound, per float64) prose.Text {
	if value == nil {
		return NoValue
	}
	return claim.Exact(*value/per, bound/per)
}

// Method says how the trials were run.
func Method(s *check.Simulation) string {
	return fmt.Sprintf("seed %d, %s engine, 95%% intervals", s.Seed, s.Engine)
}

// Decimal writes a number in full, without an exponent.
func Decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Capitalize lets a phrase start a sentence.
func Capitalize(s string) string { return prose.Plain(s).Capitalized().String() }

// MeanTime labels the mean time until consensus with its unit.
func MeanTime(model automaton.Model) string {
	if model == automaton.Sync {
		return "rounds, mean"
	}
	return "parallel time, mean"
}
