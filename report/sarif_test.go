package report

import (
	"errors"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// The manual's examples are run by another test, so each check that it shows is one that the program reports.
func TestChecksAreDescribedAndShown(t *testing.T) {
	page := string(spectest.Must(os.ReadFile("../docs/checks.md"))(t))
	for _, m := range regexp.MustCompile(`(?m)^\S+:\d+:\d+: .* \[([a-z-]+)\]$`).FindAllStringSubmatch(page, -1) {
		if describeCheck(m[1]).fix == "" {
			t.Errorf("%s has no description", m[1])
		}
	}
	for check := range checkDescriptions {
		if !strings.Contains(page, " ["+check+"]\n") {
			t.Errorf("docs/checks.md does not show %s", check)
		}
	}
}

// Each word of some specs is replaced in turn, to make the reader report all that it can.
func TestEveryDiagnosticIsDescribed(t *testing.T) {
	spectest.Slow(t)
	seen := map[string]bool{}
	for _, name := range []string{"liars", "noisy-calls", "two-choices"} {
		text := regexp.MustCompile(`(?m)^#.*\n`).ReplaceAllString(string(spectest.Must(specs.Bundled(name))(t)), "")
		for _, at := range regexp.MustCompile(`[\w.]+`).FindAllStringIndex(text, -1) {
			for _, word := range []string{"", "zz", "-7", "[1]", "\t", "name"} {
				spec, err := specs.Parse("", []byte(text[:at[0]]+word+text[at[1]:]))
				if err == nil {
					_, err = spec.Build(specs.Settings{N: 100, Eps: 0.2})
				}
				var faults specs.Diagnostics
				errors.As(err, &faults)
				for _, d := range faults {
					seen[d.Check] = true
				}
			}
		}
	}
	for check := range seen {
		if describeCheck(check).fix == "" {
			t.Errorf("%s has no description", check)
		}
	}
	if len(seen) < 15 {
		t.Errorf("only these checks were reported: %v", slices.Sorted(maps.Keys(seen)))
	}
}

func TestURIsHaveSlashes(t *testing.T) {
	for separator, uris := range map[rune]map[string]string{
		'\\': {
			`my specs\a.yaml`:             "my%20specs/a.yaml",
			`..\specs/a.yaml`:             "../specs/a.yaml",
			`C:\specs\a#1.yaml`:           "file:///C:/specs/a%231.yaml",
			`\\?\C:\specs\a.yaml`:         "file:///C:/specs/a.yaml",
			`\\server\share\a.yaml`:       "file://server/share/a.yaml",
			`\\?\UNC\server\share\a.yaml`: "file://server/share/a.yaml",
		},
		'/': {
			"/specs/a.yaml": "file:///specs/a.yaml",
			"c:/a.yaml":     "./c:/a.yaml",
			`a\b.yaml`:      "a%5Cb.yaml",
		},
	} {
		for file, want := range uris {
			if got := uriOf(file, separator); got != want {
				t.Errorf("%s has the URI %s, want %s", file, got, want)
			}
		}
	}
}
