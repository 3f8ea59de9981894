package figure

import (
	"fmt"
	"html"
	"io"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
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
