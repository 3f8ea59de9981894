// Package prose holds a sentence as a sequence of spans, each of a known [Kind]. The code that writes a sentence
// says which parts are formulas, so no medium has to guess. The terminal and JSON print [Text.String], and a
// report typesets each span by its kind.
package prose

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/words"
)

// Kind says what a span is.
type Kind byte

const (
	// Words are printed as they are, in every medium. Text from a spec is safe in them.
	Words Kind = iota
	// Formula is mathematics as a terminal shows it, such as N ≥ m/2.
	Formula
	// Numeral is a number that package numeral wrote. It may have an exponent, as 2.5e-9 has.
	Numeral
	// Code is a name from a spec that a report sets in typewriter type.
	Code
	// Citation names a lemma of the manual. A report leaves it out, as it numbers and cites its lemmas itself.
	Citation
)

// Text is a sentence or a part of one. Texts are comparable, and the zero Text is empty.
type Text struct {
	plain string
	// kinds has the Kind of each byte of plain.
	kinds string
}

// Span returns a text that is all of one kind.
func Span(kind Kind, s string) Text { return Text{s, strings.Repeat(string(rune(kind)), len(s))} }

// Plain returns a text of words alone.
func Plain(s string) Text { return Span(Words, s) }

// Number returns a [Numeral].
func Number(digits string) Text { return Span(Numeral, digits) }

// Format is a format of package fmt, without argument indexes, in which $…$ marks a [Formula] and […] a [Citation].
// It must be a constant of the program.
type Format string

var directive = regexp.MustCompile(`[$[\]]|%[^a-z]*[a-z]|[^$[\]%]+`)

// Textf fills in a format. Between marks, an argument becomes a part of the formula or citation. Elsewhere a
// [Text] keeps its spans, and any other argument becomes words. An argument is never read as markup.
func Textf(format Format, args ...any) (t Text) {
	kind := Words
	for _, piece := range directive.FindAllString(string(format), -1) {
		switch {
		case piece == "]" || piece == "$" && kind == Formula:
			kind = Words
		case piece == "$":
			kind = Formula
		case piece == "[":
			kind = Citation
		case piece[0] != '%':
			t = t.Then(Span(kind, piece))
		default:
			arg, isText := args[0].(Text)
			if !isText || kind != Words {
				arg = Span(kind, fmt.Sprintf(piece, args[0]))
			}
			t, args = t.Then(arg), args[1:]
		}
	}
	return t
}

// Then returns t followed directly by next.
func (t Text) Then(next Text) Text { return Text{t.plain + next.plain, t.kinds + next.kinds} }

// Join puts a separator between those of the texts that are not empty.
func Join(separator string, texts ...Text) (all Text) {
	for _, t := range slices.DeleteFunc(slices.Clone(texts), Text.IsEmpty) {
		if !all.IsEmpty() {
			all = all.Then(Plain(separator))
		}
		all = all.Then(t)
	}
	return all
}

// Count writes a [Number] with its noun: "1 call", "3 calls".
func Count(number, noun string) Text {
	return Textf("%s %s", Number(number), words.Inflect(number, noun))
}

// IsEmpty reports whether t has no characters.
func (t Text) IsEmpty() bool { return t.plain == "" }

// String is the text as a terminal shows it.
func (t Text) String() string { return t.plain }

// Strings returns each text as a terminal shows it.
func Strings(texts []Text) (all []string) {
	for _, t := range texts {
		all = append(all, t.plain)
	}
	return all
}

// Capitalized returns t for the start of a sentence. Only words change their case.
func (t Text) Capitalized() Text {
	if !t.IsEmpty() && Kind(t.kinds[0]) == Words && 'a' <= t.plain[0] && t.plain[0] <= 'z' {
		t.plain = strings.ToUpper(t.plain[:1]) + t.plain[1:]
	}
	return t
}

// Spans yields the longest runs of one kind, in order.
func (t Text) Spans() iter.Seq2[Kind, string] {
	return func(yield func(Kind, string) bool) {
		for start := 0; start < len(t.plain); {
			end := len(t.kinds) - len(strings.TrimLeft(t.kinds[start:], t.kinds[start:start+1]))
			if !yield(Kind(t.kinds[start]), t.plain[start:end]) {
				return
			}
			start = end
		}
	}
}

// Originals keeps the texts behind the string fields of a public struct. The struct embeds it under an unexported
// alias, which adds nothing to its API or its JSON. With at most one text, Originals compare by value.
type Originals struct {
	last    Text
	earlier *Originals
}

func (o Originals) originals() Originals { return o }

// Keep adds a text to o, and returns the string for the field.
func Keep(o *Originals, t Text) string {
	if *o != (Originals{}) {
		o.earlier = new(*o)
	}
	o.last = t
	return t.plain
}

// Original returns the text behind a string field of a struct that embeds [Originals].
// If there is none, as after reading JSON or changing the field, it returns the string as plain words.
func Original(owner interface{ originals() Originals }, field string) Text {
	for o := new(owner.originals()); o != nil; o = o.earlier {
		if o.last.plain == field {
			return o.last
		}
	}
	return Plain(field)
}
