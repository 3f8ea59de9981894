package specs

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// reader walks a YAML tree and collects every fault. It reads scalars as the
// text that was typed, so that no, null and 0 can be names.
type reader struct {
	file        string
	lines       []string
	diagnostics Diagnostics
	warnings    Diagnostics
	// halted is set once a part was too large to read. Faults that follow from its absence are not reported.
	halted bool
	// runes has the characters of the line that from was last asked for.
	runes    []rune
	runeLine int
}

func (r *reader) place(line, column int) Place {
	p := Place{File: r.file, Line: line, Column: column}
	if line >= 1 && line <= len(r.lines) {
		p.SourceLine = r.lines[line-1]
	}
	return p
}

func (r *reader) placeOfByte(line, offset int) Place {
	return r.place(line, utf8.RuneCountInString(r.lines[line-1][:offset])+1)
}

func (r *reader) at(n *yaml.Node) Place { return r.place(n.Line, n.Column) }

// maxScalarPrefix is room for what may stand before a scalar's text: a quote, a tag and an anchor.
const maxScalarPrefix = 80

// within is the place of a scalar's character, or of the scalar when escapes or
// line breaks make its text differ from the source.
func (r *reader) within(n *yaml.Node, offset int) Place {
	p := r.at(n)
	rest := r.from(n, maxScalarPrefix+len(n.Value))
	if i := strings.Index(rest, n.Value); i >= 0 {
		p.Column += utf8.RuneCountInString(rest[:i]) + offset
	}
	return p
}

// from returns up to maxRunes characters of the source, starting at a node.
func (r *reader) from(n *yaml.Node, maxRunes int) string {
	if r.runeLine != n.Line { // a one-line file must not be converted for each node
		r.runes, r.runeLine = []rune(r.at(n).SourceLine), n.Line
	}
	rest := r.runes[min(max(n.Column-1, 0), len(r.runes)):]
	return string(rest[:min(maxRunes, len(rest))])
}

// typed is a scalar's text with the "!" before it, which YAML drops as an empty tag.
func (r *reader) typed(n *yaml.Node) string {
	source := r.from(n, len(n.Anchor)+maxScalarPrefix)
	start := strings.Fields(strings.TrimPrefix(source, "&"+n.Anchor))
	switch {
	case len(start) == 0 || start[0] != "!":
		return n.Value
	case n.Style == 0:
		return "! " + n.Value
	}
	return "! (" + n.Value + ")"
}

// full reports whether further faults go unreported.
func (r *reader) full() bool { return r.halted || len(r.diagnostics) > int(limit.Errors.Default) }

// failAt reports a fault of the kind that check names.
func (r *reader) failAt(p Place, check, format string, args ...any) {
	if r.full() {
		return
	}
	if len(r.diagnostics) == int(limit.Errors.Default) {
		r.diagnostics = append(r.diagnostics, p.errorf("syntax", "there are more errors: %s", limit.Errors.Passed()))
		return
	}
	r.diagnostics = append(r.diagnostics, p.errorf(check, format, args...))
	r.halted = check == Limit
}

func (r *reader) fail(n *yaml.Node, check, format string, args ...any) {
	r.failAt(r.at(n), check, format, args...)
}

// resolve follows an alias.
func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// blank reports whether a key is absent or has nothing after it.
func blank(n *yaml.Node) bool { return n == nil || n.Tag == "!!null" && n.Value == "" }

// empty is blank, or null where a collection is expected.
func empty(n *yaml.Node) bool { return n == nil || n.Tag == "!!null" }

// entry is a key of a mapping with its value.
type entry struct{ key, value *yaml.Node }

// entries lists a mapping in the order of the file, with merge keys applied.
func (r *reader) entries(n *yaml.Node, what string) []entry {
	if empty(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		r.fail(n, "type", "%s must be a mapping; write key: value pairs, with a space after each colon", what)
		return nil
	}
	var own, merged []entry
	seen := map[string]*yaml.Node{}
	for i := 0; i+1 < len(n.Content); i += 2 {
		e := entry{resolve(n.Content[i]), resolve(n.Content[i+1])}
		if n.Style&yaml.FlowStyle != 0 && cutByComma(e.value) {
			r.fail(e.value, "quoting", quoteComma)
			e.value = &yaml.Node{Kind: yaml.ScalarNode, Tag: reportedTag}
			// The rest of the expression has become keys without values.
			for i+3 < len(n.Content) && blank(n.Content[i+3]) {
				i += 2
			}
		}
		first := seen[e.key.Value]
		switch {
		case e.key.Tag == "!!merge":
			for _, from := range r.list(e.value) {
				merged = append(merged, r.entries(from, "the value of <<")...)
			}
		case e.key.Kind != yaml.ScalarNode || e.key.Value == "":
			r.fail(e.key, "quoting", "a key must be a name; put a name such as ? or * in quotes")
		case first != nil:
			r.fail(e.key, "repeated-key", "%s is already a key at line %d; remove or rename one of the two", e.key.Value, first.Line)
		default:
			seen[e.key.Value] = e.key
			own = append(own, e)
		}
	}
	// A key of the mapping's own wins over a merged one, and an earlier merged one over a later.
	merged = slices.DeleteFunc(merged, func(e entry) bool {
		overridden := seen[e.key.Value] != nil
		seen[e.key.Value] = e.key
		return overridden
	})
	return append(merged, own...)
}

// reportedTag marks a value whose fault is reported, to spare follow-on errors.
const reportedTag = "!reported"

// cutByComma reports whether a value inside { } stops within parentheses, as min(a, b) does at its comma.
func cutByComma(v *yaml.Node) bool {
	return v.Kind == yaml.ScalarNode && v.Style == 0 && strings.Count(v.Value, "(") > strings.Count(v.Value, ")")
}

// record is a mapping with fixed keys.
type record map[string]entry

func (m record) value(key string) *yaml.Node { return m[key].value }

// record reads a mapping that may have only these keys. It reports false if n is no mapping.
func (r *reader) record(n *yaml.Node, what string, keys ...[]string) (record, bool) {
	m, known := record{}, slices.Concat(keys...)
	for _, e := range r.entries(n, what) {
		key, _, tight := strings.Cut(e.key.Value, ":")
		if tight && slices.Contains(known, key) {
			r.fail(e.key, "unknown-key", "YAML reads %s as one word; put a space after the colon", e.key.Value)
		} else if !slices.Contains(known, e.key.Value) {
			r.unknown(r.at(e.key), "key", e.key.Value, known)
		}
		m[e.key.Value] = e
	}
	return m, empty(n) || n.Kind == yaml.MappingNode
}

// list takes a single item as a list of one.
func (r *reader) list(n *yaml.Node) []*yaml.Node {
	if empty(n) {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		return []*yaml.Node{n}
	}
	items := make([]*yaml.Node, len(n.Content))
	for i, item := range n.Content {
		items[i] = resolve(item)
		if r.swallowsNextItem(n, item) {
			items[i] = &yaml.Node{Kind: yaml.ScalarNode, Tag: reportedTag}
		}
	}
	return items
}

// scalar reports whether n is one piece of text.
func (r *reader) scalar(n *yaml.Node, what string) bool {
	switch {
	case n.Tag == reportedTag:
		// Its fault is known.
	case n.Kind == yaml.MappingNode && r.from(n, 1) == "?",
		n.Kind == yaml.ScalarNode && n.Style&yaml.TaggedStyle != 0 && n.Tag != "!!str":
		r.fail(n, "quoting", "%s", quoteLine)
	case n.Kind == yaml.MappingNode && n.Style == 0 && len(n.Content) == 2 && n.Content[1].Line == n.Line:
		r.fail(n, "quoting", "%s must be one piece of text, and "+quoteColon, what)
	case n.Kind != yaml.ScalarNode:
		r.fail(n, "type", "%s must be one piece of text, not a list or a mapping; put it in quotes if it starts with [ or {", what)
	case blank(n):
		r.fail(n, "type", "%s has no value; write one (in quotes if it starts with # or !)", what)
	default:
		return true
	}
	return false
}

// choice reads one of some words, in any case.
func (r *reader) choice(n *yaml.Node, what string, options ...string) string {
	if !r.scalar(n, what) {
		return ""
	}
	word := strings.ToLower(strings.TrimSpace(n.Value))
	if !slices.Contains(options, word) {
		r.fail(n, "type", "%s cannot be %s; %s", what, n.Value, words.Suggest(word, options))
	}
	return word
}

// keyword reads the words that people write for a flag or a belief.
func keyword(s string) (float64, bool) {
	switch strings.ToLower(strings.TrimSpace(s)) {
	case "true", "yes", "on":
		return 1, true
	case "false", "no", "off":
		return 0, true
	case "none", "null", "~":
		return float64(automaton.None), true
	}
	return 0, false
}

// wholeNumber reads a number that is whole as written, and not only once rounded.
func wholeNumber(s string) (float64, bool) {
	x, ok := number(s)
	written := reals.Parse(strings.TrimSpace(s))
	if written.Defined() {
		return x, ok && written.IsWhole()
	}
	return x, ok && x == math.Trunc(x) // it is hexadecimal
}

// number reads a finite number, which may have _ between its digits.
func number(s string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(s), "_", ""), 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// smallNumber reads a keyword or a whole number from lowest to 1.
func (r *reader) smallNumber(n *yaml.Node, what string, lowest float64, options string) float64 {
	if !r.scalar(n, what) {
		return 0
	}
	text := r.typed(n)
	x, ok := keyword(text)
	if !ok {
		x, ok = wholeNumber(text)
	}
	if !ok || x < lowest || x > 1 {
		r.fail(n, "type", "%s cannot be %s; write %s", what, text, options)
	}
	return x
}

func (r *reader) flag(n *yaml.Node, what string) bool {
	return r.smallNumber(n, what, 0, "true or false") == 1
}

func (r *reader) belief(n *yaml.Node) automaton.Belief {
	return automaton.Belief(r.smallNumber(n, "belief", -1, "0, 1 or none"))
}
