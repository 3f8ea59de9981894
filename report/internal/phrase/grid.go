package phrase

import (
	"fmt"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
)

// Grid is a table with a column for each majority.
type Grid struct {
	majorities []int
	Rows       [][]string
}

func NewGrid(title string, majorities []int) *Grid {
	g := &Grid{majorities: majorities, Rows: [][]string{{title, "grade"}}}
	for _, bit := range majorities {
		g.Rows[0] = append(g.Rows[0], fmt.Sprint("majority ", bit))
	}
	return g
}

// Set fills a cell, and starts its row if that is new.
func (g *Grid) Set(name string, grade bounds.Grade, majority int, text string) {
	i := slices.IndexFunc(g.Rows, func(row []string) bool { return row[0] == name && row[1] == string(grade) })
	if i < 0 {
		i = len(g.Rows)
		blanks := slices.Repeat([]string{"–"}, len(g.majorities))
		g.Rows = append(g.Rows, append([]string{name, string(grade)}, blanks...))
	}
	cells := g.Rows[i][2:] // after the name and the grade
	cells[slices.Index(g.majorities, majority)] = text
}

func (g *Grid) AddMeasured(summaries []check.Summary, n float64) {
	for _, s := range summaries {
		g.Set("calls per node, mean", s.Grade, s.Majority, Mean(s.Communications, n, s))
		if s.Terminal > 0 {
			g.Set("until no node acts", s.Grade, s.Majority, fmt.Sprintf("%s (%d)", Mean(s.TerminalCommunications, n, s), s.Terminal))
		}
	}
	for _, s := range summaries {
		g.Set("right consensus", s.Grade, s.Majority, ratePhrase(s))
	}
	if slices.ContainsFunc(summaries, func(s check.Summary) bool { return s.Vacuous > 0 }) {
		for _, s := range summaries {
			g.Set("vacuous consensus", s.Grade, s.Majority, numeral.Int(s.Vacuous)+" of "+numeral.Int(s.Trials))
		}
	}
}

// rareFailure is the probability below which failure gets a row of its own, as it is hard to read from that of consensus.
const rareFailure = 1e-3

// CostRows has the best proved bound of each majority or, if verbose, all by name.
func CostRows(r *check.Result, verbose bool) [][]string {
	g, n := NewGrid("", r.Flags.Majorities), numeral.Float(r.Flags.N)
	for _, b := range r.Bounds {
		switch {
		case b.Grade != bounds.Proved:
			continue
		case verbose:
			g.Set("calls per node, "+b.Name, b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		case b.Name == r.Best(b.Majority).Name:
			g.Set("calls per node", b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		}
	}
	for _, b := range r.UpperBounds {
		g.Set("calls per node, upper", bounds.Proved, b.Majority, claim.UpperCell(b, r.Flags.N))
	}
	for _, s := range r.Exact {
		g.Set("calls per node, mean", s.Grade, s.Majority, Exact(s.MeanCommunications, s.MeanCommunicationsError, n))
		g.Set("right consensus", s.Grade, s.Majority, claim.Exact(s.PConsensus, s.PError))
		if s.PFailure < rareFailure && s.PFailureError > 0 {
			g.Set("no right consensus", s.Grade, s.Majority, claim.Exact(s.PFailure, s.PFailureError))
		}
		if s.CanBeVacuous() {
			g.Set("vacuous consensus", s.Grade, s.Majority, claim.Exact(s.PVacuous, s.PVacuousError))
		}
	}
	if r.Simulation != nil {
		g.AddMeasured(r.Simulation.Summaries, n)
	}
	for _, b := range r.Bounds {
		if b.Grade == bounds.Asymptotic {
			g.Set("all calls, as n grows", b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		}
	}
	return g.Rows
}

// AddComplete puts the same trials on the complete graph below those on a network.
func (g *Grid) AddComplete(summaries []check.Summary, n float64) {
	for _, s := range summaries {
		g.Set("complete graph: calls", s.Grade, s.Majority, Mean(s.Communications, n, s))
		g.Set("complete graph: right", s.Grade, s.Majority, Success(s))
	}
}
