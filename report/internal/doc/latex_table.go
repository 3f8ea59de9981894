package doc

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// layout is the room that a table has.
type layout struct {
	// line is the length of a line, and padding the space between two columns, in characters of a table's font.
	line    float64
	padding int
}

var (
	// ownPage is the layout of a report that is a document of its own.
	ownPage = layout{88, 3}
	// paperPage and paperColumn are those of the class article, without and with the option twocolumn.
	// A fragment has each table for both, and TeX chooses.
	paperPage   = layout{66, 3}
	paperColumn = layout{48, 2}
)

const (
	// characterWidth is the mean width of a character, in em. It allows for digits and the typewriter font.
	characterWidth = 0.52
	// hangingIndent is that of a wrapping cell, in characters.
	hangingIndent = 2
	// maxLines is the most lines of a table that is kept on one page.
	maxLines = 28
	// maxUnbroken is about the length at which tex.Escape lets a state's name break.
	maxUnbroken = 18
	// narrowing is the factor by which columnShares shrinks the widest columns in each pass.
	narrowing = 0.95
)

// table stays in its place, so that a proof's numbers never land within a later lemma.
// One that is too high for a page runs over the pages.
func (w *latexWriter) table(t Table) {
	if w.isFragment() {
		w.fragmentTable(t)
		return
	}
	shares, _ := ownPage.columnShares(t.Rows)
	if t.Label == "" && ownPage.height(t.Rows, shares) > maxLines {
		// longtable takes a number, even without a caption.
		fmt.Fprintf(&w.Builder, "{\\small\\begin{longtable}{%s}\n%s\\end{longtable}}\\addtocounter{table}{-1}\n", wrappingColumns(shares), w.rows(t.Rows, `\endhead`))
		return
	}
	tabular := w.tabular(`\begin{tabular}{`+ownPage.columns(t.Rows)+"}", t.Rows)
	if t.Label == "" {
		w.WriteString("\\begin{center}\n" + tabular + "\\end{center}\n")
		return
	}
	// \caption asks \@captype which counter to use, and only a float sets that itself.
	const inPlace = `\begin{center}\begin{minipage}{\linewidth}\centering\expandafter\def\csname @captype\endcsname{table}`
	fmt.Fprintf(&w.Builder, "%s\n%s\\smallskip\n%s\\end{minipage}\\end{center}\n", inPlace, w.caption(t.Label, t.Caption), tabular)
}

// fragmentTable writes a table for a paper with one column or two. If it has a number, it floats as the paper's own
// tables do, and spans both columns unless it fits into one. If not, it comes in pieces that each fit
// a column, since longtable does not work in two columns.
func (w *latexWriter) fragmentTable(t Table) {
	shares, _ := paperColumn.columnShares(t.Rows)
	shares = paperColumn.withRoomForWords(shares, t.Rows)
	begin := fmt.Sprintf("\\%sifnarrow{\\setlength{\\tabcolsep}{.4em}\\begin{tabular}{%s}}%%\n{\\begin{tabular}{%s}}",
		w.macros, narrowColumns(shares), paperPage.columns(t.Rows))
	if t.Label != "" {
		float, places := "table", "!htbp"
		if sum(shares) > 1 {
			float, places = "table*", "!tp"
		}
		fmt.Fprintf(&w.Builder, "\\begin{%s}[%s]\\centering\n%s\\smallskip\n%s\\end{%[1]s}\n", float, places, w.caption(t.Label, t.Caption), w.tabular(begin, t.Rows))
		return
	}
	header, rest := t.Rows[:1], t.Rows[1:]
	for len(rest) > 0 {
		size := 1
		for size < len(rest) && paperColumn.height(rest[:size+1], shares) <= maxLines {
			size++
		}
		w.WriteString("\\begin{center}\n" + w.tabular(begin, slices.Concat(header, rest[:size])) + "\\end{center}\n")
		rest = rest[size:]
	}
}

// tabular completes a table from its \begin, and scales it down if it is wider than the line.
func (w *latexWriter) tabular(begin string, rows [][]Text) string {
	return fmt.Sprintf("\\%sfit{\\linewidth}{\\small%s\n%s\\end{tabular}}\n", w.macros, begin, w.rows(rows, ""))
}

func (w *latexWriter) rows(rows [][]Text, afterHeader string) string {
	var b strings.Builder
	b.WriteString("\\hline\n")
	for i, row := range rows {
		cells := make([]string, len(row))
		for j, cell := range row {
			cells[j] = w.text(cell)
		}
		b.WriteString(strings.Join(cells, " & ") + " \\\\\n")
		if i == 0 {
			b.WriteString(`\hline` + afterHeader + "\n")
		}
	}
	b.WriteString("\\hline\n")
	return b.String()
}

// columns specifies those of a tabular. They wrap only if they have to.
func (l layout) columns(rows [][]Text) string {
	shares, wraps := l.columnShares(rows)
	if !wraps {
		return strings.Repeat("l", len(shares))
	}
	return wrappingColumns(l.withRoomForWords(shares, rows))
}

// wrapping starts a column whose cells wrap. The hanging indent tells a cell that goes on from the next one.
const wrapping = `>{\raggedright\arraybackslash\hangindent=1em\hspace{0pt}}`

// wrappingColumns divides the line, whatever its length.
func wrappingColumns(shares []float64) (columns string) {
	for _, share := range shares {
		columns += fmt.Sprintf(wrapping+`p{\dimexpr%.3f\linewidth-2\tabcolsep\relax}`, math.Floor(share*1000)/1000) // rounded down, so that they still fit
	}
	return columns
}

// narrowColumns measures the shares of a paperColumn by the font, so that each word has room in any paper.
func narrowColumns(shares []float64) (columns string) {
	for _, share := range shares {
		columns += fmt.Sprintf(wrapping+"p{%.1fem}", (float64(share*paperColumn.line)-1)*characterWidth) // the rest of the padding is slack
	}
	return "@{}" + columns + "@{}"
}

// columnShares gives each column the share of a line that its longest cell needs, and narrows
// the widest until the table fits. If it had to, their cells wrap.
func (l layout) columnShares(rows [][]Text) (shares []float64, wraps bool) {
	shares = make([]float64, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			shares[i] = max(shares[i], float64(cell.length()+l.padding)/l.line)
		}
	}
	for widest := 1.0; sum(shares) > 1; widest *= narrowing {
		wraps = true
		for i := range shares {
			shares[i] = min(shares[i], widest)
		}
	}
	return shares, wraps
}

// withRoomForWords widens each column to the longest piece of a cell that cannot wrap.
// The table may then be wider than the line, and has to be scaled down.
func (l layout) withRoomForWords(shares []float64, rows [][]Text) []float64 {
	widened := slices.Clone(shares)
	for _, row := range rows {
		for i, cell := range row {
			widened[i] = max(widened[i], float64(unbroken(cell)+l.padding)/l.line)
		}
	}
	return widened
}

// numeral matches the digits of a number, which TeX does not break.
var numeral = regexp.MustCompile(`[\d.]+`)

// unbroken is about the room that a cell's longest word needs. A cell that is one formula, as a number is, counts as one word.
func unbroken(cell Text) (longest int) {
	spans := cell.spans()
	if len(spans) == 1 && spans[0].kind == formula {
		return cell.length()
	}
	indent := 0 // any word but the first may start a line, after the hanging indent
	for _, s := range spans {
		words := strings.Fields(s.content)
		if s.kind == formula {
			words = numeral.FindAllString(s.content, -1)
		}
		for _, word := range words {
			longest = max(longest, indent+min(utf8.RuneCountInString(word), maxUnbroken))
			indent = hangingIndent
		}
	}
	return longest
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// height is about the number of lines that a table takes.
func (l layout) height(rows [][]Text, shares []float64) (lines int) {
	for _, row := range rows {
		highest := 1
		for i, cell := range row {
			highest = max(highest, int(math.Ceil(float64(cell.length())/(shares[i]*l.line))))
		}
		lines += highest
	}
	return lines
}
