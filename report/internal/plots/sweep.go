// Package plots decides what each picture of a result shows: its curves, axes, legend and notes.
// Package figure lays those out, and writes them as SVG, PDF or LaTeX.
package plots

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/sweep"
)

// span is the range of some values.
type span struct{ low, high float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s *span) add(x float64) { *s = span{min(s.low, x), max(s.high, x)} }

// The heights of a sweep's panels, in points.
const (
	costHeight    = 150
	boundsHeight  = 120
	successHeight = 88
)

// The dashes of the proved bounds. The measured curves are solid.
const (
	upperDash = 1
	lowerDash = 2
)

// sweepCurves is all that a sweep's plot draws.
type sweepCurves struct {
	// labels names the hues. The series of both majorities share one.
	labels       []string
	means, rates []figure.Curve
	lower, upper []figure.Curve
	// complete has the means on the complete graph, beside those on a network.
	complete []figure.Curve
	// bands has one for each series and unbroken run of upper bounds.
	bands []figure.Curve
}

// Sweep stacks the cost and the success rate, as wide as a journal's column.
func Sweep(s *sweep.Summary) *figure.Figure {
	var c sweepCurves
	for _, series := range s.Series {
		c.add(series)
	}
	c.spreadRates()
	success := figure.Panel{Y: figure.Axis{Label: "success rate", Max: 1}, Height: successHeight, Curves: c.rates}
	sheet := figure.Sheet{Width: figure.ColumnWidth, Notes: sweepNotes(s)}
	if !phrase.HasTrials(s.Series...) {
		return sheet.Chart(sweepAxis(s), c.costPanels(), c.legend(s))
	}
	return sheet.Chart(sweepAxis(s), append(c.costPanels(), success), c.legend(s))
}

func (c *sweepCurves) add(s sweep.Series) {
	if !slices.Contains(c.labels, s.Label) {
		c.labels = append(c.labels, s.Label)
	}
	look := figure.Look{Hue: slices.Index(c.labels, s.Label), Marked: true, Hollow: s.Majority == 0}
	rows := slices.SortedStableFunc(slices.Values(s.Rows), func(a, b sweep.Row) int { return cmp.Compare(a.X, b.X) })
	curve := func(look figure.Look, point func(sweep.Row) figure.Point) figure.Curve {
		curve := figure.Curve{Look: look}
		for _, r := range rows {
			curve.Points = append(curve.Points, point(r))
		}
		return curve
	}
	if phrase.HasTrials(s) {
		c.means = append(c.means, curve(look, meanPoint))
	}
	look.Small = true
	c.rates = append(c.rates, curve(look, ratePoint))
	if len(rows) > 0 && rows[0].Complete != nil {
		look.Dash = completeDash
		c.complete = append(c.complete, curve(look, completePoint))
	}
	look.Dash = lowerDash
	c.lower = append(c.lower, curve(look, func(r sweep.Row) figure.Point { return boundPoint(r, r.Calls) }))
	look.Dash = upperDash
	c.upper = append(c.upper, curve(look, func(r sweep.Row) figure.Point { return boundPoint(r, r.Upper) }))
	c.bands = append(c.bands, provedBands(rows, look.Hue)...)
}

func perNode(r sweep.Row, calls float64) float64 { return calls / numeral.Float(r.Size()) }

// meanPoint is a row's mean cost with its interval. It gets a mark unless every trial reached consensus.
func meanPoint(r sweep.Row) figure.Point {
	e := r.Communications
	if e == nil {
		return figure.Point{X: r.X, Flag: figure.Valueless}
	}
	p := figure.Point{X: r.X, Y: perNode(r, e.Mean)}
	if interval := stats.NonNegative(e.Mean, e.HalfWidth); interval != nil {
		p.Low = perNode(r, interval[0])
		p.High = perNode(r, interval[1])
	}
	if r.Consensus < r.Trials {
		p.Flag = figure.Partial
	}
	return p
}

func ratePoint(r sweep.Row) figure.Point {
	return figure.Point{X: r.X, Y: float64(r.Consensus) / float64(r.Trials), Low: r.Success[0], High: r.Success[1]}
}

// boundPoint is a row's bound in calls per node. If nothing is proved, it leaves a gap in the line.
func boundPoint(r sweep.Row, calls *float64) figure.Point {
	if calls == nil {
		return figure.Point{X: r.X, Flag: figure.Skipped}
	}
	return figure.Point{X: r.X, Y: perNode(r, *calls)}
}

// provedBands has a band for each run of rows with an upper bound.
func provedBands(rows []sweep.Row, hue int) []figure.Curve {
	var bands []figure.Curve
	for i, r := range rows {
		if r.Upper == nil {
			continue
		}
		if i == 0 || rows[i-1].Upper == nil {
			bands = append(bands, figure.Curve{Look: figure.Look{Hue: hue, Shaded: true}})
		}
		band := &bands[len(bands)-1]
		band.Points = append(band.Points, figure.Point{X: r.X, Low: boundPoint(r, r.Calls).Y, High: perNode(r, *r.Upper)})
	}
	return bands
}

// spreadRates sets the success rates side by side, since most are 1 and would hide each other.
func (c *sweepCurves) spreadRates() {
	const widestStep, widestSpread = 3.0, 12.0 // in points
	count := len(c.rates)
	step := min(widestStep, widestSpread/float64(max(count-1, 1)))
	for i := range c.rates {
		c.rates[i].Nudge = vg.Length(step * float64(2*i-count+1) / 2)
	}
}

// costPanels puts the bounds and the means into one panel if there is only one label, and
// the bounds are not far above the means. Otherwise the bounds get a panel of their own.
func (c *sweepCurves) costPanels() []figure.Panel {
	const maxAboveMeans = 3
	lines := slices.Concat(c.lower, c.upper)
	means, proved := valueSpan(c.means), valueSpan(lines)
	panel := func(label string, height vg.Length, curves ...[]figure.Curve) figure.Panel {
		all := slices.Concat(curves...)
		return figure.Panel{Y: costAxis(label, all), Height: height, Curves: all}
	}
	switch {
	case c.means == nil:
		return []figure.Panel{panel("proved calls per node", costHeight, c.bands, lines)}
	case proved.low > proved.high:
		return []figure.Panel{panel("calls per node", costHeight, c.complete, c.means)}
	case len(c.labels) == 1 && proved.high <= maxAboveMeans*means.high:
		return []figure.Panel{panel("calls per node", costHeight, c.bands, lines, c.means)}
	}
	return []figure.Panel{panel("calls per node", costHeight, c.means), panel("proved calls per node", boundsHeight, c.bands, lines)}
}

// valueSpan is the range of the curves' positive values.
func valueSpan(curves []figure.Curve) span {
	values := emptySpan()
	for _, curve := range curves {
		for _, p := range curve.Points {
			if p.Y > 0 {
				values.add(p.Y)
			}
		}
	}
	return values
}

// costAxis starts at 0 or, if the curves' highest values are far apart, is logarithmic.
func costAxis(label string, curves []figure.Curve) figure.Axis {
	const (
		widestLinear = 12  // the ratio beyond which the lowest curve would lie on the axis
		longestBar   = 1.5 // times its value; the bar of a few trials is cut off there
		linearAir    = 1.05
		logAir       = 1.3
	)
	values := valueSpan(curves)
	top := max(values.high, 0)
	for _, curve := range curves {
		for _, p := range curve.Points {
			top = max(top, min(p.High, longestBar*p.Y))
		}
	}
	// A logarithmic axis would lose a mean of 0. A lower bound of 0 says nothing.
	isZeroMean := func(p figure.Point) bool { return p.Y == 0 && p.Flag != figure.Valueless }
	hasZeroMean := slices.ContainsFunc(curves, func(c figure.Curve) bool {
		return c.Marked && c.Dash == 0 && slices.ContainsFunc(c.Points, isZeroMean)
	})
	if values.high > widestLinear*values.low && !hasZeroMean {
		return figure.Axis{Label: label, Min: values.low / logAir, Max: top * logAir, Log: true}
	}
	return figure.Axis{Label: label, Max: top * linearAir}
}

// sweepAxis has its ticks at powers of two if all sizes are such.
func sweepAxis(s *sweep.Summary) figure.Axis {
	xs, binary := emptySpan(), true
	for _, r := range phrase.AllRows(s) {
		xs.add(r.X)
		fraction, _ := math.Frexp(r.X)
		binary = binary && fraction == 0.5
	}
	if xs.low > xs.high {
		xs = span{1, 1}
	}
	if s.Axis == "n" {
		return figure.Axis{Label: "nodes n", Min: xs.low, Max: xs.high, Log: true, Binary: binary}
	}
	// A rate of noise is swept over powers of ten.
	const widestLinear = 99
	return figure.Axis{Label: s.Axis, Min: xs.low, Max: xs.high, Log: xs.low > 0 && xs.high > widestLinear*xs.low && isGeometric(s)}
}

// isGeometric reports whether half of the points lie in the lowest quarter of the axis.
func isGeometric(s *sweep.Summary) bool {
	var places []float64
	for _, r := range phrase.AllRows(s) {
		places = append(places, r.X)
	}
	slices.Sort(places)
	return places[(len(places)-1)/2] < places[len(places)-1]/4
}

// legend names the hues, and then each sign that the plot uses.
func (c *sweepCurves) legend(s *sweep.Summary) []figure.Entry {
	hasMajority := func(bit int) bool {
		return slices.ContainsFunc(s.Series, func(series sweep.Series) bool { return series.Majority == bit })
	}
	hasFlag := func(flag figure.Flag) bool {
		return slices.ContainsFunc(c.means, func(curve figure.Curve) bool { return curve.Has(flag) })
	}
	var legend []figure.Entry
	for hue, label := range c.labels {
		legend = append(legend, figure.Entry{Look: figure.Look{Hue: hue, Marked: true, Hollow: !hasMajority(1)}, Label: label})
	}
	explain := func(used bool, label string, look figure.Look, flag figure.Flag) {
		if used {
			look.Hue = figure.Grey
			legend = append(legend, figure.Entry{Look: look, Label: label, Flag: flag})
		}
	}
	bothBits := hasMajority(0) && hasMajority(1)
	explain(bothBits, "majority 0", figure.Look{Marked: true, Hollow: true}, 0)
	explain(bothBits, "majority 1", figure.Look{Marked: true}, 0)
	explain(hasFlag(figure.Partial), "consensus in some trials", figure.Look{Marked: true}, figure.Partial)
	explain(hasFlag(figure.Valueless), "consensus in no trial", figure.Look{Marked: true}, figure.Valueless)
	explain(slices.ContainsFunc(phrase.AllRows(s), func(r sweep.Row) bool { return r.Calls != nil }), "proved lower bound", figure.Look{Dash: lowerDash}, 0)
	explain(len(c.bands) > 0, "proved upper bound", figure.Look{Dash: upperDash}, 0)
	explain(len(c.bands) > 0, "between the bounds", figure.Look{Shaded: true}, 0)
	explain(len(c.complete) > 0, "complete graph, measured", figure.Look{Dash: completeDash}, 0)
	return legend
}

// presetFlag finds the preset in a sweep's flags, with its quotes if it needs any.
var presetFlag = regexp.MustCompile(`--preset ('[^']*'|\S+)`)

// sweepNotes says what a reader who has only the picture needs: the settings, and the grade of the figures.
func sweepNotes(s *sweep.Summary) []string {
	rows := phrase.AllRows(s)
	if len(rows) == 0 {
		return nil
	}
	trials, delta := emptySpan(), 0.0
	for _, r := range rows {
		trials.add(float64(r.Trials))
		delta = max(delta, r.Delta)
	}
	count := words.Count(int(trials.high), "trial")
	if trials.low < trials.high {
		count = numeral.Int(int(trials.low)) + " to " + count
	}
	count += " a point"
	if !phrase.HasTrials(s.Series...) {
		count = "No trials"
	}
	settings := strings.Join(append([]string{count}, sharedSettings(rows)...), ", ") + "."
	if preset := presetFlag.FindStringSubmatch(s.Flags); preset != nil {
		settings += " Preset " + preset[1] + ", for the specs that have it."
	} else {
		settings += " No preset."
	}
	method := fmt.Sprintf("Means and rates are %s, with 95%% intervals. A mean is over the trials that reach consensus.", phrase.SeriesGrade(s.Series[0]))
	if phrase.HasLowMean(s) {
		method += " One that leaves out timeouts is " + claim.LikelyLow + "."
	}
	notes := slices.Concat([]string{settings}, phrase.ConditionNotes(s), phrase.SweepNetworkNotes(s))
	if phrase.HasTrials(s.Series...) {
		notes = append(notes, method)
	}
	if slices.ContainsFunc(rows, func(r sweep.Row) bool { return r.Calls != nil || r.Upper != nil }) {
		notes = append(notes, claim.ProvedMeans(delta).String())
	}
	return notes
}

// sharedSettings lists those that all rows have in common.
func sharedSettings(rows []sweep.Row) []string {
	settingsOf := func(r sweep.Row) []string {
		input := fmt.Sprint("p = ", r.P)
		if r.Lead != "" {
			input = "lead = " + r.Lead
		}
		settings := []string{string(r.Model), "n = " + numeral.Big(r.Size()), input, fmt.Sprint("majority ", r.Majority)}
		for _, name := range slices.Sorted(maps.Keys(r.Set)) {
			settings = append(settings, name+" = "+r.Set[name])
		}
		return settings
	}
	shared := settingsOf(rows[0])
	for _, r := range rows[1:] {
		own := settingsOf(r)
		shared = slices.DeleteFunc(shared, func(setting string) bool { return !slices.Contains(own, setting) })
	}
	return shared
}

// completeDash marks the complete graph's curves in a sweep's plot, which on a network has no bounds.
const completeDash = upperDash

// completePoint is meanPoint for the comparison. It leaves a gap where there is no mean.
func completePoint(r sweep.Row) figure.Point {
	if r.Complete == nil || r.Complete.Communications == nil {
		return figure.Point{X: r.X, Flag: figure.Skipped}
	}
	r.Summary = *r.Complete
	return meanPoint(r)
}
