package report

import (
	"fmt"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
)

// grid is a table with a column for each majority.
type grid struct {
	majorities []int
	rows       [][]string
}

func newGrid(title string, majorities []int) *grid {
	g := &grid{majorities: majorities, rows: [][]string{{title, "grade"}}}
	for _, bit := range majorities {
		g.rows[0] = append(g.rows[0], fmt.Sprint("majority ", bit))
	}
	return g
}

// set fills a cell, and starts its row if that is new.
func (g *grid) set(name string, grade bounds.Grade, majority int, text string) {
	i := slices.IndexFunc(g.rows, func(row []string) bool { return row[0] == name && row[1] == string(grade) })
	if i < 0 {
		i = len(g.rows)
		blanks := slices.Repeat([]string{"–"}, len(g.majorities))
		g.rows = append(g.rows, append([]string{name, string(grade)}, blanks...))
	}
	cells := g.rows[i][2:] // after the name and the grade
	cells[slices.Index(g.majorities, majority)] = text
}

func (g *grid) addMeasured(summaries []check.Summary, n float64) {
	for _, s := range summaries {
		g.set("calls per node, mean", s.Grade, s.Majority, meanPhrase(s.Communications, n, s))
		if s.Terminal > 0 {
			g.set("until no node acts", s.Grade, s.Majority, fmt.Sprintf("%s (%d)", meanPhrase(s.TerminalCommunications, n, s), s.Terminal))
		}
	}
	for _, s := range summaries {
		g.set("right consensus", s.Grade, s.Majority, ratePhrase(s))
	}
	if slices.ContainsFunc(summaries, func(s check.Summary) bool { return s.Vacuous > 0 }) {
		for _, s := range summaries {
			g.set("vacuous consensus", s.Grade, s.Majority, numeral.Int(s.Vacuous)+" of "+numeral.Int(s.Trials))
		}
	}
}

// rareFailure is the probability below which failure gets a row of its own, as it is hard to read from that of consensus.
const rareFailure = 1e-3

// costRows has the best proved bound of each majority or, if verbose, all by name.
func costRows(r *check.Result, verbose bool) [][]string {
	g, n := newGrid("", r.Flags.Majorities), numeral.Float(r.Flags.N)
	for _, b := range r.Bounds {
		switch {
		case b.Grade != bounds.Proved:
			continue
		case verbose:
			g.set("calls per node, "+b.Name, b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		case b.Name == r.Best(b.Majority).Name:
			g.set("calls per node", b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		}
	}
	for _, b := range r.UpperBounds {
		g.set("calls per node, upper", bounds.Proved, b.Majority, claim.UpperCell(b, r.Flags.N))
	}
	for _, s := range r.Exact {
		g.set("calls per node, mean", s.Grade, s.Majority, exactPhrase(s.MeanCommunications, s.MeanCommunicationsError, n))
		g.set("right consensus", s.Grade, s.Majority, claim.Exact(s.PConsensus, s.PError))
		if s.PFailure < rareFailure && s.PFailureError > 0 {
			g.set("no right consensus", s.Grade, s.Majority, claim.Exact(s.PFailure, s.PFailureError))
		}
		if s.CanBeVacuous() {
			g.set("vacuous consensus", s.Grade, s.Majority, claim.Exact(s.PVacuous, s.PVacuousError))
		}
	}
	if r.Simulation != nil {
		g.addMeasured(r.Simulation.Summaries, n)
	}
	for _, b := range r.Bounds {
		if b.Grade == bounds.Asymptotic {
			g.set("all calls, as n grows", b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		}
	}
	return g.rows
}
