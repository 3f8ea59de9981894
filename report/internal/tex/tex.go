// Package tex turns any text into LaTeX that pdflatex prints as that text.
package tex

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/popbound/popbound/internal/text/safe"
)

// typewriter are the characters that only that font has among TeX's first ones.
const typewriter = "\\{}$_^~<>|\""

var special = map[rune]string{
	'&': `\&`, '#': `\#`, '%': `\%`, '[': `{[}`, ']': `{]}`, '*': `{*}`, '\'': `{\ttfamily\mdseries\char13}`, '`': `{\ttfamily\mdseries\char18}`,
}

// Escape makes text inert, and lets a long word break.
func Escape(text string) string {
	const longestWord = 14
	var b strings.Builder
	previous, run := ' ', 0
	for _, r := range safe.Line(text) {
		if run++; r == ' ' {
			run = 0
		} else if run > longestWord && (run > 2*longestWord || strings.ContainsRune(",(=-_/", previous)) {
			b.WriteString(`\allowbreak{}`)
			run = longestWord - 3
		}
		if r == previous && (r == '-' || r == ',') {
			b.WriteString(`\kern0pt`) // no ligature
		}
		if r == '\'' && unicode.IsLetter(previous) {
			b.WriteRune(r) // an apostrophe
		} else if s, ok := special[r]; ok {
			b.WriteString(s)
		} else if strings.ContainsRune(typewriter, r) {
			fmt.Fprintf(&b, `{\ttfamily\mdseries\char%d}`, r)
		} else {
			b.WriteRune(r)
		}
		previous = r
	}
	return b.String()
}

var symbols = func() map[rune]string {
	m := map[rune]string{'→': `\rightarrow`, '←': `\leftarrow`, '≤': `\leq`, '≥': `\geq`, '−': `-`, '⌈': `\lceil`, '⌉': `\rceil`, '′': `{}'`, '∞': `\infty`,
		'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`, 'ο': "o",
		'±': `\pm`, '×': `\times`, '·': `\cdot`, '²': `{}^2`, '³': `{}^3`, '½': `\frac12`, '≠': `\neq`, '√': `\surd`, '°': `{}^\circ`, 'µ': `\mu`}
	for i, name := range strings.Fields("alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau upsilon varphi chi psi omega") {
		if name != "-" {
			m['α'+rune(i)] = `\` + name
		}
	}
	return m
}()

// Declarations returns the preamble lines for the characters of a document
// that pdflatex lacks. A letter without a font prints as its code point.
func Declarations(document string) string {
	used := map[rune]bool{}
	for _, r := range document {
		if r > unicode.MaxASCII {
			used[r] = true
		}
	}
	var b strings.Builder
	for _, r := range slices.Sorted(maps.Keys(used)) {
		if symbol, ok := symbols[r]; ok {
			fmt.Fprintf(&b, "\\DeclareUnicodeCharacter{%04X}{\\ensuremath{%s}}\n", r, symbol)
		} else {
			fmt.Fprintf(&b, "\\DeclareUnicodeCharacter{%04X}{%s}\n", r, letter(r))
		}
	}
	return b.String()
}

var (
	letters = map[rune]string{'–': `\textendash`, '—': `\textemdash`, '…': `\ldots`, '‘': "`", '’': "'", '“': "``", '”': "''",
		'ß': `\ss`, 'æ': `\ae`, 'Æ': `\AE`, 'œ': `\oe`, 'Œ': `\OE`, 'ø': `\o`, 'Ø': `\O`, 'ł': `\l`, 'Ł': `\L`, 'ı': `\i`}
	// These fonts have no ogonek, so a cedilla stands in for it.
	accents = map[rune]string{0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x304: "=", 0x306: "u", 0x307: ".", 0x308: `"`,
		0x30A: "r", 0x30B: "H", 0x30C: "v", 0x323: "d", 0x327: "c", 0x328: "c"}
)

func letter(r rune) string {
	if s, ok := letters[r]; ok {
		return "{" + s + "}"
	}
	if parts := []rune(norm.NFD.String(string(r))); len(parts) == 2 && parts[0] <= unicode.MaxASCII && unicode.IsLetter(parts[0]) && accents[parts[1]] != "" {
		return `\` + accents[parts[1]] + "{" + string(parts[0]) + "}"
	}
	return fmt.Sprintf(`{\tiny[%U]}\allowbreak`, r)
}
