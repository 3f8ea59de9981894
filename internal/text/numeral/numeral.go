// Package numeral writes numbers for people, rounded in a stated direction, and
// converts the counts that may exceed 64 bits.
package numeral

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
)

const (
	// longestInFull is the most digits written out: those of the largest int64.
	longestInFull = 19
	// Below wholeFloats, a float holds every whole number.
	wholeFloats = 1e15
	// shortDigits is the significant digits of a number beyond those.
	shortDigits = 4
)

// Int writes a whole number with commas.
func Int[T ~int | ~int64 | ~uint64](n T) string { return Big(new(big.Int).SetUint64(uint64(n))) }

// Big writes a whole number with commas, or from 10^19 on as a power of two or to
// four digits.
func Big(n *big.Int) string {
	digits := n.String()
	if len(digits) > longestInFull {
		if int(n.TrailingZeroBits()) == n.BitLen()-1 {
			return "2^" + strconv.Itoa(n.BitLen()-1)
		}
		return strings.Replace(new(big.Float).SetInt(n).Text('g', shortDigits), "e+", "e", 1)
	}
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Whole writes the whole part of x ≥ 0, never more.
func Whole(x float64) string {
	if x >= wholeFloats {
		return Down(x, shortDigits)
	}
	return Int(int64(x))
}

// Float converts a count that may exceed 64 bits.
func Float(n *big.Int) float64 {
	f, _ := n.Float64()
	return f
}

// Bits is the number of bits that tell so many things apart.
func Bits(things *big.Int) int { return new(big.Int).Sub(things, big.NewInt(1)).BitLen() }

// AtLeast writes a whole number that is never less than x, for thresholds.
func AtLeast(x float64) string {
	if x < wholeFloats {
		return Int(int64(math.Ceil(x)))
	}
	return Round(Cut(new(big.Rat).SetFloat64(x), shortDigits, true), shortDigits)
}

// Split returns x ≥ 0 as an int64 and nil if it fits, and otherwise returns x itself as the second result.
func Split(x *big.Int) (int64, *big.Int) {
	if x.IsInt64() {
		return x.Int64(), nil
	}
	return math.MaxInt64, x
}

// Joined is the inverse of Split.
func Joined(small int64, large *big.Int) *big.Int { return cmp.Or(large, big.NewInt(small)) }

// Below plainBelow, the whole part of a number is no longer than it would be with an exponent.
const plainBelow = 1e7

// Round writes x to the given number of significant digits, or its whole part if that is longer and still short.
func Round(x float64, digits int) string {
	if a := math.Abs(x); a >= math.Pow10(digits)-0.5 && a < plainBelow {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(x, 'g', digits, 64))
}

// Decimal takes a finite x as the shortest decimal that gives it: 0.7 is 7/10.
func Decimal(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return r
}

// Cut rounds r ≥ 0 down or up to so many significant digits, which must be at most 15.
func Cut(r *big.Rat, digits int, up bool) float64 {
	x, _ := r.Float64()
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	place, _ := strconv.Atoi(exponent)
	unit := "e" + strconv.Itoa(place+1-digits)
	scale, _ := new(big.Rat).SetString("1" + unit)
	scale.Quo(r, scale)
	whole := new(big.Int).Quo(scale.Num(), scale.Denom())
	if up && !scale.IsInt() {
		whole.Add(whole, big.NewInt(1))
	}
	x, _ = strconv.ParseFloat(whole.String()+unit, 64)
	return x
}

// Down is Round for lower bounds: it never shows more than x ≥ 0.
func Down(x float64, digits int) string {
	return Round(Cut(new(big.Rat).SetFloat64(x), digits, false), digits)
}

// Up is Round for chances of error: it never shows less than x ≥ 0.
func Up(x float64, digits int) string { return Round(Cut(Decimal(x), digits, true), digits) }
