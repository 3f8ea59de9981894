package doc

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/safe"
)

// Text is words with markup:
//
//	$x^2$  $$x^2$$   a formula in LaTeX, in the line or displayed
//	*a*  **b**  `c`  emphasis, bold and code
//	[[label]]        a reference, which prints as "Lemma 3"
//	[@key]           a citation
//	\$               any character as itself
//
// A constant is a Text as it stands. A string becomes one through [Plain], [Textf] or [Typeset],
// which keep it inert. Convert no other string that may hold a spec's text.
type Text string

var markupEscaper = strings.NewReplacer(`\`, `\\`, "$", `\$`, "*", `\*`, "`", "\\`", "[", `\[`)

// Plain is a text that prints as s.
func Plain(s string) Text { return Text(markupEscaper.Replace(safe.Line(s))) }

// Textf is Sprintf, in which a [prose.Text] is typeset, and every other argument except a Text or an int is made [Plain].
// Only a Text or an int may stand within a formula.
func Textf(format Text, args ...any) Text {
	inert := slices.Clone(args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case Text, int:
		case prose.Text:
			inert[i] = Typeset(arg)
		default:
			inert[i] = Plain(fmt.Sprint(arg))
		}
	}
	return Text(fmt.Sprintf(string(format), inert...))
}

// Join puts a separator between texts.
func Join(texts []Text, separator Text) Text {
	var b strings.Builder
	for i, text := range texts {
		if i > 0 {
			b.WriteString(string(separator))
		}
		b.WriteString(string(text))
	}
	return Text(b.String())
}

// Series joins texts as in "a, b and c".
func Series(texts []Text, conjunction Text) Text {
	last := len(texts) - 1
	if last < 1 {
		return Join(texts, "")
	}
	return Join(texts[:last], ", ") + " " + conjunction + " " + texts[last]
}

// Blocks reads the program's own Markdown: paragraphs, and flat lists with "- ".
func Blocks(markdown Text) (blocks []Block) {
	for chunk := range strings.SplitSeq(strings.TrimSpace(string(markdown)), "\n\n") {
		parts := strings.Split("\n"+chunk, "\n- ")
		if lead := oneLine(parts[0]); lead != "" {
			blocks = append(blocks, Paragraph{lead})
		}
		var list List
		for _, item := range parts[1:] {
			list.Items = append(list.Items, Item{Text: oneLine(item)})
		}
		if list.Items != nil {
			blocks = append(blocks, list)
		}
	}
	return blocks
}

func oneLine(s string) Text { return Text(strings.Join(strings.Fields(s), " ")) }

// span is a piece of a text.
type span struct {
	kind    spanKind
	content string
}

type spanKind int

const (
	plain spanKind = iota
	formula
	display
	code
	reference
	citation
	// Each of these starts or ends its style. They come in pairs.
	emphasisOn
	emphasisOff
	boldOn
	boldOff
)

// enclosed has the markup that holds its content. The first that matches applies.
var enclosed = []struct {
	kind    spanKind
	pattern *regexp.Regexp
}{
	{display, regexp.MustCompile(`^\$\$([^$]+)\$\$`)},
	{formula, regexp.MustCompile(`^\$([^$]+)\$`)},
	{code, regexp.MustCompile("^`((?:\\\\.|[^`\\\\])*)`")},
	{reference, regexp.MustCompile(`^\[\[([a-z0-9-]+)\]\]`)},
	{citation, regexp.MustCompile(`^\[@([a-z0-9-]+)\]`)},
}

var escaped = regexp.MustCompile(`\\(.)`)

// spans splits a text at its markup.
func (t Text) spans() (all []span) {
	var words strings.Builder
	var emphasis, bold bool
	add := func(s span) {
		if words.Len() > 0 {
			all = append(all, span{plain, words.String()})
			words.Reset()
		}
		all = append(all, s)
	}
	for rest := string(t); rest != ""; {
		s, size := enclosedAt(rest)
		switch {
		case size > 0:
			add(s)
		case strings.HasPrefix(rest, "**"):
			add(toggle(&bold, boldOn, boldOff))
			size = 2
		case rest[0] == '*':
			add(toggle(&emphasis, emphasisOn, emphasisOff))
			size = 1
		default:
			rest = strings.TrimPrefix(rest, `\`)
			_, size = utf8.DecodeRuneInString(rest)
			words.WriteString(rest[:size])
		}
		rest = rest[size:]
	}
	if words.Len() > 0 {
		all = append(all, span{plain, words.String()})
	}
	return all
}

// enclosedAt reads the markup that a text starts with. Its size is 0 if there is none.
func enclosedAt(text string) (s span, size int) {
	if !strings.ContainsAny(text[:1], "$`[") {
		return span{}, 0
	}
	for _, e := range enclosed {
		match := e.pattern.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		if e.kind == code {
			match[1] = escaped.ReplaceAllString(match[1], "$1")
		}
		return span{e.kind, match[1]}, len(match[0])
	}
	return span{}, 0
}

func toggle(open *bool, on, off spanKind) span {
	*open = !*open
	if *open {
		return span{kind: on}
	}
	return span{kind: off}
}

// texNoise is what a formula spells with more characters than it prints.
var texNoise = regexp.MustCompile(`\\[a-zA-Z]{3,}|[{}^_]`)

// length is about the number of characters that a text prints.
func (t Text) length() (characters int) {
	for _, s := range t.spans() {
		if s.kind == formula {
			s.content = texNoise.ReplaceAllStringFunc(s.content, func(noise string) string { return noise[:min(len(noise)-1, 2)] })
		}
		characters += utf8.RuneCountInString(s.content)
	}
	return characters
}

// Words is the text without its styles. A formula stays as it is written, so this suits only the simplest.
func (t Text) Words() string {
	var words strings.Builder
	for _, s := range t.spans() {
		words.WriteString(s.content)
	}
	return words.String()
}

// isDisplay reports whether a text is one displayed formula.
func (t Text) isDisplay() bool {
	spans := t.spans()
	return len(spans) == 1 && spans[0].kind == display
}
