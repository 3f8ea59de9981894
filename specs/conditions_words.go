package specs

import (
	"cmp"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// startInWords lists the nodes without an input, as "2 nodes in Z". It is empty if the spec has no start.
func (p *Protocol) startInWords() string {
	var parts []string
	for i, nodes := range p.startNodes {
		var state string
		if p.machine != nil {
			state = p.machine.Name(p.machine.startState(i))
		} else {
			state = p.Spec.start[i].rule.become.name
		}
		count := nodes.String()
		if nodes.IsInt64() {
			count = numeral.Int(nodes.Int64())
		}
		parts = append(parts, words.Noun(count, "node")+" in "+state)
	}
	return words.Join(parts, "and")
}

// hasOwnGoal reports whether the goal is not the default one.
func (p *Protocol) hasOwnGoal() bool {
	g := p.goal
	isDefault := cmp.Or(g.Winner, automaton.MajorityWins) == automaton.MajorityWins &&
		cmp.Or(g.Ties, automaton.ZeroWins) == automaton.ZeroWins &&
		g.Share == nil && g.Exempt == nil && !g.Once
	return !isDefault
}

// goalInWords describes the goal as a clause, with every default spelled out.
func (p *Protocol) goalInWords() string {
	g := p.goal
	who := "all nodes"
	if g.Share != nil {
		who = "at least " + shareInWords(g.Share) + " of the nodes"
	}
	if g.Exempt != nil {
		names := mapped(g.Exempt, func(role int) string { return p.Spec.Roles[role].Name })
		who += " outside " + words.Join(names, "and")
	}
	winner := cmp.Or(g.Winner, automaton.MajorityWins)
	what := winnerInWords(winner)
	if winner == automaton.MajorityWins || winner == automaton.MinorityWins {
		what += " (on a tie, " + winnerInWords(cmp.Or(g.Ties, automaton.ZeroWins)) + ")"
	}
	when := "from some moment on"
	if g.Once {
		when = "at some moment"
	}
	return who + " believe " + what + " " + when
}

func winnerInWords(w automaton.Winner) string {
	switch w {
	case automaton.MajorityWins, automaton.MinorityWins:
		return "the " + string(w) + " input"
	case automaton.EitherWins:
		return "one and the same bit"
	}
	return string(w)
}

// shareInWords writes a share exactly: as a percentage, or as a fraction if its decimal does not terminate.
func shareInWords(share *big.Rat) string {
	percent := new(big.Rat).Mul(share, big.NewRat(100, 1))
	if digits, ends := percent.FloatPrec(); ends {
		return percent.FloatString(digits) + "%"
	}
	return reals.Digits(share)
}
