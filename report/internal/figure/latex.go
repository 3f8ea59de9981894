package figure

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/popbound/popbound/report/internal/tex"
)

// LaTeX returns the figure as a picture whose lines are PDF operators, which
// needs no drawing package. The document defines \pdfpaint and \fitwidth.
func (f *Figure) LaTeX() string {
	// TeX holds no length beyond 16,384 pt, and a page far less.
	const longestSide = 4000
	scale := min(1, longestSide/max(f.Width, f.Height))
	var b strings.Builder
	fmt.Fprintf(&b, "\\setlength{\\unitlength}{1bp}\\begin{picture}(%.2f,%.2f)%%\n", f.Width*scale, f.Height*scale)
	for _, m := range f.marks() {
		if m.text != "" {
			latexText(&b, m, scale)
		} else {
			latexPath(&b, m, scale)
		}
	}
	return b.String() + "\\end{picture}"
}

// latexText squeezes a text into the room that it was given, as TeX's letters differ a little.
func latexText(b *strings.Builder, m mark, scale vg.Length) {
	const documentSize = 10
	fmt.Fprintf(b, "\\put(%.2f,%.2f){\\rotatebox{%.0f}", m.origin.X*scale, m.origin.Y*scale, m.angle*180/math.Pi)
	fmt.Fprintf(b, "{\\smash{\\rlap{\\sffamily\\fitwidth{%.2fbp}{\\scalebox{%.2f}{%s}}}}}}%%\n",
		m.room()*scale, m.size*scale/documentSize, tex.Escape(m.text))
}

// latexPath sets the colour, width and dashes, and then strokes or fills, in PDF operators.
func latexPath(b *strings.Builder, m mark, scale vg.Length) {
	colour := fmt.Sprintf("%.3f %.3f %.3f", float64(m.rgb[0])/255, float64(m.rgb[1])/255, float64(m.rgb[2])/255)
	fmt.Fprintf(b, "\\put(0,0){\\pdfpaint{q %s rg %[1]s RG %.2f w [", colour, m.width*scale)
	for _, d := range m.dashes {
		fmt.Fprintf(b, " %.2f", d*scale)
	}
	b.WriteString("] 0 d\n")
	for _, line := range m.paths {
		verb := "m"
		for _, p := range line.points {
			fmt.Fprintf(b, "%.2f %.2f %s\n", p.X*scale, p.Y*scale, verb)
			verb = "l"
		}
		if line.closed {
			b.WriteString("h ")
		}
	}
	paint := "S"
	if m.filled {
		paint = "f"
	}
	b.WriteString(paint + " Q}}%\n")
}
