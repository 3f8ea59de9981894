package paper

import (
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/report/internal/doc"
)

// censusMethod proves the claims of a census.
type censusMethod struct{}

func (censusMethod) lemmas(*paper, provedClaim) []string { return []string{"census"} }
func (censusMethod) background() []string                { return []string{"census-rounding"} }
func (censusMethod) introduce(*paper, []part)            {}

func (censusMethod) leftToProgram([]part) doc.Text {
	return "The sums of the census are left to a program, and [[sec-reproduce]] says how to have them checked."
}

// censusTotals says, for each kind of part, which totals of a census prove it.
var censusTotals = map[proved.Kind]doc.Text{
	proved.Lower:   `$D_y + w_{y+1} \ge 1 - \delta$, where $y + 1$ is the number of calls in the last step`,
	proved.Upper:   `$S_y \ge 1 - \delta$, where $y$ is the number of calls in the last step`,
	proved.Failure: `$D_y \ge 1 - \delta$, where $y$ is the number of calls in the last step`,
}

func (censusMethod) prove(p *paper, pt part) {
	closing := doc.Textf("That is, the program took a census ([[census-pass]]), rounded as in [[census-rounding]], and found %s. "+
		"The step before that spends the mass that was dropped, and the last step the rest of what these totals lack of 1.", censusTotals[pt.Kind])
	for _, c := range pt.cases {
		p.derivedProof(pt, c, "Apply [[census]].", doc.Paragraph{Text: closing})
	}
}
