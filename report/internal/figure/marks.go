package figure

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// mark is a path or a piece of text, in page coordinates.
type mark struct {
	pen
	paths  []polyline
	filled bool
	// Text starts at the pen's origin, and runs at its angle.
	text         string
	size, length vg.Length
}

type polyline struct {
	points []vg.Point
	closed bool
}

type pen struct {
	rgb    [3]uint8
	width  vg.Length
	dashes []vg.Length
	origin vg.Point
	angle  float64
}

// recorder is a canvas that keeps marks. gonum's own PDF canvas garbles text
// beyond Latin-1 and stamps the time, and its LaTeX canvas escapes nothing.
type recorder struct {
	pen
	saved []pen
	marks []mark
}

func (f *Figure) marks() []mark {
	r := &recorder{}
	vg.Initialize(r)
	f.paint(r)
	return r.marks
}

func (p pen) place(pt vg.Point) vg.Point {
	sin, cos := math.Sincos(p.angle)
	return snap(p.origin.Add(pt.Scale(vg.Length(cos))).Add(vg.Point{X: -pt.Y, Y: pt.X}.Scale(vg.Length(sin))))
}

func (r *recorder) SetLineWidth(w vg.Length)                    { r.width = w }
func (r *recorder) SetLineDash(dashes []vg.Length, _ vg.Length) { r.dashes = dashes }
func (r *recorder) Rotate(radians float64)                      { r.angle += radians }
func (r *recorder) Translate(pt vg.Point)                       { r.origin = r.place(pt) }
func (r *recorder) Push()                                       { r.saved = append(r.saved, r.pen) }
func (r *recorder) Pop()                                        { r.pen, r.saved = r.saved[len(r.saved)-1], r.saved[:len(r.saved)-1] }
func (r *recorder) Fill(p vg.Path)                              { r.add(p, true) }

func (r *recorder) Scale(_, _ float64)                  { panic("figure: no figure scales its canvas") }
func (r *recorder) DrawImage(vg.Rectangle, image.Image) { panic("figure: no figure has an image") }

func (r *recorder) SetColor(c color.Color) {
	if r.rgb = [3]uint8{}; c != nil {
		red, green, blue, _ := c.RGBA()
		r.rgb = [3]uint8{uint8(red >> 8), uint8(green >> 8), uint8(blue >> 8)}
	}
}

func (r *recorder) Stroke(p vg.Path) {
	if r.width > 0 {
		r.add(p, false)
	}
}

func (r *recorder) FillString(f font.Face, pt vg.Point, text string) {
	m := mark{pen: r.pen, text: text, size: f.Font.Size, length: f.Width(text)}
	if m.origin = r.place(pt); text != "" {
		r.marks = append(r.marks, m)
	}
}

func (r *recorder) add(path vg.Path, filled bool) {
	m := mark{pen: r.pen, filled: filled}
	for _, c := range path {
		if c.Type == vg.MoveComp || m.paths == nil {
			m.paths = append(m.paths, polyline{})
		}
		line := &m.paths[len(m.paths)-1]
		switch c.Type {
		case vg.CloseComp:
			line.closed = true
		case vg.ArcComp:
			const sides = 16
			for i := range sides + 1 {
				sin, cos := math.Sincos(c.Start + c.Angle*float64(i)/sides)
				line.points = append(line.points, r.place(c.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(c.Radius))))
			}
		default:
			line.points = append(line.points, r.place(c.Pos))
		}
	}
	r.marks = append(r.marks, m)
}
