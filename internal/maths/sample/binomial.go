package sample

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// Binomial is the number of successes in n trials of probability p.
func (r *Rand) Binomial(n int64, p float64) int64 {
	const (
		// exact is the largest n up to which every count is a float.
		exact = 1 << 53
		// minRejectionMean is the mean from which the constants of BTRS hold.
		minRejectionMean = 10
	)
	switch {
	case n <= 0 || p <= 0:
		return 0
	case p >= 1:
		return n
	case n > exact:
		return r.Binomial(n/2, p) + r.Binomial(n-n/2, p)
	case p > 0.5:
		return n - r.Binomial(n, 1-p)
	case float64(n)*p < minRejectionMean:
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
		odds, mass := p/(1-p), expNeg(-float64(n)*logComplement(p))
		for k, left := int64(0), float64(n); k < int64(len(inverses)) && mass > 0; k, left = k+1, left-1 {
			u -= mass
			if u <= 0 {
				return k
			}
			mass = float64(mass * (odds * left * inverses[k]))
		}
	}
}

// With a mean below 10, the mass at 0 is above e^−14, and that from 64 on is below 2^−90.
var inverses, expNegTable = func() (inverses [64]float64, expNegTable [14 * 64]float64) {
	for k := range inverses {
		inverses[k] = 1 / float64(k+1)
	}
	for k := range expNegTable {
		expNegTable[k] = portable.Exp(-float64(k) / 64)
	}
	return inverses, expNegTable
}()

// expNeg is e^−x for 0 ≤ x < 14, from a table and a short series.
func expNeg(x float64) float64 {
	k := int(x * 64)
	r := float64(float64(k)/64) - float64(x)
	square := float64(r * r)
	low := 1 + r + float64(square*(1./2+float64(r*(1./6))))
	high := 1./24 + float64(r*(1./120)) + float64(square*(1./720+float64(r*(1./5040))))
	return expNegTable[k] * (low + float64(float64(square*square)*high))
}

// logComplement is ln(1 − p).
func logComplement(p float64) float64 {
	const seriesUpTo = 0x1p-11 // where the first term left out is below a rounding
	if p > seriesUpTo {
		return portable.Log1p(-p)
	}
	return -p * (1 + float64(p*0.5) + float64(float64(p*p)*(1./3+float64(p*0.25)+float64(float64(p*p)*0.2))))
}

// underMass reports whether v is at most the binomial's mass at mode + d, relative to that at the mode.
func underMass(v, size, p, mode, d float64) bool {
	// Up to this distance, multiplying is cheaper than a logarithm.
	const maxFactors = 15
	x, y := mode+1, size-mode+1
	far := math.Abs(d)
	if far <= maxFactors {
		// Each factor is a ratio of neighbouring masses; the divisions are left for the end.
		above, below := 1.0, 1.0
		at, q := min(d, 0), 1-p
		for k := at; k < at+far; k++ {
			above *= float64((y - 1 - k) * p)
			below *= float64((x + k) * q)
		}
		if d < 0 {
			above, below = below, above
		}
		return v*below <= above
	}
	// The bounds of Kachitvichyanukul and Schmeiser, "Binomial random variate generation" (1988).
	logV, variance := portable.Log(v), float64(size*p*(1-p))
	if far < float64(variance/2)-1 {
		centre := float64(-far * far / (2 * variance))
		slack := float64(far / variance * ((float64((far/3+0.625)*far)+1./6)/variance + 0.5))
		if math.Abs(logV-centre) > slack {
			return logV < centre
		}
	}
	return logV <= float64(d*portable.Log(y*p/(x*(1-p))))-excess(x, d)-excess(y, -d)
}

// binomialRejection is BTRS (Hörmann, "The generation of binomial random
// variates", 1993), in offsets from the mode so that no digit is lost. The
// decimal constants, and the names a and b, are the paper's.
func (r *Rand) binomialRejection(n int64, p float64) int64 {
	size := float64(n)
	spread := math.Sqrt(size * p * (1 - p))
	b := 1.15 + float64(2.53*spread)
	a := -0.0873 + float64(0.0248*b) + float64(0.01*p)
	squeeze := 0.92 - 4.2/b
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
		if edge >= 0.07 && v <= squeeze {
			return int64(mode + d) // within the box that lies under the mass for sure
		}
		height := v * ((2.83 + 5.1/b) * spread / (a/(edge*edge) + b))
		if underMass(height, size, p, mode, d) {
			return int64(mode + d)
		}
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
	const seriesUpTo = 0.01 // where the first term left out is below a rounding
	if math.Abs(v) > seriesUpTo {
		return float64((x+d-0.5)*portable.Log((x+d)/x)) - d + rest
	}
	// ln(1 + d/x) = 2v(1 + v²/3 + v⁴/5 + …)
	w := v * v
	tail := 2 * v * w * (1.0/3 + float64(w*(1.0/5+float64(w*(1.0/7+w/9)))))
	return float64(v*(d-1)) + float64((x+d-0.5)*tail) + rest
}

// stirlingError is portable.StirlingError, from a table for a small whole x.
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
