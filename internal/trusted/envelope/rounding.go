package envelope

import "math"

// Throughout the package, float64(x*y) keeps a processor from fusing a product with a sum,
// so that results have the same bits everywhere.
const (
	// margin, times the total size of a result's terms, covers the error of just under 2^17 roundings. "Rounding margins" in
	// docs/proofs.md counts them.
	margin = 0x1p-36
	// tiny covers underflow.
	tiny = 1e-200
)

// up returns an upper bound on the exact value of x, provided that x was computed from terms of one sign.
func up(x float64) float64 { return float64(x) + float64(margin*math.Abs(x)) + tiny }

// down returns a lower bound, on the same condition.
func down(x float64) float64 { return -up(-x) }

// clamp is the number from 0 to 1 that is nearest to x.
func clamp(x float64) float64 { return min(max(x, 0), 1) }
