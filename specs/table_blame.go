package specs

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// blame says why a line has no reading.
func (r *reader) blame(t *table, n *yaml.Node, c cutter, place func(offset int) Place) {
	// Separators with spaces around them are the likeliest meant.
	c.accept = func(s span) bool { return c.name(s) != "" && (s.to == len(c.text) || c.text[s.to-1] == ' ') }
	cuts := c.cuts()
	if c.accept = func(s span) bool { return c.name(s) != "" }; cuts == nil {
		cuts = c.cuts()
	}
	if cuts == nil {
		r.fail(n, "line", "cannot read this line; write it as %s", []string{1: "state -> state", 2: "caller + responder -> caller + responder"}[c.width])
		return
	}
	for _, s := range slices.Compact(cuts[0]) {
		name := c.name(s)
		if _, declared := t.index[name]; declared {
			continue
		}
		if at := place(s.from + strings.Index(c.text[s.from:], name)); name == "*" || name == "_" {
			r.failAt(at, "unknown-state", "a table has no wildcard such as %s; write a line for each state, or use roles, where a rule without peer takes any partner", name)
		} else {
			r.unknown(at, "state", name, t.names)
		}
	}
}
