package report

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/safe"
)

// mermaid writes as much of the graph as GitHub will draw. Mermaid refuses over
// 500 edges or 50,000 characters, and is slow well before that.
func mermaid(whole *check.Diagram) string {
	const mostEdges, mostText = 150, 45_000
	for boxes := mostBoxes; ; boxes-- {
		d, title := shown(whole, boxes), legend
		if more := len(whole.Nodes) - len(d.Nodes); more > 0 {
			title += "; " + numeral.Int(more) + " more, not drawn"
		}
		if text := flowchart(d, title); len(d.Edges) <= mostEdges && len(text) <= mostText || boxes == 0 {
			return text
		}
	}
}

// flowchart puts all punctuation in as codes.
func flowchart(d *check.Diagram, title string) string {
	label := func(lines ...string) string {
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
	lines := []string{"---", `title: "` + title + `"`, "---", "flowchart LR"}
	var marks []string
	for _, level := range levelsOf(d.Nodes) {
		lines = append(lines, fmt.Sprintf("  subgraph level%d [%q]", level, levelHeading(level)))
		for id, n := range d.Nodes {
			if n.Level != level {
				continue
			}
			style, text := nodeStyle(n), "["+label(append([]string{n.Name}, nodeLines(d, n)...)...)+"]"
			if style.Double {
				text = "[" + text + "]"
			}
			if lines = append(lines, fmt.Sprintf("    n%d%s", id, text)); style.Dashed {
				marks = append(marks, fmt.Sprintf("  class n%d passive", id))
			}
			if style.Shaded {
				marks = append(marks, fmt.Sprintf("  class n%d aware", id))
			}
		}
		lines = append(lines, "  end")
	}
	for _, e := range d.Edges {
		lines = append(lines, fmt.Sprintf("  n%d -->|%s| n%d", e.From, label(e.Labels...), e.To))
	}
	lines = append(lines, "  classDef passive stroke-dasharray:5 4", "  classDef aware fill:#a9bdd3,color:#000")
	return strings.Join(append(lines, marks...), "\n")
}
