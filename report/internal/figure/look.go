package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Look tells curves apart, in colour and in grey.
type Look struct {
	// Hue numbers a colour and, with Marked, a marker's shape. Grey is neither.
	Hue int
	// Dash numbers a line pattern; 0 is solid.
	Dash                  int
	Marked, Hollow, Small bool
	// Sparse marks only a few of the points, for a curve that has hundreds.
	Sparse     bool
	Bold, Thin bool
	// Shaded fills the band from the points' Low to their High, behind all lines.
	Shaded bool
}

// Grey is the hue of legend entries that apply to all curves.
const Grey = -1

// Flag marks a point whose value is incomplete or missing.
type Flag int

const (
	// Partial puts a circle around a point's marker: only a part of the data has a value.
	Partial Flag = iota + 1
	// Valueless breaks the curve. The marker stands crossed out above the plot.
	Valueless
	// Skipped breaks the curve, and leaves no mark.
	Skipped
)

// Dark colours that readers with colour blindness can tell apart too.
var hues = []color.Color{
	color.Black,
	color.RGBA{R: 0x00, G: 0x72, B: 0xb2, A: 0xff},
	color.RGBA{R: 0xd5, G: 0x5e, B: 0x00, A: 0xff},
	color.RGBA{R: 0x00, G: 0x8a, B: 0x63, A: 0xff},
	color.RGBA{R: 0xaa, G: 0x44, B: 0x99, A: 0xff},
	color.RGBA{R: 0x99, G: 0x77, B: 0x00, A: 0xff},
	color.RGBA{R: 0x33, G: 0x22, B: 0x88, A: 0xff},
}

// There are 7 dashes and 8 shapes, so the first 56 hues differ in grey if each takes the dash of its number.
var dashes = [][]vg.Length{nil, {5, 2}, {1, 1.6}, {5, 1.5, 1, 1.5}, {2.5, 2.5}, {9, 2}, {5, 1.5, 1, 1.5, 1, 1.5}}

// shape is a regular polygon. turn is the angle of its first corner from the right, in units of 360°/corners.
// The radii make the shapes look about equally large.
type shape struct{ corners, turn, radius float64 }

var (
	circle = shape{corners: 16, radius: 2.1}
	shapes = []shape{
		circle,
		{corners: 4, turn: 0.5, radius: 2.6},  // square
		{corners: 3, turn: 0.75, radius: 3},   // triangle, pointing up
		{corners: 4, turn: 0, radius: 2.8},    // diamond
		{corners: 3, turn: 0.25, radius: 3},   // down
		{corners: 3, turn: 0, radius: 3},      // right
		{corners: 3, turn: 0.5, radius: 3},    // left
		{corners: 5, turn: 0.25, radius: 2.6}, // pentagon
	}
)

// The widths of lines, in points. A band is that wide in a legend.
const (
	thinLine  = 0.5
	plainLine = 0.9
	boldLine  = 1.6
	broadLine = 3
	bandLine  = 6
)

func (l Look) colour() color.Color {
	if l.Hue == Grey {
		return color.Gray{Y: 0x70}
	}
	return hues[l.Hue%len(hues)]
}

// pale mixes a colour with white, so that any line stands out against it.
func pale(c color.Color) color.Color {
	mix := func(x uint32) uint8 { return uint8((x>>8 + 6*0xff) / 7) }
	r, g, b, _ := c.RGBA()
	return color.RGBA{R: mix(r), G: mix(g), B: mix(b), A: 0xff}
}

func (l Look) line() draw.LineStyle {
	style := draw.LineStyle{Color: l.colour(), Width: plainLine, Dashes: dashes[l.Dash%len(dashes)]}
	switch {
	case l.Shaded:
		style.Width = bandLine
		style.Color = pale(style.Color)
	case l.Bold && l.Hue == Grey:
		style.Width = broadLine
		style.Color = color.Gray{Y: 0xb8}
	case l.Bold:
		style.Width = boldLine
	case l.Thin:
		style.Width = thinLine
	}
	return style
}

// outline is the closed border of a shape around a point.
func (s shape) outline(at vg.Point) []vg.Point {
	var corners []vg.Point
	for i := 0.0; i <= s.corners; i++ {
		sin, cos := math.Sincos(2 * math.Pi * (i + s.turn) / s.corners)
		corners = append(corners, at.Add(vg.Point{X: vg.Length(s.radius * cos), Y: vg.Length(s.radius * sin)}))
	}
	return corners
}

// flagRadius is that of the circle and the cross, which enclose any marker.
const flagRadius = 4.4

// mark draws the marker of the hue, with the sign of its flag.
func (l Look) mark(c *draw.Canvas, at vg.Point, flag Flag) {
	const smallScale = 0.65
	s := shapes[max(l.Hue, 0)%len(shapes)]
	if l.Small {
		s.radius *= smallScale
	}
	edge := draw.LineStyle{Color: l.line().Color, Width: ink.Width}
	fill := edge.Color
	if l.Hollow {
		fill = color.White
	}
	c.FillPolygon(fill, s.outline(at))
	c.StrokeLines(edge, s.outline(at))
	switch flag {
	case Partial:
		c.StrokeLines(edge, shape{corners: circle.corners, radius: flagRadius}.outline(at))
	case Valueless:
		ends := shape{corners: 4, turn: 0.5, radius: flagRadius + 1}.outline(at)
		c.StrokeLines(edge, []vg.Point{ends[0], ends[2]}, []vg.Point{ends[1], ends[3]})
	}
}
