// Package paper writes the report on a check as a short paper: theorems, their proofs, and the measurements.
//
// The theorem on the cost has parts (a), (b) and so on. A part is one statement, with a proved claim for each majority
// of which it holds. The method that made a claim writes its proof; method.go lists the methods.
// In the texts, [[label]] refers to a section, a table or a text of package lemma.
package paper

import (
	"cmp"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/report/internal/doc"
)

// Sources are the works that a report can cite.
var Sources = []doc.Source{
	{
		Key: "fhpr", Authors: []string{"Fanti", "Holden", "Peres", "Ranade"},
		Title: "Communication cost of consensus for nodes with limited memory", Journal: "PNAS", Year: "2020",
	},
	{
		Key: "bejm", Authors: []string{"Blondin", "Esparza", "Jaax", "Meyer"},
		Title: "Towards efficient verification of population protocols", Journal: "arXiv:1703.04367", Year: "2017",
	},
}

// paper is a report under construction.
type paper struct {
	*doc.Document
	r *check.Result
	// details and workings are empty if the result has none.
	details  *check.Details
	workings *workings.Workings
	// parts are those of the theorem on the cost.
	parts []part
}

// Recipe says how a reader can make a report again.
type Recipe struct {
	// Command is the line for the shell.
	Command string
	// SavedSpec is the file from which Command reads a spec that came through a pipe. It is empty for any other spec.
	SavedSpec string
	// Certified says that Command also writes [CertificateFile].
	Certified bool
}

// CertificateFile is the name under which the reader is told to find the certificate.
const CertificateFile = "certificate.json"

// New returns the report on a result: the theorems, their proofs, the lemmas that those use, and then all that is not proved in it.
func New(r *check.Result, how Recipe) *doc.Document {
	p := &paper{Document: &doc.Document{Title: "Communication cost of " + r.Spec.Name, Sources: Sources}, r: r}
	p.details = cmp.Or(r.Details, &check.Details{})
	p.workings = cmp.Or(p.details.Workings, &workings.Workings{})
	p.parts = p.theoremParts()

	p.theorems()
	p.protocolSection()
	definitions, lemmas := p.texts()
	p.textSection("Definitions", "definitions", definitions)
	p.costProof()
	p.everyNProof()
	p.textSection("The lemmas", "lemmas", lemmas)
	p.otherResults()
	p.statesSection()
	p.measurementSection()
	p.reproduction(how)
	return p.Document
}

func (p *paper) section(title doc.Text, label string) {
	p.Add(doc.Heading{Title: title, Label: "sec-" + label})
}

func (p *paper) isSync() bool { return p.r.Flags.Model == automaton.Sync }

func (p *paper) reproduction(how Recipe) {
	p.section("To reproduce", "reproduce")
	if how.SavedSpec != "" {
		p.Say("This report was made by popbound, which read the spec from a pipe or from standard input. "+
			"With the spec saved as %s, this command makes it again:", code(how.SavedSpec))
	} else {
		p.Say("This report was made by popbound. This command makes it again:")
	}
	p.Code(how.Command)
	if how.Certified {
		p.Say("The *certificate* that it writes holds the spec, and all that the search chose for the proofs. " +
			"This command checks it, without that search and without the simulator:")
		p.Code("analyze verify " + CertificateFile)
	}
	p.Say("The SHA-256 of the spec is")
	p.Code(p.r.Spec.Hash)
}
