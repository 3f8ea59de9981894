// Package report renders results, and computes nothing. The same result always
// gives the same bytes, and a spec's text stays text in every format.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/report/internal/phrase"
)

// JSON writes a result as an indented JSON document.
func JSON[T any](w io.Writer, result *T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

const (
	pageWidth  = 80
	labelWidth = 9
	columnGap  = "  "
)

// printer lays out text for a terminal. All that it prints passes safe.Line.
type printer struct{ strings.Builder }

func (p *printer) flush(w io.Writer) error {
	_, err := io.WriteString(w, p.String())
	return err
}

func (p *printer) lines() int { return strings.Count(p.String(), "\n") }

func (p *printer) line(format string, args ...any) {
	p.WriteString(strings.TrimRight(safe.Line(fmt.Sprintf(format, args...)), " ") + "\n")
}

// unbroken matches a word, or an order of growth with the spaces in it.
var unbroken = regexp.MustCompile(`[ΘΩ]\((?:[^()]|\([^()]*\))*\)[^ ]*|[^ ]+`)

// wrap breaks a text into lines. The first starts with first, and the others with next.
func (p *printer) wrap(first, next, text string) {
	line, empty := first, true
	for _, word := range unbroken.FindAllString(text, -1) {
		if !empty && utf8.RuneCountInString(line+word) > pageWidth {
			p.line("%s", line)
			line = next
		}
		line, empty = line+word+" ", false
	}
	p.line("%s", line)
}

// item prints text beside a label.
func (p *printer) item(label, format string, args ...any) {
	p.wrap(fmt.Sprintf("%-*s", labelWidth, label), strings.Repeat(" ", labelWidth), fmt.Sprintf(format, args...))
}

// list prints parts of an outline.
func (p *printer) list(parts ...phrase.Items) {
	for _, item := range slices.Concat(parts...) {
		p.item(item.Label, "%s", item.Text)
	}
}

// items prints several texts beside one label.
func (p *printer) items(label string, texts []string) {
	for _, text := range texts {
		p.item(label, "%s", text)
		label = ""
	}
}

func (p *printer) table(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(safe.Line(cell)))
		}
	}
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			line += fmt.Sprintf("%-*s", widths[i], safe.Line(cell)) + columnGap
		}
		p.line("%s", line)
	}
}
