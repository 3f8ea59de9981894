package figure

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/popbound/popbound/internal/tex"
)

// PGF returns the figure as a pgfpicture.
func (f *Figure) PGF() string {
	var b strings.Builder
	// TeX holds no length beyond 16,384 pt, and a page far less.
	scale := min(1, 4000/max(f.Width, f.Height))
	point := func(p vg.Point) string { return fmt.Sprintf(`\pgfqpoint{%.2fpt}{%.2fpt}`, p.X*scale, p.Y*scale) }
	b.WriteString("\\begin{pgfpicture}\n")
	for _, m := range f.marks() {
		fmt.Fprintf(&b, `\color[RGB]{%d,%d,%d}`, m.rgb[0], m.rgb[1], m.rgb[2])
		if m.text != "" {
			// TeX's letters differ a little, so the text is squeezed into the room that it was given.
			fmt.Fprintf(&b, "\\pgftext[base,left,at=%s,rotate=%.0f]{\\fontsize{%.1f}{%.1[3]f}\\sffamily\\fitwidth{%.2fpt}{%s}}\n",
				point(m.origin), m.angle*180/math.Pi, m.size*scale, (m.length+1)*scale, tex.Escape(m.text))
			continue
		}
		fmt.Fprintf(&b, `\pgfsetlinewidth{%.2fpt}\pgfsetdash{`, m.width*scale)
		for _, d := range m.dashes {
			fmt.Fprintf(&b, "{%.2fpt}", d*scale)
		}
		b.WriteString("}{0pt}\n")
		for _, line := range m.paths {
			verb := "move"
			for _, p := range line.points {
				fmt.Fprintf(&b, "\\pgfpath%sto{%s}\n", verb, point(p))
				verb = "line"
			}
			if line.closed {
				b.WriteString(`\pgfpathclose`)
			}
		}
		b.WriteString(map[bool]string{true: "\\pgfusepath{fill}\n", false: "\\pgfusepath{stroke}\n"}[m.filled])
	}
	return b.String() + "\\end{pgfpicture}"
}
