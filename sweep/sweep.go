// Package sweep measures cost against n, p or a param for several protocols.
// A sweep is a numbered list of trials, so it can be resumed, split into shards
// and merged without changing a byte.
package sweep

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/ordered"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Grid is what to measure: every spec at every combination of the values.
type Grid struct {
	Specs []*specs.Spec
	N     []*big.Int
	P     []float64
	// Set has expressions for params. Like Options.Preset, each applies to the
	// specs that have it.
	Set map[string][]string
	// Options has the rest. Its N, P, Ones and Set are ignored.
	Options check.Options
}

// Record is one trial, and one line of a .jsonl file.
type Record struct {
	Format int `json:"format"`
	// Sweep identifies the specs and flags. The trial is number Index of Total.
	Sweep string `json:"sweep"`
	Shard Shard  `json:"shard,omitzero"`
	Index int    `json:"index"`
	Total int    `json:"total"`
	Point
	sim.Trial
	Proved
	// Flags are those of the whole sweep, as a command line has them.
	Flags string `json:"flags"`
}

// Point is one spec at one combination of values.
type Point struct {
	// Number counts the points of a sweep from 0.
	Number int                `json:"point"`
	Spec   string             `json:"spec"`
	Hash   string             `json:"hash"`
	Model  automaton.Model    `json:"model"`
	N      int64              `json:"n"`
	P      float64            `json:"p"`
	Eps    float64            `json:"eps"`
	Set    map[string]string  `json:"set,omitempty"`
	Params map[string]float64 `json:"params"`
	Engine sim.Engine         `json:"engine"`
	Seed   uint64             `json:"seed"`
}

// Proved is the best proved bound for a point and majority.
type Proved struct {
	// Bound is its name, or empty if there is none.
	Bound string `json:"proved_bound"`
	// Calls is nil without a bound, and when Failure is proved.
	Calls   *float64 `json:"proved_communications"`
	Failure bool     `json:"proved_failure"`
	Delta   float64  `json:"proved_delta"`
}

// Plan is a checked grid, ready to run.
type Plan struct {
	id, flags string
	points    []*point
	starts    []int // the index of each point's first trial, and then the total
	jobs      int
}

type point struct {
	Point
	spec       *specs.Spec
	options    check.Options
	experiment *check.Experiment

	once   sync.Once
	result *check.Result
	err    error
}

// NewPlan builds every point, so that a fault shows before any trial runs.
func NewPlan(g Grid) (*Plan, error) {
	const mostPoints, mostTrials = 10_000, 5_000_000
	combinations, err := g.combinations(mostPoints)
	if err != nil {
		return nil, err
	}
	p := &Plan{flags: g.flags(), starts: []int{0}, jobs: ordered.Workers(g.Options.Jobs)}
	identity := p.flags
	for _, spec := range g.Specs {
		identity += "\n" + spec.Hash + spec.Name
		for _, set := range combinations {
			for _, share := range g.P {
				for _, n := range g.N {
					if err := p.add(spec, g.optionsFor(spec, n, share, set), set); err != nil {
						return nil, err
					}
				}
			}
		}
	}
	if p.total() > mostTrials {
		return nil, fmt.Errorf("%w: the sweep has more than %s trials; lower --trials", automaton.ErrLimit, words.Int(mostTrials))
	}
	sum := sha256.Sum256([]byte(identity))
	p.id = hex.EncodeToString(sum[:8])
	return p, nil
}

// combinations checks the grid, and lists the ways to choose a value for each param.
func (g Grid) combinations(most int) ([]map[string]string, error) {
	size := len(g.Specs) * len(g.N) * len(g.P)
	if size == 0 || g.Options.Trials < 1 {
		return nil, errors.New("a sweep needs a spec, an n, a p and at least one trial")
	}
	var params, presets []string
	for _, s := range g.Specs {
		params, presets = append(params, s.Params()...), append(presets, s.Presets()...)
	}
	if preset := g.Options.Preset; preset != "" && !slices.Contains(presets, preset) {
		return nil, fmt.Errorf("no spec has a preset %s; %s", preset, words.Suggest(preset, presets))
	}
	all := []map[string]string{{}}
	for _, name := range slices.Sorted(maps.Keys(g.Set)) {
		if !slices.Contains(params, name) {
			return nil, fmt.Errorf("no spec has a param %s; %s", name, words.Suggest(name, params))
		}
		if size *= len(g.Set[name]); size > most {
			break
		}
		var longer []map[string]string
		for _, set := range all {
			for _, value := range g.Set[name] {
				longer = append(longer, maps.Clone(set))
				longer[len(longer)-1][name] = value
			}
		}
		all = longer
	}
	if size > most {
		return nil, fmt.Errorf("%w: the sweep has more than %s points; give fewer values", automaton.ErrLimit, words.Int(most))
	}
	return all, nil
}

func (g Grid) optionsFor(spec *specs.Spec, n *big.Int, share float64, set map[string]string) check.Options {
	o := g.Options
	o.N, o.P, o.Ones, o.Set = n, share, nil, maps.Clone(set)
	maps.DeleteFunc(o.Set, func(name, _ string) bool { return !slices.Contains(spec.Params(), name) })
	if !slices.Contains(spec.Presets(), o.Preset) {
		o.Preset = ""
	}
	return o
}

// flags writes all that decides the results, in one fixed form.
func (g Grid) flags() string {
	o := g.Options
	list := func(n int, item func(int) string) string {
		items := make([]string, n)
		for i := range items {
			items[i] = item(i)
		}
		return strings.Join(items, ",")
	}
	args := []string{
		"--n", list(len(g.N), func(i int) string { return g.N[i].String() }),
		"--p", list(len(g.P), func(i int) string { return fmt.Sprint(g.P[i]) }),
		"--trials", strconv.Itoa(o.Trials), "--seed", fmt.Sprint(o.Seed), "--delta", fmt.Sprint(o.Delta),
	}
	if len(o.Majorities) == 1 {
		args = append(args, "--majority", strconv.Itoa(o.Majorities[0]))
	}
	for _, flag := range [][2]string{{"--eps", fmt.Sprint(o.Eps)}, {"--model", string(o.Model)}, {"--preset", o.Preset},
		{"--engine", string(o.Engine)}, {"--max-time", fmt.Sprint(o.MaxTime)}, {"--max-states", fmt.Sprint(o.MaxStates)}} {
		if flag[1] != "" && flag[1] != "0" && flag != [2]string{"--engine", string(sim.Auto)} {
			args = append(args, flag[:]...)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(g.Set)) {
		args = append(args, "--set", name+"="+strings.Join(g.Set[name], ","))
	}
	return words.Shell(args...)
}

func (p *Plan) add(spec *specs.Spec, o check.Options, set map[string]string) error {
	e, err := check.NewExperiment(spec, o)
	if err != nil {
		return err
	}
	f := e.Flags
	p.points = append(p.points, &point{spec: spec, options: o, experiment: e,
		Point: Point{len(p.points), spec.Name, spec.Hash, f.Model, f.N.Int64(), f.P, f.Eps, set, e.Params, e.Engine, f.Seed}})
	p.starts, p.jobs = append(p.starts, p.total()+f.Trials*len(f.Majorities)), min(p.jobs, e.Jobs())
	return nil
}

func (p *Plan) total() int { return p.starts[len(p.starts)-1] }

func (pt *point) proved(ctx context.Context, majority int) (Proved, error) {
	pt.once.Do(func() {
		o, spec := pt.options, *pt.spec
		o.Trials, spec.Expect = 0, nil
		pt.result, pt.err = check.Run(ctx, &spec, o)
	})
	if pt.err != nil {
		return Proved{}, pt.err
	}
	if b := pt.result.Best(majority); b != nil {
		return Proved{b.Name, b.Communications, b.Failure, b.Delta}, nil
	}
	return Proved{}, nil
}

func (p *Plan) record(ctx context.Context, shard Shard, index int) (r Record, err error) {
	at, _ := slices.BinarySearch(p.starts, index+1)
	pt, within := p.points[at-1], index-p.starts[at-1]
	f := pt.experiment.Flags
	r = Record{Format: check.Format, Sweep: p.id, Shard: shard, Index: index, Total: p.total(), Point: pt.Point, Flags: p.flags}
	if r.Proved, err = pt.proved(ctx, f.Majorities[within/f.Trials]); err == nil {
		r.Trial, err = pt.experiment.Trial(ctx, f.Majorities[within/f.Trials], within%f.Trials)
	}
	return r, err
}

// Run runs a shard's trials and returns their records. With a journal's path,
// it appends each record to that .jsonl file, and skips those already there.
// If ctx ends, it returns the records so far along with the context's error.
func (p *Plan) Run(ctx context.Context, shard Shard, journal string, progress func(check.Progress)) (records []Record, err error) {
	save := func(Record) error { return nil }
	if journal != "" {
		var j *appender
		if j, records, err = p.resume(journal, shard); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, j.close()) }()
		save = j.append
	}
	done, size := len(records), shard.size(p.total())
	err = ordered.Map(ctx, size-done, p.jobs, func(ctx context.Context, i int) (Record, error) {
		return p.record(ctx, shard, shard.index(done+i))
	}, func(r Record) error {
		if r.Index != shard.index(len(records)) {
			return nil // it finished ahead of an interrupted trial, and the file stays in order
		}
		if records = append(records, r); progress != nil {
			progress(check.Progress{Done: len(records), Total: size})
		}
		return save(r)
	})
	return records, err
}
