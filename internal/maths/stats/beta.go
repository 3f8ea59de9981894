package stats

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/portable"
)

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
