package report

import (
	"cmp"
	"io"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/specs"
)

// Text writes a check on one screen: what the automaton shows, then what is proved at this n, and then the trials.
func Text(w io.Writer, r *check.Result) error { return (&TextStream{W: w}).Finish(r) }

// VerboseText adds every bound, the reasons why others do not apply, and all warnings in full to [Text].
func VerboseText(w io.Writer, r *check.Result) error {
	return (&TextStream{W: w, Verbose: true}).Finish(r)
}

// TextStream writes the same text as [Text] or [VerboseText], each part as soon as it is known.
// Its first two methods are for the fields of [check.Options] that have their names.
type TextStream struct {
	W       io.Writer
	Verbose bool
	// parts and lines count what has been written, and err is the first error in writing.
	parts, lines int
	err          error
}

// Analysed writes the memory, the sets and the paper's bounds.
func (s *TextStream) Analysed(r *check.Result) { s.write(r, s.theory) }

// Proved writes what is proved at this n, after any part that is due before it.
func (s *TextStream) Proved(r *check.Result) { s.write(r, s.theory, s.proved) }

// Finish writes all parts that are left, and returns the first error of any write.
func (s *TextStream) Finish(r *check.Result) error {
	s.write(r, s.theory, s.proved, s.trials)
	return s.err
}

// write calls those of the parts that have not been written.
func (s *TextStream) write(r *check.Result, parts ...func(*printer, *check.Result, phrase.Outline)) {
	o := phrase.OutlineOf(r)
	for ; s.parts < len(parts); s.parts++ {
		var p printer
		parts[s.parts](&p, r, o)
		s.lines += p.lines()
		s.err = cmp.Or(s.err, p.flush(s.W))
	}
}

func (s *TextStream) theory(p *printer, r *check.Result, o phrase.Outline) {
	setting := o.Setting[0]
	p.item(setting.Label, "%s, %s", r.Spec.Name, setting.Text)
	p.list(o.Setting[1:], o.Theory)
	if s.Verbose {
		p.list(o.Reasoning)
	}
}

// failsLater reports whether the theory predicts failure at large n. That is said after the
// trials, since at the user's n the protocol may well work.
func failsLater(r *check.Result) bool { return r.Verdict == bounds.Incorrect }

func (s *TextStream) proved(p *printer, r *check.Result, o phrase.Outline) {
	p.line("")
	p.list(o.Proved)
	if !failsLater(r) {
		p.list(o.Growth)
	}
}

const (
	// screenLines is the height of the screen that a plain check should fit.
	screenLines = 45
	// maxFinalStates is how many states of a trial without consensus are shown, and maxWarnings how many warnings in brief.
	maxFinalStates = 4
	maxWarnings    = 3
)

func (s *TextStream) trials(p *printer, r *check.Result, o phrase.Outline) {
	p.list(o.Measured)
	if failsLater(r) {
		p.list(o.Growth)
	}
	p.line("")
	if rows := phrase.Costs(r, s.Verbose).Rows(); len(rows) > 1 {
		p.table(rows)
		p.line("")
	}
	if !s.Verbose {
		o.Shortfalls = nil
	}
	p.list(o.Grades, o.Shortfalls, o.LeftOut, o.Runs, o.Notes)

	// The details come in full only if the screen has room for them.
	var details printer
	if !s.Verbose {
		details.more()
	}
	if r.Simulation != nil {
		if trials := phrase.Unfinished(r.Simulation); trials != nil {
			details.ending(trials[0], r.Header, maxFinalStates)
		}
	}
	details.diagnostics(slices.Concat(r.Unmet, r.Warnings))
	if s.Verbose || s.lines+p.lines()+details.lines() <= screenLines {
		p.WriteString(details.String())
		return
	}
	p.more()
	p.briefWarnings(r.Warnings)
	p.diagnostics(r.Unmet) // these decide the exit status
}

func (p *printer) more() {
	p.item("More", "--verbose adds the details, and analyze report writes the proofs.")
}

func (p *printer) diagnostics(faults specs.Diagnostics) {
	if len(faults) > 0 {
		p.WriteString("\n" + faults.Error() + "\n")
	}
}

// briefWarnings prints the first warnings without their excerpts from the spec, and counts the others.
func (p *printer) briefWarnings(warnings specs.Diagnostics) {
	shown := warnings[:min(len(warnings), maxWarnings)]
	for _, d := range shown {
		d.SourceLine, d.Notes = "", nil
		p.line("%s", d.Error())
	}
	if more := len(warnings) - len(shown); more > 0 {
		p.line("analyze validate shows %s.", words.Count(more, "more warning"))
	}
}
