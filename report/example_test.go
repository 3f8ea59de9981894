package report_test

import (
	"context"
	"log"
	"os"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

// Each result of package check has a function that renders it.
func Example() {
	spec, err := specs.Load("four-state")
	if err != nil {
		log.Fatal(err)
	}
	result, err := check.DecideUpTo(context.Background(), spec, check.Options{}, 4)
	if err != nil {
		log.Fatal(err)
	}
	if err := report.VerificationText(os.Stdout, result); err != nil {
		log.Fatal(err)
	}
	// Output:
	// four-state is certain to reach the right consensus on every input without a tie.
	// It can fail on 2 ties, where the majority is 0 (exact; async, 12 inputs with n
	// from 2 to 4).
	//
	// A shortest run that goes wrong on a tie, at --n 2 --ones 1:
	// step  event  configuration
	// 0     start  1 × A, 1 × B
	// From there, no run reaches the right consensus.
}
