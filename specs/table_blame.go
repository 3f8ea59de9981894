package specs

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/internal/text/words"
)

var (
	// anyArrow matches what chemists and other tools write for an arrow. The ranges are Unicode's blocks of arrows.
	anyArrow = regexp.MustCompile(`<*[-=~–—−]+>+|<+[-=–—−]+|<>|[-=–—−]*[\x{2190}-\x{21FF}\x{2794}-\x{27BF}\x{27F0}-\x{27FF}\x{2900}-\x{297F}]+|[=>]`)
	bothWays = regexp.MustCompile(`^<.*>$|[↔⟷⇔⟺⇌⇋⇄⇆↭⇿]|←→|→←`)
	leftward = regexp.MustCompile(`^<|[←⟵⇐⟸↤⟻↼↽⇠⇦]`)

	// A term is a state, with or without a number of nodes before it.
	countedTerm = regexp.MustCompile(`^([1-9])\s*(.+)$`)
	plainName   = regexp.MustCompile(`^\pL[\pL\pN_]*$`)
	spacedPlus  = regexp.MustCompile(`\s\+\s`)
)

// lineForms is the form of a line, by the number of states on each side.
var lineForms = []string{1: "state -> state", 2: "caller + responder -> caller + responder"}

// blame reports why a line cannot be parsed.
func (r *reader) blame(t *table, n *yaml.Node, c splitter, place func(offset int) Place) {
	if d, ok := t.draftOf(n.Value); ok {
		arrowFault, shapeFault := d.arrowFault(), d.shapeFault(t, c.width)
		if arrowFault != "" {
			r.failAt(place(d.arrowAt), "line", "%s", arrowFault)
		}
		if shapeFault != "" {
			r.fail(n, "line", "%s", shapeFault)
		}
		if cmp.Or(arrowFault, shapeFault) != "" {
			return
		}
	}
	r.blameNames(t, n, c, place)
}

// blameNames reports the names of a line that are no states.
func (r *reader) blameNames(t *table, n *yaml.Node, c splitter, place func(offset int) Place) {
	// Separators with spaces around them are the likeliest meant.
	c.accept = func(s span) bool { return c.name(s) != "" && (s.to == len(c.text) || c.text[s.to-1] == ' ') }
	cuts := c.cuts()
	if cuts == nil {
		c.accept = func(s span) bool { return c.name(s) != "" }
		cuts = c.cuts()
	}
	if cuts == nil {
		r.fail(n, "line", "cannot read this line; write it as %s", lineForms[c.width])
		return
	}
	for _, s := range slices.Compact(cuts[0]) {
		name := c.name(s)
		if t.declares(name) {
			continue
		}
		at := place(s.from + strings.Index(c.text[s.from:], name))
		if name == "*" || name == "_" {
			r.failAt(at, "unknown-state", "a table has no wildcard such as %s; write a line for each state, or use roles, where a rule without peer takes any partner", name)
		} else {
			r.unknown(at, "state", name, t.names)
		}
	}
}

// draft is a line read loosely, as a reaction with any arrow and any number of nodes.
type draft struct {
	from, to draftSide
	arrow    string
	arrowAt  int
	// chance is empty, or the line's end from its @ on, after a space.
	chance string
}

// draftSide is one side of a draft as typed, and the state of each of its nodes.
type draftSide struct {
	text  string
	nodes []string
}

// draftOf cuts a line at the first arrow that has only states on both sides. A name may hold an arrow too.
func (t *table) draftOf(text string) (d draft, ok bool) {
	if at := strings.LastIndex(text, "@"); at >= 0 && chanceOf(strings.TrimSpace(text[at+1:])) != nil {
		text, d.chance = text[:at], " "+text[at:]
	}
	for _, at := range anyArrow.FindAllStringIndex(text, maxSeparators) {
		left, leftOK := t.draftSideOf(text[:at[0]])
		right, rightOK := t.draftSideOf(text[at[1]:])
		if !leftOK || !rightOK {
			continue
		}
		d.arrow, d.arrowAt = text[at[0]:at[1]], at[0]
		d.from, d.to = left, right
		if leftward.MatchString(d.arrow) && !bothWays.MatchString(d.arrow) {
			d.from, d.to = right, left
		}
		return d, true
	}
	return d, false
}

// draftSideOf reads a sum of terms such as A, 2B or nothing.
func (t *table) draftSideOf(text string) (side draftSide, ok bool) {
	side.text = strings.TrimSpace(text)
	if t.declares(side.text) {
		side.nodes = []string{side.text}
		return side, true
	}
	if slices.Contains([]string{"", "∅", "0"}, side.text) {
		return side, true
	}
	separator := plus
	if slices.ContainsFunc(t.names, plus.MatchString) {
		separator = spacedPlus
	}
	for _, term := range separator.Split(side.text, -1) {
		name, nodes := strings.TrimSpace(term), 1
		if m := countedTerm.FindStringSubmatch(name); m != nil && !t.declares(name) {
			name = m[2]
			nodes, _ = strconv.Atoi(m[1])
		}
		if !t.declares(name) && !plainName.MatchString(name) {
			return side, false
		}
		side.nodes = append(side.nodes, slices.Repeat([]string{name}, nodes)...)
	}
	return side, true
}

func (t *table) declares(name string) bool {
	_, ok := t.index[name]
	return ok
}

// arrowFault is empty if the arrow is one that a table takes.
func (d draft) arrowFault() string {
	forward := d.from.text + " -> " + d.to.text + d.chance
	backward := d.to.text + " -> " + d.from.text + d.chance
	switch {
	case arrow.FindString(d.arrow) == d.arrow:
		return ""
	case bothWays.MatchString(d.arrow):
		return fmt.Sprintf(`a line goes one way only; write both directions, as the lines "%s" and "%s"`, forward, backward)
	}
	return fmt.Sprintf(`the arrow of a line is ->, not %s; write "%s"`, d.arrow, forward)
}

// shapeFault is empty if each side has width nodes.
func (d draft) shapeFault(t *table, width int) string {
	before, after := len(d.from.nodes), len(d.to.nodes)
	switch {
	case before == 3:
		return "three nodes cannot meet, as a call has two; use two calls, with a new state for a node that has met its first partner"
	case before > 3:
		return fmt.Sprintf("%d nodes cannot meet, as a call has two; use several calls, with new states for a node that has met some of its partners", before)
	case before != after || before == 0:
		return fmt.Sprintf("this line has %s before its arrow and %d after it, but no node is ever made or lost; write it as %s",
			words.Count(before, "node"), after, lineForms[width])
	case before == width:
		return ""
	case before == 2:
		return "two nodes make a call, and an idle step has one; move this line under interactions:"
	}
	return d.loneFault(t)
}

// loneFault is for an interaction with one node on each side.
func (d draft) loneFault(t *table) string {
	const fault = "a node that changes alone takes an idle step; move this line under idle:"
	from, to := d.from.nodes[0], d.to.nodes[0]
	if !t.declares(from) || !t.traits[t.index[from]].Initiates {
		return fault
	}
	// In the async model, a state that initiates never idles.
	partner := t.names[0]
	return fmt.Sprintf(`%s and give %s initiates: false, or keep it calling and write a line for each partner, as in "%[2]s + %[3]s -> %[4]s + %[3]s%[5]s"`,
		fault, from, partner, to, d.chance)
}
