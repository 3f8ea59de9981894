package specs

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/popbound/popbound/internal/text/safe"
)

// Place is a position in a spec file. Lines and columns count from 1, columns
// in characters.
type Place struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
	// SourceLine is the text of that line.
	SourceLine string `json:"source"`
}

// Severity says whether a diagnostic makes a spec invalid.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Diagnostic is one fault in a spec. Its message ends with the fix.
type Diagnostic struct {
	Place
	Severity Severity `json:"severity"`
	// Check names the kind of fault, as in docs/checks.md.
	Check   string `json:"check"`
	Message string `json:"message"`
	// Notes are the evidence, such as the steps by which a state arises.
	Notes []string `json:"notes,omitempty"`
}

// Limit is the Check of a diagnostic for a spec that is too large to read, rather than wrong.
const Limit = "limit"

// Diagnose makes a diagnostic at this place.
func (p Place) Diagnose(severity Severity, check, message string) Diagnostic {
	return Diagnostic{Place: p, Severity: severity, Check: check, Message: message}
}

func (p Place) errorf(check, format string, args ...any) Diagnostic {
	return p.Diagnose(Error, check, fmt.Sprintf(format, args...))
}

// Error writes the place, the message, and the source line with a mark under
// the fault. It is safe to print on a terminal.
func (d Diagnostic) Error() string {
	var b strings.Builder
	if d.Line > 0 {
		fmt.Fprintf(&b, "%s:%d:%d: ", safe.Line(d.File), d.Line, d.Column)
	} else {
		b.WriteString(safe.Line(d.File) + ": ")
	}
	if d.Severity == Warning {
		b.WriteString("warning: ")
	}
	fmt.Fprintf(&b, "%s [%s]", safe.Line(d.Message), d.Check)
	gutter := strings.Repeat(" ", len(strconv.Itoa(d.Line)))
	if d.SourceLine != "" {
		before, after := d.excerpt()
		fmt.Fprintf(&b, "\n %d | %s%s\n %s | %s^", d.Line, before, after, gutter, strings.Repeat(" ", columns(before)))
	}
	for _, note := range d.Notes {
		fmt.Fprintf(&b, "\n %s = %s", gutter, safe.Line(note))
	}
	return b.String()
}

// excerpt splits the source line at the column, and shortens a long one.
func (p Place) excerpt() (before, after string) {
	const reach = 100 // characters shown on each side
	line := []rune(strings.ReplaceAll(p.SourceLine, "\t", " "))
	at := min(max(p.Column-1, 0), len(line))
	before, after = string(line[max(at-reach, 0):at]), string(line[at:min(at+reach, len(line))])
	if at > reach {
		before = "…" + before
	}
	if at+reach < len(line) {
		after += "…"
	}
	return safe.Line(before), safe.Line(after)
}

// columns is the width of a text on a terminal.
func columns(s string) (n int) {
	for _, r := range s {
		n++
		if k := width.LookupRune(r).Kind(); k == width.EastAsianWide || k == width.EastAsianFullwidth {
			n++
		}
	}
	return n
}

// Diagnostics are the faults of a spec, in the order of the file.
type Diagnostics []Diagnostic

func (ds Diagnostics) Error() string { return strings.Join(mapped(ds, Diagnostic.Error), "\n") }

// OverLimit reports whether the spec was refused for its size, so that nothing
// is known of its validity.
func (ds Diagnostics) OverLimit() bool {
	return slices.ContainsFunc(ds, func(d Diagnostic) bool { return d.Check == Limit })
}

// tidy sorts, and drops the repeats that aliases produce.
func (ds Diagnostics) tidy() Diagnostics {
	order := func(a, b Diagnostic) int {
		return cmp.Or(a.Line-b.Line, a.Column-b.Column, strings.Compare(a.Message, b.Message))
	}
	slices.SortFunc(ds, order)
	return slices.CompactFunc(ds, func(a, b Diagnostic) bool { return order(a, b) == 0 })
}
