package report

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
	"github.com/popbound/popbound/specs"
)

// The phrases that the text and the documents share.

func setting(h check.Header) string {
	f := h.Flags
	input := "p = " + cmp.Or(f.ExactP, decimal(f.P))
	switch {
	case f.Ones != nil && f.Ones.IsInt64():
		input = words.CountBig(f.Ones, "one")
	case f.Ones != nil:
		input = claim.Nodes(f.Ones) + " ones"
	case f.Lead != "":
		input = fmt.Sprintf("lead %s (%s)", f.Lead, leadPhrase(f))
	}
	return fmt.Sprintf("%s, n = %s, %s", model(h), claim.Nodes(f.N), input)
}

// leadPhrase gives the nodes that a lead comes to.
func leadPhrase(f check.Flags) string {
	share, ok := new(big.Rat).SetString(cmp.Or(f.ExactP, decimal(f.P)))
	if !ok {
		return "p = " + decimal(f.P)
	}
	in := bounds.Input{N: f.N, Aside: f.Aside, Share: share, Majority: 1}
	return claim.Nodes(in.Count(1)) + " against " + claim.Nodes(in.Count(0))
}

func model(h check.Header) string { return claim.Model(h.Premises, string(h.Flags.Model)) }

// premises prints all that the claims assume beyond the defaults.
func (p *printer) premises(premises []specs.Premise, ties []specs.Tie) {
	p.conditions(claim.ConditionsOf(premises))
	p.params(premises, ties)
}

// conditions prints the start and the goal, unless both are the default.
func (p *printer) conditions(c claim.Conditions) {
	if c.AreOwn() {
		p.conditionsInFull(c)
	}
}

func (p *printer) conditionsInFull(c claim.Conditions) {
	p.item("Start", "%s", c.StartInFull())
	p.item("Goal", "%s", c.GoalInFull())
}

// params is premises for a text whose answer states the start and the goal.
func (p *printer) params(premises []specs.Premise, ties []specs.Tie) {
	if params := claim.Params(premises); params != "" {
		p.item("Params", "%s", params)
	}
	p.items("Assumed", claim.Ties(ties))
}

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

func memoryPhrase(r *check.Result) string {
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

// casePhrase says which case of the paper's proof the protocol falls under.
func casePhrase(r *check.Result) string {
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

// theoremPhrase is empty for an input that the theorems are not about.
func theoremPhrase(r *check.Result) string {
	if len(r.Theorems) < 2 || r.Theorems[0].Order == "" {
		return ""
	}
	return claim.Theorems(r.Theorems[0].Order, r.Theorems[1].Order)
}

func depthPhrase(s *check.Sets) string {
	gap := "no idle gap"
	if s.IdleGap != nil {
		gap = "idle gap " + numeral.Int(*s.IdleGap)
	}
	return fmt.Sprintf("depth %s, period %s, %s", numeral.Int(s.Depth), numeral.Int(s.Period), gap)
}

// kindPhrases names the passive, aware and terminal states, or counts them if
// the names would take more than room characters.
func kindPhrases(s *check.Sets, room int) (phrases []string) {
	var names check.Names
	if s.Names != nil {
		names = *s.Names
	}
	for _, k := range []struct {
		label string
		names []string
		count int
	}{
		{"passive", names.Passive, s.Counts.Passive}, {"aware", names.Aware, s.Counts.Aware}, {"terminal", names.Terminal, s.Counts.Terminal},
		{"stuck for 0", names.Stuck[0], s.Counts.Stuck[0]}, {"stuck for 1", names.Stuck[1], s.Counts.Stuck[1]},
	} {
		list := strings.Join(k.names, ", ")
		switch {
		case k.count == 0 && strings.HasPrefix(k.label, "stuck"):
			continue
		case k.count == 0:
			list = "none"
		case list == "" || len(list) > room:
			list = words.Count(k.count, "state")
		}
		phrases = append(phrases, k.label+": "+list)
	}
	return phrases
}

func estimatePhrase(e *check.Estimate, per float64) string {
	switch {
	case e == nil:
		return "–"
	case e.HalfWidth == nil:
		return numeral.Round(e.Mean/per, 4) + " (1 trial)"
	}
	return claim.Measured(e.Mean/per, *e.HalfWidth/per)
}

// meanPhrase is estimatePhrase for a mean over the trials with consensus, which timeouts cut short.
func meanPhrase(e *check.Estimate, per float64, s check.Summary) string {
	if e != nil && s.Timeouts > 0 {
		return estimatePhrase(e, per) + ", " + claim.LikelyLow
	}
	return estimatePhrase(e, per)
}

// successPhrase is ratePhrase for a table that has no row for the vacuous trials.
func successPhrase(s check.Summary) string { return ratePhrase(s) + claim.VacuousCount(s.Vacuous) }

func ratePhrase(s check.Summary) string {
	if s.Trials == 0 {
		return "–"
	}
	return claim.Rate(s.Consensus, s.Trials, s.Success)
}

func exactPhrase(value *float64, bound, per float64) string {
	if value == nil {
		return "–"
	}
	return claim.Exact(*value/per, bound/per)
}

func methodPhrase(s *check.Simulation) string {
	return fmt.Sprintf("seed %d, %s engine, 95%% intervals", s.Seed, s.Engine)
}
