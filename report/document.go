package report

import (
	"cmp"
	"io"
	"regexp"
	"slices"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/paper"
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
func BibTeX(w io.Writer) error { return write(w, doc.BibTeX(paper.Sources)) }

// MissingBibTeX returns those entries of [BibTeX] whose keys the text of a BibTeX file does not define.
func MissingBibTeX(bibliography string) string {
	return doc.BibTeX(slices.DeleteFunc(slices.Clone(paper.Sources), func(s doc.Source) bool { return s.IsDefinedIn(bibliography) }))
}

func write(w io.Writer, text string) error {
	_, err := io.WriteString(w, text)
	return err
}

// document is the report on a result. The output flags are those of the command that repeats it.
func document(r *check.Result, outputFlags ...string) *doc.Document {
	how := paper.Recipe{Certified: r.Certificate != nil && r.Certificate.Claims() > 0}
	if how.Certified {
		outputFlags = append([]string{"--certificate", paper.CertificateFile}, outputFlags...)
	}
	if isPiped(r.Spec.File) {
		how.SavedSpec = savedSpec
	}
	how.Command = command(r.Header, outputFlags)
	return paper.New(r, how)
}

// isPiped reports whether a spec was read under a name that a later command cannot open:
// that of standard input, or of the pipe that a shell makes for <(…).
var isPiped = regexp.MustCompile(`^((/dev/)?stdin|/(dev|proc/\w+)/fd/\d+)$`).MatchString

// savedSpec is the file in which the reader is asked to put such a spec.
const savedSpec = "spec.yaml"

// command is the shell's line that makes a report again.
func command(h check.Header, outputFlags []string) string {
	spec, redirection := words.FileArgument(h.Spec.File), ""
	if isPiped(h.Spec.File) {
		// The spec is piped again, since one without a name of its own is called after its file.
		spec, redirection = "-", " < "+savedSpec
	}
	args := append([]string{"analyze", "report", spec}, flags.Arguments(h.Flags.Options(), nil)...)
	return words.Shell(append(args, outputFlags...)...) + redirection
}
