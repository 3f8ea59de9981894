package reals

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Parse reads a decimal such as 0.1, 1_000 or 2.5e-400 exactly. Other text is undefined.
func Parse(text string) Real {
	text = strings.ToLower(strings.ReplaceAll(text, "_", ""))
	if strings.Trim(text, "0123456789.e+-") != "" {
		return Real{}
	}
	digits, exponent, _ := strings.Cut(text, "e")
	mantissa, ok := new(big.Rat).SetString(digits)
	if !ok {
		return Real{}
	}
	power, ok := new(big.Int).SetString(cmp.Or(exponent, "0"), 10)
	if !ok {
		return Real{}
	}
	return Rat(mantissa).Mul(Int(10).Pow(BigInt(power)))
}

// Meant is the share, from 0 to 1, that a float stands for where no text is at hand.
// That is its shortest decimal, so 0.7 is 7/10. But if that has over 15 places, and a
// simple fraction is within a rounding or two, it is the fraction: 0.6666666666666666 is 2/3.
// It is nil for NaN and the infinities.
func Meant(x float64) *big.Rat {
	const (
		maxPlaces      = 1e15    // any decimal of 15 places in [0, 1] survives a float
		maxDenominator = 1e6     // such fractions are 10^−12 apart, so one at most is near
		near           = 0x1p-52 // two roundings of a number below 1
	)
	decimal, finite := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	if !finite {
		return nil
	}
	if new(big.Rat).Mul(decimal, big.NewRat(maxPlaces, 1)).IsInt() {
		return decimal
	}
	// A fraction so near is a convergent of the continued fraction.
	tops, bottoms := [2]float64{0, 1}, [2]float64{1, 0}
	for rest := Rat(decimal); rest.Defined(); {
		whole := rest.Floor()
		tops = [2]float64{tops[1], float64(whole.Float64()*tops[1]) + tops[0]}
		bottoms = [2]float64{bottoms[1], float64(whole.Float64()*bottoms[1]) + bottoms[0]}
		if bottoms[1] > maxDenominator {
			break
		}
		if tops[1] > 0 && math.Abs(tops[1]/bottoms[1]-x) <= near {
			return big.NewRat(int64(tops[1]), int64(bottoms[1]))
		}
		rest = rest.Sub(whole).inverse()
	}
	return decimal
}

// Digits writes a fraction with all its digits: as a decimal if it has one, and else as a/b.
func Digits(x *big.Rat) string {
	places, finite := x.FloatPrec()
	if !finite {
		return x.RatString()
	}
	// A long run of zeros after the point is easier to read as an exponent.
	const maxZeros = 5
	text := x.FloatString(places)
	sign, fraction, small := strings.Cut(text, "0.")
	digits := strings.TrimLeft(fraction, "0")
	zeros := len(fraction) - len(digits)
	if !small || strings.Trim(sign, "-") != "" || zeros <= maxZeros {
		return text
	}
	return sign + strings.TrimSuffix(digits[:1]+"."+digits[1:], ".") + "e-" + strconv.Itoa(zeros+1)
}

// Short returns [Digits] of x if x is exact and they fit on a line.
func (x Real) Short() (text string, ok bool) {
	// That is scratch space for a count of nodes over 2^128.
	const maxCharacters = 80
	if x.exact == nil {
		return "", false
	}
	text = Digits(x.exact)
	return text, len(text) <= maxCharacters
}

// Rough writes x to seven digits. If they would pass for a whole number that x is
// not, it adds how far off that is, as in "1 - 1e-13".
func (x Real) Rough() string {
	if !x.Defined() {
		return "NaN"
	}
	text := x.sevenDigits()
	if strings.ContainsAny(text, ".e") {
		return text
	}
	off := x.Sub(Parse(text))
	switch sign := off.Sign(); {
	case sign.Is(1):
		return text + " + " + off.sevenDigits()
	case sign.Is(-1):
		return text + " - " + off.Neg().sevenDigits()
	}
	return text
}

func (x Real) sevenDigits() string {
	low, high := x.ends()
	middle := Real{low: low, high: high}.middle()
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(middle.SetPrec(64).Text('g', 7))
}

// String writes all digits of x if they are few, and else "about" and the first.
func (x Real) String() string {
	if text, ok := x.Short(); ok {
		return text
	}
	if !x.Defined() {
		return "NaN"
	}
	return "about " + x.Rough()
}
