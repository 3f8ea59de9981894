package figure

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"
)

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
