package claim

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
)

// magnitude is the power of ten of the first digit of x > 0.
func magnitude(x float64) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	e, _ := strconv.Atoi(exponent)
	return e
}

// Exact writes a value ≥ 0 that is within bound of the truth. It shows no digit
// below the ±, and the ± covers the rounding too.
func Exact(value, bound float64) string {
	const mostDigits = 9
	text := numeral.Round(value, mostDigits)
	if shown, _ := strconv.ParseFloat(text, 64); bound == 0 && shown == value {
		return text
	}
	place := math.MinInt
	if bound > 0 {
		place = magnitude(bound+bound) + 1
	}
	if text = "0"; value > 0 {
		place = max(place, magnitude(value)+1-mostDigits)
		if digits := magnitude(value) + 1 - place; digits > 0 {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
			text = numeral.Round(rounded, max(digits, min(magnitude(rounded)+1, 7)))
		} else {
			place++
		}
	}
	return text + " ± " + margin(place, text)
}

// margin writes 10^place. Beside a value with an exponent, it has one too.
func margin(place int, value string) string {
	if strings.Contains(value, "e") {
		return "1e" + strconv.Itoa(place)
	}
	return numeral.Round(math.Pow10(place), 1)
}

// Measured writes a mean to the digits that its interval supports.
func Measured(mean, halfWidth float64) string {
	if halfWidth == 0 {
		return numeral.Round(mean, 7) + " ± 0"
	}
	place := magnitude(halfWidth) - 1
	if mean >= 1e7 {
		// Both numbers get the mean's power of ten.
		const mostDecimals = 14
		power := magnitude(mean)
		unit := math.Pow10(power)
		return withDecimals(mean/unit, halfWidth/unit, min(max(power-place, 0), mostDecimals), "e"+strconv.Itoa(power))
	}
	decimals := min(max(-place, 0), 4)
	if mean > 0 && mean < 0.01 {
		decimals = max(-place, 0)
	}
	return withDecimals(mean, halfWidth, decimals, "")
}

// withDecimals writes a mean and its half width alike, and rounds the half width up.
func withDecimals(mean, halfWidth float64, decimals int, exponent string) string {
	scale := math.Pow10(decimals)
	halfWidth = math.Ceil(halfWidth*scale) / scale
	return fmt.Sprintf("%.*f%s ± %.*f%s", decimals, mean, exponent, decimals, halfWidth, exponent)
}

// LikelyLow marks a mean that leaves out timeouts, and WithoutTimeouts explains the mark.
const (
	LikelyLow       = "likely too low"
	WithoutTimeouts = "A mean leaves out the timeouts, so it is too low if they were only slow."
)

// Spends says how much of a claim's δ one step of its proof takes.
func Spends(delta float64) string {
	return fmt.Sprintf("This step fails with probability at most %s, which counts towards δ.", Delta(delta))
}

// Rate writes a count of successes with its interval, rounded outwards.
func Rate(successes, trials int, interval [2]float64) string {
	return fmt.Sprintf("%s of %s (%.0f–%.0f%%)", numeral.Int(successes), numeral.Int(trials), math.Floor(100*interval[0]), math.Ceil(100*interval[1]))
}

// GradeOf is the grade of simulated figures.
func GradeOf(fluid bool) bounds.Grade {
	if fluid {
		return bounds.Approximate
	}
	return bounds.Measured
}

// ApproximateMeans explains that grade.
const ApproximateMeans = "The fluid engine is approximate: its intervals cover only the sampling error, and its runs check no claim."
