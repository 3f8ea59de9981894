// Ppsim times a suite of protocols at p = 0.6 on one core, here and, through
// export, in an installed ppsim. Its argument is a Python that can import ppsim;
// without one it times this module alone.
package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log"
	"math/big"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"time"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

//go:embed time_ppsim.py
var script string

const runs = 3

// race is a protocol, run for so long or to consensus.
type race struct {
	spec, m string
	n       int64
	time    float64
}

const averaging = "testdata/faults/averaging.yaml"

var suite = []race{
	{"three-state", "", 1e8, 20}, {"three-state", "", 1e10, 20}, {"testdata/cases/cancel-split.yaml", "", 1e8, 10},
	{averaging, "14", 1e8, 10}, {averaging, "50", 1e8, 10}, {averaging, "200", 1e8, 10}, {averaging, "500", 1e8, 10},
	{"average-and-conquer", "", 1e8, 10}, {"testdata/cases/half-hearted.yaml", "", 1e8, 20},
}

func (r race) options() check.Options {
	o := check.Defaults()
	o.N, o.P, o.Majorities, o.Trials, o.MaxTime = big.NewInt(r.n), 0.6, []int{1}, 1, r.time
	if r.m != "" {
		o.Set = map[string]string{"m": r.m}
	}
	return o
}

// ours includes the set-up. It returns the time at which the trial stopped too.
func ours(spec *specs.Spec, o check.Options) (seconds, until float64, err error) {
	start := time.Now()
	r, err := check.Simulate(context.Background(), spec, o)
	if err != nil {
		return 0, 0, err
	}
	if r.Trials[0].Outcome == sim.Failed {
		return 0, 0, errors.New("the trial failed")
	}
	return time.Since(start).Seconds(), r.Trials[0].Time, nil
}

func theirs(python string, spec *specs.Spec, o check.Options, until float64) (seconds float64, err error) {
	problem, err := check.Export(spec, o)
	if err != nil {
		return 0, err
	}
	file, err := os.CreateTemp("", "*.py")
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, os.Remove(file.Name())) }()
	if err := errors.Join(export.PPSim(file, *problem), file.Close()); err != nil {
		return 0, err
	}
	command := exec.Command(python, "-c", script, file.Name(), fmt.Sprint(o.Seed), fmt.Sprint(until))
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), &seconds)
	}
	return seconds, err
}

func median(xs []float64) float64 { return slices.Sorted(slices.Values(xs))[len(xs)/2] }

// run lets the two take turns, so that a busy machine slows both.
func (r race) run(python string) error {
	spec, err := specs.Load(r.spec)
	if err != nil {
		return err
	}
	here, there, o := make([]float64, runs), make([]float64, runs), r.options()
	for i := range runs {
		var until float64
		o.Seed = uint64(i + 1)
		if here[i], until, err = ours(spec, o); err == nil && python != "" {
			there[i], err = theirs(python, spec, o, until)
		}
		if err != nil {
			return err
		}
	}
	fmt.Printf("| %s | %s | %.0e | %g | %.3g s | %.3g s | %.1f |\n", spec.Name, r.m, float64(r.n), r.time, median(here), median(there), median(there)/median(here))
	return nil
}

func main() {
	runtime.GOMAXPROCS(1)
	python := ""
	if len(os.Args) > 1 && exec.Command(os.Args[1], "-c", "import ppsim").Run() == nil {
		python = os.Args[1]
	} else {
		fmt.Println("ppsim is not installed, and is left out")
	}
	fmt.Println("| spec | m | n | time | popbound | ppsim | ratio |\n| --- | --- | --- | --- | --- | --- | --- |")
	for _, r := range suite {
		if err := r.run(python); err != nil {
			log.Fatalf("%s: %v", r.spec, err)
		}
	}
}
