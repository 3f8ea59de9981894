package option

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestOnlyTheAuthorsTextNamesOptions(t *testing.T) {
	inner := Errorf("%w: %s is too long; try --max-time 5 (or %s)", io.EOF, "a file called --n", Either{"exact --up-to N", "DecideUpTo"})
	err := fmt.Errorf("first: %w", inner)
	if got, want := CommandLine(err), "first: EOF: a file called --n is too long; try --max-time 5 (or exact --up-to N)"; got != want {
		t.Errorf("got %s", got)
	}
	if got, want := err.Error(), "first: EOF: a file called --n is too long; try Options.MaxTime = 5 (or DecideUpTo)"; got != want {
		t.Errorf("got %s", got)
	}
	if !errors.Is(err, io.EOF) {
		t.Error("the cause is lost")
	}
}
