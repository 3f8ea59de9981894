package graphfile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// maxSmallNumber holds the table of the names that are numbers to 128 MB.
const maxSmallNumber = 1 << 25

// smallNumber reads a name that is a number in its plain spelling: 7, and neither 07 nor 7.0.
func smallNumber[T string | []byte](name T) (number int, ok bool) {
	if len(name) == 0 || len(name) > 1 && name[0] == '0' {
		return 0, false
	}
	for i := range len(name) {
		digit := int(name[i]) - '0'
		number = 10*number + digit
		if digit < 0 || digit > 9 || number > maxSmallNumber {
			return 0, false
		}
	}
	return number, true
}

// CompareNames puts the small numbers first, by value, and then all other names by their bytes.
func CompareNames(a, b string) int {
	rank := func(name string) int {
		if number, ok := smallNumber(name); ok {
			return number
		}
		return maxSmallNumber + 1
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a, b))
}

// Quote shows a name in a message: short, and without a character that a terminal would obey.
func Quote(name string) string {
	const maxRunes = 40
	if runes := []rune(name); len(runes) > maxRunes {
		name = string(runes[:maxRunes]) + "…"
	}
	return fmt.Sprintf("%q", name)
}

// asUTF8 takes a name that is not in UTF-8 for Latin-1, in which any bytes are valid and different names stay different.
func asUTF8(name []byte) []byte {
	if utf8.Valid(name) {
		return name
	}
	var decoded []byte
	for _, c := range name {
		decoded = utf8.AppendRune(decoded, rune(c))
	}
	return decoded
}

// nameTable numbers names from 0, in the order in which they are met.
type nameTable struct {
	names []string
	// byNumber has a node's number plus one, for the names that are small numbers. It
	// is several times as fast as byText, which has the others.
	byNumber []uint32
	byText   map[string]uint32
}

// find returns the node with a name, if it has been met.
func (t *nameTable) find(name []byte) (node uint32, ok bool) {
	number, isNumber := smallNumber(name)
	if !isNumber {
		node, ok = t.byText[string(asUTF8(name))]
		return node, ok
	}
	if number >= len(t.byNumber) || t.byNumber[number] == 0 {
		return 0, false
	}
	return t.byNumber[number] - 1, true
}

// node returns the node with a name, which it adds if it is new.
func (t *nameTable) node(name []byte) uint32 {
	if node, ok := t.find(name); ok {
		return node
	}
	node := uint32(len(t.names))
	t.names = append(t.names, string(asUTF8(name)))
	if number, ok := smallNumber(name); ok {
		t.byNumber = lazy.Cover(t.byNumber, number)
		t.byNumber[number] = node + 1
		return node
	}
	if t.byText == nil {
		t.byText = map[string]uint32{}
	}
	t.byText[t.names[node]] = node
	return node
}

// numbered is node for a name that is a prefix and a number.
func (t *nameTable) numbered(prefix string, number int) uint32 {
	return t.node(strconv.AppendInt([]byte(prefix), int64(number), 10))
}

// sorted returns the names in the order of CompareNames, and each node's place in it.
func (t *nameTable) sorted() (names []string, places []uint32) {
	names = make([]string, 0, len(t.names))
	places = make([]uint32, len(t.names))
	add := func(node uint32) {
		places[node] = uint32(len(names))
		names = append(names, t.names[node])
	}
	for _, entry := range t.byNumber {
		if entry != 0 {
			add(entry - 1)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.byText)) {
		add(t.byText[name])
	}
	return names, places
}

// similarNames returns two of some sorted names that differ only in case, in width or by a final full stop, or nil.
// They stay two nodes, but one of them is likely a slip.
func similarNames(names []string) []string {
	byFolded := map[string]string{}
	for _, name := range names {
		folded := strings.TrimSuffix(strings.ToLower(norm.NFKC.String(name)), ".")
		if folded == name {
			continue
		}
		if _, exists := slices.BinarySearch(names, folded); exists {
			return []string{folded, name}
		}
		if other, exists := byFolded[folded]; exists {
			return []string{other, name}
		}
		byFolded[folded] = name
	}
	return nil
}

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
