package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/specs"
)

// Validations is the result of validating some files.
type Validations struct {
	Format int `json:"format"`
	// Strict is set if warnings fail a file.
	Strict   bool            `json:"strict"`
	OK       bool            `json:"ok"`
	Errors   int             `json:"errors"`
	Warnings int             `json:"warnings"`
	Files    []ValidatedFile `json:"files"`
	// Skipped lists the YAML and JSON files in folders that are not specs.
	Skipped []string `json:"skipped"`
}

// ValidatedFile is one file's result. Its Header is nil if it could not be read
// as a spec.
type ValidatedFile struct {
	File string `json:"file"`
	OK   bool   `json:"ok"`
	*check.Header
	Diagnostics specs.Diagnostics `json:"diagnostics"`
}

// NewValidations starts with no file.
func NewValidations(strict bool) *Validations {
	return &Validations{Format: check.Format, Strict: strict, OK: true, Files: []ValidatedFile{}, Skipped: []string{}}
}

// Add records a file's diagnostics.
func (v *Validations) Add(file string, h *check.Header, ds specs.Diagnostics) {
	f := ValidatedFile{File: file, OK: true, Header: h, Diagnostics: ds}
	for _, d := range ds {
		if d.Severity == specs.Error {
			v.Errors++
		} else {
			v.Warnings++
		}
		f.OK = f.OK && d.Severity != specs.Error && !v.Strict
	}
	v.OK = v.OK && f.OK
	v.Files = append(v.Files, f)
}

func (v *Validations) all() (ds specs.Diagnostics) {
	for _, f := range v.Files {
		ds = append(ds, f.Diagnostics...)
	}
	return ds
}

// level is a diagnostic's severity once --strict has had its say.
func (v *Validations) level(d specs.Diagnostic) specs.Severity {
	if v.Strict {
		return specs.Error
	}
	return d.Severity
}

func withNotes(d specs.Diagnostic) string {
	lines := []string{safe.Line(d.Message)}
	for _, note := range d.Notes {
		lines = append(lines, safe.Line(note))
	}
	return strings.Join(lines, "\n")
}

// Text writes each diagnostic with its source line, and then a count.
func (v *Validations) Text(w io.Writer) error {
	var p printer
	if ds := v.all(); ds != nil {
		p.WriteString(ds.Error() + "\n")
	}
	skipped := ""
	if len(v.Skipped) > 0 {
		skipped = "; passed over " + words.Count(len(v.Skipped), "other file")
	}
	p.line("%s: %s, %s%s", words.Count(len(v.Files), "spec"), words.Count(v.Errors, "error"), words.Count(v.Warnings, "warning"), skipped)
	return p.flush(w)
}

// GitHub writes the workflow commands that annotate a pull request.
func (v *Validations) GitHub(w io.Writer) error {
	message := strings.NewReplacer("%", "%25", "\n", "%0A")
	property := strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
	var p printer
	for _, d := range v.all() {
		p.line("::%s file=%s,line=%d,col=%d,title=%s::%s", v.level(d), property.Replace(filepath.ToSlash(d.File)), d.Line, d.Column, d.Check, message.Replace(withNotes(d)))
	}
	return p.flush(w)
}

// JUnit writes a test case for each file.
func (v *Validations) JUnit(w io.Writer) error {
	type failure struct {
		Message string `xml:"message,attr"`
		Text    string `xml:",chardata"`
	}
	type testCase struct {
		Name    string   `xml:"name,attr"`
		Class   string   `xml:"classname,attr"`
		File    string   `xml:"file,attr"`
		Failure *failure `xml:"failure"`
		Out     string   `xml:"system-out,omitempty"`
	}
	var doc struct {
		XMLName xml.Name `xml:"testsuites"`
		Suite   struct {
			Name     string     `xml:"name,attr"`
			Tests    int        `xml:"tests,attr"`
			Failures int        `xml:"failures,attr"`
			Cases    []testCase `xml:"testcase"`
		} `xml:"testsuite"`
	}
	doc.Suite.Name, doc.Suite.Tests = "analyze validate", len(v.Files)
	for _, f := range v.Files {
		c := testCase{Name: safe.Line(f.File), Class: "popbound", File: safe.Line(f.File), Out: f.Diagnostics.Error()}
		first := slices.IndexFunc(f.Diagnostics, func(d specs.Diagnostic) bool { return v.level(d) == specs.Error })
		if first >= 0 {
			c.Failure = &failure{Message: safe.Line(f.Diagnostics[first].Message), Text: c.Out}
			c.Out = ""
			doc.Suite.Failures++
		}
		doc.Suite.Cases = append(doc.Suite.Cases, c)
	}
	text, err := xml.MarshalIndent(doc, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	return err
}
