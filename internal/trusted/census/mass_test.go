package census

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exactly(units uint64, places uint) *big.Rat {
	return new(big.Rat).SetFrac(new(big.Int).SetUint64(units), new(big.Int).Lsh(big.NewInt(1), places))
}

// Remark 3, against exact fractions.
func TestRoundingIsAgainstTheClaim(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		// Each weight is a fraction that no float holds. The first is the part.
		var part, total float64
		exactPart, exactTotal := new(big.Rat), new(big.Rat)
		for i := range 1 + r.IntN(20) {
			weight := big.NewRat(1+r.Int64N(1<<r.IntN(40)), 3*7*11)
			rounded, _ := weight.Float64()
			if i == 0 {
				part, exactPart = rounded, weight
			}
			total += rounded
			exactTotal.Add(exactTotal, weight)
		}
		c := share(part, total)
		want := new(big.Rat).Quo(exactPart, exactTotal)
		got := exactly(uint64(c), 64)
		if loss, _ := new(big.Rat).Sub(want, got).Float64(); loss < 0 || loss > 1e-10 {
			t.Fatalf("the share %s is too low by %g", want, loss)
		}

		m := Mass(r.Uint64N(uint64(One)))
		if exactly(uint64(m.times(c)), 0).Cmp(got.Mul(got, exactly(uint64(m), 0))) > 0 {
			t.Fatalf("%d times %d is rounded up", m, c)
		}
		if new(big.Rat).SetFloat64(m.Up()).Cmp(exactly(uint64(m), MassBits)) < 0 {
			t.Fatalf("%d is rounded down", m)
		}
	}
}

// A spec has one float for all chances below 1e-300, so their ratios mean nothing.
func TestUnderflowPassesNothingOn(t *testing.T) {
	for _, tiny := range []float64{1e-300, math.SmallestNonzeroFloat64} {
		if c := share(tiny, 2*tiny); c != 0 {
			t.Errorf("a share of %g is %d", tiny, c)
		}
	}
}
