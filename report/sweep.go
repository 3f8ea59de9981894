package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/report/internal/plots"
	"github.com/popbound/popbound/sweep"
)

func seriesTitle(s sweep.Series) string { return fmt.Sprintf("%s, majority %d", s.Label, s.Majority) }

// seriesRows leaves out the columns of trials or of bounds, if those were not asked for.
func seriesRows(axis string, s sweep.Series) [][]string {
	rows := allSeriesColumns(axis, s)
	for i, row := range rows {
		switch {
		case !phrase.HasTrials(s):
			rows[i] = []string{row[0], row[len(row)-1]}
		case s.Rows[0].NoBounds:
			rows[i] = row[:len(row)-1]
		}
	}
	return rows
}

func allSeriesColumns(axis string, s sweep.Series) [][]string {
	grade := " (" + string(phrase.SeriesGrade(s)) + ")"
	boundsTitle := "bounds per node (proved)"
	if !phrase.HasTrials(s) {
		boundsTitle = "bounds on calls per node (proved)"
	}
	rows := [][]string{{axis, "consensus" + grade, "calls per node" + grade, boundsTitle}}
	for _, r := range s.Rows {
		x := numeral.Round(r.X, 7)
		if axis == "n" {
			x = numeral.Big(r.Size())
		}
		success := phrase.Success(r.Summary)
		if r.Timeouts > 0 {
			success += ", " + words.Count(r.Timeouts, "timeout")
		}
		mean := phrase.Mean(r.Communications, numeral.Float(r.Size()), r.Summary).String()
		beside := boundsCell(r)
		if r.Complete != nil {
			rows[0][3] = "complete graph" + grade
			beside = completeCell(r)
		}
		rows = append(rows, []string{x, success, mean, beside})
	}
	return rows
}

func boundsCell(r sweep.Row) string {
	var parts []string
	if r.Bound != "" {
		parts = append(parts, claim.Cell(bounds.Bound{Communications: r.Calls, Failure: r.Failure}, r.Size()).String())
	}
	if r.Upper != nil {
		parts = append(parts, claim.UpperCell(bounds.UpperBound{Communications: *r.Upper}, r.Size()).String())
	}
	return cmp.Or(strings.Join(parts, ", "), "–")
}

// growthPerNode has, for each order of growth that a fit tries beyond n, that order divided by n.
var growthPerNode = map[string]string{"n log log n": "log log n", "n log n": "log n"}

func fitRows(f *sweep.Fit) [][]string {
	rows := [][]string{{"order", "fitted calls per node", "χ²/df", "p-value", "largest miss"}}
	for i, c := range f.Curves {
		formula := numeral.Round(c.Intercept, 3)
		if i > 0 {
			formula += " + " + numeral.Round(c.Slope, 3) + " " + growthPerNode[c.Order]
		}
		pValue := numeral.Up(c.PValue, 2)
		if c.PValue < 1e-300 {
			pValue = "< 1e-300"
		}
		rows = append(rows, []string{c.Order, formula, fmt.Sprintf("%s/%d", numeral.Round(c.ChiSquare, 3), c.Freedom), pValue, numeral.Round(100*c.Misfit, 2) + "%"})
	}
	return rows
}

func sweepMethod(s *sweep.Summary) string {
	method := "Intervals are 95%. Means are over the trials that reach consensus, and leave out failures and timeouts. Logarithms are base 2."
	if !phrase.HasTrials(s.Series...) {
		method = "No trials were run, so nothing is cross-checked."
	}
	delta, leftOut := 0.0, ""
	for _, series := range s.Series {
		for _, r := range series.Rows {
			delta = max(delta, r.Delta)
			if leftOut == "" && r.LeftOut != "" {
				leftOut = fmt.Sprintf(" Left out, first for %s at n = %s: %s.", r.Spec, numeral.Big(r.Size()), r.LeftOut)
			}
		}
	}
	if caveat := phrase.VacuityCaveat(s); caveat != "" {
		method += " " + caveat
	}
	if phrase.HasLowMean(s) {
		method += " " + claim.WithoutTimeouts
	}
	if len(s.Series) > 0 && phrase.SeriesGrade(s.Series[0]) == bounds.Approximate {
		method += " " + claim.ApproximateMeans
	}
	if delta > 0 {
		method += " " + claim.ProvedMeans(delta).String()
	}
	return strings.Join(append([]string{method + leftOut}, phrase.SweepNetworkNotes(s)...), " ")
}

// SweepText writes a table for each spec and majority, and how the orders fit.
func SweepText(w io.Writer, s *sweep.Summary) error {
	var p printer
	for _, series := range s.Series {
		p.line("%s", seriesTitle(series))
		p.list(phrase.OwnConditions(phrase.SeriesConditions(series)))
		p.table(seriesRows(s.Axis, series))
		if series.Threshold != nil {
			p.wrap("", "", phrase.Threshold(s.Axis, series))
		}
		if f := series.Fit; f != nil {
			if len(f.Curves) > 0 {
				p.line("")
				p.table(fitRows(f))
			}
			p.item("Fit", "%s", f.Conclusion)
		}
		p.line("")
	}
	if s.Trials < s.Total {
		p.line("This is %s of the sweep's %s.", numeral.Int(s.Trials), words.Count(s.Total, "trial"))
	}
	if s.RowsLeft > 0 {
		p.line("The sweep has %s more.", words.Count(s.RowsLeft, "row"))
	}
	p.wrap("", "", sweepMethod(s))
	if s.Flags != "" {
		p.item("Flags", "%s", s.Flags)
	}
	return p.flush(w)
}

// SweepSVG draws the cost and the success rate along the sweep's axis.
func SweepSVG(w io.Writer, s *sweep.Summary) error { return plots.Sweep(s).WriteSVG(w) }

// SweepPDF draws the same as one PDF page.
func SweepPDF(w io.Writer, s *sweep.Summary) error { return plots.Sweep(s).WritePDF(w) }

// SweepHTML writes the plot, the tables and the fits as one page.
func SweepHTML(w io.Writer, s *sweep.Summary) error {
	d := &doc.Document{Title: "Cost against " + s.Axis}
	d.Figure(doc.Figure{Picture: plots.Sweep(s), Caption: doc.Plain(sweepMethod(s))})
	hashes, names := [][]string{{"spec", "SHA-256"}}, []string{"analyze", "sweep"}
	for _, series := range s.Series {
		d.Section(seriesTitle(series))
		if c := phrase.SeriesConditions(series); c.AreOwn() {
			d.Paragraph("Start.", "%s.", phrase.Capitalize(c.StartInFull()))
			d.Paragraph("Goal.", "%s.", phrase.Capitalize(c.GoalInFull()))
		}
		d.Table(seriesRows(s.Axis, series))
		if series.Threshold != nil {
			d.Paragraph("Threshold.", "%s", phrase.Threshold(s.Axis, series))
		}
		if f := series.Fit; f != nil {
			d.Paragraph("Fit.", "%s.", phrase.Capitalize(f.Conclusion))
			d.Table(fitRows(f))
		}
		r := series.Rows[0]
		if !slices.ContainsFunc(hashes, func(row []string) bool { return row[1] == r.Hash }) {
			hashes = append(hashes, []string{r.Spec, r.Hash})
			names = append(names, r.Spec)
		}
	}
	d.Section("To reproduce")
	d.Code(words.Shell(names...) + " " + s.Flags + " -o sweep.html")
	d.Paragraph("", "For a spec that is not bundled, give its file in place of its name.")
	d.Table(hashes)
	return write(w, d.HTML())
}
