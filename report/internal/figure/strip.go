package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Strip shows the same nodes in several scenes side by side. A node is of one of three kinds.
type Strip struct {
	// Columns is set for nodes that fill rows of that length. Otherwise Places has x and y of each, from 0 to 1.
	Columns int
	Places  [][2]float64
	Kinds   [3]string
	Scenes  []Scene
	Notes   []string
}

// Scene is one square of a Strip, with a title above it and lines below.
type Scene struct {
	Title string
	Lines []string
	// Kinds is by node.
	Kinds []uint8
}

// Grey, light orange and dark blue differ in grey too, and for readers with colour blindness.
var kindColours = [3]color.Color{
	color.Gray{Y: 0xdd},
	color.RGBA{R: 0xe6, G: 0x9f, B: 0x00, A: 0xff},
	color.RGBA{R: 0x00, G: 0x4a, B: 0x87, A: 0xff},
}

const (
	// Five scenes fill the width of a page.
	sceneSide, sceneGap = 92, 6
	sceneTop            = margin + leading + 2
	sceneLines          = 2
)

// Figure lays the strip out across a page.
func (s Strip) Figure() *Figure {
	notes := notesBlock(s.Notes, int(PageWidth)-2*margin)
	linesTop := sceneTop + sceneSide + keyGap/2
	keyTop := linesTop + sceneLines*leading + keyGap
	notesTop := keyTop + leading + keyGap
	return &Figure{
		Width:  PageWidth,
		Height: vg.Length(notesTop + notes.Height + margin),
		draw: func(c draw.Canvas) {
			for i, scene := range s.Scenes {
				p := topLeft(c).moved(margin+i*(sceneSide+sceneGap), 0)
				p.write(plainText, point(0, margin+ascent), scene.Title)
				s.drawNodes(p.moved(0, sceneTop), scene.Kinds)
				p.frame(rect(0, sceneTop, sceneSide, sceneSide), Style{})
				p.moved(0, linesTop).writeLines(scene.Lines)
			}
			s.drawKey(topLeft(c).moved(margin, keyTop))
			notes.draw(topLeft(c).moved(margin, notesTop))
		},
	}
}

// drawNodes fills one path for each kind, which keeps the file small and leaves no seams within a kind.
func (s Strip) drawNodes(p pencil, kinds []uint8) {
	var paths [len(kindColours)]vg.Path
	add := func(kind uint8, x, y, width, height float64) {
		left, top := vg.Length(x), vg.Length(y)
		right, bottom := vg.Length(x+width), vg.Length(y+height)
		corners := p.onCanvas(vg.Point{X: left, Y: top}, vg.Point{X: right, Y: top}, vg.Point{X: right, Y: bottom}, vg.Point{X: left, Y: bottom})
		paths[kind].Move(corners[0])
		for _, corner := range corners[1:] {
			paths[kind].Line(corner)
		}
		paths[kind].Close()
	}
	if s.Columns > 0 {
		s.addRuns(kinds, add)
	} else {
		s.addDots(kinds, add)
	}
	for kind, path := range paths {
		if len(path) > 0 {
			p.canvas.SetColor(kindColours[kind])
			p.canvas.Fill(path)
		}
	}
}

// addBox takes a rectangle of one kind.
type addBox func(kind uint8, x, y, width, height float64)

// addRuns makes one box of the neighbours in a row that are of one kind.
func (s Strip) addRuns(kinds []uint8, add addBox) {
	cell := sceneSide / float64(s.Columns)
	for start := 0; start < len(kinds); {
		end := start + 1
		for end < len(kinds) && end%s.Columns != 0 && kinds[end] == kinds[start] {
			end++
		}
		add(kinds[start], cell*float64(start%s.Columns), cell*float64(start/s.Columns), cell*float64(end-start), cell)
		start = end
	}
}

// addDots keeps the dots so small that few overlap, as the kind drawn last would hide the others.
func (s Strip) addDots(kinds []uint8, add addBox) {
	const shareOfSpacing, widestDot = 0.6, 4
	dot := min(shareOfSpacing*sceneSide/math.Sqrt(float64(len(kinds))), widestDot)
	for i, at := range s.Places {
		add(kinds[i], at[0]*(sceneSide-dot), at[1]*(sceneSide-dot), dot, dot)
	}
}

func (s Strip) drawKey(p pencil) {
	const swatch, afterSwatch, afterLabel = 7, 3, 10
	for kind, label := range s.Kinds {
		p.fill(kindColours[kind], point(0, 1), point(swatch, 1), point(swatch, 1+swatch), point(0, 1+swatch))
		p = p.moved(swatch+afterSwatch, 0)
		p.writeLines([]string{label})
		p = p.moved(widest(smallText, label)+afterLabel, 0)
	}
}
