package numeral

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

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
