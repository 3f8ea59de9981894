package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/sweep"
)

// span is the range of some values.
type span struct{ low, high float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s *span) add(x float64) { *s = span{min(s.low, x), max(s.high, x)} }

func sweepFigure(s *sweep.Summary) *figure.Figure {
	cost := figure.Panel{Height: 230}
	success := figure.Panel{Y: figure.Axis{Label: "success rate", Max: 1}, Height: 115}
	var legend []figure.Entry
	var labels []string
	var majorities []int
	xs, means, all := emptySpan(), emptySpan(), emptySpan()
	for _, series := range s.Series {
		if !slices.Contains(labels, series.Label) {
			legend, labels = append(legend, figure.Entry{Look: figure.Look{Hue: len(labels), Marked: true}, Label: series.Label}), append(labels, series.Label)
		}
		if !slices.Contains(majorities, series.Majority) {
			majorities = append(majorities, series.Majority)
		}
		measured, proved, rate := seriesCurves(series, slices.Index(labels, series.Label))
		upper, bands := upperCurves(series, proved.Look)
		cost.Curves, success.Curves = append(append(cost.Curves, bands...), proved, upper, measured), append(success.Curves, rate)
		for _, p := range rate.Points {
			xs.add(p.X)
		}
		for _, p := range slices.Concat(measured.Points, proved.Points, upper.Points) {
			if p.Y > 0 {
				all.add(p.Y)
				all.add(min(max(p.High, p.Y), 1.5*p.Y))
			}
		}
		for _, p := range measured.Points {
			means.add(p.Y)
		}
	}
	if len(majorities) == 1 {
		for i := range legend {
			legend[i].Hollow = majorities[0] == 0
		}
	}
	for _, bit := range majorities {
		legend = append(legend, figure.Entry{Look: figure.Look{Hue: figure.Grey, Marked: true, Hollow: bit == 0}, Label: fmt.Sprint(seriesGrade(s.Series[0]), ", majority ", bit)})
	}
	legend = append(legend, figure.Entry{Look: figure.Look{Hue: figure.Grey, Dash: 2}, Label: "proved bounds"})
	if slices.ContainsFunc(cost.Curves, func(c figure.Curve) bool { return c.Shaded }) {
		legend = append(legend, figure.Entry{Look: figure.Look{Hue: figure.Grey, Shaded: true}, Label: "between the proved bounds"})
	}

	if hasLowMean(s) {
		legend = append(legend, figure.Entry{Look: figure.Look{Hue: figure.Grey, Marked: true}, Label: "with timeouts: " + claim.LikelyLow})
	}

	cost.Y = figure.Axis{Label: "calls per node", Max: max(all.high, 0) * 1.05}
	if means.low > 0 && means.high > 12*means.low {
		cost.Y.Min, cost.Y.Max, cost.Y.Log = all.low/1.3, all.high*1.3, true
	}
	if xs.low > xs.high {
		xs = span{1, 1}
	}
	x := figure.Axis{Label: s.Axis, Min: xs.low, Max: xs.high, Log: s.Axis == "n"}
	if s.Axis == "n" {
		x.Label = "nodes n"
	}
	return figure.Chart(x, []figure.Panel{cost, success}, legend)
}

func seriesCurves(s sweep.Series, hue int) (measured, proved, rate figure.Curve) {
	measured.Look = figure.Look{Hue: hue, Marked: true, Hollow: s.Majority == 0}
	rate.Look, proved.Look = measured.Look, figure.Look{Hue: hue, Dash: 2, Marked: true, Small: true}
	for _, r := range slices.SortedStableFunc(slices.Values(s.Rows), func(a, b sweep.Row) int { return cmp.Compare(a.X, b.X) }) {
		n := numeral.Float(r.Size())
		rate.Points = append(rate.Points, figure.Point{X: r.X, Y: float64(r.Consensus) / float64(r.Trials), Low: r.Success[0], High: r.Success[1]})
		if e := r.Communications; e != nil {
			p := figure.Point{X: r.X, Y: e.Mean / n}
			if e.HalfWidth != nil {
				p.Low, p.High = p.Y-*e.HalfWidth/n, p.Y+*e.HalfWidth/n
			}
			measured.Points = append(measured.Points, p)
		}
		if r.Calls != nil {
			proved.Points = append(proved.Points, figure.Point{X: r.X, Y: *r.Calls / n})
		}
	}
	return measured, proved, rate
}

// upperCurves has a band for each run of points with an upper bound.
func upperCurves(s sweep.Series, look figure.Look) (upper figure.Curve, bands []figure.Curve) {
	upper.Look = look
	joined := false
	for _, r := range slices.SortedStableFunc(slices.Values(s.Rows), func(a, b sweep.Row) int { return cmp.Compare(a.X, b.X) }) {
		if r.Upper == nil {
			joined = false
			continue
		}
		p := figure.Point{X: r.X, High: *r.Upper / numeral.Float(r.Size())}
		if upper.Points = append(upper.Points, figure.Point{X: r.X, Y: p.High}); r.Calls != nil {
			p.Low = *r.Calls / numeral.Float(r.Size())
		}
		if !joined {
			bands, joined = append(bands, figure.Curve{Look: figure.Look{Hue: look.Hue, Shaded: true}}), true
		}
		bands[len(bands)-1].Points = append(bands[len(bands)-1].Points, p)
	}
	return upper, bands
}
