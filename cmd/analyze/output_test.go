package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
)

func TestAnInterruptedTraceReplacesNothing(t *testing.T) {
	o := check.Defaults()
	o.N.SetInt64(100)
	o.Trials, o.Trace = 1, true
	r := spectest.Must(check.Simulate(t.Context(), spectest.Load(t, "three-state"), o))(t)
	r.Interrupted = true
	path := filepath.Join(t.TempDir(), "trace.csv")
	saveTrace := func(path string, r *check.SimulationResult) error {
		var files fileSet
		files.addTrace(path, r)
		return files.commit()
	}
	if err := saveTrace(path, r); err != nil || !strings.HasPrefix(saved(t, path), "majority,trial") {
		t.Errorf("a new file does not get the trials so far (%v)", err)
	}
	if err := os.WriteFile(path, []byte("kept"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := saveTrace(path, r); err != nil || saved(t, path) != "kept" {
		t.Errorf("an older file is replaced (%v)", err)
	}
}

func TestAFileHoldsWhatItsNameSaysOrGetsAWarning(t *testing.T) {
	for _, c := range []struct {
		command, name, start string
		warns                bool
	}{
		{"reach three-state -o", "d.pdf", "%PDF", false},
		{"reach three-state --format pdf -o", "d.out", "%PDF", false},
		{"reach three-state -o", "d.txt", "three-state", false},
		{"reach three-state -o", "d.png", "three-state", true},
		{"simulate three-state --n 100 --trials 1 --trace", "t.csv", "majority,", false},
		{"simulate three-state --n 100 --trials 1 --trace", "t.png", "majority,", true},
		{"export three-state --n 10 -o", "m.pdf", "//", true},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		out, status := analyze(t, "", append(strings.Fields(c.command), path)...)
		if status != 0 {
			t.Fatalf("%s %s: %s", c.command, c.name, out)
		}
		if !strings.HasPrefix(saved(t, path), c.start) {
			t.Errorf("%s %s does not start with %q", c.command, c.name, c.start)
		}
		if strings.Contains(out, "will hold") != c.warns {
			t.Errorf("%s %s says %q", c.command, c.name, out)
		}
	}
}
