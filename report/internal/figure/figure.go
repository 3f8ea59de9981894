// Package figure draws the diagrams and plots, as SVG, PDF and LaTeX.
package figure

import (
	"fmt"
	"html"
	"image/color"
	"io"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/popbound/popbound/internal/text/safe"
)

// Figure is a picture that can be drawn on any canvas.
type Figure struct {
	Width, Height vg.Length
	draw          func(draw.Canvas)
}

func (f *Figure) paint(c vg.Canvas) {
	canvas := draw.NewCanvas(steady{c}, f.Width, f.Height)
	canvas.SetColor(color.White) // a page may have a dark theme
	canvas.Fill(canvas.Path())
	f.draw(canvas)
}

// SVG returns the figure as one svg element.
func (f *Figure) SVG() string {
	c := vgsvg.New(f.Width, f.Height)
	f.paint(c)
	var b strings.Builder
	_, _ = c.WriteTo(&b) // a Builder cannot fail
	svg := b.String()
	// Arial and Helvetica have the widths that the layout assumes.
	_, svg, _ = strings.Cut(svgText.ReplaceAllStringFunc(svg, withLength), "<svg")
	return strings.ReplaceAll("<svg"+svg, `"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)
}

var svgText = regexp.MustCompile(`<text [^>]*font-size:([\d.]+)px[^>]*>([^<]+)</text>`)

// withLength holds a text element to its measured width, so that a viewer with
// only a wider font still fits it into its box.
func withLength(element string) string {
	m := svgText.FindStringSubmatch(element)
	size, _ := strconv.ParseFloat(m[1], 64)
	style, s := textStyle(vg.Length(size)), html.UnescapeString(m[2])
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

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// width allows a whole em for a character that the font may lack.
func width(style text.Style, s string) vg.Length {
	w := style.Width(s)
	for _, r := range s {
		if r >= 0x2E80 {
			w += style.Font.Size
		}
	}
	return w
}

// fit makes a spec's text safe, and cuts it to a width.
func fit(style text.Style, s string, room vg.Length) string {
	runes := []rune(safe.Line(s))
	if width(style, string(runes)) <= room {
		return string(runes)
	}
	for runes = runes[:min(len(runes), 200)]; len(runes) > 1 && width(style, string(runes)+"…") > room; {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}
