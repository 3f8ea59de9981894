package design

import (
	"context"
	"errors"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design/internal/anneal"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// contender is a table that has passed the screen and a pilot.
type contender struct {
	anneal.Candidate
	spec *specs.Spec
	// score ranks it. That is the screen's cost, which is free of noise, unless the pilot showed it to be too low.
	score float64
	// row is set once it is confirmed.
	row FoundTable
}

const (
	// mostPilots is the number of tables that one size may take to trials.
	mostPilots = 16
	// worthwhileGain is the share of the cost that a table must save to replace a smaller one.
	worthwhileGain = 0.005
	// A pilot, and the dear check at ten times n, get this part of the trials, and the other checks that one.
	fewTrials, someTrials = 10, 2
)

// choose sets best to the table of up to size states with the lowest score that trials confirm.
// It always takes up the most promising one: first for a pilot, which may lower its rank, and then to confirm it.
func (s *searcher) choose(ctx context.Context, size int) error {
	finalists := s.ladder.Finalists(size)
	for pilots := 0; ; {
		next, isPiloted := s.mostPromising(finalists, pilots < mostPilots)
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

// mostPromising is the finalist with the lowest score, if that is worth more states, or else nil.
func (s *searcher) mostPromising(finalists []anneal.Candidate, mayPilot bool) (next *anneal.Candidate, isPiloted bool) {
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
	run, err := s.runBatch(ctx, spec, batch{s.N, s.P, s.part(fewTrials), s.choosingSeed()})
	if err != nil {
		return err
	}
	if run == nil {
		s.piloted[candidate.Table] = nil
		s.result.Rejected++
		return nil
	}
	c := &contender{Candidate: candidate, spec: spec, score: candidate.Cost}
	if run.halfWidth != nil {
		// Twice the 95% interval, so that chance alone all but never lowers a table's rank.
		c.score = max(c.score, run.callsPerNode-float64(2**run.halfWidth))
	}
	s.piloted[candidate.Table] = c
	return nil
}

func (s *searcher) part(divisor int) int { return (s.Trials + divisor - 1) / divisor }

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
	if larger.Cmp(limit.MostNodes()) > 0 {
		larger = limit.MostNodes()
	}
	var others []TableCheck
	for _, b := range []batch{
		{smaller, s.P, s.part(someTrials), s.choosingSeed()},
		{s.N, s.halfMargin(), s.part(someTrials), s.choosingSeed()},
		{larger, s.P, s.part(fewTrials), s.choosingSeed()},
	} {
		run, err := s.runBatch(ctx, c.spec, b)
		if run == nil {
			return false, err
		}
		others = append(others, run.TableCheck)
	}
	fresh, err := s.runBatch(ctx, c.spec, batch{s.N, s.P, s.Trials, s.Seed})
	if fresh == nil {
		return false, err
	}
	c.row = FoundTable{
		StatesUsed:   int(c.Table.Size),
		Spec:         c.spec.Text(),
		CallsPerNode: fresh.callsPerNode,
		HalfWidth:    fresh.halfWidth,
		Interval:     stats.NonNegative(fresh.callsPerNode, fresh.halfWidth),
		SuccessRate:  float64(min(fresh.Summaries[0].Consensus, fresh.Summaries[1].Consensus)) / float64(s.Trials),
		Grade:        fresh.Grade,
		Checks:       append([]TableCheck{fresh.TableCheck}, others...),
	}
	return true, nil
}

// batch is so many trials for each bit in one setting.
type batch struct {
	n      *big.Int
	p      float64
	trials int
	seed   uint64
}

// passedBatch is a batch in which enough trials succeeded. Its cost is over both bits.
type passedBatch struct {
	TableCheck
	callsPerNode float64
	halfWidth    *float64
}

// mostExactInSearch is the largest n of an exact async trial in a search. One takes about a second there.
const mostExactInSearch = 1_000_000_000

func (s *searcher) engine(n *big.Int) sim.Engine {
	most := limit.SyncNodes.Default
	if s.Model == automaton.Async {
		most = mostExactInSearch
	}
	if n.Cmp(new(big.Int).SetUint64(most)) > 0 {
		return sim.Fluid
	}
	return sim.Auto
}

// runBatch returns nil as soon as too many trials of a bit have missed the right consensus.
func (s *searcher) runBatch(ctx context.Context, spec *specs.Spec, b batch) (*passedBatch, error) {
	o := s.checkOptions(b.n, b.p)
	o.Seed = b.seed
	o.Engine = s.engine(b.n)
	experiment, err := check.NewExperiment(spec, o)
	if err != nil {
		return nil, err
	}
	const bits = 2
	if len(experiment.Flags.Majorities) < bits {
		return nil, nil // p is so near ½ that the bits are tied at this n, and no table can tell the majority
	}
	var (
		byBit        [bits]check.Summarizer
		both         check.Summarizer
		missed       [bits]int
		done         int
		errTooOften  = errors.New("too many trials missed the consensus")
		trialOfIndex = func(ctx context.Context, i int) (sim.Trial, error) { return experiment.Trial(ctx, i%bits, i/bits) }
	)
	err = ordered.Map(ctx, bits*b.trials, experiment.Jobs(), trialOfIndex, func(t sim.Trial) error {
		byBit[t.Majority].Add(t)
		both.Add(t)
		if t.Outcome != sim.Consensus {
			missed[t.Majority]++
		}
		if float64(b.trials-missed[t.Majority])/float64(b.trials) < s.Success {
			return errTooOften
		}
		done++
		return progress.Report(ctx, "%s at n = %s, p = %g: trial %d of %d", spec.Name, numeral.Big(b.n), b.p, done, bits*b.trials)
	})
	if errors.Is(err, errTooOften) {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	passed := &passedBatch{TableCheck: TableCheck{N: b.n, P: b.p, Seed: b.seed, Grade: claim.GradeOf(o.Engine == sim.Fluid)}}
	for bit := range byBit {
		passed.Summaries = append(passed.Summaries, byBit[bit].Summary(bit))
	}
	calls, nodes := both.Summary(0).Communications, numeral.Float(b.n)
	passed.callsPerNode = calls.Mean / nodes
	if calls.HalfWidth != nil {
		passed.halfWidth = new(*calls.HalfWidth / nodes)
	}
	return passed, nil
}
