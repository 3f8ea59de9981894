package service

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/expr-lang/expr/parser"

	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/expr"
)

// refuseUnreadable reports the first lead or param that has a syntax error, without the parser's own terms.
func (g given) refuseUnreadable() error {
	const reason = ": this is neither a number nor an expression; write one like 1000, 0.1 or sqrt(n * ln(n))"
	isUnreadable := func(text string) bool {
		_, syntax := parser.Parse(text)
		_, fault := expr.Parse(text)
		return syntax != nil && fault != nil
	}
	if g.IsSet("lead") && isUnreadable(g.String("lead")) {
		return &Problem{Text: "lead" + reason, Flag: "lead"}
	}
	for _, name := range slices.Sorted(maps.Keys(g.params)) {
		if isUnreadable(flags.AsExpression(g.params[name])) {
			return &Problem{Text: name + reason, Param: name}
		}
	}
	return nil
}

// problemOf words an error for the page, where an option is named by the label of its field.
// It also finds the field at fault, if there is one.
func problemOf(err error) *Problem {
	p := &Problem{}
	page := option.Reader{Name: func(flag, value string) string {
		switch {
		case flag == "set":
			flag = "params"
		case !slices.Contains(offered, flag):
			p.TooLarge = true // the advice is to raise a limit, which only the command line can do
			return option.Shell.Name(flag, value)
		}
		return strings.TrimSpace(flag + " " + value)
	}}
	var badValue *option.ValueError
	var other *option.Error
	switch {
	case errors.As(err, &badValue):
		// The field shows the value.
		p.Text = cmp.Or(badValue.Param, badValue.Flag) + ": " + option.Render(badValue.Reason, page)
		p.Param = badValue.Param
		if p.Param == "" {
			p.Flag = badValue.Flag
		}
		return p
	case errors.As(err, &other):
		p.Flag = other.Subject()
	}
	p.Text = option.Render(err, page)
	return p
}
