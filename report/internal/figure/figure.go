// Package figure draws charts and diagrams, and writes them as SVG, PDF and LaTeX.
//
// A chart is a stack of panels over one x axis. A panel has curves, each with a [Look]: its colour, dashes and marker.
// A diagram shows a graph as boxes and arrows, or as a matrix, above a key. A [Strip] shows the nodes of a network
// at several times. All lengths are in points, and a figure has the same bytes on every processor.
package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/popbound/popbound/report/internal/figure/layered"
)

// The widths that journals ask for, in points: 85 mm for one column, and 175 mm for two.
const (
	ColumnWidth vg.Length = 240
	PageWidth   vg.Length = 496
)

// Figure is a picture that can be drawn on any canvas.
type Figure struct {
	Width, Height vg.Length
	// Boxes has the place of each box of a diagram, in points from the top left.
	Boxes []layered.Rect
	draw  func(draw.Canvas)
}

// paint draws the figure on a white ground.
func (f *Figure) paint(c vg.Canvas) {
	canvas := draw.NewCanvas(gridCanvas{c}, f.Width, f.Height)
	canvas.SetColor(color.White) // a page may have a dark theme
	canvas.Fill(canvas.Path())
	f.draw(canvas)
}

// gridCanvas rounds every point to a grid. gonum's layout differs in its last bit
// between processors, and would print differently where it lands on a half.
type gridCanvas struct{ vg.Canvas }

// snap rounds a point to the grid.
func snap(p vg.Point) vg.Point {
	const (
		cells = 64 // in a point: finer than any printer
		// offCentre is near ½, but no round number, so that no regular layout lands on a rounding boundary.
		offCentre = 0.4871
	)
	on := func(x vg.Length) vg.Length { return vg.Length(math.Floor(float64(x*cells)+offCentre) / cells) }
	return vg.Point{X: on(p.X), Y: on(p.Y)}
}

func snapped(path vg.Path) vg.Path {
	path = slices.Clone(path)
	for i := range path {
		path[i].Pos = snap(path[i].Pos)
	}
	return path
}

func (s gridCanvas) Stroke(p vg.Path)     { s.Canvas.Stroke(snapped(p)) }
func (s gridCanvas) Fill(p vg.Path)       { s.Canvas.Fill(snapped(p)) }
func (s gridCanvas) Translate(p vg.Point) { s.Canvas.Translate(snap(p)) }
func (s gridCanvas) FillString(f font.Face, p vg.Point, text string) {
	s.Canvas.FillString(f, snap(p), text)
}
