// Package tally turns what trials recorded into tables, with the names that the spec uses.
package tally

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/sim"
)

// TraceRow converts to check.TraceRow, which describes the fields.
type TraceRow struct {
	Majority      int
	Trial         int
	Time          float64
	Role          string
	Belief        string
	Fields        string
	Nodes         int64
	Calls         *big.Int
	BigNodes      *big.Int
	Wrong         bool
	ConsensusTime *float64
}

// Trace makes a table of a trial's samples. A group (a role with a belief) that occurs at any time gets a row
// at every time. roles has the names of the automaton's roles.
func Trace(t sim.Trial, roles []string, target *goal.Goal) (rows []TraceRow) {
	if len(t.Trace) == 0 {
		return nil
	}
	all := groupsOf(t)
	right := rightBit(t.Trace, target)
	var consensusTime *float64
	if t.Outcome == sim.Consensus {
		consensusTime = new(t.Time)
	}
	for _, sample := range t.Trace {
		present := sample.Groups // in the order of all
		for _, g := range all {
			row := TraceRow{
				Majority:      t.Majority,
				Trial:         t.Number,
				Time:          sample.Time,
				Role:          roles[g.Role],
				Belief:        g.Belief.String(),
				Fields:        g.Label,
				Calls:         new(big.Int),
				Wrong:         target.StandOf(int32(g.Role), g.Belief).IsWrong(right),
				ConsensusTime: consensusTime,
			}
			if len(present) > 0 && compareGroups(present[0], g) == 0 {
				row.Nodes = present[0].Nodes
				row.BigNodes = present[0].BigNodes
				row.Calls = present[0].Calls
				present = present[1:]
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// rightBit is the bit that the goal asks for. If either bit may win, it is the one that leads in the last sample without a tie.
func rightBit(trace []sim.Sample, target *goal.Goal) int {
	if len(target.Winners) == 1 {
		return target.Winners[0]
	}
	for _, sample := range slices.Backward(trace) {
		var nodes [goal.Stands]float64
		for _, g := range sample.Groups {
			nodes[target.StandOf(int32(g.Role), g.Belief)] += numeral.Float(numeral.Joined(g.Nodes, g.BigNodes))
		}
		switch {
		case nodes[goal.ForZero] > nodes[goal.ForOne]:
			return 0
		case nodes[goal.ForOne] > nodes[goal.ForZero]:
			return 1
		}
	}
	return 0
}

// groupsOf lists, in order, the groups that a trial has at some time.
func groupsOf(t sim.Trial) (all []sim.Group) {
	for _, sample := range t.Trace {
		for _, g := range sample.Groups {
			if i, listed := slices.BinarySearchFunc(all, g, compareGroups); !listed {
				all = slices.Insert(all, i, g)
			}
		}
	}
	return all
}

func compareGroups(a, b sim.Group) int {
	return cmp.Or(a.Role-b.Role, int(a.Belief-b.Belief), words.Natural(a.Label, b.Label))
}
