// Package relapse tries to show that consensus cannot last: that whenever all n nodes are
// right, some events can make one of them wrong.
//
// A run with consensus ends in a closed class of configurations, in which every node is right. The
// search keeps a set of the states that could occur in that class, and starts with all right, reachable
// states. Two states clash if, when both are present, some event takes one of their nodes out of the set.
// No configuration of the class has two states that clash, or two nodes in a state that clashes with
// itself. So a state is removed from the set if the states that do not clash with it cannot hold
// n nodes. Each removal may cause more clashes. If no state is left, no run has consensus.
package relapse

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Work is the most steps tried. They take a fraction of a second.
const Work = 2_000_000

// search is the set of states that may yet last, as it shrinks.
type search struct {
	*lazy.Stepper
	sync    bool
	n       int64
	right   []reach.Facts
	lasting map[automaton.State]bool
	// work is the steps left.
	work int
}

// event is what one node does, as far as its next state depends on it.
type event struct {
	state   automaton.State
	side    automaton.Side
	partner automaton.State
}

// Rules returns nil unless it shows that consensus cannot last at n, on an input whose lead has that sign.
// It then lists, as indexes into Spec.Rules, every rule by which right nodes can make a wrong one.
func Rules(ctx context.Context, analysis *reach.Analysis, lead int, n int64) (rules []int) {
	g := goal.For(analysis.Automaton(), lead)
	if g.Once || !g.IsUnanimous() {
		return nil // one wrong node then undoes nothing
	}
	for _, bit := range g.Winners {
		isRight := func(f reach.Facts) bool { return !g.StandOf(int32(f.Role), f.Belief).IsWrong(bit) }
		found := rulesAgainst(ctx, analysis, isRight, n)
		if found == nil {
			return nil
		}
		rules = append(rules, found...)
	}
	slices.Sort(rules)
	return slices.Compact(rules)
}

// rulesAgainst is Rules for one bit. Exempt states count as right.
func rulesAgainst(ctx context.Context, analysis *reach.Analysis, isRight func(reach.Facts) bool, n int64) []int {
	a := analysis.Automaton()
	r := &search{
		Stepper: lazy.NewStepper(a),
		sync:    a.Model() == automaton.Sync,
		n:       n,
		lasting: map[automaton.State]bool{},
		work:    Work,
	}
	for f := range analysis.States() {
		if isRight(f) {
			r.right = append(r.right, f)
			r.lasting[f.State] = true
		}
	}
	for len(r.lasting) > 0 {
		before := len(r.lasting)
		for _, f := range r.right {
			if r.lasting[f.State] && r.lacksCompany(f) {
				delete(r.lasting, f.State)
			}
		}
		r.work -= len(r.right)
		if len(r.lasting) == before || ctx.Err() != nil {
			return nil
		}
	}
	return r.culprits(analysis, isRight)
}

// lacksCompany reports whether the states that do not clash with f surely cannot hold n nodes.
func (r *search) lacksCompany(f reach.Facts) bool {
	if r.work < 0 || !r.clash(f, f) {
		return false
	}
	if !r.sync && !f.Initiates && r.leaves(event{f.State, automaton.Idle, f.State}) {
		return true // in any company
	}
	nodes := int64(1)
	for _, other := range r.right {
		if !r.lasting[other.State] || r.clash(f, other) {
			continue
		}
		nodes++
		if nodes >= r.n || !r.clash(other, other) {
			return false
		}
	}
	return true
}

func (r *search) clash(f, g reach.Facts) bool {
	return slices.ContainsFunc(r.events(f, g), r.leaves) || slices.ContainsFunc(r.events(g, f), r.leaves)
}

// events lists what a node in f can do next if another is in g, whatever the rest are in.
func (r *search) events(f, g reach.Facts) []event {
	idle := event{f.State, automaton.Idle, f.State}
	calls := event{f.State, automaton.Caller, g.State}
	responds := event{f.State, automaton.Responder, g.State}
	switch {
	case r.sync && f.Initiates == g.Initiates:
		return []event{idle}
	case r.sync && f.Initiates:
		return []event{calls} // a lone caller is never rejected
	case r.sync && r.n == 2:
		return []event{responds} // the caller has no one else to call
	case f.Initiates && g.Initiates:
		return []event{calls, responds}
	case f.Initiates:
		return []event{calls}
	case g.Initiates:
		return []event{idle, responds}
	}
	return []event{idle}
}

// leaves reports whether an event can take its node out of the set. In the sync
// model its two states may never meet, so a fault in it shows nothing.
func (r *search) leaves(e event) bool {
	r.work--
	results, err := r.Results(e.state, e.side, e.partner)
	return err == nil && slices.ContainsFunc(results, func(result lazy.Result[automaton.State]) bool { return !r.lasting[result.To] })
}

// culprits lists the rules by which an event among right nodes makes a wrong one, or nil if that is too much work.
func (r *search) culprits(analysis *reach.Analysis, isRight func(reach.Facts) bool) []int {
	a := analysis.Automaton()
	partners := map[uint64]reach.Facts{} // by face
	for _, f := range r.right {
		traits, _ := a.Traits(f.State) // the analysis has checked them
		partners[traits.Face] = f
	}
	if len(r.right)*len(partners) > Work {
		return nil
	}
	rules := map[int]bool{}
	for _, f := range r.right {
		for _, partner := range partners {
			for _, e := range r.events(f, partner) {
				for _, toss := range r.Tosses(e.state, e.side, e.partner) {
					next, err := r.NextAfter(e.state, e.side, e.partner, toss.ID)
					if err != nil {
						continue
					}
					if facts, reachable := analysis.Facts(next); reachable && !isRight(facts) {
						rules[e.rule(a.(ruletext.Rules), toss.ID)] = true
					}
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(rules))
}

// rule is the one that applies in an event that changes its node.
func (e event) rule(rules ruletext.Rules, toss uint64) int {
	if matching := rules.Matching(e.state, e.side, e.partner, toss); len(matching) > 0 {
		return matching[0]
	}
	// A table's line goes with the caller.
	return rules.Matching(e.partner, automaton.Caller, e.state, toss)[0]
}

// maxNamed is the most rules that one sentence names.
const maxNamed = 3

// QuickSets returns the reachable states if they take only a moment, and else nil.
func QuickSets(ctx context.Context, p *specs.Protocol) *reach.Analysis {
	a, err := p.Automaton()
	opts := reach.Options{MaxStates: Work, MaxSteps: Work, MaxSetSizes: Work}
	if err != nil || opts.Fits(p.Family) != nil {
		return nil
	}
	analysis, err := reach.Analyze(ctx, a, opts)
	if err != nil {
		return nil
	}
	return analysis
}

// Cause is what [Rules] finds, as a clause that names the spec's lines. It is empty if that is nothing, or if sets is nil.
func Cause(ctx context.Context, spec *specs.Spec, sets *reach.Analysis, lead int, n int64) string {
	if sets == nil {
		return ""
	}
	var lines []string
	for _, i := range Rules(ctx, sets, lead, n) {
		rule := spec.Rules[i]
		if line := fmt.Sprintf("line %d (%s)", rule.Line, rule.Text); !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if lines == nil {
		return ""
	}
	if len(lines) > maxNamed {
		lines = append(lines[:maxNamed], "another")
	}
	return "whenever all nodes are right, one can turn wrong again, by " + words.Join(lines, "or")
}
