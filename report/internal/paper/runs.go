package paper

import (
	"fmt"
	"slices"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/report/internal/plots"
	"github.com/popbound/popbound/sim"
)

func (p *paper) measurementSection() {
	r := p.r
	if r.Simulation == nil {
		return
	}
	p.section("Measurements", "measurements")
	if r.Agrees == nil {
		p.Say("%s They used %s.", claim.ApproximateMeans, phrase.Method(r.Simulation))
	} else {
		p.crossCheckTable()
	}
	costDistribution(p.Document, r)
	for i, t := range phrase.Unfinished(r.Simulation) {
		if i == 0 {
			p.Subsection("Where the nodes ended up without consensus")
		}
		p.Say("%s", phrase.Ending(t, p.r.Header))
		p.Table(phrase.FinalRows(t, r.Flags.N, len(t.Final)))
	}
	for _, majority := range r.Flags.Majorities {
		other := func(t check.TraceRow) bool { return t.Majority != majority || t.Trial != 0 }
		population(p.Document, r, slices.DeleteFunc(slices.Clone(p.details.Trace), other))
	}
}

func (p *paper) crossCheckTable() {
	r := p.r
	if *r.Agrees {
		p.Say("The runs contradict no claim (%s). A claim counts as contradicted if so many trials break it "+
			"that this has a chance below one in a million.", phrase.Method(r.Simulation))
	} else {
		p.Say("**The runs contradict the analysis** (%s):", phrase.Method(r.Simulation))
		p.bullets(r.CrossCheck.Contradictions)
	}
	g := phrase.NewGrid("trials that break the claim", r.Flags.Majorities)
	for _, t := range r.CrossCheck.Tests {
		g.Set(t.Claim, bounds.Measured, t.Majority, fmt.Sprintf("%d of %d", t.Below, t.Trials))
	}
	p.Table(g.Rows)
	if slices.ContainsFunc(g.Rows, func(row []string) bool { return strings.HasSuffix(row[0], " counts") }) {
		p.Say("A line that ends in *counts* holds further runs against the numbers of nodes that the bound's proof relies on.")
	}
}

func costDistribution(d *doc.Document, r *check.Result) {
	n := numeral.Float(r.Flags.N)
	grade := " (" + string(r.Simulation.Grade) + ")"
	rows := [][]string{{"calls per node", "proved", "least" + grade, "median", "most"}}
	var panels []figure.Panel
	var legend []figure.Entry
	widest := 0.0
	for _, s := range r.Simulation.Summaries {
		var costs []float64
		for _, t := range r.Simulation.Trials {
			if t.Majority == s.Majority && t.Outcome == sim.Consensus {
				costs = append(costs, numeral.Float(t.Communications)/n)
			}
		}
		if len(costs) == 0 {
			continue
		}
		slices.Sort(costs)
		best := "–"
		if b := r.Best(s.Majority); b != nil {
			best = claim.Cell(*b, r.Flags.N)
		}
		upper := r.Upper(s.Majority)
		if upper != nil {
			best = strings.TrimPrefix(best+", ", "–, ") + claim.UpperCell(*upper, r.Flags.N)
		}
		median := (costs[(len(costs)-1)/2] + costs[len(costs)/2]) / 2
		rows = append(rows, []string{fmt.Sprint("majority ", s.Majority), best, numeral.Round(costs[0], 4), numeral.Round(median, 4), numeral.Round(costs[len(costs)-1], 4)})
		panel := figure.Panel{Y: figure.Axis{Label: fmt.Sprint("share, majority ", s.Majority), Max: 1}, Height: 125, Curves: []figure.Curve{staircase(costs, s.Trials)}}
		if widest = max(widest, costs[len(costs)-1]); legend == nil {
			legend = []figure.Entry{{Look: panel.Curves[0].Look, Label: "trials at or below this cost" + grade}}
		}
		for _, b := range r.Bounds {
			if b.Majority != s.Majority || b.Grade != bounds.Proved || b.Failure {
				continue
			}
			label, x := b.Name+" bound (proved)", b.Value()/n
			i := slices.IndexFunc(legend, func(e figure.Entry) bool { return e.Label == label })
			if i < 0 {
				i, legend = len(legend), append(legend, figure.Entry{Look: figure.Look{Hue: len(legend), Dash: len(legend)}, Label: label})
			}
			panel.Curves, widest = append(panel.Curves, figure.Curve{Look: legend[i].Look, Points: []figure.Point{{X: x}, {X: x, Y: 1}}}), max(widest, x)
		}
		if upper != nil {
			band := figure.Curve{Look: figure.Look{Hue: figure.Grey, Shaded: true}, Points: []figure.Point{{High: 1}, {X: upper.Communications / n, High: 1}}}
			if b := r.Best(s.Majority); b != nil && !b.Failure {
				band.Points[0].X = b.Value() / n
			}
			if panel.Curves, widest = append(panel.Curves, band), max(widest, band.Points[1].X); !slices.ContainsFunc(legend, func(e figure.Entry) bool { return e.Shaded }) {
				legend = append(legend, figure.Entry{Look: band.Look, Label: "between the proved bounds"})
			}
		}
		panels = append(panels, panel)
	}
	d.Subsection("Cost against the bounds")
	if panels == nil {
		d.Paragraph("", "No trial reached consensus, so there is no cost to show.")
		return
	}
	d.Add(doc.Table{Rows: doc.Cells(rows, func(cell string) doc.Text { return doc.Typeset(cell, nil) })})
	panels[len(panels)-1].Height += 15 // for the axis's label
	d.Figure(doc.Figure{Picture: figure.Chart(figure.Axis{Label: "calls per node until consensus", Max: widest * 1.04}, panels, legend),
		Caption: "The share of trials that reached consensus within a cost. A curve ends below 1 where trials failed or timed out."})
}

// staircase is the empirical distribution function of sorted costs, thinned to
// what a page can show.
func staircase(costs []float64, trials int) figure.Curve {
	c := figure.Curve{Look: figure.Look{Bold: true}, Points: []figure.Point{{}}}
	for i, cost := range costs {
		if i%(len(costs)/200+1) == 0 || i == len(costs)-1 {
			before := c.Points[len(c.Points)-1].Y
			c.Points = append(c.Points, figure.Point{X: cost, Y: before}, figure.Point{X: cost, Y: float64(i+1) / float64(trials)})
		}
	}
	return c
}

func population(d *doc.Document, r *check.Result, trace []check.TraceRow) {
	times, all, omitted := plots.Histories(r.Header, trace, 7, func(t check.TraceRow) string { return t.Role })
	if len(times) < 2 {
		return
	}
	panel, legend := plots.HistoryPanel(times, all, numeral.Float(r.Flags.N), nil)
	legend = append(legend, plots.MarkConsensus(&panel, trace)...)
	rows := [][]string{{plots.TimeUnit(r.Flags.Model)}}
	for _, h := range all {
		rows[0] = append(rows[0], h.Name)
	}
	const tableRows = 10
	for i, last := 0, -1; i <= tableRows; i++ {
		k, _ := slices.BinarySearch(times, times[len(times)-1]*float64(i)/tableRows)
		if k = min(k, len(times)-1); k > last {
			row := []string{numeral.Round(times[k], 4)}
			for _, h := range all {
				row = append(row, numeral.Whole(h.Nodes[k]))
			}
			rows, last = append(rows, row), k
		}
	}
	caption := fmt.Sprintf("The number of nodes in the first trial with majority %d, until its outcome was known (%s).", trace[0].Majority, r.Simulation.Grade)
	trials := r.Simulation.Trials
	if i := slices.IndexFunc(trials, func(t sim.Trial) bool { return t.Majority == trace[0].Majority }); i >= 0 {
		caption += " Its outcome is " + phrase.Outcome(trials[i]) + "."
	}
	caption += " " + plots.TraceSetting(r.Header, r.Simulation.Network)
	if omitted > 0 {
		caption += fmt.Sprintf(" The %d smallest groups are left out.", omitted)
	}
	d.Subsection(fmt.Sprint("Population over time, majority ", trace[0].Majority))
	d.Figure(doc.Figure{Picture: figure.Chart(figure.Axis{Label: rows[0][0], Max: times[len(times)-1]}, []figure.Panel{panel}, legend), Caption: doc.Plain(caption), Table: doc.Cells(rows, doc.Plain)})
}
