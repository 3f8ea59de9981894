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
	// A line has a chance, or the formula of one.
	chance  *big.Rat
	formula *formula
	// swapped is set if it also holds with both sides swapped.
	swapped bool
	// written is the chance as typed, if there is one.
	written  string
	chanceAt Place
}

// sides returns the states before the arrow, and those after it.
func (l *line) sides() (from, to []automaton.State) {
	half := len(l.states) / 2
	return l.states[:half], l.states[half:]
}

// text writes the line in its standard form.
func (l *line) text(t *table) string {
	from, to := l.sides()
	text := strings.Join(mapped(from, t.Name), " + ") + " → " + strings.Join(mapped(to, t.Name), " + ")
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

// maxSeparators bounds the places at which a line is tried for an arrow or a +, so that a long line stays quick.
const maxSeparators = 8

// span is a name's bytes within a line.
type span struct{ from, to int }

// splitter finds the ways to cut a line into names. Names may themselves hold +, ->
// or @, or start with 2, so there may be several.
type splitter struct {
	text string
	// width is the number of states on each side of the arrow.
	width int
	// doubles lets 2U stand for U + U.
	doubles bool
	// accept says whether a span can be a name.
	accept func(span) bool
}

func (c splitter) name(s span) string { return strings.TrimSpace(c.text[s.from:s.to]) }

// split cuts a span at a separator into two parts that each has a reading.
func (c splitter) split(s span, separator *regexp.Regexp, part func(span) [][]span) (ways [][]span) {
	for _, at := range separator.FindAllStringIndex(c.text[s.from:s.to], maxSeparators) {
		for _, left := range part(span{s.from, s.from + at[0]}) {
			for _, right := range part(span{s.from + at[1], s.to}) {
				ways = append(ways, slices.Concat(left, right))
			}
		}
	}
	return ways
}

// one reads a span as a single name.
func (c splitter) one(s span) [][]span {
	if c.accept(s) {
		return [][]span{{s}}
	}
	return nil
}

// side lists the readings of one side of the arrow.
func (c splitter) side(s span) [][]span {
	if c.width == 1 {
		return c.one(s)
	}
	ways := c.split(s, plus, c.one)
	if ways != nil || !c.doubles {
		return ways
	}
	two := twice.FindStringIndex(c.text[s.from:s.to])
	if two == nil {
		return nil
	}
	doubled := span{s.from + two[1], s.to}
	if !c.accept(doubled) {
		return nil
	}
	return [][]span{{doubled, doubled}}
}

// cuts lists the readings of the whole line.
func (c splitter) cuts() [][]span { return c.split(span{0, len(c.text)}, arrow, c.side) }

// tookTwoFromName reports whether a span follows a 2 with which it would be a name too.
func (c splitter) tookTwoFromName(s span) bool {
	return s.from > 0 && c.text[s.from-1] == '2' && c.accept(span{s.from - 1, s.to})
}

// line reads a line with that many states on each side. Declared names win: a
// chance or a 2 is read as such only if the line has no reading without.
func (r *reader) line(s *Spec, n *yaml.Node, width int) *line {
	t := s.table
	if !r.scalar(n, "a line") {
		return nil
	}
	place := func(offset int) Place { return r.within(n, utf8.RuneCountInString(n.Value[:offset])) }
	l := &line{chance: big.NewRat(1, 1), chanceAt: r.at(n)}
	c := &splitter{text: n.Value, width: width}
	c.accept = func(s span) bool { return t.declares(c.name(s)) }

	cuts := c.cuts()
	if cuts == nil {
		c.doubles = true
		cuts = c.cuts()
	}
	at := strings.LastIndex(n.Value, "@")
	if cuts == nil && at >= 0 && arrow.MatchString(n.Value[:at]) {
		l.written = strings.TrimSpace(n.Value[at+1:])
		l.chanceAt = place(at)
		start := utf8.RuneCountInString(n.Value[:strings.LastIndex(n.Value, l.written)])
		if !r.readChance(l, s.params, func(offset int) Place { return r.within(n, start+offset) }) {
			return nil
		}
		c.text = n.Value[:at]
		cuts = c.cuts()
	}

	switch {
	case len(cuts) > 1:
		r.fail(n, "line", "the states' names allow two readings of this line; rename the states that hold + or ->")
		return nil
	case len(cuts) == 0:
		r.blame(t, n, *c, place)
		return nil
	case width == 2 && slices.ContainsFunc(cuts[0], c.tookTwoFromName):
		r.fail(n, "line", "a state's name starts with 2, so it does not stand for two of another; write both states of each side")
		return nil
	}
	for _, s := range cuts[0] {
		l.states = append(l.states, t.index[c.name(s)])
	}
	return l
}

// readChance reads what a line has after its @: a number, or else an expression. at places an offset of that text.
func (r *reader) readChance(l *line, params []param, at func(offset int) Place) (ok bool) {
	l.chance = chanceOf(l.written)
	if l.chance != nil {
		return true
	}
	if l.written == "" || fraction.MatchString(l.written) {
		r.failAt(l.chanceAt, "chance", "the chance cannot be %q; write a number or a fraction from 0 to 1, as in @ 0.25 or @ 1/4", l.written)
		return false
	}
	l.formula = r.expression(l.written, at, scope{params: params})
	return l.formula != nil
}

// chanceOf reads a decimal, a percentage or a fraction exactly. It returns nil unless that is from 0 to 1.
func chanceOf(text string) *big.Rat {
	m := fraction.FindStringSubmatch(text)
	if m == nil {
		return nil
	}
	above, percent, below := m[1], m[2], m[3]
	if percent != "" {
		below = "100"
	}
	chance, _ := new(big.Rat).SetString(above)
	divisor, _ := new(big.Rat).SetString(cmp.Or(below, "1"))
	if chance == nil || divisor == nil || divisor.Sign() == 0 {
		return nil
	}
	chance.Quo(chance, divisor)
	if chance.Sign() < 0 || chance.Cmp(big.NewRat(1, 1)) > 0 {
		return nil
	}
	return chance
}
