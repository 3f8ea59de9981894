package figure

import (
	"fmt"
	"html"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/popbound/popbound/report/internal/tex"
)

// SVG returns the figure as one svg element.
func (f *Figure) SVG() string {
	c := vgsvg.New(f.Width, f.Height)
	f.paint(c)
	var b strings.Builder
	_, _ = c.WriteTo(&b) // a Builder cannot fail
	_, afterProlog, _ := strings.Cut(b.String(), "<svg")
	svg := svgText.ReplaceAllStringFunc("<svg"+afterProlog, withLength)
	// Arial and Helvetica have the widths that the layout assumes.
	return strings.ReplaceAll(svg, `"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)
}

// svgText matches a text element, with its size and its content.
var svgText = regexp.MustCompile(`<text [^>]*font-size:([\d.]+)px[^>]*>([^<]+)</text>`)

// withLength holds a text element to its measured width, so that a viewer with
// only a wider font still fits it into its box.
func withLength(element string) string {
	m := svgText.FindStringSubmatch(element)
	size, _ := strconv.ParseFloat(m[1], 64)
	style := textStyle(vg.Length(size))
	s := html.UnescapeString(m[2])
	if width(style, s) != style.Width(s) {
		return element // the width is only a generous guess
	}
	return fmt.Sprintf(`<text textLength="%.2f" lengthAdjust="spacingAndGlyphs"`, style.Width(s)) + strings.TrimPrefix(element, "<text")
}

// WriteSVG writes the figure as an SVG file.
func (f *Figure) WriteSVG(w io.Writer) error {
	_, err := io.WriteString(w, `<?xml version="1.0" encoding="UTF-8"?>`+"\n"+f.SVG())
	return err
}

// WritePDF writes the figure as a one-page PDF.
func (f *Figure) WritePDF(w io.Writer) error {
	face, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		return err
	}
	pdf := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: f.Width.Points(), Ht: f.Height.Points()}})
	// No clock and no map order, so that the same figure gives the same bytes.
	pdf.SetCreationDate(time.Unix(0, 0).UTC())
	pdf.SetModificationDate(time.Unix(0, 0).UTC())
	pdf.SetCatalogSort(true)
	pdf.AddUTF8FontFromBytes("sans", "", liberationsansregular.TTF)
	pdf.AddPage()
	page := pdfPage{pdf, face, f.Height}
	for _, m := range f.marks() {
		pdf.SetFillColor(m.colour())
		if m.text != "" {
			page.text(m)
		} else {
			page.path(m)
		}
	}
	return pdf.Output(w)
}

// pdfPage draws marks with fpdf, whose y grows downwards.
type pdfPage struct {
	pdf    *fpdf.Fpdf
	face   *sfnt.Font
	height vg.Length
}

func (p pdfPage) at(pt vg.Point) (x, y float64) { return pt.X.Points(), (p.height - pt.Y).Points() }

func (m mark) colour() (red, green, blue int) { return int(m.rgb[0]), int(m.rgb[1]), int(m.rgb[2]) }

// text shrinks a text that its code points have made wider than its room.
func (p pdfPage) text(m mark) {
	x, y := p.at(m.origin)
	text := printable(p.face, m.text)
	p.pdf.SetFont("sans", "", m.size.Points())
	p.pdf.SetFontSize(m.size.Points() * min(1, m.room().Points()/p.pdf.GetStringWidth(text)))
	p.pdf.SetTextColor(m.colour())
	p.pdf.TransformBegin()
	p.pdf.TransformRotate(m.angle*180/math.Pi, x, y)
	p.pdf.Text(x, y, text)
	p.pdf.TransformEnd()
}

func (p pdfPage) path(m mark) {
	var dashes []float64
	for _, d := range m.dashes {
		dashes = append(dashes, d.Points())
	}
	p.pdf.SetDrawColor(m.colour())
	p.pdf.SetLineWidth(m.width.Points())
	p.pdf.SetDashPattern(dashes, 0)
	for _, line := range m.paths {
		to := p.pdf.MoveTo
		for _, pt := range line.points {
			to(p.at(pt))
			to = p.pdf.LineTo
		}
		if line.closed {
			p.pdf.ClosePath()
		}
	}
	if m.filled {
		p.pdf.DrawPath("F")
	} else {
		p.pdf.DrawPath("D")
	}
}

// printable writes a letter that the font lacks as its code point.
func printable(face *sfnt.Font, text string) string {
	var b strings.Builder
	for _, r := range text {
		if glyph, err := face.GlyphIndex(nil, r); err != nil || glyph == 0 || r > 0xFFFF {
			fmt.Fprintf(&b, "[%U]", r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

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
