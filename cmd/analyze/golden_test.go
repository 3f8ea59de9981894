package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
)

// testdata/golden has the whole output of some commands, so that a change which should alter
// no output shows as no change. If an output changes on purpose, run make docs and read the diff.

// goldenChecks are questions about unlike specs, which between them reach every method of proof.
// Each is asked in every format.
var goldenChecks = map[string]string{
	"tube":    "noisy-calls --n 1e5 --majority 1 --trials 3 --effort 0.05",
	"covers":  "four-state --n 1e5 --majority 1 --trials 3 --effort 0.02",
	"census":  "three-state --n 24 --p 0.875 --trials 3 --effort 0.02",
	"failure": "eager-commit --n 1e4 --majority 1 --trials 3 --effort 0.02",
	"sync":    "sync-three-state --n 1e9 --majority 0 --trials 3 --effort 0.01",
	"roles":   "fhpr-polling --n 300 --set C0=2 --majority 1 --trials 2 --effort 0.01",
	"start":   "zealots --n 1e4 --lead 2000 --majority 0 --trials 2 --effort 0.02",
	"vacuous": "released/1873f82/inputs/mortal.yaml --n 50 --trials 2 --effort 0.01",
}

var goldenFormats = map[string]string{
	".txt": "check", "-verbose.txt": "check --verbose", ".json": "check --format json",
	".md": "report --format md", ".html": "report --format html", ".tex": "report --format tex",
}

// goldenCommands are the other commands, each in one format.
var goldenCommands = map[string]string{
	"reach.txt":         "reach eager-commit",
	"reach-why.txt":     "reach fhpr-polling --n 300 --set C0=2 --why terminal",
	"reach.dot":         "reach super-majority --format dot",
	"simulate.txt":      "simulate eager-commit --n 300 --trials 4 --rules",
	"network.txt":       "simulate voter --graph released/1873f82/inputs/roof.csv --min-weight 0.3 --trials 4",
	"exact.txt":         "exact three-state --n 30 --majority both",
	"up-to.txt":         "exact three-state --up-to 5",
	"prove.txt":         "prove four-state",
	"prove-wrong.txt":   "prove backoff --set L=1",
	"prove.json":        "prove average-and-conquer --set m=3 --format json",
	"fragment.tex":      "report three-state --n 1e4 --majority 1 --trials 2 --effort 0.02 --fragment --prefix a --format tex",
	"verify.txt":        "verify --verbose released/1873f82/certificates/census.json",
	"sweep.txt":         "sweep three-state voter --n 20,40,80 --majority 1 --trials 4 --effort 0.01",
	"sweep.csv":         "sweep zealots --n 100 --p 1 --majority 0 --set z=0.2,0.3 --trials 2 --effort 0.01 -o -",
	"tune.txt":          "tune backoff --vary L=1..3 --n 200 --p 0.8 --success 0.8 --max-time 200",
	"search.txt":        "search --states 3..4 --n 1000 --effort 0.02 --trials 5 --success 0.9",
	"validate.txt":      "validate --strict eager-commit released/1873f82/inputs/mortal.yaml",
	"help-check.txt":    "check --help",
	"help-simulate.txt": "simulate --help",
	"help-sweep.txt":    "sweep --help",
	"help-tune.txt":     "tune --help",
	"help-search.txt":   "search --help",
	"help-exact.txt":    "exact --help",
}

// picture matches a drawing in HTML or LaTeX. Its hash stands for it, as it can be ten times as long as the text.
var picture = regexp.MustCompile(`(?s)<svg.*?</svg>|\\begin\{picture\}.*?\\end\{picture\}`)

func TestGolden(t *testing.T) {
	t.Parallel()
	compare := func(name, command string) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got, status := analyzeIn(t, spectest.Data(""), strings.Fields(command)...)
			got = picture.ReplaceAllStringFunc(got, func(drawing string) string {
				return fmt.Sprintf("[a picture with SHA-256 %x]", sha256.Sum256([]byte(drawing)))
			})
			if status != done {
				got += fmt.Sprintf("[exit status %d]\n", status)
			}
			path := filepath.Join("testdata", "golden", name)
			if *update {
				if err := os.WriteFile(path, []byte(got), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			if want := saved(t, path); got != want {
				t.Errorf("analyze %s differs from %s; if it is right, run make docs\n%s", command, path, firstDifference(got, want))
			}
		})
	}
	for name, question := range goldenChecks {
		for suffix, command := range goldenFormats {
			compare(name+suffix, command+" "+question)
		}
	}
	for name, command := range goldenCommands {
		compare(name, command)
	}
}

// firstDifference shows two texts from a little before the place where they part.
func firstDifference(got, want string) string {
	const before, after = 60, 200
	same := 0
	for same < min(len(got), len(want)) && got[same] == want[same] {
		same++
	}
	from := max(same-before, 0)
	return fmt.Sprintf("line %d:\n got %q\nwant %q", 1+strings.Count(got[:same], "\n"), got[from:min(same+after, len(got))], want[from:min(same+after, len(want))])
}
