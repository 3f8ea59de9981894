// Ppsim times three-state at p = 0.6 to consensus, on one core, here and in an
// installed ppsim. Its argument is a Python that can import ppsim; without one
// it times this module alone.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"math/big"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"time"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

//go:embed time_ppsim.py
var script string

const runs = 5

// timing is one run: its seconds, and the model time at which it ended.
type timing struct{ seconds, time float64 }

func ours(n int64, seed uint64) (timing, error) {
	start := time.Now()
	spec, err := specs.Load("three-state")
	if err != nil {
		return timing{}, err
	}
	o := check.Defaults()
	o.N, o.P, o.Majorities, o.Trials, o.Seed = big.NewInt(n), 0.6, []int{1}, 1, seed
	r, err := check.Simulate(context.Background(), spec, o)
	if err != nil {
		return timing{}, err
	}
	if r.Trials[0].Outcome != sim.Consensus {
		return timing{}, fmt.Errorf("the trial ended in %s", r.Trials[0].Outcome)
	}
	return timing{time.Since(start).Seconds(), r.Trials[0].Time}, nil
}

func theirs(n int64, seed uint64) (t timing, err error) {
	command := exec.Command(os.Args[1], "-c", script, fmt.Sprint(n), fmt.Sprint(seed))
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), &t.seconds, &t.time)
	}
	return t, err
}

func median(xs []float64) float64 { return slices.Sorted(slices.Values(xs))[len(xs)/2] }

func main() {
	runtime.GOMAXPROCS(1)
	simulators := []func(int64, uint64) (timing, error){ours}
	if len(os.Args) > 1 && exec.Command(os.Args[1], "-c", "import ppsim").Run() == nil {
		simulators = append(simulators, theirs)
	} else {
		fmt.Println("ppsim is not installed, and is left out")
	}
	for _, n := range []int64{1e8, 1e9, 1e10} {
		var seconds, times [2][]float64
		// They take turns, so that a busy machine slows both.
		for seed := range uint64(runs) {
			for i, simulate := range simulators {
				t, err := simulate(n, seed+1)
				if err != nil {
					log.Fatal(err)
				}
				seconds[i], times[i] = append(seconds[i], t.seconds), append(times[i], t.time)
			}
		}
		fmt.Printf("n = %.0e, medians of %d: popbound %.3f s (model time %.1f)", float64(n), runs, median(seconds[0]), median(times[0]))
		if seconds[1] != nil {
			fmt.Printf(", ppsim %.3f s (%.1f), ratio %.1f", median(seconds[1]), median(times[1]), median(seconds[1])/median(seconds[0]))
		}
		fmt.Println()
	}
}
