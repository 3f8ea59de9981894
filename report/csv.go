package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/safe"
	"github.com/popbound/popbound/sweep"
)

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// TraceCSV writes the population over time, a row for each role and belief.
func TraceCSV(w io.Writer, rows []check.TraceRow) error {
	out := csv.NewWriter(w) // it keeps the first error for Error
	_ = out.Write([]string{"majority", "trial", "time", "role", "belief", "nodes", "calls"})
	for _, r := range rows {
		_ = out.Write([]string{fmt.Sprint(r.Majority), fmt.Sprint(r.Trial), decimal(r.Time), safe.Cell(r.Role), r.Belief, fmt.Sprint(r.Nodes), r.Calls.String()})
	}
	out.Flush()
	return out.Error()
}

// SweepCSV writes a row for each point and majority. A figure that does not
// exist is an empty cell.
func SweepCSV(w io.Writer, s *sweep.Summary) error {
	var table [][]string
	for _, series := range s.Series {
		for _, r := range series.Rows {
			names, cells := sweepColumns(r)
			if table == nil {
				table = [][]string{names}
			}
			table = append(table, cells)
		}
	}
	return csv.NewWriter(w).WriteAll(table)
}

func sweepColumns(r sweep.Row) (names, cells []string) {
	add := func(name, cell string) { names, cells = append(names, name), append(cells, cell) }
	perNode := func(name string, known bool, calls func() float64) {
		if add(name, ""); known {
			cells[len(cells)-1] = decimal(calls() / float64(r.N))
		}
	}
	add("spec", safe.Cell(r.Spec))
	add("model", string(r.Model))
	add("n", fmt.Sprint(r.N))
	add("p", decimal(r.P))
	add("eps", decimal(r.Eps))
	for _, name := range slices.Sorted(maps.Keys(r.Set)) {
		cell := ""
		if value, has := r.Params[name]; has {
			cell = decimal(value)
		}
		add("param_"+safe.Line(name), cell)
	}
	add("majority", fmt.Sprint(r.Majority))
	add("trials", fmt.Sprint(r.Trials))
	add("consensus", fmt.Sprint(r.Consensus))
	add("failed", fmt.Sprint(r.Failed))
	add("timeouts", fmt.Sprint(r.Timeouts))
	add("terminal", fmt.Sprint(r.Terminal))
	add("success_rate", decimal(float64(r.Consensus)/float64(r.Trials)))
	add("success_low", decimal(r.Success[0]))
	add("success_high", decimal(r.Success[1]))
	e := r.Communications
	perNode("calls_per_node", e != nil, func() float64 { return e.Mean })
	perNode("calls_per_node_low", r.Consensus > 1, func() float64 { return e.Mean - *e.HalfWidth })
	perNode("calls_per_node_high", r.Consensus > 1, func() float64 { return e.Mean + *e.HalfWidth })
	perNode("terminal_calls_per_node", r.Terminal > 0, func() float64 { return r.TerminalCommunications.Mean })
	if add("proved_calls_per_node", ""); r.Calls != nil {
		cells[len(cells)-1] = decimal(claim.PerNode(*r.Calls, big.NewInt(r.N), 15))
	}
	add("proved_bound", safe.Cell(r.Bound))
	add("proved_failure", fmt.Sprint(r.Failure))
	add("proved_delta", decimal(r.Delta))
	add("engine", safe.Cell(string(r.Engine)))
	add("seed", fmt.Sprint(r.Seed))
	add("hash", safe.Cell(r.Hash))
	return names, cells
}
