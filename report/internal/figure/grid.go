package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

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
