package graphfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// mostSmallNumber holds the table of the names that are numbers to 128 MB.
const mostSmallNumber = 1 << 25

// smallNumber reads a name that is a number in its plain spelling: 7, and neither 07 nor 7.0.
func smallNumber[T string | []byte](name T) (number int, ok bool) {
	if len(name) == 0 || len(name) > 1 && name[0] == '0' {
		return 0, false
	}
	for i := range len(name) {
		digit := int(name[i]) - '0'
		number = 10*number + digit
		if digit < 0 || digit > 9 || number > mostSmallNumber {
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
		return mostSmallNumber + 1
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a, b))
}

// Quote shows a name in a message: short, and without a character that a terminal would obey.
func Quote(name string) string {
	const mostRunes = 40
	if runes := []rune(name); len(runes) > mostRunes {
		name = string(runes[:mostRunes]) + "…"
	}
	return fmt.Sprintf("%q", name)
}

// find returns the node with a name, if it has been met.
func (b *builder) find(name []byte) (node uint32, ok bool) {
	number, isNumber := smallNumber(name)
	if !isNumber {
		node, ok = b.byText[string(name)]
		return node, ok
	}
	if number >= len(b.byNumber) || b.byNumber[number] == 0 {
		return 0, false
	}
	return b.byNumber[number] - 1, true
}

// node returns the node with a name, which it adds if it is new.
func (b *builder) node(name []byte) uint32 {
	if node, ok := b.find(name); ok {
		return node
	}
	node := uint32(len(b.names))
	b.names = append(b.names, string(name))
	if number, ok := smallNumber(name); ok {
		b.byNumber = lazy.Cover(b.byNumber, number)
		b.byNumber[number] = node + 1
	} else {
		b.byText[b.names[node]] = node
	}
	return node
}

// sortedNames returns the names in the order of CompareNames, and each node's place in it.
func (b *builder) sortedNames() (names []string, places []uint32) {
	names = make([]string, 0, len(b.names))
	places = make([]uint32, len(b.names))
	add := func(node uint32) {
		places[node] = uint32(len(names))
		names = append(names, b.names[node])
	}
	for _, entry := range b.byNumber {
		if entry != 0 {
			add(entry - 1)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.byText)) {
		add(b.byText[name])
	}
	return names, places
}
