// Speed compares two builds of analyze:
//
//	go run ./bench/speed [-proofs] OLD NEW [SPEC ...]
//
// It prints the CPU seconds of check SPEC with each, and the change in each proved bound. It fails if a bound
// is lost or more than 1% weaker. The default specs are the bundled ones and those in bench/speed/specs.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"maps"
	"math"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/specs"
)

const (
	// tolerance is the fraction by which a bound may get weaker.
	tolerance = 0.01
	// Only the specs that take the old build more than slow seconds count towards the mean.
	slow = 1
)

func main() {
	log.SetFlags(0)
	proofsOnly := flag.Bool("proofs", false, "time check --trials 0")
	flag.Parse()
	if flag.NArg() < 2 {
		log.Fatal("usage: speed [-proofs] OLD NEW [SPEC ...]")
	}
	names := flag.Args()[2:]
	if len(names) == 0 {
		files, _ := filepath.Glob("bench/speed/specs/*.yaml") // the pattern is valid
		names = append(specs.Names(), files...)
	}
	fmt.Printf("%-26s %8s %8s %7s  %s\n", "spec", "old, s", "new, s", "ratio", "bounds that changed; + is stronger")
	var logs float64
	var counted, weaker int
	for _, name := range names {
		oldTime, oldBounds := measure(flag.Arg(0), name, *proofsOnly)
		newTime, newBounds := measure(flag.Arg(1), name, *proofsOnly)
		changes, failed := compare(oldBounds, newBounds)
		fmt.Printf("%-26s %8.2f %8.2f %7.1f %s\n", filepath.Base(name), oldTime, newTime, oldTime/newTime, changes)
		weaker += failed
		if oldTime > slow {
			logs += math.Log(oldTime / newTime)
			counted++
		}
	}
	if counted > 0 {
		fmt.Printf("geometric mean of the ratios, over the %d specs that took more than a second: %.1f\n", counted, math.Exp(logs/float64(counted)))
	}
	if weaker > 0 {
		log.Fatalf("bounds that are lost or more than %g%% weaker: %d", 100*tolerance, weaker)
	}
}

// measure returns the CPU seconds of check, and the strength of each proved bound: the calls of a lower bound, the reciprocal
// of those of an upper bound, infinity for a failure, and 1 for a proof for every n.
func measure(binary, spec string, proofsOnly bool) (seconds float64, strengths map[string]float64) {
	seconds, output := run(binary, "check", spec, "--trials", "0", "--format", "json")
	if !proofsOnly {
		seconds, _ = run(binary, "check", spec)
	}
	var result struct {
		Bounds []bounds.Bound
		Upper  []bounds.UpperBound `json:"upper_bounds"`
		Proof  struct{ Result string }
	}
	if err := json.Unmarshal(output, &result); err != nil {
		log.Fatalf("%s check %s: %v", binary, spec, err)
	}
	strengths = map[string]float64{}
	for _, b := range result.Bounds {
		if b.Grade == bounds.Proved {
			strengths[fmt.Sprintf("%s(%d)", b.Name, b.Majority)] = b.Value()
		}
	}
	for _, b := range result.Upper {
		strengths[fmt.Sprintf("upper(%d)", b.Majority)] = 1 / b.Communications
	}
	if result.Proof.Result == "correct" {
		strengths["every n"] = 1
	}
	return seconds, strengths
}

func run(binary string, args ...string) (seconds float64, output []byte) {
	command := exec.Command(binary, args...)
	output, err := command.Output()
	if err != nil {
		log.Fatalf("%s: %v", command, err)
	}
	return (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds(), output
}

// compare lists the bounds that have changed, and counts those that are lost or too much weaker.
func compare(before, after map[string]float64) (changes string, failed int) {
	for _, name := range slices.Sorted(maps.Keys(before)) {
		now, kept := after[name]
		if !kept {
			changes += fmt.Sprintf(" %s lost", name)
		} else if now != before[name] {
			changes += fmt.Sprintf(" %s %+.2f%%", name, 100*(now/before[name]-1))
		}
		if now < (1-tolerance)*before[name] {
			failed++
		}
	}
	return changes, failed
}
