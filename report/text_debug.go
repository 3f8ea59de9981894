package report

import (
	"fmt"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/sim"
)

func (p *printer) ending(t sim.Trial, h check.Header, most int) {
	p.line("")
	p.wrap("", "", phrase.Ending(t, h))
	p.table(phrase.FinalRows(t, h.Flags.N, most))
}

func (p *printer) firings(s *check.Simulation) {
	p.line("")
	p.wrap("", "", "How often each rule fired, in all trials until their outcome was known:")
	rows := [][]string{{"line", "fired", "rule"}}
	for _, f := range s.Rules {
		rule := f.Rule
		if f.Roles != nil {
			const mostRoles = 3 // a rule that many share would fill its line with them
			rule = words.Some(f.Roles, mostRoles) + ": " + rule
		}
		rows = append(rows, []string{fmt.Sprint(f.Line), numeral.Big(f.Fired), rule})
	}
	p.table(rows)
}
