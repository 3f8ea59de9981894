package envelope

import "math"

// Throughout the package, float64(x*y) keeps a processor from fusing a product with a sum,
// so that results have the same bits everywhere.
const (
	// margin, times the size of a result's terms, covers the rounding of 2^14 operations.
	margin = 0x1p-36
	// tiny covers underflow.
	tiny = 1e-200
)

// up is no less than the exact value of x, if x came from terms of one sign.
func up(x float64) float64 { return float64(x) + float64(margin*math.Abs(x)) + tiny }

// down is no more than that value.
func down(x float64) float64 { return -up(-x) }

// clamp is the number from 0 to 1 that is nearest to x.
func clamp(x float64) float64 { return min(max(x, 0), 1) }
