package figure

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/popbound/popbound/report/internal/figure/layered"
)

var (
	ink   = draw.LineStyle{Color: color.Black, Width: 0.6}
	faint = draw.LineStyle{Color: color.Gray{Y: 0xb0}, Width: 0.4}
	shade = color.RGBA{R: 0xd5, G: 0xdf, B: 0xea, A: 0xff}
)

// pencil draws from an origin on the canvas, with y growing downwards.
type pencil struct {
	canvas draw.Canvas
	origin vg.Point
}

// topLeft is a pencil whose origin is that corner of a canvas.
func topLeft(c draw.Canvas) pencil { return pencil{c, vg.Point{X: c.Min.X, Y: c.Max.Y}} }

// point converts whole points.
func point(x, y int) vg.Point { return vg.Point{X: vg.Length(x), Y: vg.Length(y)} }

// moved is a pencil whose origin lies further right and down.
func (p pencil) moved(x, y int) pencil { return pencil{p.canvas, p.onCanvas(point(x, y))[0]} }

func (p pencil) onCanvas(points ...vg.Point) []vg.Point {
	placed := make([]vg.Point, len(points))
	for i, pt := range points {
		placed[i] = vg.Point{X: p.origin.X + pt.X, Y: p.origin.Y - pt.Y}
	}
	return placed
}

func (p pencil) stroke(style draw.LineStyle, points ...vg.Point) {
	p.canvas.StrokeLines(style, p.onCanvas(points...))
}

func (p pencil) fill(c color.Color, points ...vg.Point) {
	p.canvas.FillPolygon(c, p.onCanvas(points...))
}

// write starts a text at a point of its baseline.
func (p pencil) write(style text.Style, at vg.Point, s string) {
	if s == "" {
		return
	}
	p.canvas.SetColor(style.Color)
	p.canvas.FillString(style.Handler.Cache().Lookup(style.Font, style.Font.Size), p.onCanvas(at)[0], s)
}

// writeLines puts lines of small text under the origin.
func (p pencil) writeLines(lines []string) {
	for i, line := range lines {
		p.write(smallText, point(0, ascent+i*leading), line)
	}
}

// writeAcross centres a text between the sides of a rectangle, on the baseline y.
func (p pencil) writeAcross(style text.Style, r layered.Rect, y int, s string) {
	at := point(r.X, y)
	at.X += (vg.Length(r.Width) - width(style, s)) / 2
	p.write(style, at, s)
}

// writeWithin centres lines of small text in a rectangle.
func (p pencil) writeWithin(r layered.Rect, lines []string) {
	top := r.Y + (r.Height-leading*len(lines))/2
	for i, line := range lines {
		p.writeAcross(smallText, r, top+ascent+i*leading, line)
	}
}

// frame draws the border of a box.
func (p pencil) frame(r layered.Rect, s Style) {
	const doubleInset = 2
	outline := func(inset int) []vg.Point {
		left, right := r.X+inset, r.Right()-inset
		top, bottom := r.Y+inset, r.Bottom()-inset
		return []vg.Point{point(left, top), point(right, top), point(right, bottom), point(left, bottom), point(left, top)}
	}
	if s.Shaded {
		p.fill(shade, outline(0)...)
	}
	border := ink
	if s.Dashed {
		border.Dashes = []vg.Length{3, 2}
	}
	p.stroke(border, outline(0)...)
	if s.Double {
		p.stroke(ink, outline(doubleInset)...)
	}
}

func rect(x, y, width, height int) layered.Rect {
	return layered.Rect{Point: layered.Point{X: x, Y: y}, Size: layered.Size{Width: width, Height: height}}
}
