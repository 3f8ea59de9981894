package figure

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Curve is a line. A point that a logarithmic axis cannot show breaks it,
// and a point that is left alone gets a small marker.
type Curve struct {
	Look
	Points []Point
	// Nudge moves the curve to the right, so that it does not hide another with the same values.
	Nudge vg.Length
	// lane is the row above the plot in which the curve's points without a value are marked.
	lane int
}

// Point has an error bar from Low to High, if they differ.
type Point struct {
	X, Y, Low, High float64
	Flag            Flag
}

// Has reports whether some point has a flag.
func (cu Curve) Has(flag Flag) bool {
	return slices.ContainsFunc(cu.Points, func(pt Point) bool { return pt.Flag == flag })
}

// laneHeight is the height of such a row. It fits a marker that is crossed out.
const laneHeight = 9

// projection maps data coordinates to a panel's part of the canvas.
type projection struct {
	x, y func(float64) vg.Length
	axis *plot.Axis // of y
}

func (p projection) at(x, y float64) vg.Point { return vg.Point{X: p.x(x), Y: p.y(y)} }

// clipped is like at, but moves a y that lies beyond the axis to its end.
func (p projection) clipped(x, y float64) vg.Point {
	return p.at(x, min(max(y, p.axis.Min), p.axis.Max))
}

// shows reports whether a point has a place in the plot.
func (p projection) shows(pt Point) bool {
	if pt.Flag == Valueless || pt.Flag == Skipped {
		return false
	}
	_, isLog := p.axis.Scale.(plot.LogScale)
	return !isLog || pt.Y > 0
}

// Plot implements plot.Plotter.
func (cu Curve) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	to := projection{func(value float64) vg.Length { return x(value) + cu.Nudge }, y, &p.Y}
	if cu.Shaded {
		cu.drawBand(&c, to)
		return
	}
	stretches := [][]Point{nil}
	for _, pt := range cu.Points {
		if pt.High > pt.Low {
			cu.drawBar(&c, to.clipped(pt.X, pt.Low), to.clipped(pt.X, pt.High))
		}
		if pt.Flag == Valueless {
			above := c.Max.Y + vg.Length(cu.lane+1)*laneHeight
			cu.mark(&c, vg.Point{X: to.x(pt.X), Y: above}, Valueless)
		}
		last := len(stretches) - 1
		if to.shows(pt) {
			stretches[last] = append(stretches[last], pt)
		} else if stretches[last] != nil {
			stretches = append(stretches, nil)
		}
	}
	for _, stretch := range stretches {
		cu.drawStretch(&c, to, stretch)
	}
}

// drawBand fills along the Low of the points, and back along their High. One point gets a broad stroke.
func (cu Curve) drawBand(c *draw.Canvas, to projection) {
	var outline []vg.Point
	for _, pt := range cu.Points {
		outline = append(outline, to.clipped(pt.X, pt.Low))
	}
	for _, pt := range slices.Backward(cu.Points) {
		outline = append(outline, to.clipped(pt.X, pt.High))
	}
	if len(cu.Points) == 1 {
		c.StrokeLines(cu.line(), outline)
		return
	}
	c.FillPolygon(cu.line().Color, outline)
}

func (cu Curve) drawBar(c *draw.Canvas, low, high vg.Point) {
	halfCap := vg.Point{X: 1.5}
	c.StrokeLines(draw.LineStyle{Color: cu.line().Color, Width: thinLine},
		[]vg.Point{low, high},
		[]vg.Point{low.Sub(halfCap), low.Add(halfCap)},
		[]vg.Point{high.Sub(halfCap), high.Add(halfCap)})
}

// drawStretch draws an unbroken part of the curve, and its markers.
func (cu Curve) drawStretch(c *draw.Canvas, to projection, points []Point) {
	line := make([]vg.Point, len(points))
	for i, pt := range points {
		line[i] = to.at(pt.X, pt.Y)
	}
	c.StrokeLines(cu.line(), line)
	switch {
	case len(line) == 1 && (!cu.Marked || cu.Sparse):
		Look{Hue: cu.Hue, Hollow: cu.Hollow, Small: true}.mark(c, line[0], 0)
	case cu.Marked && cu.Sparse:
		for _, at := range spaced(line, cu.Hue) {
			cu.mark(c, at, 0)
		}
	case cu.Marked:
		for i, at := range line {
			cu.mark(c, at, points[i].Flag)
		}
	}
}

// spaced picks the points of a line that get a sparse marker: one in each period of x, and the
// highest if the line is too short for that. Each hue has its own phase, so that curves
// which run together show their markers in turn.
func spaced(line []vg.Point, hue int) []vg.Point {
	const period, phasePerHue = 54, 21
	periodOf := func(at vg.Point) int { return (int(snap(at).X) + phasePerHue*max(hue, 0)) / period }
	var picked []vg.Point
	for i := 1; i < len(line); i++ {
		if periodOf(line[i]) > periodOf(line[i-1]) {
			picked = append(picked, line[i])
		}
	}
	if picked == nil && len(line) > 0 {
		return []vg.Point{slices.MaxFunc(line, func(a, b vg.Point) int { return cmp.Compare(snap(a).Y, snap(b).Y) })}
	}
	return picked
}
