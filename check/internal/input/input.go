// Package input answers questions about an exact starting population.
package input

import (
	"math"
	"math/big"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
)

// IsTie reports whether both bits have as many nodes.
func IsTie(in bounds.Input) bool { return in.Count(0).Cmp(in.Count(1)) == 0 }

// Lead is 1 if more nodes have bit 1, −1 if more have bit 0, and 0 at a tie.
func Lead(in bounds.Input) int { return in.Count(1).Cmp(in.Count(0)) }

// Population returns an input's n and its nodes with bit 1, capped at a size
// that every engine refuses.
func Population(in bounds.Input) (n, ones int64) {
	if !in.N.IsInt64() {
		return math.MaxInt64, 0
	}
	return in.N.Int64(), in.Count(1).Int64()
}

// FluidBlurs reports whether the fluid engine's rounding may outweigh an input's lead.
func FluidBlurs(in bounds.Input) bool {
	const (
		exactNodes = 0x1p53 // up to here, it counts whole nodes
		rounding   = 1e-12  // beyond, what a run's roundings can add up to, as a share of n
	)
	n, minority := numeral.Float(in.N), in.Count(1-in.Majority)
	lead := numeral.Float(new(big.Int).Sub(in.Count(in.Majority), minority))
	return minority.Sign() > 0 && n > exactNodes && lead < rounding*n
}

// OnesAt scales an input to n nodes with an input, and returns how many of them have bit 1.
// The minority is rounded down so that it stays a minority, but not down to 0.
func OnesAt(in bounds.Input, n *big.Int) *big.Int {
	had := in.Count(1 - in.Majority)
	minority := new(big.Int).Mul(had, n)
	minority.Quo(minority, new(big.Int).Add(in.Count(0), in.Count(1)))
	if minority.Sign() == 0 && had.Sign() > 0 {
		minority.SetInt64(1)
	}
	if in.Majority == 1 {
		return minority.Sub(n, minority)
	}
	return minority
}
