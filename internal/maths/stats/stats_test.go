package stats

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-7*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestAgainstGonum(t *testing.T) {
	for _, n := range []int{2, 3, 20, 1000, 1_000_000} {
		near(t, "Student's quantile", HalfWidth(1, n), distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975))
		for _, k := range []int{1, n / 2, n - 1} {
			low, high := Proportion(k, k, n)
			near(t, "the lower end", low, mathext.InvRegIncBeta(float64(k), float64(n-k+1), 0.025))
			near(t, "the upper end", high, mathext.InvRegIncBeta(float64(k+1), float64(n-k), 0.975))
			near(t, "the tail", BinomialTail(k, n, 0.499), mathext.RegIncBeta(float64(k), float64(n-k+1), 0.499))
		}
	}
	xs := []float64{1e15 + 1e6, 1e15 + 5e6, 1e15 - 2e6}
	mean, stdErr := Mean(xs)
	near(t, "the mean", mean, stat.Mean(xs, nil))
	near(t, "its error", stdErr, stat.StdDev(xs, nil)/math.Sqrt(3))
}

// With d1 = 2, the tail is (1 + 2f/d2)^(−d2/2).
func TestFTailKeepsTinyValues(t *testing.T) {
	for _, f := range []float64{0.1, 3, 1e3, 1e9} {
		near(t, "the tail", FTail(f, 2, 19), math.Pow(1+2*f/19, -9.5))
	}
}

func TestUndecidedTrialsWidenTheInterval(t *testing.T) {
	if low, high := Proportion(0, 5, 5); low != 0 || high != 1 {
		t.Errorf("five undecided trials give %v to %v", low, high)
	}
}
