package report

import (
	"fmt"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/sweep"
)

// network prints nothing on the complete graph.
func (p *printer) network(s *check.Simulation) {
	if s.Network != nil {
		p.item("Network", "%s", phrase.Network(s.Network, s.Seed))
		p.item("Inputs", "%s", phrase.Placement(s.Network))
	}
}

// completeCell takes the place of the bounds in a sweep's table.
func completeCell(r sweep.Row) string {
	c := *r.Complete
	cell := phrase.Mean(c.Communications, numeral.Float(r.Size()), c).String()
	if c.Consensus < c.Trials {
		cell += fmt.Sprintf(" (%d/%d)", c.Consensus, c.Trials)
	}
	return cell + claim.VacuousCount(c.Vacuous)
}

// networkColumns are a sweep's further columns on a network.
func networkColumns(r sweep.Row) (names, cells []string) {
	if r.Network == nil {
		return nil, nil
	}
	add := func(name, cell string) {
		names = append(names, name)
		cells = append(cells, cell)
	}
	add("graph", safe.Cell(r.Network.Graph))
	add("graph_hash", safe.Cell(r.Network.Hash))
	add("edges", fmt.Sprint(r.Network.Edges))
	add("joins", fmt.Sprint(r.Network.Joins))
	add("placement", safe.Cell(r.Network.Placement))
	add("placement_hash", safe.Cell(r.Network.PlacementHash))
	var complete check.Summary
	if r.Complete != nil {
		complete = *r.Complete
	}
	add("complete_consensus", fmt.Sprint(complete.Consensus))
	add("complete_timeouts", fmt.Sprint(complete.Timeouts))
	mean, low, high := measuredCells(complete.Communications, r.Size())
	add("complete_calls_per_node", mean)
	add("complete_calls_per_node_low", low)
	add("complete_calls_per_node_high", high)
	return names, cells
}
