package doc

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/popbound/popbound/internal/text/safe"
)

var (
	// A word joiner keeps GitHub from making a link or a mention of text.
	markdownEscaper = strings.NewReplacer(`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`,
		"#", `\#`, "$", `\$`, "<", "&lt;", ">", "&gt;", "&", "&amp;", "@", "@&#8288;", "://", ":&#8288;//", "www.", "www&#8288;.")
	blockMarker = regexp.MustCompile(`^(\d*)([-+=]|[.)](?: |$))`)
)

func markdownText(s string) string {
	return blockMarker.ReplaceAllString(markdownEscaper.Replace(strings.TrimSpace(safe.Line(s))), `$1\$2`)
}

func fenced(language, text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + language + "\n" + text + "\n" + fence + "\n"
}

// Markdown returns the document as GitHub renders it.
func (d *Document) Markdown() string {
	var b strings.Builder
	b.WriteString("# " + markdownText(d.Title) + "\n")
	for _, k := range d.blocks {
		if f := k.figure; f != nil && f.Mermaid == "" && f.Table == nil {
			continue
		}
		b.WriteString("\n")
		switch text := markdownText(k.text); {
		case k.heading > 0:
			b.WriteString(strings.Repeat("#", k.heading+1) + " " + text + "\n")
		case k.code:
			b.WriteString(fenced("text", safe.Line(k.text)))
		case k.prominent:
			b.WriteString("> " + text + "\n")
		case k.items != nil:
			for i, item := range k.items {
				marker := "-"
				if k.ordered {
					marker = fmt.Sprint(i+1, ".")
				}
				b.WriteString(marker + " " + markdownText(item) + "\n")
			}
		case k.rows != nil:
			markdownTable(&b, k.rows)
		case k.figure != nil && k.figure.Mermaid != "":
			b.WriteString(fenced("mermaid", k.figure.Mermaid) + "\n" + markdownText(k.figure.Caption) + "\n")
		case k.figure != nil:
			markdownTable(&b, k.figure.Table)
			b.WriteString("\n" + markdownText(k.figure.Caption) + "\n")
		case k.lead != "":
			b.WriteString("**" + markdownText(k.lead) + "** " + text + "\n")
		default:
			b.WriteString(text + "\n")
		}
	}
	return b.String()
}

func markdownTable(b *strings.Builder, rows [][]string) {
	for i, row := range rows {
		for _, cell := range row {
			b.WriteString("| " + markdownText(cell) + " ")
		}
		if b.WriteString("|\n"); i == 0 {
			b.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
}
