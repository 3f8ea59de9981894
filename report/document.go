package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/report/internal/doc"
)

// HTML writes a report as one page that needs no network: a theorem about the protocol, and its proof.
// The result should come from a check with Options.Details.
func HTML(w io.Writer, r *check.Result) error {
	return write(w, document(r, "-o", "report.html").HTML())
}

// Markdown writes the report for a pull request.
func Markdown(w io.Writer, r *check.Result) error {
	return write(w, document(r, "-o", "report.md").Markdown())
}

// LaTeX writes the report for pdflatex.
func LaTeX(w io.Writer, r *check.Result) error {
	return write(w, document(r, "-o", "report.tex").LaTeX())
}

// LaTeXFragment writes the report as a section that a paper can \input. Its labels start with the prefix or,
// if that is empty, with the spec's name. Fragments with different prefixes fit into one paper.
func LaTeXFragment(w io.Writer, r *check.Result, prefix string) error {
	flags := []string{"--fragment", "-o", "report.tex"}
	if prefix != "" {
		flags = append([]string{"--prefix", prefix}, flags...)
	}
	return write(w, document(r, flags...).Fragment(cmp.Or(prefix, r.Spec.Name)))
}

// BibTeX writes an entry for each work that a [LaTeXFragment] can cite. One such file serves all fragments.
func BibTeX(w io.Writer) error { return write(w, doc.BibTeX(sources)) }

// MissingBibTeX returns those entries of [BibTeX] whose keys the text of a BibTeX file does not define.
func MissingBibTeX(bibliography string) string {
	return doc.BibTeX(slices.DeleteFunc(slices.Clone(sources), func(s doc.Source) bool { return s.IsDefinedIn(bibliography) }))
}

func write(w io.Writer, text string) error {
	_, err := io.WriteString(w, text)
	return err
}

var sources = []doc.Source{
	{
		Key: "fhpr", Authors: []string{"Fanti", "Holden", "Peres", "Ranade"},
		Title: "Communication cost of consensus for nodes with limited memory", Journal: "PNAS", Year: "2020",
	},
	{
		Key: "bejm", Authors: []string{"Blondin", "Esparza", "Jaax", "Meyer"},
		Title: "Towards efficient verification of population protocols", Journal: "arXiv:1703.04367", Year: "2017",
	},
}

// paper is a report while it is written.
type paper struct {
	*doc.Document
	r *check.Result
	// details and workings are empty if the result has none.
	details  *check.Details
	workings *workings.Workings
	// parts are those of the theorem on the cost.
	parts []part
	// names has the spec's own words, which are never taken for formulas.
	names []string
}

// document has the theorems, their proofs, the lemmas that those use, and then all that is not proved in it.
// The output flags are those of the command that repeats it.
func document(r *check.Result, outputFlags ...string) *doc.Document {
	p := &paper{Document: &doc.Document{Title: "Communication cost of " + r.Spec.Name, Sources: sources}, r: r}
	p.details = cmp.Or(r.Details, &check.Details{})
	p.workings = cmp.Or(p.details.Workings, &workings.Workings{})
	p.parts = p.theoremParts()
	p.names = p.specWords()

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
	p.reproduction(outputFlags)
	return p.Document
}

func (p *paper) specWords() []string {
	names := []string{p.r.Spec.Name}
	for _, role := range p.details.Roles {
		names = append(names, role.Name)
	}
	for _, b := range p.r.Bounds {
		names = append(names, b.Derivation.States...)
	}
	return names
}

// typeset finds the formulas in a sentence that the terminal shows too.
func (p *paper) typeset(sentence string) doc.Text { return doc.Typeset(sentence, p.names) }

func (p *paper) bullets(sentences []string) {
	var texts []doc.Text
	for _, sentence := range sentences {
		texts = append(texts, p.typeset(sentence))
	}
	p.Add(doc.Bullets(texts))
}

func (p *paper) section(title doc.Text, label string) {
	p.Add(doc.Heading{Title: title, Label: "sec-" + label})
}

func (p *paper) isSync() bool { return p.r.Flags.Model == automaton.Sync }

func (p *paper) reproduction(outputFlags []string) {
	p.section("To reproduce", "reproduce")
	if isPiped(p.r.Spec.File) {
		p.Say("This report was made by popbound, which read the spec from a pipe or from standard input. "+
			"With the spec saved as %s, this command makes it again:", code(savedSpec))
	} else {
		p.Say("This report was made by popbound. This command makes it again:")
	}
	if p.r.Certificate == nil || p.r.Certificate.Claims() == 0 {
		p.Code(command(p.r.Header, outputFlags))
	} else {
		p.Code(command(p.r.Header, append([]string{"--certificate", "certificate.json"}, outputFlags...)))
		p.Say("The *certificate* that it writes holds the spec, and all that the search chose for the proofs. " +
			"This command checks it, without that search and without the simulator:")
		p.Code("analyze verify certificate.json")
	}
	p.Say("The SHA-256 of the spec is")
	p.Code(p.r.Spec.Hash)
}

// isPiped reports whether a spec was read under a name that a later command cannot open:
// that of standard input, or of the pipe that a shell makes for <(…).
var isPiped = regexp.MustCompile(`^((/dev/)?stdin|/(dev|proc/\w+)/fd/\d+)$`).MatchString

// savedSpec is the file in which the reader is asked to put such a spec.
const savedSpec = "spec.yaml"

// command is the shell's line that makes a report again.
func command(h check.Header, outputFlags []string) string {
	f := h.Flags
	spec, redirection := words.FileArgument(h.Spec.File), ""
	if isPiped(h.Spec.File) {
		// The spec is piped again, since one without a name of its own is called after its file.
		spec, redirection = "-", " < "+savedSpec
	}
	args := []string{"analyze", "report", spec, "--n", f.N.String()}
	switch {
	case f.Ones != nil:
		args = append(args, "--ones", f.Ones.String())
	case f.Lead != "":
		args = append(args, "--lead", f.Lead)
	default:
		args = append(args, "--p", cmp.Or(f.ExactP, decimal(f.P)))
	}
	if f.Ones == nil && len(f.Majorities) == 1 {
		args = append(args, "--majority", fmt.Sprint(f.Majorities[0]))
	}
	// With a lead, a given eps is a constant, and the default one is not.
	if f.Eps > 0 && (f.Lead == "" || f.EpsGiven) {
		args = append(args, "--eps", cmp.Or(f.ExactEps, decimal(f.Eps)))
	}
	if f.Preset != "" {
		args = append(args, "--preset", f.Preset)
	}
	for _, name := range slices.Sorted(maps.Keys(f.Set)) {
		args = append(args, "--set", name+"="+f.Set[name])
	}
	for _, name := range slices.Sorted(maps.Keys(f.Limits)) {
		args = append(args, "--"+name, fmt.Sprint(f.Limits[name]))
	}
	if f.Effort != 1 && f.Effort != 0 {
		args = append(args, "--effort", fmt.Sprint(f.Effort))
	}
	args = append(args, "--model", string(f.Model), "--delta", fmt.Sprint(f.Delta), "--trials", fmt.Sprint(f.Trials))
	args = append(args, "--seed", fmt.Sprint(f.Seed), "--engine", string(f.Engine), "--max-time", decimal(f.MaxTime))
	return words.Shell(append(args, outputFlags...)...) + redirection
}

func capitalize(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
