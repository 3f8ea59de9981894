package specs

import (
	"errors"
	"iter"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/words"
)

func (t *table) RuleCount() int { return len(t.lines) }

func (t *table) Label([]string) (func(automaton.State) string, error) {
	return nil, errors.New("a table has no fields, and its trace has a row for each state already")
}

// tableInquiry asks about one state.
type tableInquiry struct {
	*table
	wanted automaton.State
}

func (t *table) Inquire(name string) (ruletext.Inquiry, error) {
	s, err := t.Lookup(name)
	return tableInquiry{t, s}, err
}

func (q tableInquiry) Fits(s automaton.State) bool                                  { return s == q.wanted }
func (tableInquiry) Visit(automaton.State, automaton.Side, automaton.State, uint64) {}

// Makers lists the lines that have the wanted state after their arrow and not before it.
func (q tableInquiry) Makers(reachable iter.Seq[automaton.State]) (makers []ruletext.Maker) {
	reached := make([]bool, len(q.names))
	for s := range reachable {
		reached[s] = true
	}
	for rule, l := range q.lines {
		from, to := l.sides()
		if slices.Contains(to, q.wanted) && !slices.Contains(from, q.wanted) {
			makers = append(makers, ruletext.Maker{Rule: rule, Lacks: q.lacks(rule, from, reached)})
		}
	}
	return makers
}

// lacks says why a line never fires, given that it does not.
func (q tableInquiry) lacks(rule int, from []automaton.State, reached []bool) string {
	var missing []string
	for _, s := range slices.Compact(slices.Clone(from)) {
		if !reached[s] {
			missing = append(missing, q.names[s])
		}
	}
	first := q.names[from[0]]
	switch {
	case missing != nil:
		return "no node reaches " + words.Join(missing, "or")
	case !q.isEntered(rule):
		return "its chance is 0"
	case len(from) == 1:
		return first + " initiates, so in the async model it never idles"
	case !q.traits[from[0]].Initiates:
		return first + " does not initiate"
	case q.traits[from[1]].Initiates:
		return q.names[from[1]] + " initiates, so in the sync model it rejects every call"
	}
	return "its two states never occur in the same round"
}

// isEntered reports whether a line is a way of its event, as it is unless its chance is 0.
func (t *table) isEntered(rule int) bool {
	from, _ := t.lines[rule].sides()
	o := t.idle[pair{from[0]}]
	if len(from) == 2 {
		o = t.calls[pair(from)]
	}
	return slices.ContainsFunc(o.ways, func(w way) bool { return slices.Contains(w.rules, rule) })
}
