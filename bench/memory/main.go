// Memory draws docs/memory.svg. It reads the JSON of analyze search, measures the backoff family and
// the paper's async protocols in the same setting, and writes the SVG. The figures go to standard error.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

// family is a bundled spec, with the values of L at which to measure it, if it has that param.
type family struct {
	spec    string
	lengths []string
	trials  int
}

var families = []family{
	{spec: "backoff", lengths: []string{"0", "1", "2", "3", "6", "14", "30", "62"}, trials: 50},
	{spec: "fhpr-async-practical", trials: 10},
}

func main() {
	var found design.SearchResult
	if err := json.NewDecoder(os.Stdin).Decode(&found); err != nil {
		log.Fatal(err)
	}
	var rivals []report.Rival
	for _, f := range families {
		rival := report.Rival{Label: f.spec}
		for _, set := range f.settings() {
			point, err := f.measure(found.Flags, set)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Fprintf(os.Stderr, "%s %v: %d states, %.3f ± %.3f\n", f.spec, set, point.States, point.CallsPerNode, point.HalfWidth)
			rival.Points = append(rival.Points, point)
		}
		rivals = append(rivals, rival)
	}
	if err := report.SearchSVGWith(os.Stdout, &found, rivals); err != nil {
		log.Fatal(err)
	}
}

func (f family) settings() (all []map[string]string) {
	if f.lengths == nil {
		return []map[string]string{nil}
	}
	for _, length := range f.lengths {
		all = append(all, map[string]string{"L": length})
	}
	return all
}

// measure refuses a protocol that misses a consensus, whose mean would flatter it.
func (f family) measure(setting design.SearchOptions, set map[string]string) (point report.RivalPoint, err error) {
	spec, err := specs.Load(f.spec)
	if err != nil {
		return point, err
	}
	o := check.Defaults()
	o.N = setting.N
	o.P = setting.P
	o.Set = set
	o.Majorities = []int{1}
	o.Trials = f.trials
	o.StopAtConsensus = true
	sets, err := check.Analyze(context.Background(), spec, o, "")
	if err != nil {
		return point, err
	}
	runs, err := check.Simulate(context.Background(), spec, o)
	if err != nil {
		return point, err
	}
	s := runs.Summaries[0]
	if s.Consensus < s.Trials {
		return point, fmt.Errorf("%s %v is right in only %d of %d trials", f.spec, set, s.Consensus, s.Trials)
	}
	n := numeral.Float(o.N)
	return report.RivalPoint{States: sets.Reachable, CallsPerNode: s.Communications.Mean / n, HalfWidth: *s.Communications.HalfWidth / n}, nil
}
