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

type sarifText struct {
	Text string `json:"text"`
}

type sarifRule struct {
	ID    string    `json:"id"`
	Short sarifText `json:"shortDescription"`
	Full  sarifText `json:"fullDescription"`
	Help  sarifText `json:"help"`
}

type sarifRegion struct {
	StartLine   int `json:"startLine"`
	StartColumn int `json:"startColumn"`
	EndLine     int `json:"endLine"`
	EndColumn   int `json:"endColumn"`
}

type sarifResult struct {
	RuleID    string         `json:"ruleId"`
	Level     specs.Severity `json:"level"`
	Message   sarifText      `json:"message"`
	Locations [1]struct {
		PhysicalLocation struct {
			ArtifactLocation struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region sarifRegion `json:"region"`
		} `json:"physicalLocation"`
	} `json:"locations"`
}

// plain escapes what SARIF takes for a link (§3.11.6) or a placeholder (§3.11.5).
func plain(text string) sarifText {
	return sarifText{strings.NewReplacer("[", `\[`, "]", `\]`, "{", "{{", "}", "}}").Replace(text)}
}

func ruleOf(check string) sarifRule {
	about := describeCheck(check)
	return sarifRule{
		ID:    check,
		Short: plain(about.finds),
		Full:  plain(about.finds + " " + about.fix),
		Help:  plain(about.fix + " docs/checks.md in popbound has an example."),
	}
}

// regionOf spans the word at a place. Its end is the column after it.
func regionOf(p specs.Place) sarifRegion {
	line := []rune(p.SourceLine)
	r := sarifRegion{StartLine: max(p.Line, 1), StartColumn: max(p.Column, 1)}
	r.EndLine, r.EndColumn = r.StartLine, r.StartColumn+1
	for r.EndColumn <= len(line) && !strings.ContainsRune(" \t,:]}", line[r.EndColumn-1]) {
		r.EndColumn++
	}
	return r
}

// uriOf names a file of a system with that separator. A URI has slashes on every
// system. Where the separator is a slash, a backslash is a letter of a name.
func uriOf(file string, separator rune) string {
	path := strings.ReplaceAll(file, string(separator), "/")
	if separator == '/' {
		if strings.HasPrefix(path, "/") {
			return (&url.URL{Scheme: "file", Path: path}).String()
		}
		return (&url.URL{Path: path}).String()
	}
	// Windows marks a long path with \\?\, and one on a server with \\?\UNC\.
	path = strings.Replace(path, "//?/UNC/", "//", 1)
	path = strings.TrimPrefix(path, "//?/")
	if remote, ok := strings.CutPrefix(path, "//"); ok {
		server, rest, _ := strings.Cut(remote, "/")
		return (&url.URL{Scheme: "file", Host: server, Path: "/" + rest}).String()
	}
	if hasDrive := strings.Index(path, ":/") == 1; hasDrive {
		return (&url.URL{Scheme: "file", Path: "/" + path}).String()
	}
	return (&url.URL{Path: path}).String()
}

// SARIF writes a log in SARIF 2.1.0, for code scanning.
func (v *Validations) SARIF(w io.Writer) error {
	log := sarifLog{Schema: "https://json.schemastore.org/sarif-2.1.0.json", Version: "2.1.0"}
	run := &log.Runs[0]
	driver := &run.Tool.Driver
	driver.Name = "popbound"
	driver.Rules = []sarifRule{}
	run.ColumnKind = "unicodeCodePoints"
	run.Results = []sarifResult{}
	for _, d := range v.all() {
		if rule := ruleOf(d.Check); !slices.Contains(driver.Rules, rule) {
			driver.Rules = append(driver.Rules, rule)
		}
		r := sarifResult{RuleID: d.Check, Level: v.level(d), Message: plain(withNotes(d))}
		at := &r.Locations[0].PhysicalLocation
		at.ArtifactLocation.URI = uriOf(d.File, filepath.Separator)
		at.Region = regionOf(d.Place)
		run.Results = append(run.Results, r)
	}
	return JSON(w, &log)
}
