// Package stats holds the intervals and tests behind measured figures.
package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Mean returns the mean of xs and its standard error, which is NaN for one value.
func Mean(xs []float64) (mean, stdErr float64) {
	mean, sd := stat.MeanStdDev(xs, nil)
	return mean, sd / math.Sqrt(float64(len(xs)))
}

// HalfWidth is that of Student's 95% interval for a mean of n ≥ 2 values.
func HalfWidth(stdErr float64, n int) float64 {
	return stdErr * distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
}

// Proportion is the Clopper–Pearson 95% interval for k successes in n trials.
func Proportion(k, n int) (low, high float64) {
	high = 1
	if k > 0 {
		low = mathext.InvRegIncBeta(float64(k), float64(n-k+1), 0.025)
	}
	if k < n {
		high = mathext.InvRegIncBeta(float64(k+1), float64(n-k), 0.975)
	}
	return low, high
}

// BinomialTail is P(Binomial(n, p) ≥ k).
func BinomialTail(k, n int, p float64) float64 {
	switch {
	case k <= 0:
		return 1
	case p <= 0:
		return 0
	}
	return mathext.RegIncBeta(float64(k), float64(n-k+1), p)
}
