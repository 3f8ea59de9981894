package phrase

import (
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
)

// Grid is a table with a column for each majority.
type Grid struct {
	majorities []int
	// Cells has the header in its first row.
	Cells [][]prose.Text
}

// NewGrid returns a grid that has only its header.
func NewGrid(title string, majorities []int) *Grid {
	header := []prose.Text{prose.Plain(title), prose.Plain("grade")}
	for _, bit := range majorities {
		header = append(header, prose.Textf("majority %d", bit))
	}
	return &Grid{majorities, [][]prose.Text{header}}
}

// Rows returns the cells as a terminal shows them.
func (g *Grid) Rows() (rows [][]string) {
	for _, row := range g.Cells {
		rows = append(rows, prose.Strings(row))
	}
	return rows
}

// Set fills a cell, and starts its row if that is new.
func (g *Grid) Set(name string, grade bounds.Grade, majority int, text prose.Text) {
	g.set(prose.Plain(name), grade, majority, text)
}

func (g *Grid) set(name prose.Text, grade bounds.Grade, majority int, text prose.Text) {
	head := []prose.Text{name, prose.Plain(string(grade))}
	i := slices.IndexFunc(g.Cells, func(row []prose.Text) bool { return slices.Equal(row[:len(head)], head) })
	if i < 0 {
		i = len(g.Cells)
		g.Cells = append(g.Cells, slices.Concat(head, slices.Repeat([]prose.Text{NoValue}, len(g.majorities))))
	}
	g.Cells[i][len(head)+slices.Index(g.majorities, majority)] = text
}

// AddMeasured adds the cost and the success rate of the trials on n nodes.
func (g *Grid) AddMeasured(summaries []check.Summary, n float64) {
	for _, s := range summaries {
		g.Set("calls per node, mean", s.Grade, s.Majority, Mean(s.Communications, n, s))
		if s.Terminal > 0 {
			mean := Mean(s.TerminalCommunications, n, s)
			if s.Terminal < s.Consensus && s.Terminal > 1 {
				mean = prose.Textf("%s (%s)", mean, words.Count(s.Terminal, "trial"))
			}
			g.Set("calls per node until silent", s.Grade, s.Majority, mean)
		}
	}
	for _, s := range summaries {
		g.Set("right consensus", s.Grade, s.Majority, prose.Plain(rate(s)))
	}
	if slices.ContainsFunc(summaries, func(s check.Summary) bool { return s.Vacuous > 0 }) {
		for _, s := range summaries {
			g.Set("vacuous consensus", s.Grade, s.Majority, prose.Textf("%s of %s", numeral.Int(s.Vacuous), numeral.Int(s.Trials)))
		}
	}
}

// rareFailure is the probability below which failure gets a row of its own, as it is hard to read from that of consensus.
const rareFailure = 1e-3

// Costs tabulates the bounds, the exact values and the measurements. Of the proved lower bounds,
// it has the best for each majority or, if verbose, all of them by name.
func Costs(r *check.Result, verbose bool) *Grid {
	g, n := NewGrid("", r.Flags.Majorities), numeral.Float(r.Flags.N)
	for _, b := range r.Bounds {
		switch {
		case b.Grade != bounds.Proved:
			continue
		case verbose:
			g.Set("calls per node, by "+b.Name, b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		case b.Name == r.Best(b.Majority).Name && b.Failure:
			g.Set("right consensus", b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		case b.Name == r.Best(b.Majority).Name:
			g.Set("calls per node, lower bound", b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		}
	}
	for _, b := range r.UpperBounds {
		g.Set("calls per node, upper bound", bounds.Proved, b.Majority, claim.UpperCell(b, r.Flags.N))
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
			g.set(prose.Textf("calls in all, as $n$ grows"), b.Grade, b.Majority, claim.Cell(b, r.Flags.N))
		}
	}
	return g
}

// AddComplete puts the same trials on the complete graph below those on a network.
func (g *Grid) AddComplete(summaries []check.Summary, n float64) {
	for _, s := range summaries {
		g.Set("complete graph: calls per node", s.Grade, s.Majority, Mean(s.Communications, n, s))
		g.Set("complete graph: right consensus", s.Grade, s.Majority, prose.Plain(Success(s)))
	}
}
