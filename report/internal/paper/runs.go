package paper

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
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
	p.costDistribution()
	for i, t := range phrase.Unfinished(r.Simulation) {
		if i == 0 {
			p.Subsection("Where the nodes ended up without consensus")
		}
		p.Say("%s", phrase.Ending(t, p.r.Header))
		p.Table(phrase.FinalRows(t, r.Flags.N, len(t.Final)))
	}
	for _, majority := range r.Flags.Majorities {
		other := func(t check.TraceRow) bool { return t.Majority != majority || t.Trial != 0 }
		p.population(slices.DeleteFunc(slices.Clone(p.details.Trace), other))
	}
}

func (p *paper) crossCheckTable() {
	r := p.r
	if *r.Agrees {
		p.Say("The runs contradict no claim (%s). A claim counts as contradicted if so many trials break it "+
			"that this has a chance below one in a million.", phrase.Method(r.Simulation))
	} else {
		p.Say("**The runs contradict the analysis** (%s):", phrase.Method(r.Simulation))
		p.Add(doc.Bullets(r.CrossCheck.Contradictions, doc.Plain))
	}
	g := phrase.NewGrid("trials that break the claim", r.Flags.Majorities)
	for _, t := range r.CrossCheck.Tests {
		g.Set(t.Claim, bounds.Measured, t.Majority, prose.Textf("%d of %d", t.Below, t.Trials))
	}
	p.Table(g.Rows())
	testsCounts := func(t check.Test) bool {
		isOf := func(b bounds.Bound) bool { return t.Claim == claim.CountsTest(b.Name) }
		return t.Claim == claim.CountsTest(bounds.EnvelopeName) || slices.ContainsFunc(r.Bounds, isOf)
	}
	if slices.ContainsFunc(r.CrossCheck.Tests, testsCounts) {
		p.Say("A line that ends in *counts* holds further runs against the numbers of nodes that the bound's proof relies on.")
	}
}

// costDistribution compares the costs of the trials with the proved bounds, in a table and a picture.
func (p *paper) costDistribution() {
	r, n := p.r, numeral.Float(p.r.Flags.N)
	rows := [][]doc.Text{{"calls per node", "proved", doc.Textf("least (%s)", r.Simulation.Grade), "median", "most"}}
	chart := costChart{r: r}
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
		var bounded prose.Text
		if b := r.Best(s.Majority); b != nil {
			bounded = claim.Cell(*b, r.Flags.N)
		}
		if upper := r.Upper(s.Majority); upper != nil {
			bounded = prose.Join(", ", bounded, claim.UpperCell(*upper, r.Flags.N))
		}
		row := []prose.Text{prose.Textf("majority %d", s.Majority), cmp.Or(bounded, phrase.NoValue)}
		median := (costs[(len(costs)-1)/2] + costs[len(costs)/2]) / 2
		for _, cost := range []float64{costs[0], median, costs[len(costs)-1]} {
			row = append(row, prose.Number(numeral.Round(cost, 4)))
		}
		rows = append(rows, doc.Each(row, doc.Typeset))
		chart.add(s, costs)
	}
	p.Subsection("Cost against the bounds")
	if chart.panels == nil {
		p.Say("No trial reached consensus, so there is no cost to show.")
		return
	}
	chart.panels[len(chart.panels)-1].Height += 15 // for the axis's label
	p.Add(doc.Table{Rows: rows}, doc.Figure{
		Picture: figure.Sheet{Width: figure.TextWidth}.Chart(figure.Axis{Label: "calls per node until consensus", Max: chart.maxCost * 1.04}, chart.panels, chart.legend),
		Caption: "The share of trials that reached consensus within a cost. A curve ends below 1 where trials failed or timed out.",
	})
}

// costChart has a panel for each majority, with the distribution of the cost and the proved bounds.
type costChart struct {
	r       *check.Result
	panels  []figure.Panel
	legend  []figure.Entry
	maxCost float64
}

// add draws the panel of one majority, from its sorted calls per node.
func (c *costChart) add(s check.Summary, costs []float64) {
	r, n := c.r, numeral.Float(c.r.Flags.N)
	panel := figure.Panel{Y: figure.Axis{Label: fmt.Sprint("share, majority ", s.Majority), Max: 1}, Height: 125}
	// Curves with the same label all get the look of the first.
	draw := func(label string, look figure.Look, points ...figure.Point) {
		i := slices.IndexFunc(c.legend, func(e figure.Entry) bool { return e.Label == label })
		if i < 0 {
			i, c.legend = len(c.legend), append(c.legend, figure.Entry{Look: look, Label: label})
		}
		panel.Curves = append(panel.Curves, figure.Curve{Look: c.legend[i].Look, Points: points})
		c.maxCost = max(c.maxCost, points[len(points)-1].X)
	}
	draw(fmt.Sprintf("trials at or below this cost (%s)", r.Simulation.Grade), figure.Look{Bold: true}, staircase(costs, s.Trials)...)
	for _, b := range r.Bounds {
		if x := b.Value() / n; b.Majority == s.Majority && b.Grade == bounds.Proved && !b.Failure {
			draw(b.Name+" bound (proved)", figure.Look{Hue: len(c.legend), Dash: len(c.legend)}, figure.Point{X: x}, figure.Point{X: x, Y: 1})
		}
	}
	if upper := r.Upper(s.Majority); upper != nil {
		from := figure.Point{High: 1}
		if b := r.Best(s.Majority); b != nil && !b.Failure {
			from.X = b.Value() / n
		}
		draw("between the proved bounds", figure.Look{Hue: figure.Grey, Shaded: true}, from, figure.Point{X: upper.Communications / n, High: 1})
	}
	c.panels = append(c.panels, panel)
}

// staircase is the empirical distribution function of sorted costs, thinned to
// what a page can show.
func staircase(costs []float64, trials int) []figure.Point {
	const maxSteps = 200
	points := []figure.Point{{}}
	for i, cost := range costs {
		if i%(len(costs)/maxSteps+1) == 0 || i == len(costs)-1 {
			points = append(points, figure.Point{X: cost, Y: points[len(points)-1].Y}, figure.Point{X: cost, Y: float64(i+1) / float64(trials)})
		}
	}
	return points
}

// population draws the number of nodes in each role over one trial.
func (p *paper) population(trace []check.TraceRow) {
	const maxRoles = 7
	r := p.r
	times, all, omitted := plots.Histories(r.Header, trace, maxRoles, func(t check.TraceRow) string { return t.Role })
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
	p.Subsection(fmt.Sprint("Population over time, majority ", trace[0].Majority))
	p.Figure(doc.Figure{Picture: figure.Sheet{Width: figure.TextWidth}.Chart(figure.Axis{Label: rows[0][0], Max: times[len(times)-1]}, []figure.Panel{panel}, legend), Caption: doc.Plain(caption), Table: doc.Cells(rows, doc.Plain)})
}
