// Package mathml turns a formula in LaTeX into MathML Core, which browsers show without a script.
//
// It knows only what the lemmas and the reports use, and refuses all else, so that a test finds
// a formula that it would show wrongly.
package mathml

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"
)

// Convert returns a math element, for a line of text or as a display.
func Convert(formula string, display bool) (string, error) {
	p := &parser{rest: formula}
	content := p.row("")
	if p.err != nil {
		return "", fmt.Errorf("in the formula %s: %w", formula, p.err)
	}
	if display {
		return `<math display="block">` + content + "</math>", nil
	}
	return "<math>" + content + "</math>", nil
}

// parser reads a formula from left to right. Its first error ends the input.
type parser struct {
	rest string
	err  error
}

// atom is an element, with what its neighbours need to know of it.
type atom struct {
	markup string
	kind   kind
	// limits is set if its scripts go above and below it in a display.
	limits bool
}

type kind int

const (
	operand kind = iota
	operator
	opener
	closer
	function
)

var (
	tokenPattern = regexp.MustCompile(`^(?s:\\[a-zA-Z]+|\\.|.)`)
	// moreDigits is the rest of a number, after its first digit.
	moreDigits = regexp.MustCompile(`^(?:\d|\.\d|\{,\}\d)*`)
	character  = regexp.MustCompile(`^[a-zA-Z0-9]$`)
)

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.rest = ""
}

// peek is the next command or character, and empty at the end.
func (p *parser) peek() string {
	p.rest = strings.TrimLeft(p.rest, " \n")
	return tokenPattern.FindString(p.rest)
}

func (p *parser) next() string {
	token := p.peek()
	p.rest = p.rest[len(token):]
	return token
}

// row reads atoms up to one of some tokens, which it leaves unread.
func (p *parser) row(ends ...string) string {
	var atoms []atom
	for !slices.Contains(ends, p.peek()) {
		if p.peek() == "" {
			p.fail("%s is missing", ends[0])
			break
		}
		atoms = append(atoms, p.scripted())
	}
	return "<mrow>" + spaced(atoms) + "</mrow>"
}

const thinSpace = `<mspace width="0.167em"></mspace>`

// spaced joins atoms as TeX does: a sign clings to its operand, and a function's name stands apart from letters.
func spaced(atoms []atom) string {
	var b strings.Builder
	before := opener
	for _, a := range atoms {
		followsValue := before == operand || before == closer
		switch {
		case isSign(a) && !followsValue:
			a.markup = strings.Replace(a.markup, "<mo>", `<mo lspace="0" rspace="0">`, 1)
		case a.kind == function && followsValue:
			b.WriteString(thinSpace)
		case before == function && (a.kind == operand || a.kind == function):
			b.WriteString(thinSpace)
		}
		b.WriteString(a.markup)
		before = a.kind
	}
	return b.String()
}

func isSign(a atom) bool {
	return slices.Contains([]string{"<mo>+</mo>", "<mo>−</mo>", "<mo>±</mo>", "<mo>∓</mo>"}, a.markup)
}

// scripted reads an atom with its subscript, superscript and primes.
func (p *parser) scripted() atom {
	a := p.atom(true)
	var below, above string
	for {
		switch p.peek() {
		case "_":
			p.next()
			below += p.argument()
		case "^":
			p.next()
			above += p.argument()
		case "'":
			p.next()
			above += `<mo lspace="0" rspace="0">′</mo>`
		default:
			a.markup = withScripts(a, below, above)
			return a
		}
	}
}

func withScripts(a atom, below, above string) string {
	lower, upper := "sub", "sup"
	if a.limits {
		lower, upper = "under", "over"
	}
	tag, scripts := "m", ""
	if below != "" {
		tag += lower
		scripts += element("mrow", below)
	}
	if above != "" {
		tag += upper
		scripts += element("mrow", above)
	}
	if scripts == "" {
		return a.markup
	}
	return element(tag, a.markup+scripts)
}

func element(tag, content string) string { return "<" + tag + ">" + content + "</" + tag + ">" }

func upright(text string) string {
	return `<mi mathvariant="normal">` + html.EscapeString(text) + "</mi>"
}

// argument reads a group, or one token: in \frac12 the digits are two arguments.
func (p *parser) argument() string { return p.atom(false).markup }

// atom reads a character, a group, or a command with its arguments.
func (p *parser) atom(wholeNumber bool) atom {
	token := p.next()
	switch {
	case token == "{":
		group := p.row("}")
		p.next()
		return atom{markup: group}
	case !character.MatchString(token):
		if a, known := symbol(token); known {
			return a
		}
		return p.command(token)
	case token[0] > '9':
		return atom{markup: element("mi", token)}
	case wholeNumber:
		digits := moreDigits.FindString(p.rest)
		p.rest = p.rest[len(digits):]
		token += strings.ReplaceAll(digits, "{,}", ",")
	}
	return atom{markup: element("mn", token)}
}

// symbol looks up a token that takes no argument.
func symbol(token string) (a atom, known bool) {
	const fence = `<mo stretchy="false" lspace="0" rspace="0">%s</mo>`
	for _, class := range []struct {
		values map[string]string
		form   atom
	}{
		{italics, atom{markup: "<mi>%s</mi>"}},
		{uprights, atom{markup: `<mi mathvariant="normal">%s</mi>`}},
		{operators, atom{markup: "<mo>%s</mo>", kind: operator}},
		{openers, atom{markup: fence, kind: opener}},
		{closers, atom{markup: fence, kind: closer}},
		{bars, atom{markup: fence, kind: closer}},
		{large, atom{markup: "<mo>%s</mo>", kind: operator, limits: true}},
		{functions, atom{markup: "<mi>%s</mi>", kind: function}},
		{limited, atom{markup: `<mo movablelimits="true" lspace="0" rspace="0">%s</mo>`, kind: function, limits: true}},
		{spaces, atom{markup: `<mspace width="%s"></mspace>`, kind: closer}},
	} {
		if value, found := class.values[token]; found {
			a = class.form
			a.markup = fmt.Sprintf(a.markup, html.EscapeString(value))
			return a, true
		}
	}
	return atom{}, false
}

// command reads the arguments of a command.
func (p *parser) command(name string) atom {
	if accent, found := accents[name]; found {
		return atom{markup: `<mover accent="true">` + p.argument() + element("mo", accent) + "</mover>"}
	}
	if size, found := sizes[name]; found {
		return p.sizedFence(size)
	}
	if alphabet, found := alphabets[name]; found {
		return atom{markup: p.letter(alphabet)}
	}
	switch name {
	case `\frac`:
		return atom{markup: element("mfrac", p.argument()+p.argument())}
	case `\tfrac`:
		return atom{markup: `<mfrac displaystyle="false">` + p.argument() + p.argument() + "</mfrac>"}
	case `\binom`:
		stack := `<mfrac linethickness="0">` + p.argument() + p.argument() + "</mfrac>"
		return atom{markup: element("mrow", "<mo>(</mo>"+stack+"<mo>)</mo>")}
	case `\sqrt`:
		if p.peek() == "[" {
			p.fail("a root with an index is unknown")
		}
		return atom{markup: element("msqrt", p.argument())}
	case `\text`:
		// A browser trims ordinary spaces.
		return atom{markup: element("mtext", html.EscapeString(strings.ReplaceAll(p.word(), " ", "\u00a0")))}
	case `\mathrm`:
		return atom{markup: upright(p.word())}
	case `\mathtt`, `\texttt`:
		return atom{markup: `<mtext class="code">` + html.EscapeString(p.word()) + "</mtext>"}
	case `\operatorname`:
		return atom{markup: upright(p.word()), kind: function}
	case `\left`:
		return p.fenced()
	case `\int`:
		return atom{markup: "<mo>∫</mo>", kind: operator}
	case `\ `:
		return atom{markup: "<mtext>\u00a0</mtext>"}
	}
	p.fail("%q is unknown here", name)
	return atom{}
}

// word reads an argument that is plain text.
func (p *parser) word() string {
	if p.peek() != "{" {
		return p.next()
	}
	text, rest, closed := strings.Cut(p.rest[1:], "}")
	p.rest = rest
	if !closed || strings.ContainsAny(text, `\${^_%#&`) {
		p.fail("%q is no plain text", text)
	}
	return text
}

func (p *parser) letter(alphabet map[string]string) string {
	plain := p.word()
	letter, found := alphabet[plain]
	if !found {
		p.fail("the letter %q is unknown in that font", plain)
	}
	return upright(letter)
}

// fence reads the fence after \left, \right or \big.
func (p *parser) fence() (text string, k kind) {
	token := p.next()
	switch {
	case openers[token] != "":
		return openers[token], opener
	case closers[token] != "":
		return closers[token], closer
	case bars[token] != "":
		return bars[token], closer
	}
	p.fail("%q is no fence", token)
	return "", operand
}

func (p *parser) sizedFence(size string) atom {
	text, k := p.fence()
	const form = `<mo stretchy="true" symmetric="true" lspace="0" rspace="0" minsize="%s" maxsize="%[1]s">%s</mo>`
	return atom{markup: fmt.Sprintf(form, size, text), kind: k}
}

// fenced reads from after \left to the fence after its \right.
func (p *parser) fenced() atom {
	left, _ := p.fence()
	content := p.row(`\right`)
	p.next()
	right, _ := p.fence()
	return atom{markup: element("mrow", element("mo", left)+content+element("mo", right))}
}
