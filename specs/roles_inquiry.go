package specs

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/expr"
)

// roleInquiry follows the rules that could lead to the states of a pattern.
type roleInquiry struct {
	pattern
	trackers []*tracker
	// byEvent has them by role and side.
	byEvent [][3][]*tracker
}

// tracker follows one rule on one side, and records how near it has come to producing a fitting state.
type tracker struct {
	*packedRule
	owner *packedRole
	side  automaton.Side
	// position is the rule's among those of its side.
	position int
	parts    []part

	// These are the stages, in order: the owner has played this side, it has done so with a role that the rule admits,
	// and the rule has matched.
	happens, meets, holds bool
	// overflows is set if it would have given a value out of range.
	overflows bool
	// hiddenBy is an earlier rule that took an event in which this one would have applied.
	hiddenBy *packedRule
	// nearest is the closest state to the pattern that the rule has produced.
	nearest  automaton.State
	distance float64
}

// part is a conjunct of a rule's condition.
type part struct {
	*expr.Node
	code       expr.Code
	self, peer bool // whose state it reads
	held       bool // in some event
}

func (m *roleMachine) Inquire(text string) (ruletext.Inquiry, error) {
	p, err := m.pattern(text)
	if err != nil {
		return nil, err
	}
	q := &roleInquiry{pattern: p, byEvent: make([][3][]*tracker, len(m.roles))}
	for i := range m.roles {
		for side, rules := range m.roles[i].rules {
			for k := range rules {
				s := &tracker{packedRule: &rules[k], owner: &m.roles[i], side: automaton.Side(side), position: k, distance: math.Inf(1)}
				if !q.could(s) {
					continue
				}
				s.split(m)
				q.trackers = append(q.trackers, s)
				q.byEvent[i][side] = append(q.byEvent[i][side], s)
			}
		}
	}
	return q, nil
}

// split compiles each conjunct of the rule's condition by itself.
func (s *tracker) split(m *roleMachine) {
	if s.source.when == nil {
		return
	}
	c := compiler{m: m, self: s.owner, side: s.side, peers: s.source.peers}
	for _, tree := range s.source.when.tree.Conjuncts() {
		self, peer := c.reads(tree)
		s.parts = append(s.parts, part{Node: tree, code: c.part(tree), self: self, peer: peer})
	}
}

// could reports whether a rule, by its text alone, may take a node that does not
// fit to a state that does.
func (q *roleInquiry) could(s *tracker) bool {
	if !q.covers(s.become) {
		return false
	}
	anything := &enclosure{m: q.m, fields: make([][]expr.Range, len(q.m.roles))}
	for i, ro := range q.m.roles {
		anything.fields[i] = mapped(ro.digits, func(d digit) expr.Range { return d.values() })
	}
	changes := !q.covers(s.owner)
	partners := s.source.peers
	if partners == nil {
		partners = []*role{s.owner.source}
	}
	for name, value := range q.values {
		set := s.source.set[s.become.source.field(name)]
		if set == nil {
			continue
		}
		changes = true
		mayGive := func(partner *role) bool {
			r := anything.enclose(set, s.owner, &q.m.roles[partner.index])
			return math.Floor(r.Low) <= value && value <= math.Ceil(r.High)
		}
		if !slices.ContainsFunc(partners, mayGive) {
			return false
		}
	}
	return changes
}

// Visit notes how far each tracker gets in one event.
func (q *roleInquiry) Visit(state automaton.State, side automaton.Side, other automaton.State, toss uint64) {
	self, partner := uint64(state), uint64(other)
	partnerRole := q.m.roleOf(partner)
	for _, s := range q.byEvent[q.m.roleOf(self)][side] {
		s.happens = true
		if s.refuses(partnerRole) {
			continue
		}
		s.meets = true
		for i := range s.parts {
			s.parts[i].held = s.parts[i].held || s.parts[i].code.Eval(self, partner, toss) != 0
		}
		rules := s.owner.rules[side]
		next, matched, fault := q.m.apply(rules[s.position:s.position+1], self, partner, toss, partnerRole)
		if fault != nil {
			s.overflows = true
		}
		if !matched {
			continue
		}
		first := slices.IndexFunc(rules, func(ru packedRule) bool { return ru.holds(self, partner, toss, partnerRole) != 0 })
		distance := q.distance(next)
		switch {
		case first < s.position && (distance == 0 || !s.holds):
			s.hiddenBy = &rules[first]
		case first == s.position && distance < s.distance:
			s.nearest, s.distance = next, distance
		}
		s.holds = true
		if distance == 0 {
			s.distance = 0
		}
	}
}

// Makers lists the trackers, each with what it lacks.
func (q *roleInquiry) Makers(reachable iter.Seq[automaton.State]) (makers []ruletext.Maker) {
	reached := make([]bool, len(q.m.roles))
	for state := range reachable {
		role := q.m.roleOf(uint64(state))
		reached[role] = true
		// The events show only one partner of each view, and a part may hold for another.
		for _, s := range q.trackers {
			for i, p := range s.parts {
				if p.peer && !p.self && !p.held && !s.refuses(role) {
					s.parts[i].held = p.code.Eval(0, uint64(state), 0) != 0
				}
			}
		}
	}
	best := map[Place]*tracker{} // of the two ends of a rule of on_meet, and of aliases
	for _, s := range q.trackers {
		if other := best[s.source.Place]; other == nil || s.progress() > other.progress() {
			best[s.source.Place] = s
		}
	}
	for _, s := range q.trackers {
		if best[s.source.Place] == s {
			makers = append(makers, ruletext.Maker{Rule: s.source.index, Lacks: q.lacks(s, reached[s.owner.source.index])})
		}
	}
	return makers
}

// progress ranks trackers by the stages that they passed, and then by how near they came.
func (s *tracker) progress() float64 {
	steps := 1 / (2 + s.distance)
	for _, passed := range []bool{s.happens, s.meets, s.holds} {
		if passed {
			steps++
		}
	}
	return steps
}

// playing says, by side, what a node does.
var playing = [...]string{automaton.Caller: "has a call answered", automaton.Responder: "answers a call", automaton.Idle: "idles"}

// lacks names the first stage that a tracker did not pass.
func (q *roleInquiry) lacks(s *tracker, reached bool) string {
	role := s.owner.source.name
	switch {
	case !reached:
		return "no node reaches the role " + role
	case !s.happens:
		return "no node of " + role + " ever " + playing[s.side]
	case !s.meets:
		return "no node of " + role + " meets a partner of role " + words.Join(roleNames(s.source.peers), "or") + " in that way"
	case s.holds && (s.distance == 0 || math.IsInf(s.distance, 1)):
		return fmt.Sprintf("an earlier rule, such as that at line %d, takes the events in which it would", s.hiddenBy.source.Line)
	case s.holds:
		return "the nearest state that it gives is " + q.m.Name(s.nearest)
	}
	return s.whyNeverHolds()
}

// whyNeverHolds blames the parts of a condition. One that reads both nodes was tried
// on only one partner of each view, so less is known of it.
func (s *tracker) whyNeverHolds() string {
	var alone, mixed []string
	for _, p := range s.parts {
		if !p.held && p.self && p.peer {
			mixed = append(mixed, p.String())
		} else if !p.held {
			alone = append(alone, p.String())
		}
	}
	switch {
	case s.overflows:
		return "where it holds, it would give a value out of range, and an earlier rule takes the event"
	case alone != nil:
		return "it never has " + words.Join(alone, "or")
	case mixed != nil && len(s.guards) == 0:
		return "it never has " + words.Join(mixed, "or")
	case mixed != nil:
		return "it never has " + words.Join(mixed, "or") + " along with the rest of its condition"
	}
	return "the parts of its condition never hold together"
}
