package claim

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/popbound/popbound/bounds"

	"github.com/popbound/popbound/internal/words"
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
	text := words.Round(value, mostDigits)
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
			text = words.Round(rounded, max(digits, min(magnitude(rounded)+1, 7)))
		} else {
			place++
		}
	}
	return text + " ± " + words.Round(math.Pow10(place), 1)
}

// Measured writes a mean to the digits that its interval supports.
func Measured(mean, halfWidth float64) string {
	if halfWidth == 0 {
		return words.Round(mean, 7) + " ± 0"
	}
	place := magnitude(halfWidth) - 1
	if mean >= 1e7 {
		return words.Round(mean, min(max(magnitude(mean)+1-place, 1), 15)) + " ± " + words.Up(halfWidth, 2)
	}
	decimals := min(max(-place, 0), 4)
	if mean > 0 && mean < 0.01 {
		decimals = max(-place, 0)
	}
	scale := math.Pow10(decimals)
	return fmt.Sprintf("%.*f ± %.*f", decimals, mean, decimals, math.Ceil(halfWidth*scale)/scale)
}

// Rate writes a count of successes with its interval, rounded outwards.
func Rate(successes, trials int, interval [2]float64) string {
	return fmt.Sprintf("%s of %s (%.0f–%.0f%%)", words.Int(successes), words.Int(trials), math.Floor(100*interval[0]), math.Ceil(100*interval[1]))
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
