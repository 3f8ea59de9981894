// Package phrase has the phrases and tables that the terminal, the paper and the plots share.
package phrase

import (
	"cmp"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
)

func Setting(h check.Header) string {
	f := h.Flags
	input := "p = " + cmp.Or(f.ExactP, Decimal(f.P))
	switch {
	case f.Ones != nil && f.Ones.IsInt64():
		input = words.CountBig(f.Ones, "one")
	case f.Ones != nil:
		input = claim.Nodes(f.Ones) + " ones"
	case f.Lead != "":
		input = fmt.Sprintf("lead %s (%s)", f.Lead, leadPhrase(f))
	}
	return fmt.Sprintf("%s, n = %s, %s", Model(h), claim.Nodes(f.N), input)
}

// leadPhrase gives the nodes that a lead comes to.
func leadPhrase(f check.Flags) string {
	share, ok := new(big.Rat).SetString(cmp.Or(f.ExactP, Decimal(f.P)))
	if !ok {
		return "p = " + Decimal(f.P)
	}
	in := bounds.Input{N: f.N, Aside: f.Aside, Share: share, Majority: 1}
	return claim.Nodes(in.Count(1)) + " against " + claim.Nodes(in.Count(0))
}

func Model(h check.Header) string { return claim.Model(h.Premises, string(h.Flags.Model)) }

func sizePhrase(r *check.Result) string {
	m := r.Memory
	if r.Reach.Sets == nil {
		return fmt.Sprintf("%s (%s)", words.CountBig(m.Declared, "declared state"), words.Count(m.DeclaredBits, "bit"))
	}
	s := fmt.Sprintf("%s (%s)", words.Count(r.Reach.Reachable, "state"), words.Count(*m.Bits, "bit"))
	if numeral.Int(r.Reach.Reachable) != numeral.Big(m.Declared) {
		s += " of " + numeral.Big(m.Declared) + " declared"
	}
	return s
}

func Memory(r *check.Result) string {
	switch m := r.Memory; {
	case m.Growth == "":
		return sizePhrase(r) + "; how that grows with n is unknown"
	case !m.DependsOnN && m.Chance:
		return sizePhrase(r) + " and chance, the same for every n"
	case !m.DependsOnN:
		return sizePhrase(r) + ", the same for every n"
	default:
		return fmt.Sprintf("%s; the declared size s(n) is Θ(%s)", sizePhrase(r), m.Growth)
	}
}

// Case says which case of the paper's proof the protocol falls under.
func Case(r *check.Result) string {
	s := map[string]string{"i": "(i): a passive state is reachable", "ii": "(ii): no passive state is reachable"}[r.Case]
	if r.Regime != bounds.Low || r.Theorems[0].Order == "" {
		return s
	}
	hard := make([]string, len(r.Hard))
	for i, bit := range r.Hard {
		hard[i] = strconv.Itoa(bit)
	}
	if len(hard) == 0 {
		return s + "; one n does not show for which majority a wrong state persists"
	}
	return s + "; a wrong state persists for majority " + words.Join(hard, "and")
}

// Theorem is empty for an input that the theorems are not about.
func Theorem(r *check.Result) string {
	if len(r.Theorems) < 2 || r.Theorems[0].Order == "" {
		return ""
	}
	return claim.Theorems(r.Theorems[0].Order, r.Theorems[1].Order)
}

func Estimate(e *check.Estimate, per float64) string {
	switch {
	case e == nil:
		return "–"
	case e.HalfWidth == nil:
		return numeral.Round(e.Mean/per, 4) + " (1 trial)"
	}
	return claim.Measured(e.Mean/per, *e.HalfWidth/per)
}

// Mean is estimatePhrase for a mean over the trials with consensus, which timeouts cut short.
func Mean(e *check.Estimate, per float64, s check.Summary) string {
	if e != nil && s.Timeouts > 0 {
		return Estimate(e, per) + ", " + claim.LikelyLow
	}
	return Estimate(e, per)
}

// Success is ratePhrase for a table that has no row for the vacuous trials.
func Success(s check.Summary) string { return ratePhrase(s) + claim.VacuousCount(s.Vacuous) }

func ratePhrase(s check.Summary) string {
	if s.Trials == 0 {
		return "–"
	}
	return claim.Rate(s.Consensus, s.Trials, s.Success)
}

func Exact(value *float64, bound, per float64) string {
	if value == nil {
		return "–"
	}
	return claim.Exact(*value/per, bound/per)
}

func Method(s *check.Simulation) string {
	return fmt.Sprintf("seed %d, %s engine, 95%% intervals", s.Seed, s.Engine)
}

func Decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func Capitalize(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
