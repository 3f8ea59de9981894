package sim_test

import (
	"fmt"
	"math/big"
	"os"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
)

func powerOfTwo(exponent uint) *big.Int { return new(big.Int).Lsh(big.NewInt(1), exponent) }

// holdSum runs a fluid trial, and fails if the weights of the nodes ever add up to another
// sum than at the start. Beyond 2^53 nodes it may be off by about 1e-13 of itself, which
// is nothing if the sum is small. It returns how many samples of the trace have new counts.
func holdSum(t *testing.T, a automaton.Automaton, c sim.Config, weight func(state string) int64) (changes int) {
	t.Helper()
	c.Engine, c.Trace, c.TraceBy = sim.Fluid, true, a.Name
	want := new(big.Int).Sub(c.BigN, c.BigOnes)
	want.Mul(want, big.NewInt(weight(a.Name(a.Initial(0)))))
	want.Add(want, new(big.Int).Mul(c.BigOnes, big.NewInt(weight(a.Name(a.Initial(1))))))
	slack := new(big.Int)
	if c.BigN.Cmp(powerOfTwo(53)) > 0 {
		slack.Rsh(want, 43)
	}
	before := ""
	for _, sample := range spectest.Must(sim.RunTrial(t.Context(), a, c, 0))(t).Trace {
		sum, counts := new(big.Int), ""
		for _, g := range sample.Groups {
			nodes := numeral.Joined(g.Nodes, g.BigNodes)
			sum.Add(sum, new(big.Int).Mul(nodes, big.NewInt(weight(g.Label))))
			counts += fmt.Sprintf(" %s: %v", g.Label, nodes)
			if nodes.Sign() < 0 {
				t.Fatalf("%v nodes are in %s", nodes, g.Label)
			}
		}
		if new(big.Int).Sub(sum, want).CmpAbs(slack) > 0 {
			t.Fatalf("%s, n = %v: the sum is %v at time %g, not %v:%s", a.Model(), c.BigN, sum, sample.Time, want, counts)
		}
		if counts != before {
			changes++
		}
		before = counts
	}
	return changes
}

// weightedTable writes a random table whose rules keep the sum of the weights that it returns.
// Inputs 0 and 1 start in states of weights 0 and 2, and no weight is negative.
func weightedTable(d spectest.Dice) (spec string, weights map[string]int64) {
	var text strings.Builder
	names, weights := []string{"s0", "s1"}, map[string]int64{"s0": 0, "s1": 2}
	// Both initial states believe 0, and s2 believes 1, so that few trials are decided early.
	text.WriteString("initial: {0: s0, 1: s1}\nstates:\n  s0: {belief: 0, initiates: false}\n  s1: {belief: 0}\n")
	for i := range 3 + d(6) {
		name := fmt.Sprint("s", i+2)
		names = append(names, name)
		weights[name] = int64(d(4))
		fmt.Fprintf(&text, "  %s: {belief: %d, initiates: %t}\n", name, 1-i%2, d(2) == 0)
	}
	chances := [][]string{{""}, {" @ 0.3"}, {" @ 1/3", " @ 2/3"}, {" @ 0.5", " @ 1e-3"}, {" @ 1e-6"}}
	pick := func() string { return names[d(len(names))] }
	text.WriteString("interactions:\n")
	for _, a := range names {
		for _, b := range names {
			for _, chance := range chances[d(len(chances))] {
				x, y := pick(), pick()
				for weights[x]+weights[y] != weights[a]+weights[b] {
					x, y = pick(), pick()
				}
				fmt.Fprintf(&text, "  - %s + %s -> %s + %s%s\n", a, b, x, y, chance)
			}
		}
	}
	text.WriteString("idle:\n")
	for _, a := range names {
		if b := pick(); weights[a] == weights[b] {
			fmt.Fprintf(&text, "  - %s -> %s @ 0.5\n", a, b)
		}
	}
	return text.String(), weights
}

func TestFluidKeepsTheSumsOfRandomSpecs(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	const maxTime, manyChanges = 30, 10
	trials, lively := 0, 0
	for seed := range spectest.Size(60, 600) {
		d := spectest.Seeded(seed)
		text, weights := weightedTable(d)
		a := spectest.Build(t, spectest.Parse(t, text), 2, spectest.Models[seed%2])
		weight := func(state string) int64 { return weights[state] }
		for _, exponent := range []uint{8, 13, 30, 53, 128} {
			n := powerOfTwo(exponent)
			ones := []*big.Int{big.NewInt(100), new(big.Int).Quo(n, big.NewInt(3))}[d(2)]
			c := sim.Config{BigN: n, BigOnes: ones, MaxTime: maxTime}
			holdSum(t, a, c, func(string) int64 { return 1 })
			trials++
			if holdSum(t, a, c, weight) >= manyChanges {
				lively++
			}
		}
	}
	if lively < trials/2 {
		t.Errorf("the counts kept changing in only %d of %d trials", lively, trials)
	}
}

// The 200 tokens are spread over six ages, whose states turn small and large again and again.
func TestFluidKeepsTokens(t *testing.T) {
	t.Parallel()
	spec := spectest.Parse(t, string(spectest.Must(os.ReadFile("testdata/tokens.yaml"))(t)))
	tokens := func(state string) int64 { return int64(strings.Count(state, "token=1")) }
	for seed := range uint64(spectest.Size(1, 4)) {
		c := sim.Config{BigN: big.NewInt(100_000), BigOnes: big.NewInt(99_800), MaxTime: 1000, Seed: seed}
		if changes := holdSum(t, spectest.Build(t, spec, 1e5, ""), c, tokens); changes < 100 {
			t.Errorf("the counts changed only %d times", changes)
		}
	}
}

// holdConsensus fails unless every fluid trial reaches consensus.
func holdConsensus(t *testing.T, a automaton.Automaton, n, lead int64, trials int) {
	t.Helper()
	c := sim.Config{N: n, Ones: (n + lead) / 2, Engine: sim.Fluid, MaxTime: 1e7}
	err := sim.Run(t.Context(), a, c, trials, 1, func(trial sim.Trial) {
		if trial.Outcome != sim.Consensus {
			t.Errorf("n = %d, lead %d: trial %d ends with the outcome %s, in %v", n, lead, trial.Number, trial.Outcome, trial.Final)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestFluidAveragingNeverFails(t *testing.T) {
	t.Parallel()
	a := spectest.Build(t, spectest.Load(t, "average-and-conquer"), 1e4, "")
	holdConsensus(t, a, 10_000, 18, 30)
	holdConsensus(t, a, 1001, 1, 10)
}

// cancellingTable writes a random variant of the four-state protocol, in which each state
// has two forms and each rule has a chance. Strong states are A and B, and weak ones a and b.
func cancellingTable(d spectest.Dice) string {
	var text strings.Builder
	text.WriteString("initial: {0: A0, 1: B0}\nsymmetric: true\nstates:\n")
	for form := range 2 {
		fmt.Fprintf(&text, "  A%[1]d: {belief: 0}\n  a%[1]d: {belief: 0}\n  B%[1]d: {belief: 1}\n  b%[1]d: {belief: 1}\n", form)
	}
	text.WriteString("interactions:\n")
	for _, rule := range []string{"ABab", "AbAa", "BaBb"} {
		for forms := range 4 {
			fmt.Fprintf(&text, "  - %c%d + %c%d -> %c%d + %c%d @ %d/4\n", rule[0], forms/2, rule[1], forms%2, rule[2], d(2), rule[3], d(2), 2+d(3))
		}
	}
	return text.String()
}

func TestFluidNeverFailsOnProvedSpecs(t *testing.T) {
	t.Parallel()
	for seed := range spectest.Size(4, 40) {
		spec := spectest.Parse(t, cancellingTable(spectest.Seeded(seed)))
		proof := spectest.Must(check.Prove(t.Context(), spec, check.Defaults()))(t)
		if proof.Result != check.Correct {
			t.Fatalf("seed %d: the result of the proof is %s", seed, proof.Result)
		}
		holdConsensus(t, spectest.Build(t, spec, 2, ""), 401, 1, 4)
	}
}
