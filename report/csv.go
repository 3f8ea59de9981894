package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/sweep"
)

// optional is an empty cell for nil.
func optional(x *float64) string {
	if x == nil {
		return ""
	}
	return phrase.Decimal(*x)
}

// TraceCSV writes the population over time, a row for each role and belief. The fields that
// split them come next, and last the columns that hold the rows against the goal.
func TraceCSV(w io.Writer, rows []check.TraceRow) error {
	out, header := csv.NewWriter(w), []string{"majority", "trial", "time", "role", "belief", "nodes", "calls"}
	goalColumns := []string{"wrong", "consensus_time"}
	if len(rows) > 0 {
		names, _ := splitFields(rows[0].Fields)
		for _, name := range names {
			if slices.Contains(header, name) || slices.Contains(goalColumns, name) {
				name = "field_" + name
			}
			header = append(header, name)
		}
	}
	_ = out.Write(append(header, goalColumns...)) // out keeps the first error for Error
	for _, r := range rows {
		_, values := splitFields(r.Fields)
		nodes := numeral.Joined(r.Nodes, r.BigNodes)
		cells := []string{fmt.Sprint(r.Majority), fmt.Sprint(r.Trial), phrase.Decimal(r.Time), safe.Cell(r.Role), r.Belief, nodes.String(), r.Calls.String()}
		_ = out.Write(slices.Concat(cells, values, []string{strconv.FormatBool(r.Wrong), optional(r.ConsensusTime)}))
	}
	out.Flush()
	return out.Error()
}

func splitFields(fields string) (names, values []string) {
	for part := range strings.SplitSeq(fields, ",") {
		if name, value, ok := strings.Cut(part, "="); ok {
			names = append(names, name)
			values = append(values, value)
		}
	}
	return names, values
}

// SweepCSV writes a row for each point and majority. A figure that does not
// exist is an empty cell.
func SweepCSV(w io.Writer, s *sweep.Summary) error {
	var table [][]string
	hasConditions := slices.ContainsFunc(phrase.AllRows(s), func(r sweep.Row) bool { return r.Start != "" || r.Goal != "" })
	for _, series := range s.Series {
		for _, r := range series.Rows {
			names, cells := sweepColumns(r)
			if hasConditions {
				names = append(names, "start", "goal")
				cells = append(cells, safe.Cell(r.Start), safe.Cell(cmp.Or(r.Goal, claim.DefaultGoal)))
			}
			networkNames, networkCells := networkColumns(r)
			names = append(names, networkNames...)
			cells = append(cells, networkCells...)
			if hasConditions {
				names = append(names, "vacuous")
				cells = append(cells, fmt.Sprint(r.Vacuous))
			}
			if table == nil {
				table = [][]string{names}
			}
			table = append(table, cells)
		}
	}
	return csv.NewWriter(w).WriteAll(table)
}

func sweepColumns(r sweep.Row) (names, cells []string) {
	add := func(name, cell string) {
		names = append(names, name)
		cells = append(cells, cell)
	}
	add("spec", safe.Cell(r.Spec))
	add("model", string(r.Model))
	add("n", r.Size().String())
	add("p", phrase.Decimal(r.P))
	add("eps", phrase.Decimal(r.Eps))
	if r.Lead != "" {
		add("lead", safe.Cell(r.Lead))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Set)) {
		cell := ""
		if value, has := r.Params[name]; has {
			cell = phrase.Decimal(value)
		}
		add("param_"+safe.Line(name), cell)
	}
	add("majority", fmt.Sprint(r.Majority))
	add("trials", fmt.Sprint(r.Trials))
	add("consensus", fmt.Sprint(r.Consensus))
	add("failed", fmt.Sprint(r.Failed))
	add("timeouts", fmt.Sprint(r.Timeouts))
	add("terminal", fmt.Sprint(r.Terminal))
	var rate, rateLow, rateHigh string
	if r.Trials > 0 {
		rate, rateLow, rateHigh = phrase.Decimal(float64(r.Consensus)/float64(r.Trials)), phrase.Decimal(r.Success[0]), phrase.Decimal(r.Success[1])
	}
	add("success_rate", rate)
	add("success_low", rateLow)
	add("success_high", rateHigh)
	mean, low, high := measuredCells(r.Communications, r.Size())
	add("calls_per_node", mean)
	add("calls_per_node_low", low)
	add("calls_per_node_high", high)
	terminal, _, _ := measuredCells(r.TerminalCommunications, r.Size())
	add("terminal_calls_per_node", terminal)
	add("proved_calls_per_node", provedCell(r.Calls, r.Size(), claim.PerNode))
	add("proved_bound", safe.Cell(r.Bound))
	add("proved_failure", fmt.Sprint(r.Failure))
	add("proved_delta", phrase.Decimal(r.Delta))
	add("engine", safe.Cell(string(r.Engine)))
	add("seed", fmt.Sprint(r.Seed))
	add("hash", safe.Cell(r.Hash))
	add("proved_upper_calls_per_node", provedCell(r.Upper, r.Size(), claim.PerNodeUp))
	add("grade", string(r.Grade))
	return names, cells
}

// measuredCells writes a mean in calls per node, and the ends of its interval.
func measuredCells(e *check.Estimate, n *big.Int) (mean, low, high string) {
	if e == nil {
		return "", "", ""
	}
	perNode := func(calls float64) string { return phrase.Decimal(calls / numeral.Float(n)) }
	interval := stats.NonNegative(e.Mean, e.HalfWidth)
	if interval == nil {
		return perNode(e.Mean), "", ""
	}
	return perNode(e.Mean), perNode(interval[0]), perNode(interval[1])
}

// provedCell writes a bound in calls per node. perNode rounds it against its claim.
func provedCell(calls *float64, n *big.Int, perNode func(calls float64, n *big.Int, digits int) float64) string {
	if calls == nil {
		return ""
	}
	const digits = 15 // the most that every float64 keeps
	return phrase.Decimal(perNode(*calls, n, digits))
}
