package plots

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/sim"
)

// History is the nodes of one group, or those with a wrong belief, at each time.
type History struct {
	Name  string
	Nodes []float64
}

// wrongName labels the nodes that the goal counts, and that do not believe the right bit.
func wrongName(h check.Header) string {
	if claim.ConditionsOf(h.Premises).Goal != "" {
		return "wrong under the goal"
	}
	return "wrong belief"
}

// TraceSetting names the network and the goal, for a reader who has only the picture.
func TraceSetting(h check.Header, network *sim.Network) string {
	where := "The network is the complete graph."
	if network != nil {
		where = "The network is " + network.Graph + "."
	}
	return where + " Consensus means that " + claim.ConditionsOf(h.Premises).GoalInFull() + "."
}

// MarkConsensus draws a vertical line at a trace's consensus time, if it has one, and returns its entry for the legend.
func MarkConsensus(panel *figure.Panel, trace []check.TraceRow) (legend []figure.Entry) {
	if len(trace) == 0 || trace[0].ConsensusTime == nil {
		return nil
	}
	look, at := figure.Look{Hue: figure.Grey, Dash: 1}, *trace[0].ConsensusTime
	panel.Curves = append(panel.Curves, figure.Curve{Look: look, Points: []figure.Point{{X: at, Y: panel.Y.Min}, {X: at, Y: panel.Y.Max}}})
	return []figure.Entry{{Look: look, Label: "consensus time τ"}}
}

// Histories returns, for one trial, the wrong nodes, and then the groups with the most nodes.
func Histories(h check.Header, trace []check.TraceRow, most int, group func(check.TraceRow) string) (times []float64, all []History, omitted int) {
	for _, row := range trace {
		times = append(times, row.Time)
	}
	times = slices.Compact(times)
	wrong := History{wrongName(h), make([]float64, len(times))}
	var groups []History
	index, at := map[string]int{}, 0
	for _, row := range trace {
		if times[at] != row.Time {
			at++
		}
		name := group(row)
		if _, seen := index[name]; !seen {
			index[name] = len(groups)
			groups = append(groups, History{name, make([]float64, len(times))})
		}
		nodes := numeral.Float(numeral.Joined(row.Nodes, row.BigNodes))
		groups[index[name]].Nodes[at] += nodes
		if row.Wrong {
			wrong.Nodes[at] += nodes
		}
	}
	omitted = max(len(groups)-most, 0)
	// Keep the groups with the highest peaks, in the order in which they turned up.
	slices.SortStableFunc(groups, func(a, b History) int { return cmp.Compare(slices.Max(b.Nodes), slices.Max(a.Nodes)) })
	groups = groups[:len(groups)-omitted]
	slices.SortFunc(groups, func(a, b History) int { return index[a.Name] - index[b.Name] })
	return times, append([]History{wrong}, groups...), omitted
}

// historyLook is that of a legend's i-th entry. The first is the wrong nodes, which are broad
// so that a group on top of them still shows. The others differ in grey by dash and marker.
func historyLook(i int) figure.Look {
	if i == 0 {
		return figure.Look{Hue: figure.Grey, Bold: true}
	}
	return figure.Look{Hue: i - 1, Dash: i - 1, Marked: true, Sparse: true}
}

// HistoryPanel draws each history in the look that the legend has for it, or adds one.
func HistoryPanel(times []float64, all []History, n float64, legend []figure.Entry) (figure.Panel, []figure.Entry) {
	const height = 170
	panel := figure.Panel{Y: figure.Axis{Label: "nodes", Min: 1, Max: n, Log: true}, Height: height}
	for _, h := range all {
		i := slices.IndexFunc(legend, func(e figure.Entry) bool { return e.Label == h.Name })
		if i < 0 {
			i = len(legend)
			legend = append(legend, figure.Entry{Look: historyLook(i), Label: h.Name})
		}
		curve := figure.Curve{Look: legend[i].Look}
		for k, nodes := range h.Nodes {
			curve.Points = append(curve.Points, figure.Point{X: times[k], Y: nodes})
		}
		panel.Curves = append(panel.Curves, curve)
	}
	return panel, legend
}

func TimeUnit(model automaton.Model) string {
	if model == automaton.Sync {
		return "round"
	}
	return "time (rings per node)"
}

// Trace is as wide as a journal's column or, for many groups, as its page.
func Trace(r *check.SimulationResult) *figure.Figure {
	const maxGroups, maxInColumn = 24, 12
	var panels []figure.Panel
	var legend, marks []figure.Entry
	x := figure.Axis{Label: TimeUnit(r.Flags.Model)}
	omitted, vacuous := 0, ""
	group := groupName(r.Trace)
	for _, trial := range shownTrials(r) {
		trace := slices.DeleteFunc(slices.Clone(r.Trace), func(row check.TraceRow) bool {
			return row.Majority != trial.Majority || row.Trial != trial.Number
		})
		times, all, more := Histories(r.Header, trace, maxGroups, group)
		omitted = max(omitted, more)
		if len(times) > 0 {
			x.Max = max(x.Max, times[len(times)-1])
		}
		var panel figure.Panel
		panel, legend = HistoryPanel(times, all, numeral.Float(r.Flags.N), legend)
		panel.Title = fmt.Sprintf("majority %d, trial %d: %s", trial.Majority, trial.Number, phrase.Outcome(trial))
		if entry := MarkConsensus(&panel, trace); entry != nil {
			marks = entry
		}
		if trial.Vacuous {
			vacuous = " " + claim.VacuousDefinition
		}
		panels = append(panels, panel)
	}
	note := fmt.Sprintf("n = %s; %s", numeral.Big(r.Flags.N), r.Grade)
	if omitted > 0 {
		note += "; " + words.Count(omitted, "smaller group") + " not drawn"
	}
	sheet := figure.Sheet{Width: figure.ColumnWidth, Notes: []string{note + ". " + TraceSetting(r.Header, r.Network) + vacuous}}
	if len(legend) > maxInColumn {
		sheet.Width = figure.PageWidth
	}
	return sheet.Chart(x, panels, append(legend, marks...))
}

// shownTrials has, for each majority, the first trial without consensus, or else the first.
func shownTrials(r *check.SimulationResult) []sim.Trial {
	var shown []sim.Trial
	candidates := slices.Concat(phrase.Unfinished(r.Simulation), r.Trials)
	for _, majority := range r.Flags.Majorities {
		if i := slices.IndexFunc(candidates, func(t sim.Trial) bool { return t.Majority == majority }); i >= 0 {
			shown = append(shown, candidates[i])
		}
	}
	return shown
}

// groupName names a row by its role and fields or, without fields, by its role
// and any belief that is not the role's only one. If that would give too many
// lines to tell apart, the role alone is the name.
func groupName(trace []check.TraceRow) func(check.TraceRow) string {
	first, several := map[string]string{}, map[string]bool{}
	for _, t := range trace {
		first[t.Role] = cmp.Or(first[t.Role], t.Belief)
		several[t.Role] = several[t.Role] || first[t.Role] != t.Belief
	}
	const maxLines = 8
	lines := len(first)
	for _, split := range several {
		if split {
			lines++
		}
	}
	if lines > maxLines {
		clear(several)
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
