package tube

import "math"

// Throughout the package, float64(x*y) keeps a processor from fusing a product with a sum,
// so that results have the same bits everywhere.
const (
	// maxTerms bounds the states, the flows and the moves, and so the terms of a sum. The margins rest on it.
	maxTerms = 1 << 22

	// vast is a radius that says nothing. Below it, no sum of products of two radii overflows.
	vast = 1e100

	// margin, times the total size of a result's terms, covers the error of just under 2^25 roundings, those in the chances
	// included. "Rounding margins" in docs/proofs.md counts them.
	margin = 0x1p-28

	// wideMargin does the same for 2^24 operations on wide numbers.
	wideMargin = 0x1p-76

	// negligible is a share far below one node of 2^128. It covers underflow, and the
	// 1e-300 that stands for a smaller chance. A product of two is still a normal float.
	negligible = 1e-100
)

// up returns an upper bound on the exact value of x, provided that x was computed from terms of one sign.
func up(x float64) float64 { return float64(x) + float64(margin*math.Abs(x)) + negligible }

// down returns a lower bound, on the same condition.
func down(x float64) float64 { return -up(-x) }

// excess is no less than the exact a − b, for sums a ≥ b ≥ 0.
func excess(a, b float64) float64 { return up(a) - down(b) }
