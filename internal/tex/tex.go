// Package tex turns any text into LaTeX that pdflatex prints as that text.
package tex

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/popbound/popbound/internal/safe"
)

var special = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'"': `\textquotedbl{}`, '\'': `\textquotesingle{}`, '`': `\textasciigrave{}`, '[': `{[}`, ']': `{]}`, '*': `{*}`,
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
		if s, ok := special[r]; ok {
			b.WriteString(s)
		} else {
			b.WriteRune(r)
		}
		previous = r
	}
	return b.String()
}

var symbols = func() map[rune]string {
	m := map[rune]string{'→': `\rightarrow`, '←': `\leftarrow`, '≤': `\leq`, '≥': `\geq`, '−': `-`, '⌈': `\lceil`, '⌉': `\rceil`, '′': `{}'`, '∞': `\infty`,
		'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`, 'ο': "o"}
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
			fmt.Fprintf(&b, "\\ifcsname u8:\\detokenize{%c}\\endcsname\\else\\DeclareUnicodeCharacter{%04[1]X}{{\\tiny[%[1]U]}\\allowbreak}\\fi\n", r)
		}
	}
	return b.String()
}
