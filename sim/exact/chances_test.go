package exact_test

import (
	"math"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
)

func TestTheChanceOfFailureKeepsItsDigits(t *testing.T) {
	t.Parallel()
	threeState := spectest.Build(t, spectest.Load(t, "three-state"), 10, "")
	for _, c := range [][2]int64{{3, 2}, {40, 30}, {120, 119}, {300, 240}} {
		n, ones := c[0], c[1]
		s, want := solve(t, threeState, n, ones), threeStateChance(ones, n-ones)
		if math.Abs(s.PFailure-want) > s.PFailureError || s.PFailureError > 1e-7*want {
			t.Errorf("%d ones of %d: %v ± %g, want %v", ones, n, s.PFailure, s.PFailureError, want)
		}
	}
	if s := solve(t, threeState, 10, 10); s.PFailure != 0 || s.PFailureError != 0 {
		t.Errorf("a unanimous input fails with %v ± %g", s.PFailure, s.PFailureError)
	}
}

// The number of ones is a random walk with a drift, so the gambler's ruin gives both chances.
func TestRareEndingsOfABiasedWalk(t *testing.T) {
	t.Parallel()
	for _, winner := range []string{"0", "1"} {
		a := spectest.Build(t, spectest.Parse(t, `
states: {A: {belief: 0}, B: {belief: 1}}
initial: {0: A, 1: B}
goal: {winner: `+winner+`}
interactions: [B + A -> B + B, A + B -> A + A @ 0.1]`), 10, "")
		for _, ones := range []int64{5, 50, 250, 285, 400} {
			s := solve(t, a, ones+20, ones)
			got, bound := s.PFailure, s.PFailureError
			if winner == "0" {
				got, bound = s.PConsensus, s.PError
			}
			want := math.Pow(10, -float64(ones)) // up to a relative 1e-20, and 0 where that underflows
			if got < 0 || bound == 0 || math.Abs(got-want) > bound+1e-13*want || bound > max(1e-7*want, 1e-280) {
				t.Errorf("winner %s, %d ones: %v ± %g, want %v", winner, ones, got, bound, want)
			}
		}
	}
}
