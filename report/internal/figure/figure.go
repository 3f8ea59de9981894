// Package figure draws charts and diagrams, and writes them as SVG, PDF and LaTeX.
//
// A chart is a stack of panels over one x axis. A panel has curves, each with a [Look]: its colour, dashes and marker.
// A diagram shows a graph as boxes and arrows, or as a matrix, above a key. A [Strip] shows the nodes of a network
// at several times. All lengths are in points, and a figure has the same bytes on every processor.
package figure

import (
	"image/color"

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
