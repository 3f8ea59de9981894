package specs

import (
	"cmp"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
)

// line is a line of a table: the states before its arrow, and then as many after it.
type line struct {
	states []automaton.State
	chance *big.Rat
	// written is the chance as typed, if there is one.
	written  string
	chanceAt Place
}

func (l *line) text(t *table) string {
	names, half := make([]string, len(l.states)), len(l.states)/2
	for i, s := range l.states {
		names[i] = t.names[s]
	}
	text := strings.Join(names[:half], " + ") + " → " + strings.Join(names[half:], " + ")
	if l.written != "" {
		text += " @ " + l.written
	}
	return text
}

var (
	plus     = regexp.MustCompile(`\+`)
	arrow    = regexp.MustCompile(`->|→|⟶|–>|—>`)
	twice    = regexp.MustCompile(`^\s*2`)
	fraction = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*(?:(%)|/\s*(\d+\.?\d*(?:[eE]\+?\d{1,3})?))?$`)
)

// span is a name's bytes within a line.
type span struct{ from, to int }

// cutter finds the ways to cut a line into names. Names may themselves hold +, ->
// or @, or start with 2, so there may be several.
type cutter struct {
	text string
	// width is the number of states on each side of the arrow.
	width int
	// doubles lets 2U stand for U + U.
	doubles bool
	accept  func(span) bool
}

func (c cutter) name(s span) string { return strings.TrimSpace(c.text[s.from:s.to]) }

// split cuts a span at a separator into two parts that each has a reading.
func (c cutter) split(s span, separator *regexp.Regexp, part func(span) [][]span) (ways [][]span) {
	const mostTries = 8
	for _, at := range separator.FindAllStringIndex(c.text[s.from:s.to], mostTries) {
		for _, left := range part(span{s.from, s.from + at[0]}) {
			for _, right := range part(span{s.from + at[1], s.to}) {
				ways = append(ways, slices.Concat(left, right))
			}
		}
	}
	return ways
}

func (c cutter) one(s span) [][]span {
	if c.accept(s) {
		return [][]span{{s}}
	}
	return nil
}

func (c cutter) side(s span) [][]span {
	if c.width == 1 {
		return c.one(s)
	}
	ways := c.split(s, plus, c.one)
	if at := twice.FindStringIndex(c.text[s.from:s.to]); ways == nil && c.doubles && at != nil {
		if half := (span{s.from + at[1], s.to}); c.accept(half) {
			return [][]span{{half, half}}
		}
	}
	return ways
}

func (c cutter) cuts() [][]span { return c.split(span{0, len(c.text)}, arrow, c.side) }

// line reads a line with so many states on each side. Declared names win: a
// chance or a 2 is read as such only if the line has no reading without.
func (r *reader) line(t *table, n *yaml.Node, width int) *line {
	if !r.scalar(n, "a line") {
		return nil
	}
	l, c := &line{chance: big.NewRat(1, 1), chanceAt: r.at(n)}, &cutter{text: n.Value, width: width}
	place := func(offset int) Place { return r.within(n, utf8.RuneCountInString(n.Value[:offset])) }
	declared := func(s span) bool { _, ok := t.index[c.name(s)]; return ok }
	c.accept = declared
	cuts := c.cuts()
	if c.doubles = true; cuts == nil {
		cuts = c.cuts()
	}
	if at := strings.LastIndex(n.Value, "@"); cuts == nil && at >= 0 && arrow.MatchString(n.Value[:at]) {
		c.text, l.written, l.chanceAt = n.Value[:at], strings.TrimSpace(n.Value[at+1:]), place(at)
		if l.chance, cuts = chanceOf(l.written), c.cuts(); l.chance == nil {
			r.failAt(l.chanceAt, "chance", "the chance cannot be %q; write a number or a fraction from 0 to 1, as in @ 0.25 or @ 1/4", l.written)
			return nil
		}
	}
	switch {
	case len(cuts) > 1:
		r.fail(n, "line", "the states' names allow two readings of this line; rename the states that hold + or ->")
	case len(cuts) == 0:
		r.blame(t, n, *c, place)
	case width == 2 && slices.ContainsFunc(cuts[0], func(s span) bool { return s.from > 0 && c.text[s.from-1] == '2' && declared(span{s.from - 1, s.to}) }):
		r.fail(n, "line", "a state's name starts with 2, so it does not stand for two of another; write both states of each side")
	default:
		for _, s := range cuts[0] {
			l.states = append(l.states, t.index[c.name(s)])
		}
		return l
	}
	return nil
}

// chanceOf reads a chance exactly, or returns nil.
func chanceOf(text string) *big.Rat {
	m := fraction.FindStringSubmatch(text)
	if m == nil {
		return nil
	}
	chance, _ := new(big.Rat).SetString(m[1])
	divisor, _ := new(big.Rat).SetString(cmp.Or(m[3], strings.Replace(m[2], "%", "100", 1), "1"))
	if chance == nil || divisor == nil || divisor.Sign() == 0 || chance.Quo(chance, divisor).Sign() < 0 || chance.Cmp(big.NewRat(1, 1)) > 0 {
		return nil
	}
	return chance
}
