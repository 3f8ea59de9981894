package plots

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/report/internal/figure"
)

// DOT writes the whole graph for Graphviz.
func DOT(d *check.Diagram) string {
	key := append(excerptOf(d, len(d.Nodes), len(d.Rules)).keyLines(), stylesInWords)
	var b strings.Builder
	b.WriteString("digraph protocol {\n")
	b.WriteString("  label=" + dotKey(key) + ";\n")
	b.WriteString("  labeljust=l; fontname=Helvetica; fontsize=10;\n")
	b.WriteString("  node [shape=box, fontname=Helvetica, fillcolor=\"#d5dfea\"];\n")
	b.WriteString("  edge [fontname=Helvetica, fontsize=10];\n")
	for i, level := range levelsOf(d.Nodes) {
		fmt.Fprintf(&b, "  {\n    rank=same;\n    level%d [shape=plaintext, label=%s];\n", i, dotLabel(levelHeading(level)))
		for id, n := range d.Nodes {
			if n.Level == level {
				fmt.Fprintf(&b, "    n%d [label=%s%s];\n", id, dotLabel(nodeText(d, n)...), dotStyle(nodeStyle(n)))
			}
		}
		b.WriteString("  }\n")
		if i > 0 {
			// A heavy hidden edge keeps the levels in order, and their headings in line.
			fmt.Fprintf(&b, "  level%d -> level%d [style=invis, weight=1000];\n", i-1, i)
		}
	}
	for _, e := range d.Edges {
		from, to := d.Nodes[e.From].Level, d.Nodes[e.To].Level
		port := ""
		if from == to && e.From > e.To {
			port = ":n" // Graphviz would print the labels of both directions on one spot
		}
		fmt.Fprintf(&b, "  n%d%s -> n%d%s [label=%s, constraint=%t];\n", e.From, port, e.To, port, dotLabel(edgeLabel(e)), from != to)
	}
	b.WriteString("}\n")
	return b.String()
}

var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// dotLabel quotes centred lines.
func dotLabel(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = dotEscaper.Replace(safe.Line(line))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}

// dotKey quotes lines that are flush left. Each is a string of its own, as Graphviz limits the length of one.
func dotKey(lines []string) string {
	quoted := make([]string, len(lines))
	for i, line := range lines {
		quoted[i] = `"` + dotEscaper.Replace(safe.Line(line)) + `\l"`
	}
	return strings.Join(quoted, " +\n    ")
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

// Mermaid writes as much of the graph as GitHub will draw. Mermaid refuses over
// 500 edges or 50,000 characters, and is slow well before that.
func Mermaid(whole *check.Diagram) string {
	const maxEdges, maxText = 150, 45_000
	for nodes := figure.MaxBoxes; nodes > 0; nodes-- {
		x := excerptOf(whole, nodes, maxKeyRules)
		if text := flowchart(x); len(x.Edges) <= maxEdges && len(text) <= maxText {
			return text
		}
	}
	return flowchart(excerptOf(whole, 0, 0))
}

// flowchart has a subgraph for each level, and the key as a node of its own.
func flowchart(x excerpt) string {
	title := strings.Join(append([]string{stylesInWords}, x.notes...), "; ")
	lines := []string{"---", `title: "` + title + `"`, "---", "flowchart TB"}
	for _, level := range levelsOf(x.Nodes) {
		lines = append(lines, fmt.Sprintf("  subgraph level%d [%q]", level, levelHeading(level)))
		for id, n := range x.Nodes {
			if n.Level != level {
				continue
			}
			box := "[" + mermaidLabel(nodeText(x.Diagram, n)...) + "]"
			if nodeStyle(n).Double {
				box = "[" + box + "]"
			}
			lines = append(lines, fmt.Sprintf("    n%d%s", id, box))
		}
		lines = append(lines, "  end")
	}
	for _, e := range x.Edges {
		lines = append(lines, fmt.Sprintf("  n%d -->|%s| n%d", e.From, mermaidLabel(edgeLabel(e)), e.To))
	}
	if len(x.key) > 0 {
		lines = append(lines, "  rules["+mermaidLabel(x.keyLines()...)+"]", "  style rules fill:none,stroke:none,text-align:left")
	}
	lines = append(lines, "  classDef passive stroke-dasharray:5 4", "  classDef aware fill:#a9bdd3,color:#000")
	for id, n := range x.Nodes {
		if nodeStyle(n).Dashed {
			lines = append(lines, fmt.Sprintf("  class n%d passive", id))
		}
		if nodeStyle(n).Shaded {
			lines = append(lines, fmt.Sprintf("  class n%d aware", id))
		}
	}
	return strings.Join(lines, "\n")
}

// mermaidLabel quotes lines, and puts all punctuation in as codes.
func mermaidLabel(lines ...string) string {
	var b strings.Builder
	for i, line := range lines {
		if i > 0 {
			b.WriteString("<br>")
		}
		for _, r := range safe.Line(line) {
			if r == ' ' || r == ',' || unicode.IsLetter(r) || unicode.IsDigit(r) {
				b.WriteRune(r)
			} else {
				fmt.Fprintf(&b, "#%d;", r)
			}
		}
	}
	return `"` + b.String() + `"`
}
