package limit

import "math/big"

// MinDelta leaves room to share δ out among many steps before a float runs out of digits.
const MinDelta = 1e-300

// MaxNodes is the largest n, 2^128.
func MaxNodes() *big.Int { return new(big.Int).Lsh(big.NewInt(1), 128) }

// EffortStep is the factor by which a hint raises the effort.
const EffortStep = 10

// NextEffort is the effort to try after this one, or 0 if it goes no higher.
// It is at least the default, as some work is allowed however low the effort.
func NextEffort(effort float64) float64 {
	most := float64(Effort.Default)
	if effort >= most {
		return 0
	}
	return min(max(EffortStep*effort, 1), most)
}
