package specs

import (
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// rest is the chance that no line applies.
func (o outcome) rest() reals.Real {
	if o.ways == nil {
		return reals.Int(1)
	}
	return reals.Rat(o.exactRest).Sub(o.inexact)
}

// add takes in one more way, for which there must be room.
func (o *outcome) add(w way) {
	toss := func(chance reals.Real) automaton.Toss {
		return automaton.Toss{ID: uint64(len(o.tosses)), Chance: max(chance.Float64(), minChance)}
	}
	if o.ways == nil {
		o.exactRest, o.inexact = big.NewRat(1, 1), reals.Int(0)
	}
	if exact := w.chance.Exact(); exact != nil {
		o.exactRest = new(big.Rat).Sub(o.exactRest, exact)
	} else {
		o.inexact = o.inexact.Add(w.chance)
	}
	o.tosses = o.tosses[:len(o.ways)] // without that of the rest
	o.tosses = append(o.tosses, toss(w.chance))
	o.ways = append(o.ways, w)
	if rest := o.rest(); rest.Sign().Is(1) {
		o.tosses = append(o.tosses, toss(rest))
	}
}

// enterLine records what a rule says, given its chance, unless the earlier ones leave no room for it.
func (t *table) enterLine(rules []Rule, rule int, chance reals.Real) *Diagnostic {
	l := t.lines[rule]
	if chance.Sign().Is(0) {
		return nil
	}
	w := way{rules: []int{rule}, chance: chance, sure: l.written == ""}
	if len(l.states) == 2 {
		w.to = pair{l.states[1]}
		return t.enter(rules, t.idle, pair{l.states[0]}, w)
	}
	from := pair(l.states[:2])
	w.to = pair(l.states[2:])
	if fault := t.enter(rules, t.calls, from, w); fault != nil || !l.swapped {
		return fault
	}
	w.to = pair{w.to[1], w.to[0]}
	return t.enter(rules, t.calls, pair{from[1], from[0]}, w)
}

// enter adds a way to the outcome of one event.
func (t *table) enter(rules []Rule, into map[pair]outcome, from pair, w way) *Diagnostic {
	o := into[from]
	rest := o.rest()
	if !rest.Compare(w.chance).Is(-1) {
		o.add(w)
		into[from] = o
		return nil
	}
	first := &o.ways[0]
	this, other := rules[w.rules[0]], rules[first.rules[0]]
	var fault Diagnostic
	switch {
	case w.sure && first.sure && first.to == w.to:
		first.rules = append(first.rules, w.rules...)
		return nil
	case w.sure && first.sure:
		fault = this.errorf("conflict", "line %d (%s) and line %d (%s) give different results for the same states; remove one of them, or give each a chance, as in @ 1/2",
			other.Line, other.Text, this.Line, this.Text)
	default:
		sum := reals.Int(1).Sub(rest).Add(w.chance)
		fault = t.lines[w.rules[0]].chanceAt.errorf("chance",
			"with those from line %d (%s) on, the chances for these states add up to %s; lower them to at most 1 (a line without @ has chance 1)",
			other.Line, other.Text, sum.Rough())
	}
	return &fault
}

// rebuildOutcomes makes the outcomes again, with the values of the chances that are expressions.
func (p *Protocol) rebuildOutcomes(t *table) error {
	t.calls, t.idle = map[pair]outcome{}, map[pair]outcome{}
	for rule, l := range t.lines {
		chance, fault := p.chanceOf(l)
		if fault == nil {
			fault = t.enterLine(p.Spec.Rules, rule, chance)
		}
		if fault != nil {
			return Diagnostics{*fault}
		}
	}
	t.listPartners()
	return p.checkRests(t)
}

// chanceOf evaluates a line's chance, and records its effect on Protocol.Chance and on what the protocol reads.
func (p *Protocol) chanceOf(l *line) (reals.Real, *Diagnostic) {
	if l.formula == nil {
		return reals.Rat(l.chance), nil
	}
	p.noteReads(l.formula)
	// A chance that reads n may be 0 or 1 at this n only.
	readsN, _ := p.constants.reads(l.formula)
	p.Chance = p.Chance || readsN
	_, fault := coinSides("the line", l.formula, p.constants)
	return p.constants.evaluate(l.formula).value, fault
}

// checkRests checks the leftover chances that are not fractions. One that is taken as 0, as after the chances q and 1 −
// q, is logged as a tie. Any other must be known to enough digits.
func (p *Protocol) checkRests(t *table) error {
	for _, outcomes := range []map[pair]outcome{t.calls, t.idle} {
		for _, from := range sortedPairs(outcomes) {
			o := outcomes[from]
			if _, known := sideChance(o.rest()); known {
				continue
			}
			if !o.rest().Sign().Is(0) {
				return Diagnostics{t.lines[o.ways[0].rules[0]].chanceAt.errorf("chance",
					"too few digits are known of what the chances for these states leave of 1; write them without the logarithms or roots that cancel")}
			}
			for _, w := range o.ways {
				p.constants.ties.add(t.lines[w.rules[0]].formula)
			}
		}
	}
	return nil
}
