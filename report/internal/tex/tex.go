// Package tex turns any text into LaTeX that pdflatex prints as that text. The LaTeX is
// ASCII and needs no preamble, so it can stand in any document.
package tex

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/popbound/popbound/internal/text/safe"
)

// A word may break after one of the joints once it has longWord letters, and anywhere at twice that.
// At least grace letters lie between two breaks, so that no piece is a single letter.
const (
	longWord = 14
	grace    = 3
	joints   = ",(=-_/"
)

// Escape makes text inert, and lets a long word break.
func Escape(text string) string {
	var b strings.Builder
	previous := ' '
	run := 0 // the letters since the last place to break
	for _, r := range safe.Line(text) {
		run++
		switch {
		case r == ' ':
			run = 0
		case mayBreak(run, previous):
			b.WriteString(`\allowbreak{}`)
			run = longWord - grace
		}
		if r == previous && strings.ContainsRune("-,", r) {
			b.WriteString(`\kern0pt`) // no ligature
		}
		if r == '\'' && unicode.IsLetter(previous) {
			b.WriteRune(r) // an apostrophe
		} else {
			b.WriteString(character(r))
		}
		previous = r
	}
	return b.String()
}

func mayBreak(run int, previous rune) bool {
	if strings.ContainsRune(joints, previous) {
		return run > longWord
	}
	return run > 2*longWord
}

// Among TeX's first fonts only the typewriter has these characters, and the straight quotes, at these places.
const (
	typewriterOnly           = "\\{}$_^~<>|\""
	straightQuote, backquote = 13, 18
)

func typewriter(place rune) string { return fmt.Sprintf(`{\usefont{OT1}{cmtt}{m}{n}\char%d}`, place) }

var (
	letters = map[rune]string{
		'&': `\&`, '#': `\#`, '%': `\%`, '[': `{[}`, ']': `{]}`, '*': `{*}`, '\'': typewriter(straightQuote), '`': typewriter(backquote),
		'–': `{\textendash}`, '—': `{\textemdash}`, '…': `{\ldots}`, '‘': "{`}", '’': "{'}", '“': "{``}", '”': "{''}",
		'ß': `{\ss}`, 'æ': `{\ae}`, 'Æ': `{\AE}`, 'œ': `{\oe}`, 'Œ': `{\OE}`, 'ø': `{\o}`, 'Ø': `{\O}`, 'ł': `{\l}`, 'Ł': `{\L}`, 'ı': `{\i}`,
	}

	// symbols are set as mathematics.
	symbols = map[rune]string{
		'→': `\rightarrow`, '←': `\leftarrow`, '≤': `\leq`, '≥': `\geq`, '≠': `\neq`, '≈': `\approx`, '−': `-`, '±': `\pm`, '×': `\times`,
		'·': `\cdot`, '⌈': `\lceil`, '⌉': `\rceil`, '′': `{}'`, '∞': `\infty`, '√': `\surd`, '°': `{}^\circ`, 'µ': `\mu`,
		'²': `{}^2`, '³': `{}^3`, '½': `\frac12`,
		'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`,
	}
	// greek has the small letters, in the order of Unicode.
	greek = strings.Fields(`\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o
		\pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega`)

	// accents has the command for each combining mark. These fonts have no ogonek, so a cedilla stands in for it.
	accents = map[rune]string{
		0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x304: "=", 0x306: "u", 0x307: ".", 0x308: `"`,
		0x30A: "r", 0x30B: "H", 0x30C: "v", 0x323: "d", 0x327: "c", 0x328: "c",
	}
)

// character is the LaTeX for one character. One that no font has prints as its code point.
func character(r rune) string {
	switch {
	case letters[r] != "":
		return letters[r]
	case strings.ContainsRune(typewriterOnly, r):
		return typewriter(r)
	case r <= unicode.MaxASCII:
		return string(r)
	case symbols[r] != "":
		return `\ensuremath{` + symbols[r] + "}"
	case 'α' <= r && r <= 'ω':
		return `\ensuremath{` + greek[r-'α'] + "}"
	}
	if latex, found := accented(r); found {
		return latex
	}
	return fmt.Sprintf(`{\tiny[%U]}\allowbreak{}`, r)
}

// accented spells a Latin letter with one accent.
func accented(r rune) (latex string, found bool) {
	parts := []rune(norm.NFD.String(string(r)))
	if len(parts) != 2 {
		return "", false
	}
	base := parts[0]
	accent, known := accents[parts[1]]
	isLatin := base <= unicode.MaxASCII && unicode.IsLetter(base)
	return `\` + accent + "{" + string(base) + "}", known && isLatin
}
