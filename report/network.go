package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sweep"
)

// The words for results on a network.

const measuredOnly = "Results on a network are measured only: every bound, order and proof is about the complete graph."

// fileName adds the start of a file's hash to its name.
func fileName(name, hash string) string {
	if hash == "" {
		return name
	}
	return fmt.Sprintf("%s (SHA-256 %.12s)", name, hash)
}

func meanDegree(n *sim.Network) string { return numeral.Round(2*float64(n.Edges)/float64(n.Nodes), 3) }

// networkPhrase gives the size of a network, and all that was done to make it.
func networkPhrase(n *sim.Network, seed uint64) string {
	degrees := fmt.Sprintf("degree %s to %s, mean %s", numeral.Int(n.LeastDegree), numeral.Int(n.MostDegree), meanDegree(n))
	if n.LeastDegree == n.MostDegree {
		degrees = "degree " + numeral.Int(n.LeastDegree)
	}
	sentences := []string{fmt.Sprintf("%s: %s, %s.", fileName(n.Graph, n.Hash), words.Count(n.Edges, "edge"), degrees)}
	if n.Columns > 0 {
		rows := fmt.Sprintf("It has %s of %s", words.Count(n.Nodes/n.Columns, "row"), numeral.Int(n.Columns))
		if rest := n.Nodes % n.Columns; rest > 0 {
			rows += ", and one of " + numeral.Int(rest)
		}
		sentences = append(sentences, rows+".")
	}
	if n.Drawn {
		sentences = append(sentences, fmt.Sprintf("It is drawn once, from seed %d, so the intervals are about this one network.", seed))
	}
	if n.Joins > 0 {
		sentences = append(sentences, fmt.Sprintf("It came out in %s, and got %s to join them.", words.Count(n.Joins+1, "component"), words.Count(n.Joins, "more edge")))
	}
	return strings.Join(append(sentences, readingSentences(n)...), " ")
}

// readingSentences say what was done with a file. There is none for a generated network.
func readingSentences(n *sim.Network) (sentences []string) {
	if n.Hash == "" {
		return nil
	}
	directions := "Calls go both ways along an edge."
	if n.Directed {
		directions = "The file's directions are ignored: calls go both ways along an edge."
	}
	sentences = append(sentences, directions)
	if n.Loops+n.Repeats > 0 {
		sentences = append(sentences, fmt.Sprintf("Left out: %s and %s, reversed ones included.", words.Count(n.Loops, "loop"), words.Count(n.Repeats, "repeated edge")))
	}
	if n.ExtrasIgnored {
		sentences = append(sentences, "Weights and other columns are ignored.")
	}
	if n.HeaderLine > 0 {
		sentences = append(sentences, fmt.Sprintf("Line %d is taken for a header.", n.HeaderLine))
	}
	return sentences
}

func placementPhrase(n *sim.Network) string {
	switch {
	case n.PlacementHash != "":
		return fileName(n.Placement, n.PlacementHash) + " names the nodes with 1."
	case n.Placement == "clustered":
		return "The minority is a ball around a random node, new in each trial."
	}
	return "At random places, new in each trial."
}

// network prints nothing on the complete graph.
func (p *printer) network(s *check.Simulation) {
	if s.Network != nil {
		p.item("Network", "%s", networkPhrase(s.Network, s.Seed))
		p.item("Inputs", "%s", placementPhrase(s.Network))
	}
}

// addComplete puts the same trials on the complete graph below those on a network.
func (g *grid) addComplete(summaries []check.Summary, n float64) {
	for _, s := range summaries {
		g.set("complete graph: calls", s.Grade, s.Majority, meanPhrase(s.Communications, n, s))
		g.set("complete graph: right", s.Grade, s.Majority, successPhrase(s))
	}
}

// completeCell takes the place of the bounds in a sweep's table.
func completeCell(r sweep.Row) string {
	c := *r.Complete
	cell := meanPhrase(c.Communications, numeral.Float(r.Size()), c)
	if c.Consensus < c.Trials {
		cell += fmt.Sprintf(" (%d/%d)", c.Consensus, c.Trials)
	}
	return cell
}

// networksOf lists those of a sweep, one for each n.
func networksOf(s *sweep.Summary) (networks []*sim.Network) {
	for _, r := range allRows(s) {
		if r.Network != nil && !slices.ContainsFunc(networks, func(n *sim.Network) bool { return n.Nodes == r.Network.Nodes }) {
			networks = append(networks, r.Network)
		}
	}
	return networks
}

// sweepNetworkNotes describes the networks of a sweep. It is nil on the complete graph.
func sweepNetworkNotes(s *sweep.Summary) []string {
	networks := networksOf(s)
	if networks == nil {
		return nil
	}
	first := networks[0]
	described := "Network " + networkPhrase(first, allRows(s)[0].Seed)
	if len(networks) > 1 {
		described = "Network " + first.Graph + "."
		if first.Drawn {
			described += " One is drawn for each n, so the intervals are about that one."
		}
		mostJoins := 0.0
		for _, n := range networks {
			mostJoins = max(mostJoins, 100*float64(n.Joins)/float64(n.Edges))
		}
		if mostJoins > 0 {
			described += fmt.Sprintf(" Up to %s%% of the edges were added to make it connected.", numeral.Up(mostJoins, 2))
		}
	}
	return []string{described, "Inputs: " + placementPhrase(first), measuredOnly}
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

// completeDash marks the complete graph's curves in a sweep's plot, which on a network has no bounds.
const completeDash = upperDash

// completePoint is meanPoint for the comparison. It leaves a gap where there is no mean.
func completePoint(r sweep.Row) figure.Point {
	if r.Complete == nil || r.Complete.Communications == nil {
		return figure.Point{X: r.X, Flag: figure.Skipped}
	}
	r.Summary = *r.Complete
	return meanPoint(r)
}
