package plots

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/figure"
)

var (
	bandLook = figure.Look{Hue: 1, Shaded: true}
	edgeLook = figure.Look{Hue: 1, Thin: true}
	runLook  = figure.Look{}
)

// envelopePlot draws the envelopes of one result.
type envelopePlot struct{ r *check.Result }

func (p envelopePlot) isSync() bool { return p.r.Flags.Model == automaton.Sync }

// Envelope has a panel for each of the fullest bands, with the runs inside.
func Envelope(r *check.Result, e *workings.Envelope) doc.Figure {
	p := envelopePlot{r}
	shown, omitted := fullestBands(e)
	var panels []figure.Panel
	for _, band := range shown {
		panels = append(panels, p.bandPanel(e, band))
	}
	panels[len(panels)-1].Height += 15 // for the axis's label
	legend := []figure.Entry{{Look: bandLook, Label: "proved range"}}
	x := figure.Axis{Label: "time", Max: e.Time}
	caption := p.bandsCaption(e, omitted)
	// The table that stands in for the picture has no axis and no runs.
	tableCaption := caption + " The table has some of its steps."
	if len(e.Steps) < maxTableSteps {
		tableCaption = caption
	}
	if p.isSync() {
		x.Label = "rounds"
		if stride := roundsOfPoint(e); stride > 1 {
			caption += doc.Textf(" Of every %d rounds, a panel shows one: that with the highest ceiling, among those in which the runs were sampled if there are any.", stride)
		}
	}
	if slices.ContainsFunc(panels, func(panel figure.Panel) bool { return panel.Y.Log }) {
		caption += " A logarithmic axis shows 0 nodes as 1."
	}
	if e.Runs != nil {
		runs := figure.Entry{Look: runLook, Label: "runs (" + string(p.r.Simulation.Grade) + ")"}
		if p.isSync() {
			runs.Look = figure.Look{Marked: true, Small: true}
			runs.Flag = figure.Skipped // a marker without a line
		}
		legend = append(legend, runs)
		caption += p.runsCaption()
	}
	picture := figure.Sheet{Width: figure.ColumnWidth}.Chart(x, panels, legend)
	return doc.Figure{Picture: picture, Label: "fig-envelope", Caption: caption, Table: p.bandRows(e, shown), TableCaption: tableCaption}
}

// bandsCaption says which ranges are shown.
func (p envelopePlot) bandsCaption(e *workings.Envelope, omitted []int) doc.Text {
	caption := doc.Textf("The envelope for majority %d.", e.Majority)
	if goal := claim.ConditionsOf(p.r.Premises).Goal; goal != "" {
		caption += doc.Textf(" Consensus means that %s.", goal)
	}
	if p.isSync() {
		caption += " The classes change from round to round, so the ranges of all classes of one kind are added up. A class is wrong if all of its states are."
	}
	if len(omitted) > 0 {
		others := doc.Text("")
		if len(omitted) > 1 {
			others = doc.Textf(" and %d more", len(omitted)-1)
		}
		caption += doc.Textf(" The panels are for the fullest ranges, and leave out “%s”%s.", doc.Plain(p.bandTitle(e, e.Bands[omitted[0]])), others)
	}
	if e.Tube != nil && e.Tube.Legs < len(e.Steps) {
		caption += doc.Textf(" The tube ends at time %s.", doc.Numeral(numeral.Round(e.Tube.Time, 3)))
	}
	return caption
}

func (p envelopePlot) runsCaption() doc.Text {
	text := doc.Text(" A run is sampled now and then, until its outcome is known.")
	if !p.isSync() {
		text += " A run's time is its rings per node, which is close to that of the clocks if $n$ is large."
	}
	return text
}

func highest(spans []workings.Span) workings.Span {
	return slices.MaxFunc(spans, func(x, y workings.Span) int { return cmp.Compare(x.High, y.High) })
}

func peak(b workings.Band) float64 { return highest(b.Spans).High }

// roundsOfPoint is the number of rounds that one point stands for. Nodes often call and listen
// in turn, and hundreds of such rounds side by side would be a black patch.
func roundsOfPoint(e *workings.Envelope) int {
	const maxPoints = 60
	return (len(e.Steps) + maxPoints - 1) / maxPoints
}

// shownSpans has all of an async band, and some rounds of a sync one.
func (p envelopePlot) shownSpans(e *workings.Envelope, b workings.Band) (spans []workings.Span) {
	if !p.isSync() {
		return b.Spans
	}
	for rounds := range slices.Chunk(b.Spans, roundsOfPoint(e)) {
		// A long run is sampled only in some rounds.
		sampled := slices.DeleteFunc(slices.Clone(rounds), func(s workings.Span) bool { return !isSampled(e, s.From) })
		if len(sampled) > 0 {
			rounds = sampled
		}
		spans = append(spans, highest(rounds))
	}
	return spans
}

func isSampled(e *workings.Envelope, time float64) bool {
	return len(e.Runs) > 0 && slices.ContainsFunc(e.Runs[0], func(m workings.Moment) bool { return m.Time == time })
}

// bandAxis is logarithmic if the band dies out, since the proofs turn on its last few nodes.
func (p envelopePlot) bandAxis(b workings.Band) figure.Axis {
	const diedOut = 1e-3
	y := figure.Axis{Label: "nodes", Min: peak(b), Max: peak(b)}
	if p.isSync() || b.Spans[len(b.Spans)-1].High < diedOut*y.Max {
		y.Log = true
		y.Min = 1
		return y
	}
	for _, s := range b.Spans {
		y.Min = min(y.Min, s.Low)
	}
	return y
}

// fullness measures how many nodes a band can hold: the sum of its upper ends, in which an async step is weighted by its length.
func fullness(b workings.Band) (sum float64) {
	for _, s := range b.Spans {
		sum += float64(s.High * cmp.Or(s.To-s.From, 1))
	}
	return sum
}

// fullestBands picks as many bands as fit on a page, and none that is always empty. It lists the others from the fullest down.
func fullestBands(e *workings.Envelope) (shown, omitted []int) {
	const maxPanels = 4
	var all []int
	for i, band := range e.Bands {
		if peak(band) > 0 {
			all = append(all, i)
		}
	}
	slices.SortStableFunc(all, func(a, b int) int { return cmp.Compare(fullness(e.Bands[b]), fullness(e.Bands[a])) })
	panels := min(len(all), maxPanels)
	return slices.Sorted(slices.Values(all[:panels])), all[panels:]
}

func (p envelopePlot) bandTitle(e *workings.Envelope, b workings.Band) string {
	switch {
	case e.Ordered:
		return "classes up to that of " + b.State
	case !p.isSync():
		return "class of " + b.State
	}
	side := "listeners"
	if b.Kind.Calls {
		side = "callers"
	}
	if b.Kind.Wrong {
		return side + " in wrong classes"
	}
	return side + " in classes that are not wrong"
}

func (p envelopePlot) bandPanel(e *workings.Envelope, index int) figure.Panel {
	const height = 100
	b := e.Bands[index]
	y, spans := p.bandAxis(b), p.shownSpans(e, b)
	least := 0.0
	if y.Log {
		least = y.Min
	}
	band, floor, ceiling := figure.Curve{Look: bandLook}, figure.Curve{Look: edgeLook}, figure.Curve{Look: edgeLook}
	for _, s := range spans {
		for _, time := range slices.Compact([]float64{s.From, s.To}) {
			band.Points = append(band.Points, figure.Point{X: time, Low: s.Low, High: s.High})
			floor.Points = append(floor.Points, figure.Point{X: time, Y: max(s.Low, least)})
			ceiling.Points = append(ceiling.Points, figure.Point{X: time, Y: max(s.High, least)})
		}
	}
	panel := figure.Panel{Title: p.bandTitle(e, b), Y: y, Height: height, Curves: []figure.Curve{band, floor, ceiling}}
	for _, run := range e.Runs {
		curve := figure.Curve{Look: runLook}
		for _, moment := range run {
			isShown := func(s workings.Span) bool { return s.From <= moment.Time && moment.Time <= s.To }
			if !slices.ContainsFunc(spans, isShown) {
				continue
			}
			nodes := max(moment.Nodes[index], least)
			curve.Points = append(curve.Points, figure.Point{X: moment.Time, Y: nodes})
			// The axis also has room for a run that leaves the envelope.
			panel.Y.Min = min(panel.Y.Min, nodes)
			panel.Y.Max = max(panel.Y.Max, nodes)
		}
		panel.Curves = append(panel.Curves, p.runCurves(curve)...)
	}
	return panel
}

// runCurves is an async run as a line, and a sync one as dots, since it may jump about between them.
func (p envelopePlot) runCurves(run figure.Curve) (curves []figure.Curve) {
	if !p.isSync() {
		return []figure.Curve{run}
	}
	for point := range slices.Chunk(run.Points, 1) {
		curves = append(curves, figure.Curve{Look: run.Look, Points: point})
	}
	return curves
}

// maxTableSteps keeps the table that stands in for the picture short.
const maxTableSteps = 10

// bandRows stands in for the picture, with the ranges of a few steps.
func (p envelopePlot) bandRows(e *workings.Envelope, shown []int) [][]doc.Text {
	rows := [][]doc.Text{{"step", "from time"}}
	for _, i := range shown {
		rows[0] = append(rows[0], doc.Plain(p.bandTitle(e, e.Bands[i])))
	}
	for k := 0; k < len(e.Steps); k += len(e.Steps)/maxTableSteps + 1 {
		row := []doc.Text{doc.Textf("%d", k+1), doc.Numeral(numeral.Round(e.Bands[0].Spans[k].From, 4))}
		for _, i := range shown {
			s := e.Bands[i].Spans[k]
			row = append(row, doc.Textf("%s to %s", doc.Numeral(numeral.Whole(s.Low)), doc.Numeral(numeral.AtLeast(s.High))))
		}
		rows = append(rows, row)
	}
	return rows
}
