package doc

import (
	_ "embed"
	"fmt"
	"html"
	"regexp"
	"strings"

	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/report/internal/mathml"
)

//go:embed style.css
var style string

const htmlHead = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<h1>%[1]s</h1>
`

const (
	// The range of a picture's scale, in pixels per point. On a phone it scrolls rather than become too small to read.
	minZoom, maxZoom = 0.75, 1.6
	// shortCell is the length of a cell that is kept on one line.
	shortCell = 12
)

// htmlWriter builds a page.
type htmlWriter struct {
	strings.Builder
	*index
}

// HTML returns one page that needs no other file and runs no script.
func (d *Document) HTML() string {
	w := &htmlWriter{index: d.index()}
	fmt.Fprintf(&w.Builder, htmlHead, htmlPlain(d.Title), style)
	w.blocks(d.blocks)
	w.blocks(w.bibliography())
	w.WriteString("</body>\n</html>\n")
	return w.String()
}

func htmlPlain(s string) string { return html.EscapeString(safe.Line(s)) }

// anchor is the attribute that a reference leads to.
func anchor(label string) string {
	if label == "" {
		return ""
	}
	return ` id="` + label + `"`
}

func (w *htmlWriter) blocks(blocks []Block) {
	for _, block := range blocks {
		switch b := block.(type) {
		case Heading:
			w.heading(b)
		case Paragraph:
			fmt.Fprintf(&w.Builder, "<p>%s</p>\n", w.text(b.Text))
		case Command:
			fmt.Fprintf(&w.Builder, "<pre>%s</pre>\n", htmlPlain(b.Line))
		case List:
			w.list(b)
		case Table:
			w.table(b)
		case Figure:
			w.figure(b)
		case Statement:
			fmt.Fprintf(&w.Builder, "<div class=\"statement %s\"%s>\n", strings.ToLower(string(b.Kind)), anchor(b.Label))
			w.blocks(runIn(w.head(b), b.Body))
			w.WriteString("</div>\n")
		case Proof:
			w.blocks(proofBlocks(b))
		}
	}
}

func (w *htmlWriter) heading(h Heading) {
	tag := "h2"
	if h.Sub {
		tag = "h3"
	}
	fmt.Fprintf(&w.Builder, "<%s%s>%s</%[1]s>\n", tag, anchor(h.Label), w.text(w.title(h)))
}

func (w *htmlWriter) list(l List) {
	if !l.marked() {
		w.WriteString("<ul>\n")
		for _, item := range l.Items {
			fmt.Fprintf(&w.Builder, "<li>%s</li>\n", w.text(item.Text))
		}
		w.WriteString("</ul>\n")
		return
	}
	w.WriteString("<ul class=\"marked\">\n")
	for _, item := range l.Items {
		fmt.Fprintf(&w.Builder, "<li><span class=\"mark\">%s</span><span>%s</span></li>\n", htmlPlain(item.Mark), w.text(item.Text))
	}
	w.WriteString("</ul>\n")
}

func (w *htmlWriter) table(t Table) {
	if t.Label != "" {
		fmt.Fprintf(&w.Builder, "<p class=\"caption\"%s>%s</p>\n", anchor(t.Label), w.text(w.captioned(t.Label, t.Caption)))
	}
	w.WriteString("<div class=\"scroll\"><table>\n<thead><tr>")
	for _, cell := range t.Rows[0] {
		w.WriteString("<th>" + w.text(cell) + "</th>")
	}
	w.WriteString("</tr></thead>\n")
	for _, row := range t.Rows[1:] {
		w.WriteString("<tr>")
		for _, cell := range row {
			open := "<td>"
			if cell.length() <= shortCell {
				open = `<td class="short">`
			}
			w.WriteString(open + w.text(cell) + "</td>")
		}
		w.WriteString("</tr>\n")
	}
	w.WriteString("</table></div>\n")
}

func (w *htmlWriter) figure(f Figure) {
	width := f.Picture.Width.Points()
	fmt.Fprintf(&w.Builder, `<figure%s><div class="scroll">`, anchor(f.Label))
	fmt.Fprintf(&w.Builder, `<div role="img" aria-label="A picture, which its caption describes" style="min-width:%.0fpx;max-width:%.0fpx">`,
		minZoom*width, maxZoom*width)
	fmt.Fprintf(&w.Builder, "\n%s</div></div><figcaption>%s</figcaption></figure>\n", f.Picture.SVG(), w.text(w.captioned(f.Label, f.Caption)))
}

var htmlStyles = map[spanKind]string{emphasisOn: "<em>", emphasisOff: "</em>", boldOn: "<b>", boldOff: "</b>"}

func (w *htmlWriter) text(t Text) string {
	var b strings.Builder
	for _, s := range t.spans() {
		switch s.kind {
		case plain:
			b.WriteString(html.EscapeString(s.content))
		case formula, display:
			b.WriteString(htmlFormula(s))
		case code:
			b.WriteString("<code>" + html.EscapeString(s.content) + "</code>")
		case reference:
			fmt.Fprintf(&b, `<a href="#%s">%s</a>`, s.content, w.targets[s.content])
		case citation:
			fmt.Fprintf(&b, "[%d]", w.citation(s.content))
		default:
			b.WriteString(htmlStyles[s.kind])
		}
	}
	return stoppedFormula.ReplaceAllStringFunc(b.String(), keepTogether)
}

// stoppedFormula is one in a line, with any punctuation after it, which a browser would let start the next line.
var stoppedFormula = regexp.MustCompile(`<math>.*?</math>[.,;:)]*`)

func keepTogether(markup string) string {
	if strings.HasSuffix(markup, "</math>") {
		return markup
	}
	return `<span class="together">` + markup + "</span>"
}

// htmlFormula shows the source of a formula that [Document.Check] refuses.
func htmlFormula(s span) string {
	element, err := mathml.Convert(s.content, s.kind == display)
	if err != nil {
		return "<code>" + html.EscapeString(s.content) + "</code>"
	}
	return element
}
