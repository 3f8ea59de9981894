package graphfile

import (
	"math"
	"regexp"
	"slices"
)

// kind is what the values of a column have in common.
type kind int

const (
	// wholes are whole numbers in any spelling, such as 2 or 2.0.
	wholes kind = iota
	// fractions are numbers of which some are not whole.
	fractions
	// times are dates, times of day or Unix times.
	times
	// labels are any other values.
	labels
)

var (
	wholeNumber = regexp.MustCompile(`^-?\d+$`)
	// A Unix time, in seconds or milliseconds, has 10 or 13 digits and starts with 1 from the year 2001 to 2033.
	timeValue = regexp.MustCompile(`^(1\d{9}(\d{3}|\.\d+)?|\d{4}[-/]\d\d?[-/]\d\d?([ T].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d\d?:\d\d(:\d\d([.,]\d+)?)?)$`)
)

func isNumber(field string) bool {
	_, ok := parseNumber(field)
	return ok
}

func isWhole(field string) bool {
	value, ok := parseNumber(field)
	return ok && value == math.Trunc(value)
}

// column is the values that the rows of a sample have at one place, without the empty ones.
type column struct {
	values   []string
	distinct map[string]bool
	kind     kind
}

func columnOf(rows []row, place int) column {
	var values []string
	for _, r := range rows {
		values = append(values, r.field(place))
	}
	return newColumn(values)
}

func newColumn(values []string) column {
	c := column{distinct: map[string]bool{}, kind: labels}
	for _, value := range values {
		if value != "" {
			c.values = append(c.values, PlainNumber(value))
			c.distinct[PlainNumber(value)] = true
		}
	}
	switch {
	case c.values == nil:
	case all(c.values, timeValue.MatchString):
		c.kind = times
	case all(c.values, isWhole):
		c.kind = wholes
	case all(c.values, isNumber):
		c.kind = fractions
	}
	return c
}

func (c column) isNumeric() bool { return c.values != nil && all(c.values, isNumber) }

func (c column) hasRepeats() bool { return len(c.distinct) < len(c.values) }

// numbers returns the values of a numeric column.
func (c column) numbers() (numbers []float64) {
	for _, value := range c.values {
		number, _ := parseNumber(value)
		numbers = append(numbers, number)
	}
	return numbers
}

// isSorted reports whether the values are numbers that never fall, and are not all the same.
func (c column) isSorted() bool {
	return c.isNumeric() && len(c.distinct) > 1 && slices.IsSorted(c.numbers())
}

// isCounting reports whether the values are 0, 1, 2, … or 1, 2, 3, ….
func (c column) isCounting() bool {
	if c.kind != wholes || !c.isSorted() || c.hasRepeats() {
		return false
	}
	numbers := c.numbers()
	first, last := numbers[0], numbers[len(numbers)-1]
	return (first == 0 || first == 1) && last-first == float64(len(numbers)-1)
}

// shared counts the values that are in both columns.
func shared(a, b column) (count int) {
	for value := range a.distinct {
		if b.distinct[value] {
			count++
		}
	}
	return count
}

// overlap is the share of the values of two columns that are in both (their Jaccard index).
// The two ends of edges usually have many names in common, and other columns have few.
func overlap(a, b column) float64 {
	both := shared(a, b)
	return float64(both) / float64(max(len(a.distinct)+len(b.distinct)-both, 1))
}
