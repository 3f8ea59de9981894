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
