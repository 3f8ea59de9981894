package phrase

import (
	"fmt"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sweep"
)

// The words for results on a network.

const MeasuredOnly = "Results on a network are measured only: every bound, order and proof is about the complete graph."

// fileName adds the start of a file's hash to its name.
func fileName(name, hash string) string {
	if hash == "" {
		return name
	}
	return fmt.Sprintf("%s (SHA-256 %.12s)", name, hash)
}

func meanDegree(n *sim.Network) string { return numeral.Round(2*float64(n.Edges)/float64(n.Nodes), 3) }

// Network gives the size of a network, and all that was done to make it.
func Network(n *sim.Network, seed uint64) string {
	degrees := fmt.Sprintf("degree %s to %s, mean %s", numeral.Int(n.LeastDegree), numeral.Int(n.MostDegree), meanDegree(n))
	if n.LeastDegree == n.MostDegree {
		degrees = "degree " + numeral.Int(n.LeastDegree)
	}
	size := words.Count(n.Edges, "edge")
	if n.Hash != "" {
		size += " among " + words.Count(n.Nodes, "node")
	}
	sentences := []string{fmt.Sprintf("%s: %s, %s.", fileName(n.Graph, n.Hash), size, degrees)}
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

// readingSentences say how a file was read, and what was left out. There is none for a generated network.
func readingSentences(n *sim.Network) (sentences []string) {
	if n.Hash == "" {
		return nil
	}
	var r sim.GraphReading // a sweep that an earlier release saved has none
	if n.Reading != nil {
		r = *n.Reading
		sentences = append(sentences, layoutSentence(r, n.HeaderLine))
		sentences = append(sentences, fmt.Sprintf("The first edge, on line %s, joins %q and %q.", numeral.Int(r.FirstEdgeLine), r.FirstEdge[0], r.FirstEdge[1]))
	}
	say := func(applies bool, format string, args ...any) {
		if applies {
			sentences = append(sentences, fmt.Sprintf(format, args...))
		}
	}
	say(n.Reading == nil && n.HeaderLine > 0, "Line %d is taken for a header.", n.HeaderLine)
	say(r.SkippedLines > 0, "Skipped as a comment or a repeated header: %s.", skippedLines(r))
	say(r.MergedNumbers, "Names such as 2.0 are read as whole numbers.")
	if len(r.SimilarNames) == 2 {
		sentences = append(sentences, fmt.Sprintf("%q and %q are two different nodes.", r.SimilarNames[0], r.SimilarNames[1]))
	}
	say(n.Directed, "The file's directions are ignored: calls go both ways along an edge.")
	say(!n.Directed, "Calls go both ways along an edge.")
	var leftOut []string
	if n.Loops > 0 {
		leftOut = append(leftOut, words.Count(n.Loops, "loop"))
	}
	if n.Repeats > 0 {
		leftOut = append(leftOut, words.Count(n.Repeats, "repeated edge")+" (in either direction)")
	}
	if r.LightEdges > 0 && r.MinWeight != nil {
		leftOut = append(leftOut, fmt.Sprintf("%s of weight below %g", words.Count(r.LightEdges, "listed edge"), *r.MinWeight))
	}
	say(leftOut != nil, "Left out: %s.", words.Join(leftOut, "and"))
	say(r.DroppedNodes > 0, "Only the largest component is kept, which drops %s of the %s and %s of the %s.",
		numeral.Int(r.DroppedNodes), words.Count(r.DroppedNodes+n.Nodes, "node"), numeral.Int(r.DroppedEdges), words.Count(r.DroppedEdges+n.Edges, "edge"))
	say(n.ExtrasIgnored && r.MinWeight == nil, "Any weights and other data of an edge are ignored.")
	say(r.MinWeight != nil, "The edges that are kept all count alike, whatever their weight.")
	return sentences
}

// layoutSentence gives a file's format, its header and its columns.
func layoutSentence(r sim.GraphReading, headerLine int) string {
	sentence := "It is read as " + r.FormatPhrase()
	switch {
	case headerLine > 0 && (r.Format == "counted-edges" || r.Format == "matrix-market"):
		sentence += fmt.Sprintf(" with its size on line %d", headerLine)
	case headerLine > 0:
		sentence += fmt.Sprintf(" with a header on line %d", headerLine)
	case r.Columns != nil || r.Format == "matrix" || r.Format == "adjacency-list":
		sentence += " without a header"
	}
	var columns []string
	for i, number := range r.Columns {
		columns = append(columns, fmt.Sprint(number))
		if i < len(r.Titles) && r.Titles[i] != "" {
			columns[i] += fmt.Sprintf(" (%q)", r.Titles[i])
		}
	}
	if len(columns) > 1 {
		sentence += fmt.Sprintf("; the nodes are in columns %s and %s", columns[0], columns[1])
	}
	if len(columns) > 2 {
		sentence += ", and the weight is in column " + columns[2]
	}
	return sentence + "."
}

// skippedLines writes "line 2", "lines 1 and 4" or "lines 1, 2, 3, 4, 5 and 20 more".
func skippedLines(r sim.GraphReading) string {
	var numbers []string
	for _, line := range r.FirstSkipped {
		numbers = append(numbers, fmt.Sprint(line))
	}
	if more := r.SkippedLines - len(numbers); more > 0 {
		numbers = append(numbers, numeral.Int(more)+" more")
	}
	if r.SkippedLines == 1 {
		return "line " + numbers[0]
	}
	return "lines " + words.Join(numbers, "and")
}

// Placement says how the inputs are placed on a network.
func Placement(n *sim.Network) string {
	switch {
	case n.PlacementHash != "":
		return fileName(n.Placement, n.PlacementHash) + " names the nodes with 1."
	case n.Placement == "clustered":
		return "The minority is a ball around a random node, new in each trial."
	}
	return "At random places, new in each trial."
}

// networksOf lists those of a sweep by their generator or file, and then by n.
func networksOf(s *sweep.Summary) (families [][]*sim.Network) {
	for _, r := range AllRows(s) {
		if r.Network == nil {
			continue
		}
		i := slices.IndexFunc(families, func(f []*sim.Network) bool { return f[0].Graph == r.Network.Graph && f[0].Hash == r.Network.Hash })
		switch {
		case i < 0:
			families = append(families, []*sim.Network{r.Network})
		case !slices.ContainsFunc(families[i], func(n *sim.Network) bool { return n.Nodes == r.Network.Nodes }):
			families[i] = append(families[i], r.Network)
		}
	}
	return families
}

// SweepNetworkNotes describes the networks of a sweep. It is nil on the complete graph.
func SweepNetworkNotes(s *sweep.Summary) (notes []string) {
	families := networksOf(s)
	if families == nil {
		return nil
	}
	for _, family := range families {
		notes = append(notes, "Network "+familyPhrase(family, AllRows(s)[0].Seed))
	}
	return append(notes, "Inputs: "+Placement(families[0][0]), MeasuredOnly)
}

// familyPhrase describes the networks that one generator or file gives, one for each n.
func familyPhrase(networks []*sim.Network, seed uint64) string {
	first := networks[0]
	if len(networks) == 1 {
		return Network(first, seed)
	}
	described := first.Graph + "."
	if first.Drawn {
		described += " One is drawn for each n, so the intervals are about that one."
	}
	maxJoins := 0.0
	for _, n := range networks {
		maxJoins = max(maxJoins, 100*float64(n.Joins)/float64(n.Edges))
	}
	if maxJoins > 0 {
		described += fmt.Sprintf(" Up to %s%% of the edges were added to make it connected.", numeral.Up(maxJoins, 2))
	}
	return described
}
