package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/popbound/popbound/report/internal/figure/layered"
)

// Panel is one plot. The panels of a chart share their x axis.
type Panel struct {
	Title  string
	Y      Axis
	Height vg.Length
	Curves []Curve
}

// Entry is a line of a chart's legend. With a flag it shows a marker and no line.
type Entry struct {
	Look
	Label string
	Flag  Flag
}

// Sheet is the width of a chart, and the notes under it.
type Sheet struct {
	Width vg.Length
	// Notes are sentences under the legend.
	Notes []string
}

// TextWidth is about that of a report's text.
const TextWidth vg.Length = 450

// Chart stacks panels over one x axis, with the legend below them, where it
// can hide no data.
func (s Sheet) Chart(x Axis, panels []Panel, legend []Entry) *Figure {
	room := int(s.Width) - 2*margin
	entries := legendBlock(legend, room)
	notes := notesBlock(s.Notes, room)
	legendTop := keyGap
	for _, p := range panels {
		legendTop += int(p.Height + p.headroom())
	}
	notesTop := legendTop + entries.Height + keyGap/2
	return &Figure{
		Width:  s.Width,
		Height: vg.Length(notesTop + notes.Height + margin),
		draw: func(c draw.Canvas) {
			drawPanels(c, x, panels)
			entries.draw(topLeft(c).moved(margin, legendTop))
			notes.draw(topLeft(c).moved(margin, notesTop))
		},
	}
}

// legendBlock lists the entries line by line. Each starts at a tab stop, so that they form columns.
func legendBlock(legend []Entry, room int) block {
	const (
		sample, afterSample, gutter = 22, 4, 4
		betweenEntries              = 2
		tab                         = 117 // half of a journal's column
		maxEntryLines               = 3
	)
	var b block
	labels := make([][]string, len(legend))
	places := make([]layered.Point, len(legend))
	var next layered.Point
	for i, e := range legend {
		labels[i] = wrap(smallText, e.Label, vg.Length(room-sample-afterSample), maxEntryLines)
		entryWidth := sample + afterSample + widest(smallText, labels[i]...)
		if next.X+entryWidth > room {
			next = layered.Point{Y: b.Height}
		}
		places[i] = next
		b.Height = max(b.Height, next.Y+leading*len(labels[i])+betweenEntries)
		next.X += ((entryWidth+gutter)/tab + 1) * tab
	}
	b.draw = func(p pencil) {
		for i, e := range legend {
			at := p.moved(places[i].X, places[i].Y)
			if e.Flag == 0 {
				at.stroke(e.line(), point(0, leading/2), point(sample, leading/2))
			}
			if e.Marked {
				e.mark(&at.canvas, at.onCanvas(point(sample/2, leading/2))[0], e.Flag)
			}
			at.moved(sample+afterSample, 0).writeLines(labels[i])
		}
	}
	return b
}

// headroom is the height of the rows above a panel in which points without a value are marked, one row for each such curve.
// The rows take the place of a title, so a panel has only one of the two.
func (p Panel) headroom() vg.Length {
	var height vg.Length
	for _, curve := range p.Curves {
		if curve.Has(Valueless) {
			height += laneHeight
		}
	}
	return height
}

// plot has the bands at the back, then the grid, and the lines in front.
func (p Panel) plot(x Axis, sheetWidth vg.Length) *plot.Plot {
	pl := plot.New()
	pl.BackgroundColor = nil
	pl.Title.Text = fit(titleText, p.Title, sheetWidth-2*margin)
	pl.Title.TextStyle.Font = titleText.Font
	for _, curve := range p.Curves {
		if curve.Shaded {
			pl.Add(curve)
		}
	}
	gridLine := draw.LineStyle{Color: color.Gray{Y: 0xe0}, Width: 0.3}
	pl.Add(&plotter.Grid{Vertical: gridLine, Horizontal: gridLine})
	lane := 0
	for _, curve := range p.Curves {
		if curve.Has(Valueless) {
			curve.lane = lane
			lane++
		}
		if !curve.Shaded {
			pl.Add(curve)
		}
	}
	// The labels of x are wider than those of y are high, so they need more room each.
	const roomOfXTick, roomOfYTick = 30, 20
	x.apply(&pl.X, sheetWidth, roomOfXTick)
	p.Y.apply(&pl.Y, p.Height, roomOfYTick)
	return pl
}

// drawPanels indents each panel so that all start their data at the same x.
func drawPanels(c draw.Canvas, x Axis, panels []Panel) {
	// rim keeps a marker at the end of an axis on the sheet.
	const rim = 8
	plots := make([]*plot.Plot, len(panels))
	areas := make([]draw.Canvas, len(panels))
	top := c.Max.Y
	var dataLeft vg.Length
	for i, panel := range panels {
		plots[i] = panel.plot(x, c.Max.X)
		if i < len(panels)-1 {
			plots[i].X.Label.Text = ""
		}
		top -= panel.headroom()
		areas[i] = c
		areas[i].Min = vg.Point{X: margin, Y: top - panel.Height}
		areas[i].Max = vg.Point{X: c.Max.X - rim, Y: top - rim}
		top -= panel.Height
		dataLeft = max(dataLeft, plots[i].DataCanvas(areas[i]).Min.X)
	}
	for i, p := range plots {
		areas[i].Min.X += dataLeft - p.DataCanvas(areas[i]).Min.X
		p.Draw(areas[i])
	}
}
