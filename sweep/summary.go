package sweep

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
)

// Summary is a sweep by point and majority.
type Summary struct {
	Format int    `json:"format"`
	Sweep  string `json:"sweep"`
	Flags  string `json:"flags"`
	// Trials of the sweep's Total are in the summary.
	Trials int `json:"trials"`
	Total  int `json:"total"`
	// RowsLeft counts the rows that an interrupted sweep of the bounds alone has not reached.
	RowsLeft int `json:"rows_left,omitempty"`
	// Axis is the first of n, p or the lead, and the params that varies.
	Axis   string   `json:"axis"`
	Series []Series `json:"series"`
}

// Series is the rows of one spec and majority that differ only along the axis.
type Series struct {
	// Label is the spec's name, the network if there are several, and the values that vary beside the axis.
	Label    string `json:"label"`
	Majority int    `json:"majority"`
	Rows     []Row  `json:"rows"`
	// Fit is nil unless the axis is n, and on a network, as its three orders are those of the complete graph.
	Fit *Fit `json:"fit"`
	// Threshold is set if the axis is not n, and the success rate passes ½ along it.
	Threshold *Threshold `json:"threshold,omitempty"`
}

// Row is the trials of one point and majority.
type Row struct {
	// X is the point's place on the axis.
	X float64 `json:"x"`
	Point
	check.Summary
	Proved
	// Complete is set on a network. It sums up as many trials on the complete graph.
	Complete *check.Summary `json:"complete,omitempty"`
}

// MarshalJSON writes the true n.
func (r Row) MarshalJSON() ([]byte, error) {
	type plain Row
	if r.BigN == nil {
		return json.Marshal(plain(r))
	}
	return json.Marshal(struct {
		plain
		N *big.Int `json:"n"`
	}{plain(r), r.BigN})
}

// value is the point's setting of n, p or a param, as text and as a number.
func (p Point) value(name string) (string, float64) {
	switch name {
	case "n":
		return p.Size().String(), numeral.Float(p.Size())
	case "p":
		return fmt.Sprint(p.P), p.P
	}
	if name == "lead" && p.Lead != "" {
		return p.Lead, math.Round(numeral.Float(p.Size()) * (p.P + p.P - 1))
	}
	x, ok := p.Params[name]
	if !ok {
		x, _ = strconv.ParseFloat(p.Set[name], 64) // a spec without the param is drawn beside those with it
	}
	return p.Set[name], x
}

// Summarize sums up records that are in the order of their index.
func Summarize(records []Record) *Summary {
	var z Summarizer
	for _, r := range records {
		z.Add(r)
	}
	return z.Summary()
}

// Summarizer is Summarize for a stream. It keeps a row for each point, and no trial.
type Summarizer struct {
	first   Record
	records int
	rows    []Row
	trials  []check.Summarizer // by row
	// complete has the comparisons, by row.
	complete []check.Summarizer
}

// Add takes in the next record.
func (z *Summarizer) Add(r Record) {
	if z.records == 0 {
		z.first = r
	}
	z.records++
	if z.startsRow(r) {
		z.rows = append(z.rows, Row{Point: r.Point, Summary: check.Summary{Majority: r.Majority}, Proved: r.Proved})
		z.trials = append(z.trials, check.Summarizer{})
		z.complete = append(z.complete, check.Summarizer{})
	}
	if !r.NoTrial {
		z.trials[len(z.trials)-1].Add(r.Trial)
	}
	if r.Complete != nil {
		z.complete[len(z.complete)-1].Add(r.Complete.trial())
	}
}

// Summary sums up the records so far.
func (z *Summarizer) Summary() *Summary {
	for i := range z.rows {
		z.rows[i].Summary = z.trials[i].Summary(z.rows[i].Majority)
		if z.rows[i].Network != nil {
			z.rows[i].Complete = new(z.complete[i].Summary(z.rows[i].Majority))
		}
	}
	s := &Summary{
		Format: check.Format,
		Sweep:  z.first.Sweep,
		Flags:  z.first.Flags,
		Trials: z.records,
		Total:  z.first.Total,
		Axis:   "n",
		Series: []Series{},
	}
	if z.first.NoTrial {
		s.Trials, s.Total, s.RowsLeft = 0, 0, s.Total-s.Trials
	}
	besideAxis := z.varying()
	if len(besideAxis) > 0 {
		s.Axis, besideAxis = besideAxis[0], besideAxis[1:]
	}
	for _, row := range z.rows {
		_, row.X = row.value(s.Axis)
		series := s.series(z.label(row, besideAxis), row.Majority)
		series.Rows = append(series.Rows, row)
	}
	for i, series := range s.Series {
		switch {
		case z.first.NoTrial:
		case s.Axis != "n":
			s.Series[i].Threshold = threshold(series.Rows)
		case z.first.Network == nil:
			s.Series[i].Fit = fit(series.Rows)
		}
	}
	return s
}

// startsRow reports whether a record has another point or majority than the one before.
func (z *Summarizer) startsRow(r Record) bool {
	if len(z.rows) == 0 {
		return true
	}
	last := &z.rows[len(z.rows)-1]
	return last.Number != r.Point.Number || last.Majority != r.Majority
}

// varying names those of n, p or the lead, and the params that differ between the rows of one network, in that order.
func (z *Summarizer) varying() (names []string) {
	input := "p"
	if z.first.Lead != "" {
		input = "lead"
	}
	params := slices.Sorted(maps.Keys(z.first.Set))
	for _, name := range slices.Concat([]string{"n", input}, params) {
		seen := map[string]string{} // by network
		differs := func(r Row) bool {
			text, _ := r.value(name)
			earlier, isSeen := seen[r.graph()]
			seen[r.graph()] = text
			return isSeen && text != earlier
		}
		if slices.ContainsFunc(z.rows, differs) {
			names = append(names, name)
		}
	}
	return names
}

// label names the series of a row. Two specs of one name are told apart by their hashes.
func (z *Summarizer) label(row Row, besideAxis []string) string {
	label := row.Spec
	if slices.ContainsFunc(z.rows, func(r Row) bool { return r.Spec == row.Spec && r.Hash != row.Hash }) {
		label += fmt.Sprintf(" (%.6s)", row.Hash)
	}
	label += graphLabel(row, z.rows)
	for _, name := range besideAxis {
		text, _ := row.value(name)
		label += ", " + name + " = " + text
	}
	return label
}

// series finds a series, or starts it.
func (s *Summary) series(label string, majority int) *Series {
	i := slices.IndexFunc(s.Series, func(e Series) bool { return e.Label == label && e.Majority == majority })
	if i < 0 {
		i = len(s.Series)
		s.Series = append(s.Series, Series{Label: label, Majority: majority})
	}
	return &s.Series[i]
}
