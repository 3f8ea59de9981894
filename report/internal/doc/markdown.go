package doc

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/popbound/popbound/internal/text/safe"
)

var (
	// A word joiner keeps GitHub from making a link or a mention of text, and a span from making a formula of it.
	markdownEscaper = strings.NewReplacer(
		`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "#", `\#`,
		"$", `<span>\$</span>`, "<", "&lt;", ">", "&gt;", "&", "&amp;",
		"@", "@&#8288;", "://", ":&#8288;//", "www.", "www&#8288;.")

	// GitHub reads a formula as Markdown first. These are other spellings of all that it would take for markup.
	formulaEscaper = strings.NewReplacer(
		`\{`, `\lbrace `, `\}`, `\rbrace `, `\|`, `\Vert `, `\,`, `\thinspace `, `\:`, `\ `, `\;`, `\ `, `\!`, "", `\#`, `\sharp `,
		"<", `\lt `, ">", `\gt `, "|", `\vert `, "*", `\ast `, "~", `\ `, "](", "] (")
	// openingUnderscore could start an emphasis, which a space after it prevents.
	openingUnderscore = regexp.MustCompile(`([^a-zA-Z0-9]_)`)

	// blockMarker would make a list or a heading of a line that starts with it.
	blockMarker = regexp.MustCompile(`^(\d*)([-+=]|[.)](?: |$))`)

	markdownStyles = map[spanKind]string{emphasisOn: "*", emphasisOff: "*", boldOn: "**", boldOff: "**"}
)

// markdownWriter builds a page, with an empty line before each block.
type markdownWriter struct {
	strings.Builder
	*index
}

// Markdown returns the document as GitHub renders it.
func (d *Document) Markdown() string {
	w := &markdownWriter{index: d.index()}
	w.WriteString("# " + w.text(Plain(d.Title)) + "\n")
	w.blocks(d.blocks)
	w.blocks(w.bibliography())
	return w.String()
}

func (w *markdownWriter) put(block string) { w.WriteString("\n" + block + "\n") }

func (w *markdownWriter) blocks(blocks []Block) {
	for _, block := range blocks {
		switch b := block.(type) {
		case Heading:
			w.heading(b)
		case Paragraph:
			w.put(w.text(b.Text))
		case Command:
			w.put(fenced("text", safe.Line(b.Line)))
		case List:
			w.list(b)
		case Table:
			if b.Label != "" {
				w.put(w.text(w.captioned(b.Label, b.Caption)))
			}
			w.table(b.Rows)
		case Figure:
			w.figure(b)
		case Statement:
			w.blocks(runIn(w.head(b), b.Body))
		case Proof:
			w.blocks(proofBlocks(b))
		}
	}
}

func (w *markdownWriter) heading(h Heading) {
	level := "## "
	if h.Sub {
		level = "### "
	}
	w.put(level + w.inline(w.title(h)))
}

func (w *markdownWriter) list(l List) {
	var lines []string
	for _, item := range l.Items {
		if item.Mark != "" {
			item.Text = Textf("%s %s", item.Mark, item.Text)
		}
		lines = append(lines, "- "+w.text(item.Text))
	}
	w.put(strings.Join(lines, "\n"))
}

func (w *markdownWriter) table(rows [][]Text) {
	var lines []string
	for i, row := range rows {
		line := ""
		for _, cell := range row {
			line += "| " + w.text(cell) + " "
		}
		lines = append(lines, line+"|")
		if i == 0 {
			lines = append(lines, strings.Repeat("| --- ", len(row))+"|")
		}
	}
	w.put(strings.Join(lines, "\n"))
}

func (w *markdownWriter) figure(f Figure) {
	caption := f.Caption
	switch {
	case f.Mermaid != "":
		w.put(fenced("mermaid", f.Mermaid))
	case f.Table != nil:
		w.table(f.Table)
		caption = cmp.Or(f.TableCaption, f.Caption)
	default:
		return
	}
	w.put(w.text(w.captioned(f.Label, caption)))
}

// fenced is a block of code, within more backticks than the text has in a row.
func fenced(language, text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + language + "\n" + text + "\n" + fence
}

// text is like inline, but also escapes what would start a list or a heading at the start of a line.
func (w *markdownWriter) text(t Text) string {
	return blockMarker.ReplaceAllString(w.inline(t), `$1\$2`)
}

func (w *markdownWriter) inline(t Text) string {
	var b strings.Builder
	for _, s := range t.spans() {
		switch s.kind {
		case plain:
			b.WriteString(markdownEscaper.Replace(s.content))
		case formula:
			b.WriteString("$" + markdownFormula(s.content) + "$")
		case display:
			b.WriteString("$$" + markdownFormula(s.content) + "$$")
		case code:
			b.WriteString(markdownCode(s.content))
		case reference:
			b.WriteString(w.targets[s.content].String())
		case citation:
			fmt.Fprintf(&b, `\[%d\]`, w.citation(s.content))
		default:
			b.WriteString(markdownStyles[s.kind])
		}
	}
	return strings.TrimSpace(b.String())
}

func markdownFormula(tex string) string {
	return strings.TrimSpace(openingUnderscore.ReplaceAllString(formulaEscaper.Replace(tex), "$1 "))
}

// markdownCode falls back to plain text where backticks would not hold it, as in a table.
func markdownCode(text string) string {
	if strings.ContainsAny(text, "`|") {
		return markdownEscaper.Replace(text)
	}
	return "`" + text + "`"
}
