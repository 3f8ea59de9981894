// Package stats holds the intervals and tests behind measured figures. It avoids gonum's functions, whose last digits
// differ between machines, but is tested against them.
package stats

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/portable"
)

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

// precision is a few roundings: where the continued fraction and the bisection stop.
const precision = 1e-15

// beta is the regularised incomplete beta function, by its continued fraction
// (NIST Digital Library of Mathematical Functions, 8.17.22).
func beta(a, b, x float64) float64 {
	switch {
	case x <= 0:
		return 0
	case x >= 1:
		return 1
	case x > (a+1)/(a+b+2):
		return 1 - betaFraction(b, a, 1-x, portable.Log1p(-x), portable.Log(x))
	}
	return betaFraction(a, b, x, portable.Log(x), portable.Log1p(-x))
}

// betaFraction is beta where the fraction converges quickly. logRest is ln(1 − x).
func betaFraction(a, b, x, logX, logRest float64) float64 {
	// Lentz's method: c and d are ratios of successive numerators and denominators.
	fraction := 1.0
	c, d := 1.0, 0.0
	take := func(term float64) float64 {
		c, d = 1+term/c, 1/(1+float64(term*d))
		fraction *= float64(c * d)
		return math.Abs(float64(c*d) - 1)
	}
	const maxPairs = 1e6 // of terms: it only ends a fraction that does not converge
	for m := 0.0; m < maxPairs; m++ {
		s := a + m + m
		oddChange := take(-(a + m) * (a + b + m) * x / (s * (s + 1)))
		evenChange := take((m + 1) * (b - m - 1) * x / ((s + 1) * (s + 2)))
		if oddChange+evenChange < precision {
			break
		}
	}
	// x^a·(1−x)^b / B(a, b) by Stirling's formula, in which no huge terms cancel.
	exponent := float64(a*(logX+portable.Log1p(b/a))) + float64(b*(logRest+portable.Log1p(a/b))) +
		portable.StirlingError(a+b) - portable.StirlingError(a) - portable.StirlingError(b)
	return portable.Exp(exponent) * math.Sqrt(a*b/(a+b)/(2*math.Pi)) / a / fraction
}

// betaQuantile is the x at which beta reaches p, by bisection.
func betaQuantile(a, b, p float64) float64 {
	low, high := 0.0, 1.0
	for high-low > precision*high {
		if mid := float64((low + high) / 2); beta(a, b, mid) < p {
			low = mid
		} else {
			high = mid
		}
	}
	return high
}
