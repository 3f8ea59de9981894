package sweep

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/sim"
)

// Summary is a sweep by point and majority.
type Summary struct {
	Format int    `json:"format"`
	Sweep  string `json:"sweep"`
	Flags  string `json:"flags"`
	// Trials of the sweep's Total are in the summary.
	Trials int `json:"trials"`
	Total  int `json:"total"`
	// Axis is the first of n, p and the params that varies.
	Axis   string   `json:"axis"`
	Series []Series `json:"series"`
}

// Series is the rows of one spec and majority that differ only along the axis.
type Series struct {
	// Label is the spec's name, and the values that vary beside the axis.
	Label    string `json:"label"`
	Majority int    `json:"majority"`
	Rows     []Row  `json:"rows"`
	// Fit is nil unless the axis is n.
	Fit *Fit `json:"fit"`
}

// Row is the trials of one point and majority.
type Row struct {
	// X is the point's place on the axis.
	X float64 `json:"x"`
	Point
	check.Summary
	Proved
}

// value is the point's setting of n, p or a param, as text and as a number.
func (p Point) value(name string) (string, float64) {
	switch name {
	case "n":
		return fmt.Sprint(p.N), float64(p.N)
	case "p":
		return fmt.Sprint(p.P), p.P
	}
	x, ok := p.Params[name]
	if !ok {
		x, _ = strconv.ParseFloat(p.Set[name], 64) // a spec without the param is drawn beside those with it
	}
	return p.Set[name], x
}

// Summarize sums up records that are in the order of their index.
func Summarize(records []Record) *Summary {
	s := &Summary{Format: check.Format, Axis: "n", Series: []Series{}, Trials: len(records)}
	if len(records) == 0 {
		return s
	}
	first := records[0]
	s.Sweep, s.Flags, s.Total = first.Sweep, first.Flags, first.Total
	var rows []Row
	for len(records) > 0 {
		var trials []sim.Trial
		r := records[0]
		for ; len(records) > 0 && records[0].Point.Number == r.Point.Number && records[0].Majority == r.Majority; records = records[1:] {
			trials = append(trials, records[0].Trial)
		}
		rows = append(rows, Row{Point: r.Point, Summary: check.Summarize(trials, r.Majority), Proved: r.Proved})
	}
	varying := slices.DeleteFunc(append([]string{"n", "p"}, slices.Sorted(maps.Keys(first.Set))...), func(name string) bool {
		want, _ := first.value(name)
		return !slices.ContainsFunc(rows, func(r Row) bool { got, _ := r.value(name); return got != want })
	})
	if len(varying) > 0 {
		s.Axis, varying = varying[0], varying[1:]
	}
	for _, row := range rows {
		label := row.Spec
		if slices.ContainsFunc(rows, func(r Row) bool { return r.Spec == row.Spec && r.Hash != row.Hash }) {
			label += fmt.Sprintf(" (%.6s)", row.Hash)
		}
		for _, name := range varying {
			text, _ := row.value(name)
			label += ", " + name + " = " + text
		}
		i := slices.IndexFunc(s.Series, func(e Series) bool { return e.Label == label && e.Majority == row.Majority })
		if i < 0 {
			i, s.Series = len(s.Series), append(s.Series, Series{Label: label, Majority: row.Majority})
		}
		_, row.X = row.value(s.Axis)
		s.Series[i].Rows = append(s.Series[i].Rows, row)
	}
	for i := 0; s.Axis == "n" && i < len(s.Series); i++ {
		s.Series[i].Fit = fit(s.Series[i].Rows)
	}
	return s
}
