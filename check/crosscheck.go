package check

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
)

// alarm is the chance, for one true claim, that the cross-check objects to it.
const alarm = 1e-6

// CrossCheck holds claims against runs. Timeouts, verdicts and asymptotic
// claims contradict nothing.
type CrossCheck struct {
	Tests []Test `json:"tests"`
	// Contradictions is empty if the runs agree with every claim.
	Contradictions []string `json:"contradictions"`
}

// Test is one proved claim against the trials.
type Test struct {
	// Claim is a bound's name, followed by "counts" for its guaranteed counts or "upper" for its upper bound.
	Claim    string `json:"claim"`
	Majority int    `json:"majority"`
	// Below of the trials break the claim, which each may with chance Delta.
	Below  int     `json:"below"`
	Trials int     `json:"trials"`
	Delta  float64 `json:"delta"`
	// Chance is P(Binomial(Trials, Delta) ≥ Below).
	Chance float64 `json:"chance"`
}

func (c *CrossCheck) record(claim string, majority, below, trials int, delta float64) {
	t := Test{claim, majority, below, trials, delta, stats.BinomialTail(below, trials, delta)}
	if c.Tests = append(c.Tests, t); t.Chance < alarm {
		c.Contradictions = append(c.Contradictions, fmt.Sprintf("%d of %s with majority %d break the %s claim, which a run may do with probability %s",
			below, words.Count(trials, "trial"), majority, claim, numeral.Up(delta, 3)))
	}
}

// holdBound counts the trials that reach consensus below a proved bound.
func (c *CrossCheck) holdBound(b bounds.Bound, trials []sim.Trial) {
	below, total, bound := 0, 0, big.NewFloat(b.Value())
	for _, t := range trials {
		if t.Majority == b.Majority {
			if total++; t.Outcome == sim.Consensus && new(big.Float).SetInt(t.Communications).Cmp(bound) < 0 {
				below++
			}
		}
	}
	c.record(b.Name, b.Majority, below, total, b.Delta)
}

// holdCounts stops fresh runs at the moment that a guarantee speaks of.
func (e *Experiment) holdCounts(ctx context.Context, c *CrossCheck, b bounds.Bound) error {
	g, short, trials := b.Derivation.Guarantee, 0, e.job.opts.Trials
	err := ordered.Map(ctx, trials, e.Jobs(), func(ctx context.Context, i int) (map[automaton.State]int64, error) {
		_ = progress.Report(ctx, "holding the %s bound's counts against run %d of %d", b.Name, i+1, trials)
		return sim.Census(ctx, e.a, e.configs[b.Majority], i, int64(g.Steps))
	}, func(counts map[automaton.State]int64) error {
		for _, want := range g.Counts {
			s, err := e.a.Lookup(want.State)
			if err != nil {
				return err
			}
			if float64(counts[s]) < want.Nodes {
				short++
				break
			}
		}
		return nil
	})
	if err == nil {
		c.record(b.Name+" counts", b.Majority, short, trials, g.Delta)
	}
	return err
}

// holdUpper counts the trials that fail, or reach consensus above a proved bound.
func (c *CrossCheck) holdUpper(b bounds.UpperBound, trials []sim.Trial) {
	above, total, bound := 0, 0, big.NewFloat(b.Communications)
	for _, t := range trials {
		if t.Majority == b.Majority {
			if total++; t.Outcome == sim.Failed || t.Outcome == sim.Consensus && new(big.Float).SetInt(t.Communications).Cmp(bound) > 0 {
				above++
			}
		}
	}
	c.record(bounds.EnvelopeName+" upper", b.Majority, above, total, b.Delta)
}

// holdEnvelope stops fresh runs at steps all along an envelope.
func (e *Experiment) holdEnvelope(ctx context.Context, c *CrossCheck, r *bounds.Envelope) error {
	const mostRuns = 6
	outside, runs := 0, min(e.job.opts.Trials, mostRuns)
	err := ordered.Map(ctx, runs, e.Jobs(), func(ctx context.Context, i int) (bool, error) {
		_ = progress.Report(ctx, "holding the envelope against run %d of %d", i+1, runs)
		k, config := (2*i+1)*len(r.Steps)/(2*runs), e.configs[r.Majority]
		steps := r.Moment(k)
		if e.a.Model() == automaton.Async { // the rings up to a time are Poisson, which is the limit of this binomial
			const many = 1 << 60
			steps = float64(sample.New(config.Seed, uint64(r.Majority), uint64(i)).Binomial(many, steps*float64(config.N)/many))
		}
		nodes, err := sim.Census(ctx, e.a, config, i, int64(steps))
		return r.Holds(k, nodes), err
	}, func(holds bool) error {
		if !holds {
			outside++
		}
		return nil
	})
	if err == nil {
		c.record(bounds.EnvelopeName+" counts", r.Majority, outside, runs, r.Risks[len(r.Steps)])
	}
	return err
}

// crossCheck simulates, and holds the result's claims against the trials.
func (e *Experiment) crossCheck(ctx context.Context, r *Result, analysis *reach.Analysis) (err error) {
	if e.Engine == sim.Fluid {
		r.Simulation, err = e.run(ctx)
		return err
	}
	w := &watcher{analysis: analysis, seen: map[string]bool{}}
	e.configs[0].Observer, e.configs[1].Observer = w, w
	if r.Simulation, err = e.run(ctx); r.Simulation == nil {
		return err
	}
	c := &CrossCheck{Tests: []Test{}, Contradictions: []string{}}
	for _, b := range r.Bounds {
		if b.Grade == bounds.Proved {
			c.holdBound(b, r.Simulation.Trials)
		}
		if b.Derivation.Guarantee != nil && err == nil {
			err = e.holdCounts(ctx, c, b)
		}
	}
	for _, b := range r.UpperBounds {
		c.holdUpper(b, r.Simulation.Trials)
	}
	for _, followed := range e.job.envelopes {
		if len(followed.Steps) > 0 && err == nil {
			err = e.holdEnvelope(ctx, c, followed)
		}
	}
	if r.Proof != nil && (r.Proof.Result == Correct && !e.job.tie || r.Proof.Ties == Correct && e.job.tie) {
		for _, s := range r.Simulation.Summaries {
			c.record("exact majority", s.Majority, s.Failed, s.Trials, 0)
		}
	}
	const mostShown = 10
	w.mu.Lock() // an interrupted trial may still be running
	seen := slices.Sorted(maps.Keys(w.seen))
	w.mu.Unlock()
	c.Contradictions = append(c.Contradictions, seen[:min(len(seen), mostShown)]...)
	agrees := len(c.Contradictions) == 0
	r.CrossCheck, r.Agrees = c, &agrees
	return err
}

// watcher holds what the trials see against the sets.
type watcher struct {
	analysis *reach.Analysis
	mu       sync.Mutex
	seen     map[string]bool
}

func (w *watcher) object(s automaton.State, what string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen["a node in "+w.analysis.Automaton().Name(s)+" "+what] = true
}

func (w *watcher) Present(round int, s automaton.State) {
	if round < 0 && !w.analysis.Holds(w.analysis.Depth, s) {
		w.object(s, "was seen, and that state is not in the reachable set")
	} else if round >= 0 && !w.analysis.Holds(round, s) {
		w.object(s, "was seen after a round whose A(k) does not hold it")
	}
}

func (w *watcher) Flipped(s automaton.State) {
	if f, _ := w.analysis.Facts(s); f.Is(reach.Aware) {
		w.object(s, "changed its belief, and that state is said to be aware")
	}
}
