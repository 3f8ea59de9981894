package plots

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/figure"
)

// The key of a picture or of Mermaid lists at most so many rules, which fill about half a page.
const maxKeyRules = 80

// styleKeys explains the marks of the kinds of state, and stylesInWords does so for Mermaid and DOT.
var styleKeys = []figure.StyleKey{
	{Style: figure.Style{Dashed: true}, Label: "passive"},
	{Style: figure.Style{Shaded: true}, Label: "aware"},
	{Style: figure.Style{Double: true}, Label: "terminal"},
}

const stylesInWords = "dashed: passive; shaded: aware; double: terminal"

// firstRuleApplies keeps a rule that names its event from being read as unconditional.
const firstRuleApplies = "Of a node's rules for an event, the first in the spec that matches applies. Rules that lead to no other box are not listed."

// nodeLines describes a node under its name.
func nodeLines(d *check.Diagram, n check.DiagramNode) []string {
	if !d.ByRole {
		if n.Silent && n.Passive == 0 {
			return []string{"belief " + n.Belief, "listens"}
		}
		return []string{"belief " + n.Belief}
	}
	lines := []string{words.Count(n.Reachable, "state")}
	// A kind that all of a role's states have shows in its style.
	addPart := func(count int, kind string) {
		if 0 < count && count < n.Reachable {
			lines = append(lines, numeral.Int(count)+" "+kind)
		}
	}
	addPart(n.Passive, "passive")
	addPart(n.Aware, "aware")
	addPart(n.Terminal, "terminal")
	return lines
}

// nodeText is a node's name and its description.
func nodeText(d *check.Diagram, n check.DiagramNode) []string {
	return append([]string{n.Name}, nodeLines(d, n)...)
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

// edgeLabel writes the numbers of an edge's rules, as in "1, 4–7". An edge without rules names its events.
func edgeLabel(e check.DiagramEdge) string {
	const shortestRange = 3
	if len(e.Rules) == 0 {
		return strings.Join(e.Labels, "; ")
	}
	var parts []string
	for rest := e.Rules; len(rest) > 0; {
		run := 1
		for run < len(rest) && rest[run] == rest[0]+run {
			run++
		}
		if run < shortestRange {
			run = 1
			parts = append(parts, strconv.Itoa(rest[0]))
		} else {
			parts = append(parts, fmt.Sprintf("%d–%d", rest[0], rest[run-1]))
		}
		rest = rest[run:]
	}
	return strings.Join(parts, ", ")
}

// excerpt is the part of a diagram that a format has room for.
type excerpt struct {
	*check.Diagram
	// key has the rules that its edges name.
	key []figure.Term
	// notes says what is left out.
	notes []string
}

// excerptOf cuts a diagram down to the nodes of its lowest levels, and its key to its first rules.
func excerptOf(whole *check.Diagram, nodes, rules int) excerpt {
	part := *whole
	part.Nodes = whole.Nodes[:min(len(whole.Nodes), nodes)]
	part.Edges = slices.DeleteFunc(slices.Clone(whole.Edges), func(e check.DiagramEdge) bool { return max(e.From, e.To) >= nodes })
	x := excerpt{Diagram: &part}
	if more := len(whole.Nodes) - len(part.Nodes); more > 0 {
		x.notes = append(x.notes, numeral.Int(more)+" more, not drawn")
	}
	named := map[int]bool{}
	for _, e := range part.Edges {
		for _, number := range e.Rules {
			named[number] = true
		}
	}
	for i, text := range whole.Rules {
		if named[i+1] {
			x.key = append(x.key, figure.Term{Name: strconv.Itoa(i + 1), Text: text})
		}
	}
	if more := len(x.key) - rules; more > 0 {
		x.key = x.key[:rules]
		x.notes = append(x.notes, words.Count(more, "more rule")+", not listed")
	}
	return x
}

// keyLines has a line for each rule of the key.
func (x excerpt) keyLines() []string {
	lines := make([]string, len(x.key))
	for i, term := range x.key {
		lines[i] = term.Name + ": " + term.Text
	}
	return lines
}

// Diagram draws the nodes level by level, and their edges with the numbers of their rules.
func Diagram(whole *check.Diagram) *figure.Figure {
	x := excerptOf(whole, figure.MaxBoxes, maxKeyRules)
	g := figure.Graph{Key: figure.Key{Terms: x.key}}
	if slices.ContainsFunc(x.key, func(t figure.Term) bool { return strings.HasPrefix(t.Text, "on ") }) {
		g.Key.Notes = []string{firstRuleApplies}
	}
	if x.notes != nil {
		g.Key.Notes = append(g.Key.Notes, strings.Join(x.notes, "; ")+". analyze reach --format dot has them all.")
	}
	levels := levelsOf(x.Nodes)
	for _, level := range levels {
		g.Headings = append(g.Headings, levelHeading(level))
	}
	for _, n := range x.Nodes {
		box := figure.Box{Group: slices.Index(levels, n.Level), Title: n.Name, Lines: nodeLines(whole, n), Style: nodeStyle(n)}
		g.Boxes = append(g.Boxes, box)
	}
	if slices.ContainsFunc(g.Boxes, func(b figure.Box) bool { return b.Style != figure.Style{} }) {
		g.Key.Styles = styleKeys
	}
	for _, e := range x.Edges {
		g.Arrows = append(g.Arrows, figure.Arrow{From: e.From, To: e.To, Label: edgeLabel(e)})
	}
	return figure.Diagram(g)
}
