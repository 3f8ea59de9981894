package certificate

import (
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/trusted/everyn"
)

// decimal is the exact value of a JSON number: ±0.digits × 10^point. The digits neither start nor end in 0,
// and zero has none, so two decimals are equal exactly if their values are.
type decimal struct {
	negative bool
	digits   string
	point    int64
}

// parseDecimal takes a valid JSON number.
func parseDecimal(text string) decimal {
	text, negative := strings.CutPrefix(text, "-")
	mantissa, exponentText, _ := strings.Cut(strings.ToLower(text), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	// No exponent gives 0. One beyond 32 bits gives the nearest within them, which is as far from any float or count.
	exponent, _ := strconv.ParseInt(exponentText, 10, 32)

	significant := strings.TrimLeft(whole+fraction, "0")
	if significant == "" {
		return decimal{}
	}
	return decimal{
		negative: negative,
		digits:   strings.TrimRight(significant, "0"),
		point:    exponent + int64(len(significant)-len(fraction)),
	}
}

// longestWhole is the number of digits to which a whole number is written out. No count or weight has more.
const longestWhole = everyn.MaxDigits

// inFull writes a whole number without a point or an exponent, so 1e+17, as jq has it, is as good
// as its 18 digits. It leaves any other number as it is, for the reader of that value to refuse.
func inFull(text string) string {
	d := parseDecimal(text)
	zeros := d.point - int64(len(d.digits))
	switch {
	case d.digits == "":
		return "0"
	case zeros < 0 || d.point > longestWhole:
		return text
	case d.negative:
		return "-" + d.digits + strings.Repeat("0", int(zeros))
	}
	return d.digits + strings.Repeat("0", int(zeros))
}

// spells reports whether a JSON number is a way to write the finite float x: its shortest decimal, or
// x rounded to as many digits as the number has. Any other number has digits that x does not hold.
//
// A claim that holds for x then holds for the decimal too. Below 2^53, no whole number of calls lies
// between them. Above, and for δ, they differ by far less than the margin in package envelope.
func spells(text string, x float64) bool {
	const shortest = -1
	d := parseDecimal(text)
	if d == parseDecimal(strconv.FormatFloat(x, 'e', shortest, 64)) {
		return true
	}
	return d == parseDecimal(strconv.FormatFloat(x, 'e', len(d.digits)-1, 64))
}
