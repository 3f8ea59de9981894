package design

import (
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/popbound/popbound/internal/spectest"
)

// A candidate that is just at the share passes with a chance of at most 2.5%, and would not with one more miss allowed.
func TestTuneAllowsAllTheMissesThatItCan(t *testing.T) {
	for _, success := range []float64{0.1, 0.5, 0.9, 0.99, 0.999} {
		for _, effort := range []float64{0.01, 1, 4} {
			s := spectest.Must(newCriterion(success, 0, effort))(t)
			misses := distuv.Binomial{N: float64(s.trials), P: 1 - success}
			if misses.CDF(float64(s.allowed)) > 0.025 || misses.CDF(float64(s.allowed+1)) <= 0.025 {
				t.Errorf("at effort %g: %+v", effort, s)
			}
		}
	}
}
