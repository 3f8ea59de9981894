package figure

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// pencil draws with y growing downwards from the top of a figure.
type pencil struct {
	draw.Canvas
	height vg.Length
}

func (p pencil) flip(points ...vg.Point) []vg.Point {
	flipped := make([]vg.Point, len(points))
	for i, pt := range points {
		flipped[i] = vg.Point{X: pt.X, Y: p.height - pt.Y}
	}
	return flipped
}

func (p pencil) stroke(style draw.LineStyle, points ...vg.Point) {
	p.StrokeLines(style, p.flip(points...))
}

func (p pencil) fill(c color.Color, points ...vg.Point) { p.FillPolygon(c, p.flip(points...)) }

// write puts text on the baseline y.
func (p pencil) write(style text.Style, x, y vg.Length, s string) {
	p.SetColor(style.Color)
	p.FillString(style.Handler.Cache().Lookup(style.Font, style.Font.Size), vg.Point{X: x, Y: p.height - y}, s)
}

func (p pencil) frame(left, top, right, bottom vg.Length, s Style) {
	outline := func(in vg.Length) []vg.Point {
		l, t, r, b := left+in, top+in, right-in, bottom-in
		return []vg.Point{{X: l, Y: t}, {X: r, Y: t}, {X: r, Y: b}, {X: l, Y: b}, {X: l, Y: t}}
	}
	if s.Shaded {
		p.fill(color.RGBA{0xd5, 0xdf, 0xea, 0xff}, outline(0)...)
	}
	style := ink
	if s.Dashed {
		style.Dashes = []vg.Length{3, 2}
	}
	if p.stroke(style, outline(0)...); s.Double {
		p.stroke(ink, outline(2)...)
	}
}
