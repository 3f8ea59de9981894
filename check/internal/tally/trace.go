// Package tally turns what trials recorded into tables, with the names that the spec uses.
package tally

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim"
)

// TraceRow converts to check.TraceRow, which describes the fields.
type TraceRow struct {
	Majority int
	Trial    int
	Time     float64
	Role     string
	Belief   string
	Fields   string
	Nodes    int64
	Calls    *big.Int
	BigNodes *big.Int
}

// Trace gives every group that a trial ever has a row at every time. roles are the automaton's.
func Trace(t sim.Trial, roles []string) (rows []TraceRow) {
	all := groupsOf(t)
	for _, sample := range t.Trace {
		present := sample.Groups // in the order of all
		for _, g := range all {
			row := TraceRow{
				Majority: t.Majority,
				Trial:    t.Number,
				Time:     sample.Time,
				Role:     roles[g.Role],
				Belief:   g.Belief.String(),
				Fields:   g.Label,
				Calls:    new(big.Int),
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
