package doc

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/popbound/popbound/report/internal/mathml"
)

// Typeset finds the formulas in a sentence that the program wrote for a terminal, such as
// "N ≥ 1e15" or "Θ((log n)^2)". The names are those of a spec's text in it, and stay as they are.
//
// A formula is built from the tokens below and from nothing else. So whatever a sentence holds, it stays inert.
func Typeset(sentence string, names []string) Text {
	words := splitWords(sentence, names)
	var texts []Text
	for len(words) > 0 {
		size := 1
		for size < len(words) && continues(words[size-1], words[size]) {
			size++
		}
		texts = append(texts, setRun(words[:size]))
		words = words[size:]
	}
	return Join(texts, " ")
}

// word is what stands between two spaces.
type word struct {
	text string
	// tex is set if the word is made of tokens, and stop is the punctuation after them.
	tex, stop string
}

// Tokens that are one character, in LaTeX.
var symbols = map[string]string{
	"=": "=", "<": "<", ">": ">", "+": "+", "/": "/", "(": "(", ")": ")", "−": "-", "≤": `\le `, "≥": `\ge `, "≈": `\approx `,
	"±": `\pm `, "·": `\cdot `, "⌈": `\lceil `, "⌉": `\rceil `, "½": `\tfrac12`, "²": "^2", "³": "^3",
	"δ": `\delta `, "μ": `\mu `, "γ": `\gamma `, "Ω": `\Omega `, "Θ": `\Theta `,
}

var (
	// token is a number, a run of letters, a power or a character.
	token      = regexp.MustCompile(`\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?|[a-zA-Z]+|\^(?:\([^()]*\)|-?\d+(?:\.\d+)?|[a-zA-Z])|.`)
	scientific = regexp.MustCompile(`^([\d.]+)e\+?(-?)0*(\d+)$`)
	// sign finds what makes a formula of some words. Without it they are a number, or a word such as "a".
	sign = regexp.MustCompile(`[=<>^\\]| - |[a-zA-Z]\(|^\(?[nNpsgckmRT]\)?$`)
	// isWord is a word that is a part of a formula only in company.
	isWord = regexp.MustCompile(`^\\text\{[a-z]+\}$`)
)

// splitWords cuts a sentence at its spaces. A word that overlaps a name gets no formula.
func splitWords(sentence string, names []string) (words []word) {
	named := findNames(sentence, names)
	start := 0
	for text := range strings.SplitSeq(sentence, " ") {
		w := word{text: text}
		if !slices.Contains(named[start:start+len(text)], true) {
			core := strings.TrimRight(text, ".,;:")
			w.tex, w.stop = wordTeX(core), text[len(core):]
		}
		words = append(words, w)
		start += len(text) + 1
	}
	return words
}

// findNames marks the bytes of each name that stands as words of its own: the state A is not in "A(3)".
func findNames(sentence string, names []string) []bool {
	named := make([]bool, len(sentence))
	for _, name := range names {
		for from := 0; name != ""; from++ {
			offset := strings.Index(sentence[from:], name)
			if offset < 0 {
				break
			}
			from += offset
			end := from + len(name)
			if standsAlone(sentence[:from], sentence[end:]) {
				copy(named[from:end], slices.Repeat([]bool{true}, len(name)))
			}
		}
	}
	return named
}

var (
	wordStart = regexp.MustCompile(`(?:^| )[({]?$`)
	wordEnd   = regexp.MustCompile(`^[)}]?[.,;:]?(?: |$)`)
)

func standsAlone(before, after string) bool {
	return wordStart.MatchString(before) && wordEnd.MatchString(after)
}

// wordTeX translates a word, or is empty if some part of it is no token.
func wordTeX(text string) string {
	var b strings.Builder
	for _, t := range token.FindAllString(text, -1) {
		tex := tokenTeX(t)
		if tex == "" {
			return ""
		}
		b.WriteString(tex)
	}
	return b.String()
}

func tokenTeX(t string) string {
	first, size := utf8.DecodeRuneInString(t)
	switch {
	case t == "log" || t == "ln":
		return `\` + t + " "
	case t == "Binomial":
		return `\mathrm{Binomial}`
	case t == "P":
		return `\mathbb{P}`
	case t == "consensus":
		return `\text{consensus}`
	case first == '^':
		return powerTeX(t[size:])
	case first > unicode.MaxASCII:
		return symbols[t]
	case unicode.IsDigit(first):
		return string(Number(t))
	case unicode.IsLetter(first) && len(t) == 1:
		return t
	}
	return symbols[t]
}

func powerTeX(exponent string) string {
	tex := wordTeX(strings.ReplaceAll(strings.Trim(exponent, "()"), "-", "−"))
	if tex == "" {
		return ""
	}
	return "^{" + tex + "}"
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

func (w word) isOperator() bool {
	return utf8.RuneCountInString(w.text) == 1 && strings.ContainsAny(w.text, "=<>+/−≤≥≈±·")
}

// continues reports whether two words are of one formula: an operator or a function joins them, or they are arguments.
func continues(left, right word) bool {
	switch {
	case left.tex == "" || right.tex == "":
		return false
	case left.stop != "":
		return left.stop == "," && strings.Contains(left.text, "Binomial(")
	}
	return left.isOperator() || right.isOperator() || strings.HasSuffix(left.text, "log") || strings.HasPrefix(right.text, "log")
}

// setRun sets words that belong together as a formula, if they are one.
func setRun(run []word) Text {
	var texts, parts []string
	last := run[len(run)-1]
	for _, w := range run {
		texts = append(texts, w.text)
		parts = append(parts, w.tex+w.stop)
	}
	tex := strings.TrimSuffix(strings.Join(parts, " "), last.stop)
	before, tex, after := peelBrackets(tex)
	tex = strings.Join(strings.Fields(tex), " ")
	if isWord.MatchString(tex) || !sign.MatchString(tex) || !isFormula(tex) {
		return Plain(strings.Join(texts, " "))
	}
	return Textf("%s$%s$%s", before, Text(tex), after+last.stop)
}

// doublePower is an error in TeX.
var doublePower = regexp.MustCompile(`\^(?:\{[^{}]*\}|\d) ?\^`)

func isFormula(tex string) bool {
	_, err := mathml.Convert(tex, false)
	return err == nil && !doublePower.MatchString(tex)
}

// peelBrackets takes off a bracket that belongs to the sentence around a formula.
func peelBrackets(tex string) (before, inner, after string) {
	switch cmp.Compare(strings.Count(tex, "("), strings.Count(tex, ")")) {
	case 1:
		if inner, found := strings.CutPrefix(tex, "("); found {
			return "(", inner, ""
		}
	case -1:
		if inner, found := strings.CutSuffix(tex, ")"); found {
			return "", inner, ")"
		}
	}
	return "", tex, ""
}
