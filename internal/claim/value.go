package claim

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
)

// magnitude is the power of ten of the first digit of x > 0.
func magnitude(x float64) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	e, _ := strconv.Atoi(exponent)
	return e
}

// plainDigits is the length of the longest whole number that is written without an exponent.
const plainDigits = 7

// Exact writes a value ≥ 0 that is within bound of the truth. It shows no digit
// below the ±, and the ± covers the rounding too. A value of which no digit is known gets an upper bound.
func Exact(value, bound float64) prose.Text {
	const maxDigits = 9
	text := numeral.Round(value, maxDigits)
	shown, _ := strconv.ParseFloat(text, 64)
	if bound == 0 && shown == value {
		return prose.Number(text)
	}
	// The ± is 10^place: half of it for the bound, and half for the rounding.
	place := math.MinInt
	if bound > 0 {
		place = magnitude(bound+bound) + 1
	}
	if !(value > 0) {
		return prose.Textf("$< %s$", margin(place, "0"))
	}
	place = max(place, magnitude(value)+1-maxDigits)
	digits := magnitude(value) + 1 - place
	if digits <= 0 {
		return prose.Textf("$< %s$", margin(place+1, "0")) // which also covers the value
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	text = numeral.Round(rounded, max(digits, min(magnitude(rounded)+1, plainDigits)))
	return prose.Textf("$%s ± %s$", text, margin(place, text))
}

// margin writes 10^place. Beside a value with an exponent, it has one too.
func margin(place int, value string) string {
	if strings.Contains(value, "e") {
		return "1e" + strconv.Itoa(place)
	}
	return numeral.Round(math.Pow10(place), 1)
}

// Measured writes a mean ≥ 0 to the digits that its interval supports. Where ± would reach below 0, it gives the interval's ends.
func Measured(mean, halfWidth float64) prose.Text {
	if halfWidth == 0 {
		return prose.Textf("$%s ± 0$", numeral.Round(mean, plainDigits))
	}
	place := magnitude(halfWidth) - 1 // of its second digit
	if mean >= math.Pow10(plainDigits) {
		// Both numbers get the mean's power of ten.
		const maxDecimals = 14
		power := magnitude(mean)
		unit := math.Pow10(power)
		return withDecimals(mean/unit, halfWidth/unit, min(max(power-place, 0), maxDecimals), "e"+strconv.Itoa(power))
	}
	const (
		usualDecimals = 4
		smallMean     = 0.01 // of which those would show too little
	)
	decimals := max(-place, 0)
	small := mean > 0 && mean < smallMean
	if !small {
		decimals = min(decimals, usualDecimals)
	}
	return withDecimals(mean, halfWidth, decimals, "")
}

// withDecimals writes a mean and its half width with the same decimals and exponent, and rounds the half width up.
func withDecimals(mean, halfWidth float64, decimals int, exponent string) prose.Text {
	scale := math.Pow10(decimals)
	roundUp := func(x float64) float64 { return math.Ceil(x*scale) / scale }
	text := func(x float64) prose.Text { return prose.Number(fmt.Sprintf("%.*f%s", decimals, x, exponent)) }
	if roundUp(halfWidth) > mean {
		return prose.Textf("%s (0 to %s)", text(mean), text(roundUp(mean+halfWidth)))
	}
	return prose.Textf("$%s ± %s$", text(mean), text(roundUp(halfWidth)))
}

// LikelyLow marks a mean that leaves out timeouts, and WithoutTimeouts explains the mark.
const (
	LikelyLow       = "likely too low"
	WithoutTimeouts = "A mean leaves out the timeouts, so it is too low if they were only slow."
)

// Spends says how much of a claim's δ one step of its proof takes.
func Spends(delta float64) prose.Text {
	return prose.Textf("This step fails with probability at most %s, which counts towards $δ$.", prose.Number(Delta(delta)))
}

// Rate writes a count of successes with its interval, rounded outwards.
func Rate(successes, trials int, interval [2]float64) string {
	return fmt.Sprintf("%s of %s (%s)", numeral.Int(successes), numeral.Int(trials), Percentages(interval, 0))
}

// Percentages writes an interval of a share, rounded outwards to the digits that its
// width supports, and to at least minDecimals. An end is 0 or 100 only if it is exactly that.
func Percentages(interval [2]float64, minDecimals int) string {
	const (
		// The width spans at least this many units of the last digit, so rounding widens it by at most two fifths.
		minUnits    = 5
		maxDecimals = 15 // beyond which a float64 has no digits of a share near 1
	)
	decimals := minDecimals
	for decimals < maxDecimals && 100*(interval[1]-interval[0])*math.Pow10(decimals) < minUnits {
		decimals++
	}
	return percentage(interval[0], decimals, false) + "–" + percentage(interval[1], decimals, true) + "%"
}

// percentage rounds a share up or down. It adds decimals for as long as the result would be 0 or 100.
func percentage(share float64, decimals int, up bool) string {
	if share <= 0 || share >= 1 {
		return fmt.Sprintf("%.0f", 100*share)
	}
	exact := numeral.Decimal(share)
	for ; ; decimals++ {
		unitsInPercent := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimals)), nil)
		unitsInAll := new(big.Int).Mul(unitsInPercent, big.NewInt(100))
		units, rest := new(big.Int).QuoRem(new(big.Int).Mul(exact.Num(), unitsInAll), exact.Denom(), new(big.Int))
		if up && rest.Sign() > 0 {
			units.Add(units, big.NewInt(1))
		}
		if units.Sign() > 0 && units.Cmp(unitsInAll) < 0 {
			return new(big.Rat).SetFrac(units, unitsInPercent).FloatString(decimals)
		}
	}
}

// GradeOf is the grade of simulated figures.
func GradeOf(fluid bool) bounds.Grade {
	if fluid {
		return bounds.Approximate
	}
	return bounds.Measured
}

// ApproximateMeans explains the grade "approximate".
const ApproximateMeans = "The fluid engine is approximate: its intervals cover only the sampling error, and its runs check no claim."
