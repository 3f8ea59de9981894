package expr

import (
	"regexp"
	"unicode/utf8"
)

// foreign has the operators of other languages, and what to write for each.
var foreign = map[string]string{
	"xor": "(a) != (b)", "XOR": "(a) != (b)", "⊕": "(a) != (b)", "mod": "a % b", "div": "floor(a / b)", "then": "c ? a : b", "is": "==",
	"AND": "and", "OR": "or", "NOT": "not", "&": "and", "|": "or", "∧": "and", "∨": "or", "¬": "not", "~": "not",
	"=": "==", "===": "==", "<>": "!=", "≠": "!=", "!==": "!=", "=<": "<=", "≤": "<=", "=>": ">=", "≥": ">=",
	"<<": "a * 2 ** b", ">>": "floor(a / 2 ** b)", "×": "*", "·": "*", "÷": "/", "−": "-",
}

var token = regexp.MustCompile(`[\pL\d_.]+|[<>=!]+|&+|\|+|\S`)

// foreignOperator looks for the reason why an expression did not parse.
func foreignOperator(source string) *Error {
	for _, at := range token.FindAllStringIndex(source, -1) {
		if word := source[at[0]:at[1]]; foreign[word] != "" {
			return &Error{Offset: utf8.RuneCountInString(source[:at[0]]), Message: word + " is not an operator; write " + foreign[word]}
		}
	}
	return nil
}
