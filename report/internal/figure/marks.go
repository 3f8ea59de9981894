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

// room is the maximum width of the text in another font: one point more than in its own.
func (m mark) room() vg.Length { return m.length + 1 }

type polyline struct {
	points []vg.Point
	closed bool
}

// pen is the state of a canvas, which Push saves.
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

// marks lists all that the figure draws, in order.
func (f *Figure) marks() []mark {
	r := &recorder{}
	vg.Initialize(r)
	f.paint(r)
	return r.marks
}

// place turns and moves a point from the pen's coordinates to the page's.
func (p pen) place(pt vg.Point) vg.Point {
	sin, cos := math.Sincos(p.angle)
	along := pt.Scale(vg.Length(cos))
	across := vg.Point{X: -pt.Y, Y: pt.X}.Scale(vg.Length(sin))
	return snap(p.origin.Add(along).Add(across))
}

func (r *recorder) SetLineWidth(w vg.Length)                    { r.width = w }
func (r *recorder) SetLineDash(dashes []vg.Length, _ vg.Length) { r.dashes = dashes }
func (r *recorder) Rotate(radians float64)                      { r.angle += radians }
func (r *recorder) Translate(pt vg.Point)                       { r.origin = r.place(pt) }
func (r *recorder) Push()                                       { r.saved = append(r.saved, r.pen) }
func (r *recorder) Fill(p vg.Path)                              { r.add(p, true) }

func (r *recorder) Pop() {
	last := len(r.saved) - 1
	r.pen = r.saved[last]
	r.saved = r.saved[:last]
}

func (r *recorder) Scale(_, _ float64)                  { panic("figure: no figure scales its canvas") }
func (r *recorder) DrawImage(vg.Rectangle, image.Image) { panic("figure: no figure has an image") }

func (r *recorder) SetColor(c color.Color) {
	r.rgb = [3]uint8{}
	if c != nil {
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
	if text == "" {
		return
	}
	m := mark{pen: r.pen, text: text, size: f.Font.Size, length: f.Width(text)}
	m.origin = r.place(pt)
	r.marks = append(r.marks, m)
}

// add keeps a path, with each arc as a polygon.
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
