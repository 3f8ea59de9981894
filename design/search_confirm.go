package design

import (
	"cmp"
	"context"
	"math/big"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design/internal/anneal"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// contender is a table that has passed the screen and a pilot, which is a small batch of trials.
type contender struct {
	anneal.Candidate
	spec *specs.Spec
	// score ranks it. That is the screen's cost, which is free of noise, unless the pilot showed it to be too low.
	score float64
	// row is set once it is confirmed.
	row FoundTable
}

const (
	// maxPilots is the number of tables that one size may take to trials.
	maxPilots = 16
	// worthwhileGain is the share of the cost that a table must save to replace a smaller one.
	worthwhileGain = 0.005
	// The pilot and the expensive check at 10n get 1/fewDivisor of the trials. The other checks get 1/someDivisor.
	fewDivisor, someDivisor = 10, 2
)

// choose sets best to the table of up to size states with the lowest score that trials confirm. Each pass takes the
// best finalist, and either pilots it, which may lower its rank, or confirms it if it has had its pilot.
func (s *searcher) choose(ctx context.Context, size int) error {
	finalists := s.ladder.Finalists(size)
	for pilots := 0; ; {
		next, isPiloted := s.bestFinalist(finalists, pilots < maxPilots)
		if next == nil {
			return nil
		}
		if !isPiloted {
			pilots++
			if err := s.pilot(ctx, *next); err != nil {
				return err
			}
			continue
		}
		c := s.piloted[next.Table]
		works, err := s.confirm(ctx, c)
		if err != nil {
			return err
		}
		s.piloted[next.Table] = nil
		if !works {
			s.result.Rejected++
			continue
		}
		// A gain that the trials do not show is not worth more states. Trying the next
		// table instead would be choosing by the trials that are printed.
		if s.best == nil || c.row.CallsPerNode < s.best.row.CallsPerNode {
			s.best = c
		}
		return nil
	}
}

// bestFinalist returns the finalist with the lowest score, or nil if none saves enough to justify more states.
func (s *searcher) bestFinalist(finalists []anneal.Candidate, mayPilot bool) (next *anneal.Candidate, isPiloted bool) {
	var lowest float64
	for i, finalist := range finalists {
		c, piloted := s.piloted[finalist.Table]
		if piloted && c == nil || !piloted && !mayPilot {
			continue
		}
		score := finalist.Cost
		if piloted {
			score = c.score
		}
		if s.best != nil && score > s.best.score*(1-worthwhileGain) {
			continue
		}
		if next == nil || score < lowest {
			next = &finalists[i]
			isPiloted = piloted
			lowest = score
		}
	}
	return next, isPiloted
}

// choosingSeed is for all trials that help to choose a table. The user's own seed is kept for those that measure it.
func (s *searcher) choosingSeed() uint64 {
	const seedBits = 32 // few enough for any reader of JSON
	return s.Seed ^ (sample.New(s.Seed).Uint64()>>seedBits | 1)
}

// pilot validates a table and runs a few trials, and notes the outcome in piloted.
func (s *searcher) pilot(ctx context.Context, candidate anneal.Candidate) error {
	spec, err := specs.Parse("", []byte(s.specText(&candidate.Table, "The cheapest table found")))
	if err != nil {
		return err
	}
	validation, err := check.Validate(ctx, spec, s.checkOptions(s.N, s.P))
	if err != nil {
		return err
	}
	if len(validation.Diagnostics) > 0 {
		s.piloted[candidate.Table] = nil
		return nil
	}
	run, err := s.runBatch(ctx, spec, batch{s.N, s.P, s.trialsOver(fewDivisor), s.choosingSeed()})
	if err != nil {
		return err
	}
	if run == nil {
		s.piloted[candidate.Table] = nil
		s.result.Rejected++
		return nil
	}
	c := &contender{Candidate: candidate, spec: spec, score: candidate.Cost}
	if run.HalfWidth != nil {
		// Twice the 95% interval, so that chance alone all but never lowers a table's rank.
		c.score = max(c.score, *run.CallsPerNode-float64(2**run.HalfWidth))
	}
	s.piloted[candidate.Table] = c
	return nil
}

func (s *searcher) trialsOver(divisor int) int { return (s.Trials + divisor - 1) / divisor }

// halfMargin lies half as far above ½ as p. It is worked out in decimals, so that 0.7 gives 0.6.
func (s *searcher) halfMargin() float64 {
	half := big.NewRat(1, 2)
	share := numeral.Decimal(s.P)
	share.Add(share, half)
	p, _ := share.Mul(share, half).Float64()
	return p
}

// confirm runs the checks, the likeliest to fail first, and then measures the table. If all pass, it sets c.row.
func (s *searcher) confirm(ctx context.Context, c *contender) (works bool, err error) {
	ten := big.NewInt(10)
	smaller := new(big.Int).Quo(s.N, ten)
	larger := new(big.Int).Mul(s.N, ten)
	if larger.Cmp(limit.MaxNodes()) > 0 {
		larger = limit.MaxNodes()
	}
	var others []TableCheck
	for _, b := range []batch{
		{smaller, s.P, s.trialsOver(someDivisor), s.choosingSeed()},
		{s.N, s.halfMargin(), s.trialsOver(someDivisor), s.choosingSeed()},
		{larger, s.P, s.trialsOver(fewDivisor), s.choosingSeed()},
	} {
		run, err := s.runBatch(ctx, c.spec, b)
		if run == nil {
			return false, err
		}
		others = append(others, b.record(run))
	}
	final := batch{s.N, s.P, s.Trials, s.Seed}
	fresh, err := s.runBatch(ctx, c.spec, final)
	if fresh == nil {
		return false, err
	}
	c.row = FoundTable{
		StatesUsed:   int(c.Table.Size),
		Spec:         c.spec.Text(),
		CallsPerNode: *fresh.CallsPerNode,
		HalfWidth:    fresh.HalfWidth,
		Interval:     fresh.Interval,
		SuccessRate:  *fresh.SuccessRate,
		Grade:        fresh.Grade,
		Checks:       append([]TableCheck{final.record(fresh)}, others...),
	}
	return true, nil
}

// batch is a number of trials for each bit, at one n and p.
type batch struct {
	n      *big.Int
	p      float64
	trials int
	seed   uint64
}

func (b batch) record(result *Candidate) TableCheck {
	return TableCheck{N: b.n, P: b.p, Seed: b.seed, Grade: result.Grade, Summaries: result.Summaries}
}

// maxExactInSearch is the largest n of an exact async trial in a search. One takes about a second there.
const maxExactInSearch = 1_000_000_000

// runBatch returns the figures of a batch, or nil as soon as too many trials of one bit have missed.
func (s *searcher) runBatch(ctx context.Context, spec *specs.Spec, b batch) (*Candidate, error) {
	o := s.checkOptions(b.n, b.p)
	o.Seed = b.seed
	if needsFluid(s.Model, b.n, maxExactInSearch) {
		o.Engine = sim.Fluid
	}
	experiment, err := check.NewExperiment(spec, o)
	if err != nil {
		return nil, err
	}
	const bits = 2
	if len(experiment.Flags.Majorities) < bits {
		return nil, nil // p is so near ½ that the bits are tied at this n, and no table can tell the majority
	}
	var seen tally
	passed := true
	err = runTrials(ctx, experiment, 0, bits*b.trials, experiment.Jobs(), func(t sim.Trial) bool {
		seen.add(t)
		passed = float64(b.trials-seen.bits[t.Majority].misses)/float64(b.trials) >= s.Success
		return passed && progress.Report(ctx, "%s at n = %s, p = %g: trial %d of %d",
			spec.Name, numeral.Big(b.n), b.p, seen.trials(), bits*b.trials) == nil
	})
	if err = cmp.Or(err, ctx.Err()); err != nil || !passed {
		return nil, err
	}
	result := seen.describe(b.n)
	result.Grade = claim.GradeOf(o.Engine == sim.Fluid)
	return &result, nil
}
