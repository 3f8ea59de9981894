package doc

import (
	_ "embed"
	"fmt"
	"html"
	"strings"
	"unicode/utf8"

	"github.com/popbound/popbound/internal/text/safe"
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

func htmlText(s string) string { return html.EscapeString(safe.Line(s)) }

// HTML returns one page that needs no other file and runs no script.
func (d *Document) HTML() string {
	var b strings.Builder
	fmt.Fprintf(&b, htmlHead, htmlText(d.Title), style)
	for _, k := range d.blocks {
		switch text := htmlText(k.text); {
		case k.heading > 0:
			fmt.Fprintf(&b, "<h%d>%s</h%[1]d>\n", k.heading+1, text)
		case k.code:
			fmt.Fprintf(&b, "<pre>%s</pre>\n", text)
		case k.prominent:
			fmt.Fprintf(&b, "<p class=\"answer\">%s</p>\n", text)
		case k.items != nil:
			tag := map[bool]string{true: "ol", false: "ul"}[k.ordered]
			b.WriteString("<" + tag + ">\n")
			for _, item := range k.items {
				b.WriteString("<li>" + htmlText(item) + "</li>\n")
			}
			b.WriteString("</" + tag + ">\n")
		case k.rows != nil:
			htmlTable(&b, k.rows)
		case k.figure != nil:
			// On a phone a wide figure scrolls rather than shrink past reading.
			w := k.figure.Picture.Width.Points()
			fmt.Fprintf(&b, "<figure><div class=\"scroll\"><div role=\"img\" aria-label=\"%s\" style=\"min-width:%.0fpx;max-width:%.0fpx\">\n%s</div></div><figcaption>%[1]s</figcaption></figure>\n",
				htmlText(k.figure.Caption), 0.75*w, 1.6*w, k.figure.Picture.SVG())
		case k.lead != "":
			fmt.Fprintf(&b, "<p><b>%s</b> %s</p>\n", htmlText(k.lead), text)
		default:
			fmt.Fprintf(&b, "<p>%s</p>\n", text)
		}
	}
	return b.String() + "</body>\n</html>\n"
}

func htmlTable(b *strings.Builder, rows [][]string) {
	b.WriteString("<div class=\"scroll\"><table>\n<thead><tr>")
	for _, cell := range rows[0] {
		b.WriteString("<th>" + htmlText(cell) + "</th>")
	}
	b.WriteString("</tr></thead>\n")
	for _, row := range rows[1:] {
		b.WriteString("<tr>")
		for _, cell := range row {
			open := "<td>"
			if utf8.RuneCountInString(cell) <= 12 {
				open = `<td class="short">`
			}
			b.WriteString(open + htmlText(cell) + "</td>")
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("</table></div>\n")
}
