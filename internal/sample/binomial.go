package sample

import (
	"math"

	"github.com/popbound/popbound/internal/portable"
)

// Binomial is the number of successes in n trials of probability p.
func (r *Rand) Binomial(n int64, p float64) int64 {
	const exact = 1 << 53
	switch {
	case n <= 0 || p <= 0:
		return 0
	case p >= 1:
		return n
	case n > exact:
		return r.Binomial(n/2, p) + r.Binomial(n-n/2, p)
	case p > 0.5:
		return n - r.Binomial(n, 1-p)
	case float64(n)*p < 10:
		return r.binomialSearch(n, p)
	}
	return r.binomialRejection(n, p)
}

// Share is Binomial with probability yes/(yes+no), which stays accurate when
// that is within rounding of 1.
func (r *Rand) Share(n int64, yes, no float64) int64 {
	switch {
	case yes <= 0:
		return 0
	case yes > no:
		return n - r.Binomial(n, no/(yes+no))
	}
	return r.Binomial(n, yes/(yes+no))
}

// binomialSearch inverts the distribution function, for a small mean.
func (r *Rand) binomialSearch(n int64, p float64) int64 {
	for {
		u := r.Float()
		if u < 1-float64(float64(n)*p) {
			return 0 // as (1−p)^n ≥ 1 − np
		}
		odds, mass := p/(1-p), portable.Exp(float64(n)*portable.Log1p(-p))
		for k := int64(0); mass > 0; k++ {
			if u -= mass; u <= 0 {
				return k
			}
			mass *= odds * float64(n-k) / float64(k+1)
		}
	}
}

// binomialRejection is BTRS (Hörmann, "The generation of binomial random
// variates", 1993), in offsets from the mode so that no digit is lost.
func (r *Rand) binomialRejection(n int64, p float64) int64 {
	size := float64(n)
	spread := math.Sqrt(size * p * (1 - p))
	b := 1.15 + float64(2.53*spread)
	a, squeeze := -0.0873+float64(0.0248*b)+float64(0.01*p), 0.92-4.2/b
	mode := math.Floor(size * p)
	if math.FMA(size, p, -mode)+p >= 1 {
		mode++
	}
	centre := math.FMA(size, p, -mode) + 0.5
	for {
		u, v := r.Float()-0.5, r.Float()
		edge := 0.5 - math.Abs(u)
		d := math.Floor(float64((2*a/edge+b)*u) + centre)
		if d < -mode || d > size-mode {
			continue
		}
		if edge < 0.07 || v > squeeze {
			v *= (2.83 + 5.1/b) * spread / (a/(edge*edge) + b)
			x, y := mode+1, size-mode+1
			if portable.Log(v) > float64(d*portable.Log(y*p/(x*(1-p))))-excess(x, d)-excess(y, -d) {
				continue
			}
		}
		return int64(mode + d)
	}
}

// excess is ln Γ(x+d) − ln Γ(x) − d·ln x, for whole x ≥ 1 and x+d ≥ 1. It is
// about d²/2x, and is computed without the huge terms that cancel in it.
func excess(x, d float64) float64 {
	if d == 0 {
		return 0
	}
	rest := stirlingError(x+d) - stirlingError(x)
	v := d / (float64(2*x) + d)
	if math.Abs(v) > 0.01 {
		return float64((x+d-0.5)*portable.Log((x+d)/x)) - d + rest
	}
	// ln(1 + d/x) = 2v(1 + v²/3 + v⁴/5 + …)
	w := v * v
	tail := 2 * v * w * (1.0/3 + float64(w*(1.0/5+float64(w*(1.0/7+w/9)))))
	return float64(v*(d-1)) + float64((x+d-0.5)*tail) + rest
}

// stirlingError spares portable.StirlingError its loop for a small whole x.
func stirlingError(x float64) float64 {
	if x < float64(len(smallStirlingErrors)) {
		return smallStirlingErrors[int(x)]
	}
	return portable.StirlingError(x)
}

var smallStirlingErrors = func() (table [24]float64) {
	for i := 1; i < len(table); i++ {
		table[i] = portable.StirlingError(float64(i))
	}
	return table
}()
