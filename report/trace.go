package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/sim"
)

// history is the nodes of one group, or those with a wrong belief, at each time.
type history struct {
	name  string
	nodes []float64
}

// histories returns, for one trial, the wrong nodes and then the fullest groups.
func histories(trace []check.TraceRow, most int, group func(check.TraceRow) string) (times []float64, all []history, omitted int) {
	for _, t := range trace {
		if len(times) == 0 || times[len(times)-1] != t.Time {
			times = append(times, t.Time)
		}
	}
	all = []history{{"wrong belief", make([]float64, len(times))}}
	index, at := map[string]int{}, 0
	for _, t := range trace {
		if times[at] != t.Time {
			at++
		}
		name := group(t)
		if index[name] == 0 {
			index[name], all = len(all), append(all, history{name, make([]float64, len(times))})
		}
		nodes := numeral.Float(numeral.Joined(t.Nodes, t.BigNodes))
		if all[index[name]].nodes[at] += nodes; t.Belief != fmt.Sprint(t.Majority) {
			all[0].nodes[at] += nodes
		}
	}
	if omitted = max(len(all)-1-most, 0); omitted > 0 {
		slices.SortStableFunc(all[1:], func(a, b history) int { return cmp.Compare(slices.Max(b.nodes), slices.Max(a.nodes)) })
		slices.SortFunc(all[1:most+1], func(a, b history) int { return index[a.name] - index[b.name] })
	}
	return times, all[:len(all)-omitted], omitted
}

// historyPanel draws each history in the look that the legend has for it, or adds one.
func historyPanel(times []float64, all []history, n float64, legend []figure.Entry) (figure.Panel, []figure.Entry) {
	panel := figure.Panel{Y: figure.Axis{Label: "nodes", Min: 1, Max: n, Log: true}, Height: 200}
	for _, h := range all {
		i := slices.IndexFunc(legend, func(e figure.Entry) bool { return e.Label == h.name })
		if i < 0 {
			// The wrong nodes are drawn first and broad, so that a group on top of them still shows.
			i = len(legend)
			legend = append(legend, figure.Entry{Look: figure.Look{Hue: i - 1, Dash: max(i-1, 0), Bold: i == 0}, Label: h.name})
		}
		c := figure.Curve{Look: legend[i].Look}
		c.Marked, c.Small = false, false
		for k, nodes := range h.nodes {
			c.Points = append(c.Points, figure.Point{X: times[k], Y: nodes})
			if nodes > 0 && (k == 0 || h.nodes[k-1] == 0) && (k == len(times)-1 || h.nodes[k+1] == 0) {
				legend[i].Marked, legend[i].Small = true, true
			}
		}
		panel.Curves = append(panel.Curves, c)
	}
	return panel, legend
}

func timeUnit(model automaton.Model) string {
	if model == automaton.Sync {
		return "round"
	}
	return "time (rings per node)"
}

// TraceSVG draws one trial of each majority: the first without consensus, or else the first.
func TraceSVG(w io.Writer, r *check.SimulationResult) error { return traceFigure(r).WriteSVG(w) }

// TracePDF draws the same as one PDF page.
func TracePDF(w io.Writer, r *check.SimulationResult) error { return traceFigure(r).WritePDF(w) }

func traceFigure(r *check.SimulationResult) *figure.Figure {
	const mostGroups = 24
	var panels []figure.Panel
	var legend []figure.Entry
	end, omitted, group := 0.0, 0, groupName(r.Trace)
	shown := slices.Concat(unfinished(r.Simulation), r.Trials)
	for _, majority := range r.Flags.Majorities {
		i := slices.IndexFunc(shown, func(t sim.Trial) bool { return t.Majority == majority })
		if i < 0 {
			continue
		}
		trace := slices.DeleteFunc(slices.Clone(r.Trace), func(t check.TraceRow) bool { return t.Majority != majority || t.Trial != shown[i].Number })
		times, all, more := histories(trace, mostGroups, group)
		var panel figure.Panel
		panel, legend = historyPanel(times, all, numeral.Float(r.Flags.N), legend)
		panel.Title = fmt.Sprintf("majority %d, trial %d: %s", majority, shown[i].Number, shown[i].Outcome)
		if panels, omitted = append(panels, panel), max(omitted, more); len(times) > 0 {
			end = max(end, times[len(times)-1])
		}
	}
	unit := timeUnit(r.Flags.Model) + "; " + string(r.Grade)
	if omitted > 0 {
		unit += "; " + words.Count(omitted, "smaller group") + " not drawn"
	}
	return figure.Chart(figure.Axis{Label: unit, Max: end}, panels, legend)
}

// groupName names a row by its role and fields or, without fields, by its role
// and any belief that is not the role's only one.
func groupName(trace []check.TraceRow) func(check.TraceRow) string {
	first, several := map[string]string{}, map[string]bool{}
	for _, t := range trace {
		first[t.Role] = cmp.Or(first[t.Role], t.Belief)
		several[t.Role] = several[t.Role] || first[t.Role] != t.Belief
	}
	return func(t check.TraceRow) string {
		fields := slices.DeleteFunc(strings.Split(t.Fields, ","), func(f string) bool { return f == "" || strings.HasSuffix(f, "=") })
		switch {
		case len(fields) > 0:
			return t.Role + "(" + strings.Join(fields, ",") + ")"
		case t.Fields == "" && several[t.Role]:
			return t.Role + ", belief " + t.Belief
		}
		return t.Role
	}
}
