package specs

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/internal/text/words"
)

// This file finds a line that is indented differently from its neighbours. YAML either
// refuses such a line for some other reason, or takes it for more of the line above.

// hasContent reports whether a line is more than space or a comment.
func hasContent(line string) bool {
	text := strings.TrimSpace(line)
	return text != "" && text[0] != '#'
}

func isItem(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, " "), "- ") }

// failIndentation reports that a line should be indented as another one is, after stating the effect.
func (r *reader) failIndentation(line, other int, effect string) {
	own := indent(r.lines[line-1])
	r.failAt(r.place(line, own+1), "syntax", "%s: the line is indented by %s, and line %d by %d; give both the same indentation",
		effect, words.Count(own, "space"), other, indent(r.lines[other-1]))
}

// swallowsNextItem reports an item of a list that is indented too far, which makes it a part of the item above.
func (r *reader) swallowsNextItem(list, item *yaml.Node) bool {
	if list.Style&yaml.FlowStyle != 0 || item.Kind != yaml.ScalarNode || item.Style != 0 || !slices.Contains(strings.Fields(item.Value), "-") {
		return false
	}
	gap := slices.IndexFunc(r.lines[item.Line:], hasContent)
	if gap < 0 {
		return false
	}
	next := r.lines[item.Line+gap]
	continuesChance := strings.Contains(r.lines[item.Line-1], "@") && !arrow.MatchString(next) // its dash is a minus
	if !isItem(next) || indent(next) < list.Column || continuesChance {
		return false
	}
	r.failIndentation(item.Line+gap+1, item.Line, "YAML reads this as a part of the item above")
	return true
}

// maxIndentError is the largest error in indentation, in spaces, that is looked for. Each try costs a parse.
const maxIndentError = 2

// misaligned reports a line at which the parser fails, if the indentation of an earlier line like it would mend that.
// The indentation that differs least is tried first.
func (r *reader) misaligned(line int) bool {
	text := r.lines[line-1]
	distance := func(other int) int {
		d := indent(r.lines[other-1]) - indent(text)
		return max(d, -d)
	}
	var others []int // the latest line of each other indentation
	for other := line - 1; other >= 1; other-- {
		above := r.lines[other-1]
		isNear := distance(other) <= maxIndentError
		isNew := !slices.ContainsFunc(others, func(o int) bool { return indent(r.lines[o-1]) == indent(above) })
		if hasContent(above) && isItem(above) == isItem(text) && indent(above) != indent(text) && isNear && isNew {
			others = append(others, other)
		}
	}
	slices.SortStableFunc(others, func(a, b int) int { return distance(a) - distance(b) })
	for _, other := range others {
		moved := strings.Repeat(" ", indent(r.lines[other-1])) + strings.TrimLeft(text, " ")
		if isYAML(append(slices.Clone(r.lines[:line-1]), moved)) {
			r.failIndentation(line, other, "this is not YAML")
			return true
		}
	}
	return false
}
