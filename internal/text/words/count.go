package words

import (
	"math/big"

	"github.com/popbound/popbound/internal/text/numeral"
)

// Count writes a number with its noun: "1 state", "3 states".
func Count[T ~int | ~int64 | ~uint64](n T, noun string) string { return Noun(numeral.Int(n), noun) }

// CountBig is Count for a number of any size.
func CountBig(n *big.Int, noun string) string { return Noun(numeral.Big(n), noun) }

// Noun is Count for a number that is written already.
func Noun(number, noun string) string { return number + " " + Inflect(number, noun) }

// Inflect returns the noun in the form that follows a number: "state" after 1, and otherwise "states".
func Inflect(number, noun string) string {
	if number == "1" {
		return noun
	}
	return noun + "s"
}
