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
	at := func(p vg.Point) (x, y float64) { return p.X.Points(), (f.Height - p.Y).Points() }
	for _, m := range f.marks() {
		red, green, blue := int(m.rgb[0]), int(m.rgb[1]), int(m.rgb[2])
		pdf.SetFillColor(red, green, blue)
		if m.text != "" {
			x, y := at(m.origin)
			text := printable(face, m.text)
			pdf.SetFont("sans", "", m.size.Points())
			pdf.SetFontSize(m.size.Points() * min(1, (m.length.Points()+1)/pdf.GetStringWidth(text)))
			pdf.SetTextColor(red, green, blue)
			pdf.TransformBegin()
			pdf.TransformRotate(m.angle*180/math.Pi, x, y)
			pdf.Text(x, y, text)
			pdf.TransformEnd()
			continue
		}
		var dashes []float64
		for _, d := range m.dashes {
			dashes = append(dashes, d.Points())
		}
		pdf.SetDrawColor(red, green, blue)
		pdf.SetLineWidth(m.width.Points())
		pdf.SetDashPattern(dashes, 0)
		for _, line := range m.paths {
			to := pdf.MoveTo
			for _, p := range line.points {
				to(at(p))
				to = pdf.LineTo
			}
			if line.closed {
				pdf.ClosePath()
			}
		}
		pdf.DrawPath(map[bool]string{true: "F", false: "D"}[m.filled])
	}
	return pdf.Output(w)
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
