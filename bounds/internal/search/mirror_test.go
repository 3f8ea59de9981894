package search_test

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds/internal/search"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/envelope"
)

func mirrors(t *testing.T, a automaton.Automaton, zeros, ones int64) bool {
	from := spectest.Must(envelope.NewModel(t.Context(), a, spectest.Start(a, 70, 30), 1e7))(t)
	to := spectest.Must(envelope.NewModel(t.Context(), a, spectest.Start(a, zeros, ones), 1e7))(t)
	return search.Mirrors(from, to)
}

const symmetric = `version: 1
name: symmetric
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none}
  Y: {belief: 0}
  Z: {belief: 1}
initial: {0: A, 1: B}
start: [{state: Y, nodes: 5}, {state: Z, nodes: 5}]
goal: {winner: majority, share: 0.8}
interactions:
  - A + B -> A + U @ 0.5
  - B + A -> B + U @ 0.5
  - A + U -> A + A
  - B + U -> B + B
  - Y + U -> Y + A
  - Z + U -> Z + B
  - U + U -> U + A @ 0.25
  - U + U -> U + B @ 0.25
`

func TestOneDifferenceBreaksTheSymmetry(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		old, edit string
		want      bool
	}{
		{"", "", true},
		{"winner: majority", "winner: minority", true},
		{"winner: majority", "winner: either", true},
		{"share: 0.8", "exempt: [Y, Z]", true},
		{"winner: majority", "winner: 1", false},
		{"share: 0.8", "exempt: [Z]", false},
		{"Z, nodes: 5", "Z, nodes: 6", false},
		{"state: Z", "state: B", false},
		{"Z: {belief: 1}", "Z: {belief: none}", false},
		{"U: {belief: none}", "U: {belief: 0}", false},
		{"B + U @ 0.5", "B + U @ 0.5000001", false},
		{"U + B @ 0.25", "U + B @ 0.2", false},
		{"B + U -> B + B", "B + U -> U + B", false},
		{"Z + U -> Z + B", "Z + U -> Z + A", false},
		{"Z + U -> Z + B", "Z + U -> Z + B\n  - Z + Z -> Z + B", false},
	} {
		a := spectest.Build(t, spectest.Parse(t, strings.Replace(symmetric, c.old, c.edit, 1)), 110, automaton.Async)
		if got := mirrors(t, a, 30, 70); got != c.want {
			t.Errorf("with %q for %q, a symmetry is found: %v", c.edit, c.old, got)
		}
		if mirrors(t, a, 31, 69) {
			t.Errorf("with %q for %q, inputs of different sizes are taken as symmetric", c.edit, c.old)
		}
	}
}

func TestSymmetryOfBundledSpecs(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]bool{
		"backoff": true, "found-16": true, "average-and-conquer": true, "noisy-calls": true, "zealots": false, "sync-three-state": false,
	} {
		spec := spectest.Load(t, name)
		if got := mirrors(t, spectest.Build(t, spec, 100, spec.Model), 30, 70); got != want {
			t.Errorf("%s: a symmetry is found: %v", name, got)
		}
	}
}

// In average-and-conquer the caller rounds down and the responder up, so its symmetry also reverses each call.
// That is none if some state does not initiate.
func TestReversedCalls(t *testing.T) {
	t.Parallel()
	const reversed = `version: 1
name: reversed
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none, initiates: true}
initial: {0: A, 1: B}
interactions:
  - A + B -> U + U
`
	quiet := strings.Replace(reversed, "initiates: true", "initiates: false", 1)
	for text, want := range map[string]bool{reversed: true, quiet: false} {
		if got := mirrors(t, spectest.Build(t, spectest.Parse(t, text), 100, automaton.Async), 30, 70); got != want {
			t.Errorf("a symmetry is found: %v, in\n%s", got, text)
		}
	}
}

// twinTable is a random table in which the states 2i and 2i + 1 swap with the bits. If it is
// flawed, one rule lacks its twin. In the sync model, the third and the fourth state listen.
func twinTable(d spectest.Dice, flawed bool) string {
	states := 2 * (2 + d(2))
	text := "version: 1\nname: twins\ninitial: {0: S0, 1: S1}\nstates:\n"
	for s := range states {
		text += fmt.Sprintf("  S%d: {belief: %d, initiates: %v}\n", s, s%2, s/2 != 1)
	}
	text += "idle:\n  - S0 -> S2 @ 0.5\n  - S1 -> S3 @ 0.5\ninteractions:\n"
	for caller := 0; caller < states; caller += 2 {
		for responder := 0; responder < states && caller != 2; responder++ {
			x, y, chance := d(states), d(states), []string{"", " @ 0.5", " @ 0.3"}[d(3)]
			text += fmt.Sprintf("  - S%d + S%d -> S%d + S%d%s\n", caller, responder, x, y, chance)
			if !flawed || caller > 0 || responder != 2 {
				text += fmt.Sprintf("  - S%d + S%d -> S%d + S%d%s\n", caller^1, responder^1, x^1, y^1, chance)
			}
		}
	}
	return text
}

// Whether or not the proof for majority 1 is carried over, it must verify, and say what a search of its own does.
func TestBothMajoritiesVerify(t *testing.T) {
	t.Parallel()
	carried := map[automaton.Model]int{}
	for seed := range spectest.Size(32, 400) {
		d := spectest.Seeded(seed)
		spec := spectest.Parse(t, twinTable(d, seed%4 == 0))
		o := check.Defaults()
		o.Trials, o.Effort, o.Model = 0, 0.01, spectest.Models[d(2)]
		o.N = new(big.Int).Lsh(big.NewInt(1), []uint{14, 20, 50, 100}[d(4)])
		both := spectest.Must(check.Run(t.Context(), spec, o))(t)
		if mirrors(t, spectest.Build(t, spec, 100, o.Model), 30, 70) {
			carried[o.Model]++
		}
		o.Majorities = []int{1}
		alone := spectest.Must(check.Run(t.Context(), spec, o))(t)
		if got, want := both.Best(1).Value(), alone.Best(1).Value(); math.Abs(got-want) > 0.01*want {
			t.Errorf("seed %d: the lower bound is %g, and %g by itself", seed, got, want)
		}
		if both.Certificate.Claims() == 0 {
			continue
		}
		var file bytes.Buffer
		if err := both.Certificate.Write(&file); err != nil {
			t.Fatal(err)
		}
		for _, c := range spectest.Must(certificate.Verify(t.Context(), &file))(t).Claims {
			if !c.Follows {
				t.Errorf("seed %d, %s: %s", seed, c.Kind, c.Reason)
			}
		}
	}
	if carried[automaton.Async] < 4 || carried[automaton.Sync] < 4 {
		t.Errorf("proofs were carried over for %v", carried)
	}
}
