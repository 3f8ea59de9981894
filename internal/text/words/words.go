// Package words holds the small pieces of English that messages share.
package words

import (
	"cmp"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/popbound/popbound/internal/text/numeral"
)

const (
	// A name is near if at most one letter in so many is wrong.
	lettersPerEdit = 3
	// maxListed names fit a line or two.
	maxListed = 14
	// maxGuesses is the most names that are offered as equally near. More would be no guess.
	maxGuesses = 3
	// longestCompared keeps the quadratic work small for a name of any length.
	longestCompared = 64
	// neighbourCost is that of replacing a letter by the next or the one before.
	neighbourCost = 0.9
)

// Suggest returns the end of a message about an unknown name: the nearest of
// the known names if it could be a slip for that, else a list of them.
// Names that are equally near are all offered.
func Suggest(name string, known []string) string {
	if len(known) == 0 {
		return "none is defined"
	}
	typed := strings.ToLower(name)
	var nearest []string
	least := float64(max(1, utf8.RuneCountInString(typed)/lettersPerEdit)) + 0.5 // an edit may cost a little less than 1
	for _, k := range known {
		meant := strings.ToLower(k)
		d := distance([]rune(typed), []rune(meant))
		switch {
		case d > least || isOtherWord(typed, meant, d):
		case d < least:
			nearest, least = []string{k}, d
		default:
			nearest = append(nearest, k)
		}
	}
	if len(nearest) > 0 && len(nearest) <= maxGuesses {
		return "did you mean " + Join(nearest, "or") + "?"
	}
	if len(known) > maxListed {
		return "use one of " + strings.Join(known[:maxListed], ", ") + ", …"
	}
	return "use " + Join(known, "or")
}

var (
	// opposing matches a prefix that turns a word into its opposite, after the dashes of a flag.
	opposing = regexp.MustCompile(`^-*(not?[-_]|non-?|a|in|un|dis|min|max|sub|super)?`)
	digits   = regexp.MustCompile(`\d+`)
)

// isOtherWord reports whether two names, which are d edits apart, differ in meaning and not by a slip.
// They do if they are opposites, if they have different numbers, or if nothing of the typed one is left.
func isOtherWord(typed, meant string, d float64) bool {
	stem := func(word string) string { return opposing.ReplaceAllString(word, "") }
	areOpposites := typed != meant && len(stem(typed)) > 1 && (stem(typed) == stem(meant) || stem(typed) == meant || typed == stem(meant))
	numbers, meantNumbers := digits.FindAllString(typed, -1), digits.FindAllString(meant, -1)
	numbersDiffer := numbers != nil && meantNumbers != nil && !slices.Equal(numbers, meantNumbers)
	nothingLeft := d >= float64(max(utf8.RuneCountInString(typed), utf8.RuneCountInString(meant)))
	return areOpposites || numbersDiffer || nothingLeft
}

// distance is the edit distance with swaps. Replacing a letter by its
// neighbour in the alphabet costs a little less, which breaks ties among
// one-letter names.
func distance(a, b []rune) float64 {
	a, b = a[:min(len(a), longestCompared)], b[:min(len(b), longestCompared)]
	// row[j] is the distance from the letters of a so far to b[:j]. old and older are the two rows before it.
	row := make([]float64, len(b)+1)
	old := make([]float64, len(b)+1)
	older := make([]float64, len(b)+1)
	for j := range row {
		row[j] = float64(j)
	}
	for i := range a {
		spare := older
		older = old
		old = row
		row = spare
		row[0] = float64(i + 1)
		for j := range b {
			replace := 1.0
			switch a[i] - b[j] {
			case 0:
				replace = 0
			case 1, -1:
				replace = neighbourCost
			}
			row[j+1] = min(old[j]+replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// Join lists items as prose: "a, b and c".
func Join(items []string, conjunction string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	last := len(items) - 1
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}

// Some lists up to most items with commas, and counts the rest.
func Some(items []string, most int) string {
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return strings.Join(items[:most-1], ", ") + " and " + numeral.Int(len(items)-most+1) + " more"
}

// Natural orders two labels such as "t=9,b=1" by their numbers.
func Natural(a, b string) int {
	return slices.CompareFunc(strings.Split(a, ","), strings.Split(b, ","), func(x, y string) int {
		number := func(part string) int64 {
			_, value, _ := strings.Cut(part, "=")
			n, _ := strconv.ParseInt(value, 10, 64)
			return n
		}
		return cmp.Or(cmp.Compare(number(x), number(y)), strings.Compare(x, y))
	})
}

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

var plainArgument = regexp.MustCompile(`^[\w.,=/+-]+$`)

// Shell joins arguments so that a POSIX shell reads them back unchanged.
func Shell(args ...string) string {
	quoted := make([]string, len(args))
	for i, a := range args {
		quoted[i] = a
		if !plainArgument.MatchString(a) {
			quoted[i] = "'" + strings.ReplaceAll(a, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// FileArgument spells a path so that a command does not take it for a flag.
func FileArgument(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}
