package doc

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// ownLine is the length of a line of our own pages, in characters of a table's font.
	ownLine = 88
	// paperLine is that of the class article, which a fragment has to fit.
	paperLine = 66
	// cellPadding is in such characters too.
	cellPadding = 3
	// mostLines is the height of a table that is kept on one page.
	mostLines = 28
	// mostUnbroken is about the length at which tex.Escape lets a state's name break.
	mostUnbroken = 18
	// narrowing is how fast columnShares gives up width.
	narrowing = 0.95
)

// table stays in its place, so that a proof's numbers never land within a later lemma. Only in a fragment does one with
// a number float, as the paper's own tables do. One that is too high for a page runs over the pages.
func (w *latexWriter) table(t Table) {
	lineLength := float64(ownLine)
	if w.isFragment() {
		lineLength = paperLine
	}
	shares, wraps := columnShares(t.Rows, lineLength)
	columns := strings.Repeat("l", len(shares))
	long := t.Label == "" && height(t.Rows, shares, lineLength) > mostLines
	if long {
		columns = wrappingColumns(shares)
	} else if wraps {
		columns = wrappingColumns(withRoomForWords(shares, t.Rows, lineLength))
	}
	if long { // longtable takes a number, even without a caption
		fmt.Fprintf(&w.Builder, "{\\small\\begin{longtable}{%s}\n%s\\end{longtable}}\\addtocounter{table}{-1}\n", columns, w.rows(t.Rows, `\endhead`))
		return
	}
	tabular := fmt.Sprintf("\\%sfit{\\linewidth}{\\small\\begin{tabular}{%s}\n%s\\end{tabular}}\n", w.macros, columns, w.rows(t.Rows, ""))
	if t.Label == "" {
		w.WriteString("\\begin{center}\n" + tabular + "\\end{center}\n")
		return
	}
	captioned := w.caption(t.Label, t.Caption) + "\\smallskip\n" + tabular
	if w.isFragment() {
		fmt.Fprintf(&w.Builder, "\\begin{table}[!htbp]\\centering\n%s\\end{table}\n", captioned)
		return
	}
	// \caption asks \@captype which counter to use, and only a float sets that itself.
	const inPlace = `\begin{center}\begin{minipage}{\linewidth}\centering\expandafter\def\csname @captype\endcsname{table}`
	fmt.Fprintf(&w.Builder, "%s\n%s\\end{minipage}\\end{center}\n", inPlace, captioned)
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

func wrappingColumns(shares []float64) (columns string) {
	// The hanging indent tells a cell that goes on from the next one.
	const column = `>{\raggedright\arraybackslash\hangindent=1em\hspace{0pt}}p{\dimexpr%.3f\linewidth-2\tabcolsep\relax}`
	for _, share := range shares {
		columns += fmt.Sprintf(column, math.Floor(share*1000)/1000) // rounded down, so that they still fit
	}
	return columns
}

// columnShares gives each column the share of a line that its longest cell needs, and narrows
// the widest until the table fits. If it had to, their cells wrap.
func columnShares(rows [][]Text, lineLength float64) (shares []float64, wraps bool) {
	shares = make([]float64, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			shares[i] = max(shares[i], float64(cell.length()+cellPadding)/lineLength)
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
func withRoomForWords(shares []float64, rows [][]Text, lineLength float64) []float64 {
	widened := slices.Clone(shares)
	for _, row := range rows {
		for i, cell := range row {
			widened[i] = max(widened[i], float64(unbroken(cell)+cellPadding)/lineLength)
		}
	}
	return widened
}

// unbroken is about the length of a cell's longest word. A cell that is one formula, as a number is, counts as one word.
func unbroken(cell Text) (longest int) {
	spans := cell.spans()
	if len(spans) == 1 && spans[0].kind == formula {
		return cell.length()
	}
	for _, s := range spans {
		if s.kind == formula {
			continue
		}
		for word := range strings.FieldsSeq(s.content) {
			longest = max(longest, utf8.RuneCountInString(word))
		}
	}
	return min(longest, mostUnbroken)
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// height is about the number of lines that a table takes.
func height(rows [][]Text, shares []float64, lineLength float64) (lines int) {
	for _, row := range rows {
		highest := 1
		for i, cell := range row {
			highest = max(highest, int(math.Ceil(float64(cell.length())/(shares[i]*lineLength))))
		}
		lines += highest
	}
	return lines
}
