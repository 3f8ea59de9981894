package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one plot. The panels of a chart share their x axis.
type Panel struct {
	Title  string
	Y      Axis
	Height vg.Length
	Curves []Curve
}

// Axis spans Min to Max.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
}

// Curve is a line. A point that a logarithmic axis cannot show breaks it,
// and a point that is left alone gets a small marker.
type Curve struct {
	Look
	Points []Point
}

// Point has an error bar from Low to High, if they differ.
type Point struct{ X, Y, Low, High float64 }

// Look tells curves apart, in colour and in grey.
type Look struct {
	// Hue numbers a colour and, with Marked, a marker's shape. Grey is neither.
	Hue int
	// Dash numbers a line pattern; 0 is solid.
	Dash                  int
	Marked, Hollow, Small bool
	Bold                  bool
	// Shaded fills the band from the points' Low to their High, behind all lines.
	Shaded bool
}

// Grey is the hue of legend entries that speak of all curves.
const Grey = -1

// Entry is a line of a chart's legend.
type Entry struct {
	Look
	Label string
}

var (
	// Dark colours that readers with colour blindness can tell apart too.
	hues = []color.Color{color.Black, color.RGBA{0x00, 0x72, 0xb2, 0xff}, color.RGBA{0xd5, 0x5e, 0x00, 0xff}, color.RGBA{0x00, 0x8a, 0x63, 0xff},
		color.RGBA{0xaa, 0x44, 0x99, 0xff}, color.RGBA{0x99, 0x77, 0x00, 0xff}, color.RGBA{0x33, 0x22, 0x88, 0xff}}
	dashes = [][]vg.Length{nil, {6, 3}, {1.5, 2}, {7, 2, 1.5, 2}, {3, 3}, {12, 3}, {7, 2, 1.5, 2, 1.5, 2}, {1.5, 5}}
)

func (l Look) line() draw.LineStyle {
	style := draw.LineStyle{Color: color.Gray{0x70}, Width: 1.1, Dashes: dashes[l.Dash%len(dashes)]}
	if l.Hue != Grey {
		style.Color = hues[l.Hue%len(hues)]
	}
	switch {
	case l.Shaded:
		r, g, b, _ := style.Color.RGBA()
		pale := func(x uint32) uint8 { return uint8((x>>8 + 6*0xff) / 7) }
		style.Width, style.Color = 7, color.RGBA{pale(r), pale(g), pale(b), 0xff}
	case l.Bold && l.Hue == Grey:
		style.Width, style.Color = 3.5, color.Gray{0xb8}
	case l.Bold:
		style.Width = 2
	}
	return style
}

// mark draws a regular polygon whose corners and turn go with the hue.
func (l Look) mark(c *draw.Canvas, at vg.Point) {
	shapes := []struct{ corners, turn, radius float64 }{{14, 0, 2.8}, {4, 0.5, 3.5}, {3, 0.75, 4}, {4, 0, 3.7}, {3, 0.25, 4}, {3, 0, 4}, {3, 0.5, 4}, {5, 0.25, 3.4}}
	s := shapes[max(l.Hue, 0)%len(shapes)]
	if l.Small {
		s.radius *= 0.55
	}
	var outline []vg.Point
	for i := 0.0; i <= s.corners; i++ {
		sin, cos := math.Sincos(2 * math.Pi * (i + s.turn) / s.corners)
		outline = append(outline, at.Add(vg.Point{X: vg.Length(s.radius * cos), Y: vg.Length(s.radius * sin)}))
	}
	edge := draw.LineStyle{Color: l.line().Color, Width: 0.8}
	fill := edge.Color
	if l.Hollow {
		fill = color.White
	}
	c.FillPolygon(fill, outline)
	c.StrokeLines(edge, outline)
}

// Plot implements plot.Plotter.
func (cu Curve) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	_, logY := p.Y.Scale.(plot.LogScale)
	if cu.Shaded {
		outline := make([]vg.Point, 2*len(cu.Points))
		for i, pt := range cu.Points {
			outline[i], outline[len(outline)-1-i] = vg.Point{X: x(pt.X), Y: y(max(pt.Low, p.Y.Min))}, vg.Point{X: x(pt.X), Y: y(min(pt.High, p.Y.Max))}
		}
		c.FillPolygon(cu.line().Color, outline)
		return
	}
	var marks []vg.Point
	lines := [][]vg.Point{nil}
	for _, pt := range cu.Points {
		if logY && pt.Y <= 0 {
			lines = append(lines, nil)
			continue
		}
		at := vg.Point{X: x(pt.X), Y: y(pt.Y)}
		lines[len(lines)-1], marks = append(lines[len(lines)-1], at), append(marks, at)
		if pt.High > pt.Low {
			bar := draw.LineStyle{Color: cu.line().Color, Width: 0.6}
			low, high := y(max(pt.Low, p.Y.Min)), y(min(pt.High, p.Y.Max))
			c.StrokeLines(bar, []vg.Point{{X: at.X, Y: low}, {X: at.X, Y: high}},
				[]vg.Point{{X: at.X - 2, Y: low}, {X: at.X + 2, Y: low}}, []vg.Point{{X: at.X - 2, Y: high}, {X: at.X + 2, Y: high}})
		}
	}
	c.StrokeLines(cu.line(), lines...)
	for i := 0; cu.Marked && i < len(marks); i++ {
		cu.mark(&c, marks[i])
	}
	for _, line := range lines {
		if len(line) == 1 && !cu.Marked {
			Look{Hue: cu.Hue, Small: true}.mark(&c, line[0])
		}
	}
}

const chartWidth vg.Length = 450

// Chart stacks panels over one x axis, with the legend below them, where it
// can hide no data.
func Chart(x Axis, panels []Panel, legend []Entry) *Figure {
	legendText := textStyle(9)
	var places []vg.Point
	at := vg.Point{X: 4 * pad, Y: row}
	for i := range legend {
		legend[i].Label = fit(legendText, legend[i].Label, chartWidth-16*pad)
		w := 8*pad + width(legendText, legend[i].Label)
		if at.X+w > chartWidth {
			at = vg.Point{X: 4 * pad, Y: at.Y + row + 1}
		}
		places, at.X = append(places, at), at.X+w
	}
	plotsHeight := vg.Length(0)
	for _, p := range panels {
		plotsHeight += p.Height
	}
	f := &Figure{Width: chartWidth, Height: plotsHeight + at.Y + pad}
	f.draw = func(c draw.Canvas) {
		drawPanels(c, x, panels)
		p := pencil{c, f.Height - plotsHeight}
		for i, e := range legend {
			at := places[i].Sub(vg.Point{Y: 3})
			if p.stroke(e.line(), at, at.Add(vg.Point{X: 5 * pad})); e.Marked {
				e.mark(&c, p.flip(at.Add(vg.Point{X: 2.5 * pad}))[0])
			}
			p.write(legendText, at.X+5*pad+4, places[i].Y, e.Label)
		}
	}
	return f
}

func drawPanels(c draw.Canvas, x Axis, panels []Panel) {
	plots, areas := make([]*plot.Plot, len(panels)), make([]draw.Canvas, len(panels))
	top, left := c.Max.Y, vg.Length(0)
	for i, panel := range panels {
		p := plot.New()
		p.BackgroundColor, p.Title.Text, p.Title.TextStyle.Font = nil, panel.Title, textStyle(10).Font
		grid := plotter.NewGrid()
		grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xe2}, color.Gray{0xe2}
		for _, shaded := range []bool{true, false} {
			for _, curve := range panel.Curves {
				if curve.Shaded == shaded {
					p.Add(curve)
				}
			}
			if shaded {
				p.Add(grid)
			}
		}
		x.apply(&p.X)
		if panel.Y.apply(&p.Y); i < len(panels)-1 {
			p.X.Label.Text = ""
		}
		plots[i], areas[i] = p, c
		areas[i].Rectangle = vg.Rectangle{Min: vg.Point{X: pad, Y: top - panel.Height}, Max: vg.Point{X: c.Max.X - pad, Y: top - pad}}
		top, left = top-panel.Height, max(left, p.DataCanvas(areas[i]).Min.X)
	}
	for i, p := range plots {
		areas[i].Min.X += left - p.DataCanvas(areas[i]).Min.X
		p.Draw(areas[i])
	}
}
