package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"path"
	"slices"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// setting is one row. A p or an effort of 0 is the default.
type setting struct {
	spec      string
	n         float64
	trials    int
	p, effort float64
	lead      string
	set       map[string]string
}

// special has the bundled specs for which 1,000 trials at a million nodes take too long, or say too little.
var special = []setting{
	{spec: "cancel-double", n: 1e4, trials: 100},
	{spec: "doty-majority", n: 1e4, trials: 100},
	{spec: "fhpr-async", n: 1e5, trials: 100, p: 0.9},
	{spec: "fhpr-async-practical", n: 1e6, trials: 100},
	{spec: "fhpr-async-practical", n: 1e6, trials: 100, effort: 40},
	{spec: "fhpr-polling", n: 1e4, trials: 100},
	{spec: "fhpr-polling", n: 1e4, trials: 100, effort: 25},
	{spec: "fhpr-sync", n: 1e6, trials: 1000},
	{spec: "fhpr-sync", n: 1e9, trials: 200},
	{spec: "fhpr-sync", n: 1e15, trials: 200},
	{spec: "voter", n: 1e4, trials: 200},
}

func bundled() (all []setting) {
	for _, name := range specs.Names() {
		own := slices.DeleteFunc(slices.Clone(special), func(s setting) bool { return s.spec != name })
		if len(own) == 0 {
			own = []setting{{spec: name, n: 1e6, trials: 1000}}
		}
		all = append(all, own...)
	}
	return all
}

const smallLead = "3 * sqrt(n * ln(n))"

// kinds has what is hard to bound: long counters, small leads, small populations and many classes.
var kinds = []setting{
	{spec: "backoff", n: 1e6, trials: 500, set: map[string]string{"L": "30"}},
	{spec: "backoff", n: 0x1p64, trials: 100, set: map[string]string{"L": "45"}},
	{spec: "testdata/kinds/napper.yaml", n: 1e6, trials: 500},
	{spec: "testdata/kinds/napper.yaml", n: 0x1p64, trials: 100},
	{spec: "testdata/kinds/tally.yaml", n: 1e6, trials: 500},
	{spec: "three-state", n: 1e6, trials: 1000, lead: smallLead},
	{spec: "three-state-two-way", n: 1e6, trials: 1000, lead: smallLead},
	{spec: "two-choices", n: 1e6, trials: 1000, lead: smallLead},
	{spec: "three-state", n: 1000, trials: 10000},
	{spec: "three-state", n: 3000, trials: 10000},
	{spec: "two-choices", n: 1000, trials: 10000},
	{spec: "average-and-conquer", n: 1e6, trials: 500, set: map[string]string{"m": "31"}},
	{spec: "testdata/kinds/ladder.yaml", n: 1e6, trials: 500},
}

// maxExact is the largest n that both exact engines take.
const maxExact = 1e15

func (s setting) options() check.Options {
	o := check.Defaults()
	o.N, _ = big.NewFloat(s.n).Int(nil)
	o.P, o.Effort = cmp.Or(s.p, o.P), cmp.Or(s.effort, o.Effort)
	o.Trials = s.trials
	o.Majorities = []int{1}
	o.Set = s.set
	o.StopAtConsensus = true
	if s.lead != "" {
		o.P, o.Lead = 0, s.lead
	}
	if s.n > maxExact {
		o.Engine = sim.Fluid
	}
	return o
}

func (s setting) label() string {
	parts := []string{strings.TrimSuffix(path.Base(s.spec), ".yaml")}
	for _, name := range slices.Sorted(maps.Keys(s.set)) {
		parts = append(parts, name+" = "+s.set[name])
	}
	if s.lead != "" {
		parts = append(parts, "small lead")
	}
	if s.effort != 0 {
		parts = append(parts, fmt.Sprint("effort ", s.effort))
	}
	return strings.Join(parts, ", ")
}

func (s setting) size() string {
	if s.n > maxExact {
		return fmt.Sprintf("2^%g", math.Log2(s.n))
	}
	return numeral.Int(int64(s.n))
}
