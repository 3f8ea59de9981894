package engine

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// firings counts how often each rule applies. Where an engine has not drawn which of several events happened, the
// stream spare draws it, so that counting changes no result.
type firings struct {
	rules ruletext.Rules
	fired []Count
	// spare is a stream of its own.
	spare *sample.Rand
}

// StartRules must come before the first step.
func (p *Population) StartRules(rules ruletext.Rules, spare *sample.Rand) {
	p.firings = firings{rules, make([]Count, rules.RuleCount()), spare}
}

// CountsRules reports whether every event must be told to one of the methods below.
func (p *Population) CountsRules() bool { return p.firings.rules != nil }

// Spare is the stream for draws that serve only to count rules.
func (p *Population) Spare() *sample.Rand { return p.firings.spare }

// Fired has the count of each rule.
func (p *Population) Fired() []Count { return p.firings.fired }

// Rule is the rule that one node of an event follows, or -1. A dormant node's
// idle steps have none, since engines skip them.
func (p *Population) Rule(id lazy.ID, side automaton.Side, partner lazy.ID, toss uint64) int {
	info := p.Table.Info
	matching := p.firings.rules.Matching(info[id].State, side, info[partner].State, toss)
	skipped := side == automaton.Idle && info[id].Dormant
	if len(matching) == 0 || skipped {
		return -1
	}
	return matching[0]
}

// CountStep notes k steps of one node of an event.
func (p *Population) CountStep(id lazy.ID, side automaton.Side, partner lazy.ID, toss uint64, k int64) {
	if rule := p.Rule(id, side, partner, toss); rule >= 0 {
		p.firings.fired[rule].Add(k)
	}
}

// CountCall notes k calls with a known result.
func (p *Population) CountCall(from, to lazy.Pair, k int64) {
	t := p.Table
	a, b := from[0], from[1]
	fits := func(toss uint64) bool {
		return to == lazy.Pair{t.After(a, automaton.Caller, b, toss), t.After(b, automaton.Responder, a, toss)}
	}
	p.amongTosses(k, t.TossesOf(a, automaton.Caller, b), fits, func(toss uint64, k int64) {
		p.CountStep(a, automaton.Caller, b, toss, k)
		p.CountStep(b, automaton.Responder, a, toss, k)
	})
}

// CountIdle notes k idle steps with a known result.
func (p *Population) CountIdle(from, to lazy.ID, k int64) {
	p.amongTosses(k, p.Table.TossesOf(from, automaton.Idle, from),
		func(toss uint64) bool { return to == p.Table.After(from, automaton.Idle, from, toss) },
		func(toss uint64, k int64) { p.CountStep(from, automaton.Idle, from, toss, k) })
}

// amongTosses splits k events among the tosses that fit their result.
func (p *Population) amongTosses(k int64, tosses []automaton.Toss, fits func(toss uint64) bool, take func(toss uint64, k int64)) {
	if len(tosses) > 1 {
		tosses = slices.DeleteFunc(slices.Clone(tosses), func(t automaton.Toss) bool { return !fits(t.ID) })
	}
	DealTosses(p.firings.spare, k, tosses, take)
}
