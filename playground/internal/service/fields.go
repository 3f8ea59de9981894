package service

import (
	"maps"
	"regexp"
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

var (
	// mention matches a flag in a message.
	mention = regexp.MustCompile(`(^|[ (])--([a-z][a-z-]*)`)
	// subject matches the flag that a message is about, as opposed to one that it advises.
	subject = regexp.MustCompile(`^--([a-z-]+)|--([a-z-]+) must`)
)

// problemOf words an error for the page, as [option.InGo] does for a Go program: a flag is named
// by the label of its field. It also finds the field at fault, if there is one.
func (g given) problemOf(err error) *Problem {
	p := &Problem{Text: option.CommandLine(err)}
	for name, value := range g.params {
		if reason, ok := strings.CutPrefix(p.Text, "--set "+name+"="+flags.AsExpression(value)+": "); ok {
			p.Text, p.Param = name+": "+reason, name
		}
	}
	if match := subject.FindStringSubmatch(p.Text); match != nil {
		p.Flag = match[1] + match[2]
		if reason, ok := strings.CutPrefix(p.Text, "--"+p.Flag+" "+g.String(p.Flag)+": "); ok {
			p.Text = p.Flag + ": " + reason // the field shows the value
		}
	}
	p.Text = mention.ReplaceAllStringFunc(p.Text, func(text string) string {
		before, flag, _ := strings.Cut(text, "--")
		switch {
		case flag == "set":
			return before + "params"
		case slices.Contains(offered, flag):
			return before + flag
		}
		p.TooLarge = true // the advice is to raise a limit, which only the command line can do
		return text
	})
	return p
}
