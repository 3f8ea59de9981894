package phrase

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim"
)

// Unfinished returns the first trial without consensus, of each majority that has one.
func Unfinished(s *check.Simulation) (trials []sim.Trial) {
	for _, t := range s.Trials {
		if t.Outcome != sim.Consensus && !slices.ContainsFunc(trials, func(o sim.Trial) bool { return o.Majority == t.Majority }) {
			trials = append(trials, t)
		}
	}
	return trials
}

// Ending says how a trial without consensus ended.
func Ending(t sim.Trial, h check.Header) string {
	how := "was still undecided"
	switch {
	case t.Period == 1:
		how = "had failed, as nothing could change any more"
	case t.Period > 1:
		how = "had failed, as the nodes repeat a cycle of " + words.Count(t.Period, "round") + " for ever"
	case t.StrandedNode != nil:
		how = fmt.Sprintf("had failed, as their neighbours keep too many nodes from the belief that the goal needs, such as node %q in %s", *t.StrandedNode, t.Stranded)
	case t.Outcome == sim.Failed && claim.ConditionsOf(h.Premises).Goal != "":
		how = fmt.Sprintf("had failed, as too many nodes, such as those in %s, can never be right", t.Stranded)
	case t.Outcome == sim.Failed:
		how = fmt.Sprintf("had failed, as no steps among the states present lead from %s to belief %d", t.Stranded, t.Majority)
	}
	return fmt.Sprintf("At time %s, trial %d of majority %d %s.", numeral.Round(t.Time, 6), t.Number, t.Majority, how)
}

// FinalRows tabulates the final configuration of a trial on n nodes. It lists at most maxRows states.
func FinalRows(t sim.Trial, n *big.Int, maxRows int) [][]string {
	rows := [][]string{{"nodes", "state"}}
	others := new(big.Int).Set(n)
	for _, p := range t.Final[:min(len(t.Final), maxRows)] {
		rows = append(rows, []string{numeral.Big(p.Nodes), p.State})
		others.Sub(others, p.Nodes)
	}
	if t.Approximate && len(t.Final) <= maxRows {
		return rows // approximate counts need not add up to n
	}
	if others.Sign() > 0 {
		rows = append(rows, []string{numeral.Big(others), "(others)"})
	}
	return rows
}

// Outcome says how a trial ended and, if in consensus, when.
func Outcome(t sim.Trial) string {
	if t.Outcome != sim.Consensus {
		return string(t.Outcome)
	}
	const digits = 4
	phrase := "consensus at τ = " + numeral.Round(t.Time, digits)
	if t.Vacuous {
		return "vacuous " + phrase
	}
	return phrase
}
