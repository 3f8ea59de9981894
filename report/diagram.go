package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/figure"
)

// mostBoxes is the most nodes that a picture shows; DOT has them all.
const mostBoxes = 24

// nodeLines describes a node under its name.
func nodeLines(d *check.Diagram, n check.DiagramNode) []string {
	lines := []string{words.Count(n.Reachable, "state")}
	if !d.ByRole {
		if lines[0] = "belief " + n.Belief; n.Silent && n.Passive == 0 {
			lines[0] += ", listens"
		}
	}
	for _, k := range []struct {
		name  string
		count int
	}{{"passive", n.Passive}, {"aware", n.Aware}, {"terminal", n.Terminal}} {
		if k.count > 0 && k.count < n.Reachable {
			lines = append(lines, numeral.Int(k.count)+" "+k.name)
		}
	}
	return lines
}

// nodeStyle marks what holds for all of a node's states.
func nodeStyle(n check.DiagramNode) figure.Style {
	return figure.Style{Dashed: n.Passive == n.Reachable, Shaded: n.Aware == n.Reachable, Double: n.Terminal == n.Reachable}
}

// levelsOf lists the levels of nodes, which come lowest level first.
func levelsOf(nodes []check.DiagramNode) (levels []int) {
	for _, n := range nodes {
		levels = append(levels, n.Level)
	}
	return slices.Compact(levels)
}

func levelHeading(level int) string {
	if level == 0 {
		return "A(0)"
	}
	return fmt.Sprintf("new in A(%d)", level)
}

// shown cuts a diagram down to the nodes of its lowest levels.
func shown(d *check.Diagram, boxes int) *check.Diagram {
	beyond := func(e check.DiagramEdge) bool { return max(e.From, e.To) >= boxes }
	return &check.Diagram{ByRole: d.ByRole, Nodes: d.Nodes[:min(len(d.Nodes), boxes)], Edges: slices.DeleteFunc(slices.Clone(d.Edges), beyond)}
}

func diagramFigure(whole *check.Diagram) *figure.Figure {
	d := shown(whole, mostBoxes)
	levels, boxes := levelsOf(d.Nodes), make([]figure.Box, len(d.Nodes))
	for i, n := range d.Nodes {
		boxes[i] = figure.Box{Column: slices.Index(levels, n.Level), Title: n.Name, Lines: nodeLines(d, n), Style: nodeStyle(n)}
	}
	for _, e := range d.Edges {
		boxes[e.From].Exits = append(boxes[e.From].Exits, figure.Exit{To: e.To, Labels: e.Labels})
	}
	var headings []string
	for _, level := range levels {
		headings = append(headings, levelHeading(level))
	}
	if more := len(whole.Nodes) - len(d.Nodes); more > 0 {
		headings = append(headings, numeral.Int(more)+" more, not drawn")
	}
	return figure.Diagram(headings, boxes, []figure.Key{
		{Style: figure.Style{Dashed: true}, Label: "passive"}, {Style: figure.Style{Shaded: true}, Label: "aware"}, {Style: figure.Style{Double: true}, Label: "terminal"}})
}

// DiagramSVG draws the steps between states, or roles, with the levels as columns.
func DiagramSVG(w io.Writer, d *check.Diagram) error { return diagramFigure(d).WriteSVG(w) }

const legend = "dashed: passive; shaded: aware; double: terminal"

// DiagramDOT writes the same graph for Graphviz.
func DiagramDOT(w io.Writer, d *check.Diagram) error {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
	label := func(lines ...string) string {
		escaped := make([]string, len(lines))
		for i, line := range lines {
			escaped[i] = escape.Replace(safe.Line(line))
		}
		return `"` + strings.Join(escaped, `\n`) + `"`
	}
	var b strings.Builder
	b.WriteString("digraph protocol {\n  rankdir=LR;\n  label=\"" + legend + "\";\n  fontname=Helvetica; fontsize=10;\n" +
		"  node [shape=box, fontname=Helvetica, fillcolor=\"#d5dfea\"];\n  edge [fontname=Helvetica, fontsize=10];\n")
	for i, level := range levelsOf(d.Nodes) {
		fmt.Fprintf(&b, "  {\n    rank=same;\n    level%d [shape=plaintext, label=%s];\n", i, label(levelHeading(level)))
		for id, n := range d.Nodes {
			if n.Level == level {
				fmt.Fprintf(&b, "    n%d [label=%s%s];\n", id, label(append([]string{n.Name}, nodeLines(d, n)...)...), dotStyle(nodeStyle(n)))
			}
		}
		if b.WriteString("  }\n"); i > 0 {
			fmt.Fprintf(&b, "  level%d -> level%d [style=invis, weight=1000];\n", i-1, i)
		}
	}
	for _, e := range d.Edges {
		from, to, port := d.Nodes[e.From].Level, d.Nodes[e.To].Level, ""
		if from == to && e.From > e.To {
			port = ":w" // Graphviz would print the labels of both directions on one spot
		}
		fmt.Fprintf(&b, "  n%d%s -> n%d%s [label=%s, constraint=%t];\n", e.From, port, e.To, port, label(e.Labels...), from < to)
	}
	_, err := io.WriteString(w, b.String()+"}\n")
	return err
}

func dotStyle(s figure.Style) string {
	style := "solid"
	if s.Dashed {
		style = "dashed"
	}
	if s.Shaded {
		style += ",filled"
	}
	if s.Double {
		return `, style="` + style + `", peripheries=2`
	}
	return `, style="` + style + `"`
}
