package figure

import (
	"fmt"
	"math"
	"strings"

	"github.com/popbound/popbound/report/internal/tex"
)

// LaTeX returns the figure as a picture whose lines are PDF operators, which
// needs no drawing package. The document defines \pdfpaint and \fitwidth.
func (f *Figure) LaTeX() string {
	var b strings.Builder
	// TeX holds no length beyond 16,384 pt, and a page far less.
	scale := min(1, 4000/max(f.Width, f.Height))
	fmt.Fprintf(&b, "\\setlength{\\unitlength}{1bp}\\begin{picture}(%.2f,%.2f)%%\n", f.Width*scale, f.Height*scale)
	for _, m := range f.marks() {
		if m.text != "" {
			// TeX's letters differ a little, so the text is squeezed into the room that it was given.
			fmt.Fprintf(&b, "\\put(%.2f,%.2f){\\rotatebox{%.0f}{\\smash{\\rlap{\\sffamily\\fitwidth{%.2fbp}{\\scalebox{%.2f}{%s}}}}}}%%\n",
				m.origin.X*scale, m.origin.Y*scale, m.angle*180/math.Pi, (m.length+1)*scale, m.size*scale/10, tex.Escape(m.text))
			continue
		}
		colour := fmt.Sprintf("%.3f %.3f %.3f", float64(m.rgb[0])/255, float64(m.rgb[1])/255, float64(m.rgb[2])/255)
		fmt.Fprintf(&b, "\\put(0,0){\\pdfpaint{q %s rg %[1]s RG %.2f w [", colour, m.width*scale)
		for _, d := range m.dashes {
			fmt.Fprintf(&b, " %.2f", d*scale)
		}
		b.WriteString("] 0 d\n")
		for _, line := range m.paths {
			verb := "m"
			for _, p := range line.points {
				fmt.Fprintf(&b, "%.2f %.2f %s\n", p.X*scale, p.Y*scale, verb)
				verb = "l"
			}
			if line.closed {
				b.WriteString("h ")
			}
		}
		b.WriteString(map[bool]string{true: "f", false: "S"}[m.filled] + " Q}}%\n")
	}
	return b.String() + "\\end{picture}"
}
