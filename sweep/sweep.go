// Package sweep measures cost against n, p or a param for several protocols.
// A sweep is a numbered list of trials, so it can be resumed, split into shards
// and merged without changing a byte.
package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Plan is a checked grid, ready to run.
type Plan struct {
	id, flags string
	points    []*point
	starts    []int // the index of each point's first trial, and then the total
	jobs      int
	noBounds  bool
}

// point is a Point ready to run.
type point struct {
	Point
	spec       *specs.Spec
	options    check.Options
	majorities []int
	// experiment is nil without trials.
	experiment *check.Experiment
	// file is the network, if it comes from a file.
	file *sim.Network

	// Its bounds are proved once, by the first trial that needs them.
	once   sync.Once
	result *check.Result
	err    error
}

// NewPlan builds every point, so that a fault shows before any trial runs.
func NewPlan(g Grid) (*Plan, error) {
	combinations, err := g.combinations()
	if err != nil {
		return nil, err
	}
	p := &Plan{flags: g.flags(), starts: []int{0}, jobs: ordered.Workers(g.Options.Jobs), noBounds: g.NoBounds}
	identity := p.flags + g.unflagged()
	for _, spec := range g.Specs {
		identity += "\n" + spec.Hash + spec.Name
		for _, set := range combinations {
			for _, in := range g.inputs() {
				for _, at := range g.populations() {
					if err := p.add(spec, g.optionsFor(spec, at, in, set), set); err != nil {
						return nil, err
					}
				}
			}
		}
	}
	if p.total() > int(limit.SweepSize.Default) {
		return nil, limit.SweepSize.Refuse("the sweep has "+words.Count(p.total(), "trial"), 0, 0)
	}
	sum := sha256.Sum256([]byte(identity))
	p.id = hex.EncodeToString(sum[:8])
	return p, nil
}

func (p *Plan) add(spec *specs.Spec, o check.Options, set map[string]string) error {
	pt := &point{spec: spec, options: o}
	header, err := pt.prepare()
	if err != nil {
		return err
	}
	f := header.Flags
	pt.majorities = f.Majorities
	n, bigN := numeral.Split(f.N)
	conditions := claim.ConditionsOf(header.Premises)
	pt.Point = Point{
		Number: len(p.points),
		Spec:   spec.Name,
		Hash:   spec.Hash,
		Model:  f.Model,
		N:      n,
		BigN:   bigN,
		P:      f.P,
		Lead:   f.Lead,
		Eps:    f.Eps,
		Set:    set,
		Params: header.Params,
		Start:  conditions.Start,
		Goal:   conditions.Goal,
		Engine: f.Engine,
		Seed:   f.Seed,
	}
	if e := pt.experiment; e != nil {
		pt.Engine = e.Engine
		p.jobs = min(p.jobs, e.Jobs())
	}
	p.points = append(p.points, pt)
	p.starts = append(p.starts, p.total()+pt.recordsPerMajority()*len(f.Majorities))
	return nil
}

// prepare builds the spec and, if there are trials, their experiment.
func (pt *point) prepare() (header check.Header, err error) {
	if pt.options.Trials == 0 {
		return check.Describe(pt.spec, pt.options)
	}
	if pt.experiment, err = check.NewExperiment(pt.spec, pt.options); err != nil {
		return header, err
	}
	if !isGenerated(pt.options.Graph) {
		pt.file, err = pt.experiment.Network(context.Background()) // the file has been read, so this takes no time
	}
	return pt.experiment.Header, err
}

// recordsPerMajority is the number of trials. Without trials, one record carries the bounds.
func (pt *point) recordsPerMajority() int { return max(pt.options.Trials, 1) }

func (p *Plan) total() int { return p.starts[len(p.starts)-1] }

func (pt *point) proved(ctx context.Context, majority int) (Proved, error) {
	pt.once.Do(func() {
		o, spec := pt.options, *pt.spec
		o.Trials = 0
		spec.Expect = nil
		pt.result, pt.err = check.Run(ctx, &spec, o)
		if pt.err == nil {
			pt.result.Certificate = nil // a sweep has many points, and no use for it
		}
	})
	if pt.err != nil {
		return Proved{}, pt.err
	}
	proved := Proved{LeftOut: pt.result.LeftOut}
	if b := pt.result.Best(majority); b != nil {
		proved = Proved{Bound: b.Name, Calls: b.Communications, Failure: b.Failure, Delta: b.Delta}
	}
	if b := pt.result.Upper(majority); b != nil {
		proved.Upper, proved.Delta = &b.Communications, b.Delta
	}
	proved.MayBeVacuous = pt.result.MayBeVacuous && (proved.Calls != nil || proved.Upper != nil)
	return proved, nil
}

// at returns the point of the trial with an index, its majority, and its number among theirs.
func (p *Plan) at(index int) (pt *point, majority, trial int) {
	after, _ := slices.BinarySearch(p.starts, index+1)
	pt = p.points[after-1]
	within := index - p.starts[after-1]
	each := pt.recordsPerMajority()
	return pt, pt.majorities[within/each], within % each
}

func (p *Plan) record(ctx context.Context, shard Shard, index int) (r Record, err error) {
	pt, majority, trial := p.at(index)
	r = Record{Format: check.Format, Sweep: p.id, Shard: shard, Index: index, Total: p.total(), Point: pt.Point, Flags: p.flags}
	if pt.options.Graph != nil {
		return pt.onNetwork(ctx, r, majority, trial)
	}
	r.NoBounds = p.noBounds
	if !p.noBounds {
		if r.Proved, err = pt.proved(ctx, majority); err != nil {
			return r, err
		}
	}
	if pt.experiment == nil {
		r.Majority = majority
		r.NoTrial = true
		return r, nil
	}
	r.Trial, err = pt.experiment.Trial(ctx, majority, trial)
	return r, err
}

// Run is Stream, and returns the records.
func (p *Plan) Run(ctx context.Context, shard Shard, journal string, progress func(check.Progress)) (records []Record, err error) {
	err = p.Stream(ctx, shard, journal, progress, collect(&records))
	return records, err
}

func collect(into *[]Record) func(Record) error {
	return func(r Record) error {
		*into = append(*into, r)
		return nil
	}
}

// Stream runs a shard's trials, and hands their records to take in order. With a
// journal's path, it takes those in that .jsonl file first, and appends the rest
// to it. If ctx ends, take has had the records so far, and the error is the context's.
func (p *Plan) Stream(ctx context.Context, shard Shard, journal string, progress func(check.Progress), take func(Record) error) (err error) {
	done, size := 0, shard.size(p.total())
	count := func(r Record) error {
		done++
		if progress != nil {
			progress(check.Progress{Done: done, Total: size})
		}
		return take(r)
	}
	file := io.Discard
	if journal != "" {
		j, failure := p.openJournal(journal, shard, func(r Record) error { return cmp.Or(ctx.Err(), count(r)) })
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, j.close()) }()
		file = j
	}
	resumed := done
	return ordered.Map(ctx, size-resumed, p.jobs, func(ctx context.Context, i int) (Record, error) {
		return p.record(ctx, shard, shard.index(resumed+i))
	}, func(r Record) error {
		if r.Index != shard.index(done) {
			return nil // it finished ahead of an interrupted trial, and the file stays in order
		}
		return cmp.Or(WriteJSONL(file, r), count(r))
	})
}

// TimeoutNotes says why trials in a summary of this plan timed out, for the first point of each series
// at which more time is not advised, or at which the complete graph times out as a network does.
// It ends with a --max-time that may decide the others, if there are any.
func (p *Plan) TimeoutNotes(ctx context.Context, s *Summary) (notes []string) {
	if s.Sweep != p.id {
		return nil
	}
	wanted := 0.0
	for _, series := range s.Series {
		explained := false
		for _, row := range series.Rows {
			if row.Timeouts == 0 || ctx.Err() != nil {
				continue
			}
			note, maxTime := p.points[row.Number].experiment.ExplainTimeoutsBeside(ctx, row.Summary, row.Complete)
			wanted = max(wanted, maxTime)
			comparesNetwork := row.Complete != nil && note != ""
			if explained || maxTime > 0 && !comparesNetwork {
				continue
			}
			explained = true
			at, _ := row.value(s.Axis)
			notes = append(notes, fmt.Sprintf("%s has timeouts at %s = %s. %s", series.Label, s.Axis, at, note))
		}
	}
	if wanted == 0 {
		return notes
	}
	// One limit replaces those of all points, and must shorten none.
	for _, pt := range p.points {
		wanted = max(wanted, pt.experiment.Flags.MaxTime)
	}
	return append(notes, fmt.Sprintf("a longer run may decide more of the timeouts; try --max-time %s", numeral.Up(wanted, 2)))
}
