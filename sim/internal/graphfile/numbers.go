package graphfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// Names that are numbers. Spreadsheets, pandas, R and NumPy may save a column of whole numbers as floats.

var (
	floatSpelling = regexp.MustCompile(`^-?\d+([.,]0{1,2}|\.0+|(\.\d+)?[eE]\+?\d+)$`)
	// roundedByExcel matches what Excel saves of a number of 12 digits or more: only its first six.
	roundedByExcel = regexp.MustCompile(`^\d[.,]\d{1,5}E\+(1[1-9]|[2-9]\d)$`)
	missingValue   = regexp.MustCompile(`(?i)^(NA|N/A|NaN|null|None|<NA>|#[A-Z/0]+[!?]?)$`)
)

// maxExactWhole is the last whole number that has a float of its own.
const maxExactWhole = 1<<53 - 1

// PlainNumber rewrites a whole number that is spelt as a float, such as 2.0 or 1e+05, in plain digits.
// It returns any other name as it is, so 7 and 07 stay different.
func PlainNumber(name string) string {
	value, ok := parseNumber(name)
	if !ok || !floatSpelling.MatchString(name) || value != math.Trunc(value) || math.Abs(value) > maxExactWhole {
		return name
	}
	return strconv.FormatInt(int64(value), 10)
}

// mergeNumbers makes 2 and 2.0 one node, provided that every name is a whole number.
// In such a file it also refuses the traces that a spreadsheet leaves of a lost name.
func (b *builder) mergeNumbers() error {
	if len(b.byText) == 0 {
		return nil // all names are small numbers in plain digits
	}
	if !all(b.names, func(name string) bool { return isWhole(name) || missingValue.MatchString(name) }) {
		return nil
	}
	names := make([]string, len(b.names))
	for i, name := range b.names {
		if missingValue.MatchString(name) {
			return fmt.Errorf("%s has %s among nodes that are numbers, so a value seems to be missing; delete the lines that have it", b.path, Quote(name))
		}
		if roundedByExcel.MatchString(name) {
			return fmt.Errorf("%s has the node %s, a long number that a spreadsheet has rounded; save the names as text", b.path, Quote(name))
		}
		names[i] = PlainNumber(name)
	}
	if !slices.Equal(names, b.names) {
		b.rename(names)
		b.file.Reading.MergedNumbers = true
	}
	return nil
}
