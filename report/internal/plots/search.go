package plots

import (
	"fmt"
	"slices"

	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/report/internal/phrase"
)

// RivalCurve is another protocol's costs, to draw beside a frontier.
type RivalCurve struct {
	Label  string
	Points []figure.Point
}

// Search draws cost against memory. The frontier must not be empty.
func Search(r *design.SearchResult, rivals []RivalCurve) *figure.Figure {
	const height = 200
	curves, legend := frontierCurves(r)
	for i, rival := range rivals {
		curve := figure.Curve{Look: figure.Look{Hue: frontierHue + 1 + i, Marked: true}, Points: rival.Points}
		curves = append(curves, curve)
		legend = append(legend, figure.Entry{Look: curve.Look, Label: rival.Label})
	}
	notes := []string{fmt.Sprintf("%s. Means are %s, with 95%% intervals. A cheaper table may exist.", phrase.SearchSetting(r.Flags), r.Frontier[0].Grade)}
	if slices.ContainsFunc(curves, func(c figure.Curve) bool { return c.Dash != 0 }) {
		notes = append(notes, "The bounds are those of the tables found. "+claim.ProvedMeans(r.Flags.Delta).String())
	}
	panel := figure.Panel{Y: costAxis("calls per node", curves), Height: height, Curves: curves}
	sheet := figure.Sheet{Width: figure.TextWidth, Notes: notes}
	return sheet.Chart(statesAxis(curves), []figure.Panel{panel}, legend)
}

// frontierHue is blue.
const frontierHue = 1

func CostPoint(states int, mean, halfWidth float64) figure.Point {
	return figure.Point{X: float64(states), Y: mean, Low: max(mean-halfWidth, 0), High: mean + halfWidth}
}

// frontierCurves has the means, each kind of bound that some row has, and a band for each run of rows with both.
func frontierCurves(r *design.SearchResult) (curves []figure.Curve, legend []figure.Entry) {
	means := figure.Curve{Look: figure.Look{Hue: frontierHue, Marked: true}}
	lower := figure.Curve{Look: figure.Look{Hue: frontierHue, Dash: lowerDash, Marked: true, Small: true, Hollow: true}}
	upper := figure.Curve{Look: figure.Look{Hue: frontierHue, Dash: upperDash, Marked: true, Small: true, Hollow: true}}
	bound := func(states int, calls *float64) figure.Point {
		if calls == nil {
			return figure.Point{X: float64(states), Flag: figure.Skipped}
		}
		return figure.Point{X: float64(states), Y: *calls}
	}
	inBand := false
	for _, row := range r.Frontier {
		halfWidth := 0.0
		if row.HalfWidth != nil {
			halfWidth = *row.HalfWidth
		}
		means.Points = append(means.Points, CostPoint(row.States, row.CallsPerNode, halfWidth))
		lower.Points = append(lower.Points, bound(row.States, row.Lower))
		upper.Points = append(upper.Points, bound(row.States, row.Upper))
		if row.Lower == nil || row.Upper == nil {
			inBand = false
			continue
		}
		if !inBand {
			curves = append(curves, figure.Curve{Look: figure.Look{Hue: frontierHue, Shaded: true}})
			inBand = true
		}
		band := &curves[len(curves)-1]
		band.Points = append(band.Points, figure.Point{X: float64(row.States), Low: *row.Lower, High: *row.Upper})
	}
	add := func(curve figure.Curve, label string) {
		if slices.ContainsFunc(curve.Points, func(p figure.Point) bool { return p.Flag != figure.Skipped }) {
			curves = append(curves, curve)
			legend = append(legend, figure.Entry{Look: curve.Look, Label: label})
		}
	}
	add(means, "cheapest table found")
	add(lower, "proved lower bound")
	add(upper, "proved upper bound")
	return curves, legend
}

// statesAxis counts in bits, unless the states are few.
func statesAxis(curves []figure.Curve) figure.Axis {
	states := emptySpan()
	for _, curve := range curves {
		for _, p := range curve.Points {
			states.add(p.X)
		}
	}
	// maxLinear is a number of states up to which a linear axis leaves the small tables enough room.
	const maxLinear = 32
	if states.high <= maxLinear {
		return figure.Axis{Label: "states", Min: states.low, Max: states.high, Whole: true}
	}
	return figure.Axis{Label: "states", Min: states.low, Max: states.high, Log: true, Binary: true}
}
