// Package stats holds the intervals and tests behind measured figures. It avoids gonum's functions, whose last digits
// differ between machines, but is tested against them.
package stats

import "math"

// Running is the mean and spread of the values so far (Welford, 1962).
type Running struct {
	N             int
	Mean, squares float64
}

// Add takes in one more value.
func (r *Running) Add(x float64) {
	r.N++
	gap := x - r.Mean
	r.Mean += gap / float64(r.N)
	r.squares += float64(gap * (x - r.Mean))
}

// StdErr is the standard error of the mean, and NaN for one value.
func (r *Running) StdErr() float64 { return math.Sqrt(r.squares / float64(r.N-1) / float64(r.N)) }

// Mean returns the mean of xs and its standard error.
func Mean(xs []float64) (mean, stdErr float64) {
	var r Running
	for _, x := range xs {
		r.Add(x)
	}
	return r.Mean, r.StdErr()
}

// HalfWidth is the half width of Student's 95% interval for a mean of n ≥ 2 values.
func HalfWidth(stdErr float64, n int) float64 {
	freedom := float64(n - 1)
	x := betaQuantile(0.5, float64(freedom/2), 0.95) // t²/(freedom + t²)
	return float64(stdErr * math.Sqrt(freedom*x/(1-x)))
}

// NonNegative is the interval mean ± halfWidth for a quantity that cannot be negative, such as a cost.
// Cutting it off at 0 does not change how often it covers the true mean. It is nil if halfWidth is.
func NonNegative(mean float64, halfWidth *float64) *[2]float64 {
	if halfWidth == nil {
		return nil
	}
	return &[2]float64{max(mean-*halfWidth, 0), mean + *halfWidth}
}

// Proportion is the Clopper–Pearson 95% interval for a chance of success, when the number of successes in n trials is
// only known to lie between minSuccesses and maxSuccesses.
func Proportion(minSuccesses, maxSuccesses, n int) (low, high float64) {
	high = 1
	if minSuccesses > 0 {
		low = betaQuantile(float64(minSuccesses), float64(n-minSuccesses+1), 0.025)
	}
	if maxSuccesses < n {
		high = betaQuantile(float64(maxSuccesses+1), float64(n-maxSuccesses), 0.975)
	}
	return low, high
}

// BinomialTail is P(Binomial(n, p) ≥ k).
func BinomialTail(k, n int, p float64) float64 {
	if k <= 0 {
		return 1
	}
	return beta(float64(k), float64(n-k+1), p)
}

// FTail is P(F ≥ f) for the F law with d1 and d2 degrees of freedom. It is
// computed as a tail, so a tiny value keeps its digits.
func FTail(f, d1, d2 float64) float64 {
	return beta(float64(d2/2), float64(d1/2), d2/(d2+float64(d1*f)))
}
