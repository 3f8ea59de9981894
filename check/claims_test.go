package check_test

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/sim"
)

var (
	shownDelta   = regexp.MustCompile(`(?:δ = |1 − |P\(consensus\) ≤ )(\d[\d.]*\d(?:e-\d+)?)`)
	shownPerNode = regexp.MustCompile(`(?:at least |density +proved +≥ )([\d.e-]+)(?: calls per node|\n)`)
)

// printed is a result in every format that has sentences.
func printed(t *testing.T, r *check.Result) string {
	var b strings.Builder
	if err := errors.Join(report.Text(&b, r), report.VerboseText(&b, r), report.Markdown(&b, r)); err != nil {
		t.Fatal(err)
	}
	return untypeset.Replace(b.String())
}

// untypeset spells a report's formulas as the terminal does, as far as the patterns above need it.
var untypeset = strings.NewReplacer("$", "", `\delta`, "δ", "1 - ", "1 − ", `\mathbb{P}(\text{consensus}) \le`, "P(consensus) ≤", `\times 10^{`, "e")

func TestClaimsOnRandomSpecsAndFamilies(t *testing.T) {
	spectest.Slow(t)
	free, ordered := 0, 0
	for seed := range spectest.Size(160, 1200) {
		dice, o := spectest.Seeded(seed), quick()
		text := []string{dice.Spec(), dice.Family()}[seed%2]
		o.N, o.Model, o.Majorities = big.NewInt([]int64{2, 301, 700}[dice(3)]), spectest.Models[dice(2)], []int{dice(2)}
		o.P, o.Delta, o.Trials, o.MaxTime = []float64{0.5, 0.7, 0.7, 0.9999, 1}[dice(5)], []float64{0.0100049, 1.0049e-7}[dice(2)], 4, 15
		o.Engine = sim.Nodes
		r := spectest.Must(check.Run(t.Context(), spectest.Parse(t, text), o))(t)
		all, where := printed(t, r), fmt.Sprintf("seed %d, %+v", seed, r.Flags)

		hasOrder := slices.ContainsFunc(r.Bounds, func(b bounds.Bound) bool { return b.Grade == bounds.Asymptotic })
		if s := r.Simulation.Summaries[0]; s.Consensus == o.Trials && s.Communications.Mean == 0 {
			if free++; hasOrder || strings.Contains(r.Answer, "grow with n") {
				t.Errorf("%s: the runs cost nothing, and it says\n%s", where, all)
			}
		}
		if hasOrder {
			ordered++
		}
		if r.Memory.Chance && r.Memory.DependsOnN && (hasOrder || r.Verdict != bounds.NotExcluded || r.Theorems[0].Order != "") {
			t.Errorf("%s: a family with chance gets\n%s", where, all)
		}
		if o.P != 0.7 && (hasOrder || strings.Contains(r.Answer, "grow") || r.Theorems[0].Order != "") {
			t.Errorf("%s: the theorems do not apply, and it says\n%s", where, all)
		}
		for _, m := range shownDelta.FindAllStringSubmatch(all, -1) {
			if shown := spectest.Must(strconv.ParseFloat(m[1], 64))(t); shown < o.Delta {
				t.Errorf("%s: δ is shown as %s", where, m[1])
			}
		}
		for _, m := range shownPerNode.FindAllStringSubmatch(all, -1) {
			shown, _ := new(big.Rat).SetString(m[1])
			if best := r.Best(r.Flags.Majorities[0]); !best.Failure && shown.Cmp(big.NewRat(int64(best.Value()), o.N.Int64())) > 0 {
				t.Errorf("%s: %v calls are shown as %s a node", where, best.Value(), m[1])
			}
		}
	}
	if free < 20 || ordered < 20 {
		t.Errorf("only %d inputs cost nothing, and %d had an order of growth", free, ordered)
	}
}

// A failure that is claimed from some n on must be proved, with its δ, at each such n.
func TestFailureHoldsFromItsLeastN(t *testing.T) {
	spectest.Slow(t)
	tried := 0
	for seed := range 150 {
		dice, o := spectest.Seeded(seed), quick()
		spec := spectest.Parse(t, dice.AnyTable(3))
		o.N, o.P, o.Majorities, o.Trials = big.NewInt(100_001), []float64{0.5, 0.7, 0.9999}[dice(3)], []int{dice(2)}, 0
		claimed := spectest.Must(check.Run(t.Context(), spec, o))(t).Best(o.Majorities[0])
		for step := int64(0); step < 2 && claimed != nil && claimed.LeastN > 0; step++ {
			o.N = big.NewInt(int64(claimed.LeastN) + step)
			r := spectest.Must(check.Run(t.Context(), spec, o))(t)
			if tried++; !slices.ContainsFunc(r.Bounds, func(b bounds.Bound) bool {
				return b.Failure && b.Majority == claimed.Majority && b.Delta <= claimed.Delta
			}) {
				t.Errorf("seed %d: %+v does not hold at n = %d", seed, claimed, o.N)
			}
		}
	}
	if tried < 20 {
		t.Errorf("only %d failures were tried", tried)
	}
}
