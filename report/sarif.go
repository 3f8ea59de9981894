package report

import (
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/popbound/popbound/specs"
)

type sarifLog struct {
	Schema  string      `json:"$schema"`
	Version string      `json:"version"`
	Runs    [1]sarifRun `json:"runs"`
}

type sarifRun struct {
	Tool struct {
		Driver struct {
			Name  string      `json:"name"`
			Rules []sarifRule `json:"rules"`
		} `json:"driver"`
	} `json:"tool"`
	ColumnKind string        `json:"columnKind"`
	Results    []sarifResult `json:"results"`
}

type sarifRule struct {
	ID string `json:"id"`
}

type sarifResult struct {
	RuleID  string         `json:"ruleId"`
	Level   specs.Severity `json:"level"`
	Message struct {
		Text string `json:"text"`
	} `json:"message"`
	Locations [1]struct {
		PhysicalLocation struct {
			ArtifactLocation struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				StartLine   int `json:"startLine"`
				StartColumn int `json:"startColumn"`
			} `json:"region"`
		} `json:"physicalLocation"`
	} `json:"locations"`
}

// SARIF writes a log in SARIF 2.1.0, for code scanning.
func (v *Validations) SARIF(w io.Writer) error {
	log := sarifLog{Schema: "https://json.schemastore.org/sarif-2.1.0.json", Version: "2.1.0"}
	run := &log.Runs[0]
	driver := &run.Tool.Driver
	driver.Name, driver.Rules, run.ColumnKind, run.Results = "popbound", []sarifRule{}, "unicodeCodePoints", []sarifResult{}
	// In a SARIF message, square brackets make a link.
	plain := strings.NewReplacer("[", `\[`, "]", `\]`)
	for _, d := range v.all() {
		if !slices.Contains(driver.Rules, sarifRule{d.Check}) {
			driver.Rules = append(driver.Rules, sarifRule{d.Check})
		}
		r := sarifResult{RuleID: d.Check, Level: v.level(d)}
		r.Message.Text = plain.Replace(withNotes(d))
		uri := url.URL{Path: filepath.ToSlash(d.File)}
		if filepath.IsAbs(d.File) {
			uri.Scheme, uri.Path = "file", "/"+strings.TrimPrefix(uri.Path, "/")
		}
		at := &r.Locations[0].PhysicalLocation
		at.ArtifactLocation.URI, at.Region.StartLine, at.Region.StartColumn = uri.String(), max(d.Line, 1), max(d.Column, 1)
		run.Results = append(run.Results, r)
	}
	return JSON(w, &log)
}
