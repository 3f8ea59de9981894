package census

import "math/bits"

// Mass is a chance in units of 2^−63. Sums are exact, and no sum of a census passes [One].
type Mass uint64

// MassBits is the number of binary places of a Mass.
const MassBits = 63

// One is the mass of all runs.
const One Mass = 1 << MassBits

// Up returns an upper bound on the mass. Its margin covers the rounding to 53 bits, and the last digit of a δ that is written
// as a decimal.
func (m Mass) Up() float64 {
	const margin = 0x1p-50
	return float64(m) / float64(One) * (1 + margin)
}

// chance is that of a move, in units of 2^−64.
type chance uint64

// times rounds down.
func (m Mass) times(c chance) Mass {
	high, _ := bits.Mul64(uint64(m), uint64(c))
	return Mass(high)
}

// share returns a lower bound on part/total. Both must be sums of positive terms, and total must include part.
func share(part, total float64) chance {
	const (
		// margin covers the error of just under 2^19 roundings; "Rounding margins" in docs/proofs.md counts them. It also keeps
		// the result below 1, so that it fits.
		margin = 0x1p-34
		// tiny covers underflow, here and in the chances of the rules.
		tiny = 1e-200
	)
	return chance(part / (total + tiny) * (1 - margin) * 0x1p64)
}
