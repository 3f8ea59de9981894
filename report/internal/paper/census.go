package paper

import (
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/report/internal/doc"
)

// censusLemmas are the texts that a census rests on.
var censusLemmas = []string{"census", "census-rounding"}

// censusTotals says, for each kind of part, which totals of a census prove it.
var censusTotals = [...]doc.Text{
	lowerPart:   `$D_y + w_{y+1} \ge 1 - \delta$, where $y + 1$ is the number of calls in the last step`,
	upperPart:   `$S_y \ge 1 - \delta$, where $y$ is the number of calls in the last step`,
	failurePart: `$D_y \ge 1 - \delta$, where $y$ is the number of calls in the last step`,
}

// censusEnd closes the proof of a part, after the steps of its derivation.
func censusEnd(pt part) doc.Block {
	return doc.Paragraph{Text: doc.Textf("That is, the program took a census ([[census-pass]]), rounded as in [[census-rounding]], and found %s. "+
		"The step before that spends the mass that was dropped, and the last step the rest of what these totals lack of 1.", censusTotals[pt.kind])}
}

func (p *paper) usesCensus() bool {
	return slices.ContainsFunc(p.parts, func(pt part) bool { return pt.method == bounds.CensusName })
}
