package doc

import (
	"regexp"
	"strings"

	"github.com/popbound/popbound/internal/text/prose"
)

// Typeset renders each span of a sentence that the terminal shows too.
func Typeset(sentence prose.Text) (text Text) {
	for kind, s := range sentence.Spans() {
		switch {
		case kind == prose.Citation:
		case kind == prose.Code:
			text += Textf("`%s`", s)
		case kind == prose.Formula, kind == prose.Numeral && strings.ContainsAny(s, "e^"):
			text += inlineFormula(s)
		default:
			text += Plain(s)
		}
	}
	return text
}

// inlineFormula sets a formula such as "N ≥ 1e15" or "Θ((log n)^2)". One with an unknown token stays plain text,
// so the string cannot put LaTeX of its own into a document.
func inlineFormula(s string) Text {
	tex, ok := toTeX(s)
	if !ok {
		return Plain(s)
	}
	return Text("$" + strings.Join(strings.Fields(tex), " ") + "$")
}

var (
	// token is a number, a run of letters, a power or one character.
	token      = regexp.MustCompile(`\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?|[a-zA-Z]+|\^(?:\([^()]*\)|-?\d+(?:\.\d+)?|[a-zA-Z])|.`)
	scientific = regexp.MustCompile(`^([\d.]+)e\+?(-?)0*(\d+)$`)
	// sameInTeX matches the tokens that need no translation.
	sameInTeX = regexp.MustCompile(`^[a-zA-Z=<>+/(), -]$`)
)

// symbols has the LaTeX of the other tokens, apart from numbers and powers.
var symbols = map[string]string{
	"−": "-", "≤": `\le `, "≥": `\ge `, "≈": `\approx `, "±": `\pm `, "·": `\cdot `, "⌈": `\lceil `, "⌉": `\rceil `,
	"½": `\tfrac12`, "²": "^2", "³": "^3", "δ": `\delta `, "μ": `\mu `, "γ": `\gamma `, "Ω": `\Omega `, "Θ": `\Theta `,
	"log": `\log `, "ln": `\ln `, "Binomial": `\mathrm{Binomial}`, "P": `\mathbb{P}`, "consensus": `\text{consensus}`,
}

// toTeX translates a formula token by token. ok is false if a token is unknown.
func toTeX(formula string) (tex string, ok bool) {
	for _, t := range token.FindAllString(formula, -1) {
		switch {
		case symbols[t] != "":
			tex += symbols[t]
		case sameInTeX.MatchString(t):
			tex += t
		case '0' <= t[0] && t[0] <= '9':
			tex += string(Number(t))
		case t[0] == '^':
			exponent, ok := toTeX(strings.Trim(t[1:], "()"))
			if !ok {
				return "", false
			}
			tex += "^{" + exponent + "}"
		default:
			return "", false
		}
	}
	return tex, true
}

// Number is the LaTeX for a number that package numeral wrote, such as 1,000, 2.5e-9 or 2^64. It goes within a formula.
func Number(digits string) Text {
	if size, negative := strings.CutPrefix(digits, "-"); negative {
		return "-" + Number(size)
	}
	if base, exponent, found := strings.Cut(digits, "^"); found {
		return Text(base + "^{" + exponent + "}")
	}
	match := scientific.FindStringSubmatch(digits)
	if match == nil {
		return Text(strings.ReplaceAll(digits, ",", "{,}"))
	}
	power := "10^{" + match[2] + match[3] + "}"
	if match[1] == "1" {
		return Text(power)
	}
	return Text(match[1] + `\times ` + power)
}

// Numeral sets a number that package numeral wrote as a formula of its own.
func Numeral(digits string) Text { return Textf("$%s$", Number(digits)) }
