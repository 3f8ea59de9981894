package sim

import (
	"cmp"
	"context"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim/internal/asynccounts"
	"github.com/popbound/popbound/sim/internal/asyncnodes"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/outcome"
	"github.com/popbound/popbound/sim/internal/synccounts"
	"github.com/popbound/popbound/sim/internal/syncnodes"
)

// A run pauses at checkpoints, to record its trace and look for its outcome. They lie a quarter of a unit of time
// apart, and later 1/64 of the time so far. Closer ones would give a finer trace and end a decided trial sooner, but
// cut more batches short.
const (
	checkpointsPerTime = 4
	checkpointDivisor  = 64
)

// pollWork is the work between two checks of the context, and between two reports of progress. A smaller value would
// stop a run sooner, and call Config.Progress more often.
const pollWork = 1 << 16

// exactRun is the run of an exact engine.
type exactRun struct {
	pop    *engine.Population
	engine engine.Engine
	config Config
	// perTime is the number of steps in a unit of time, and lastStep the number that end by MaxTime.
	perTime  int64
	lastStep engine.Count
	// runsPastGoal is set for a run that continues after meeting a goal that need only be met once.
	runsPastGoal bool
	// polledAt is the work at which the context was last checked.
	polledAt int64

	// The next look is due at this much work or this many steps, or once the
	// goal has become met at another step than agreedAt.
	dueWork            int64
	dueSteps, agreedAt engine.Count
}

// newExactRun starts a trial of a resolved Config on one of its streams.
func newExactRun(a automaton.Automaton, c Config, number int, stream uint64) *exactRun {
	r, counts := newBareRun(a, c, number, stream)
	r.engine = newEngine(a.Model(), c.Engine, r.pop, counts)
	return r
}

// stream returns the random stream that a trial uses for a purpose.
func (c Config) stream(number int, purpose uint64) *sample.Rand {
	return sample.New(c.Seed, uint64(c.N), uint64(c.Majority()), uint64(number), purpose)
}

// newBareRun returns a run without an engine, and the initial counts by ID.
func newBareRun(a automaton.Automaton, c Config, number int, stream uint64) (*exactRun, []int64) {
	pop, counts := engine.New(a, c.start, c.stream(number, stream), c.Observer)
	if c.Trace {
		pop.StartTrace(c.stream(number, traceStream), c.TraceBy)
	}
	if rules, ok := a.(ruletext.Rules); ok && c.CountRules {
		pop.StartRules(rules, c.stream(number, rulesStream))
	}
	r := &exactRun{pop: pop, config: c, perTime: 1}
	if a.Model() == automaton.Async {
		r.perTime = c.N
	}
	r.lastStep = stepsBy(c.MaxTime, r.perTime)
	return r, counts
}

func newEngine(model automaton.Model, kind Engine, pop *engine.Population, counts []int64) engine.Engine {
	switch {
	case model == automaton.Sync && kind == Nodes:
		return syncnodes.New(pop, counts)
	case model == automaton.Sync:
		return synccounts.New(pop, counts)
	case kind == Nodes:
		return asyncnodes.New(pop, counts)
	}
	return asynccounts.New(pop, counts, asynccounts.AsAdvised{})
}

// stepsBy is the number of steps that end by a time, which it reads as the decimal that a user would write.
func stepsBy(time float64, perTime int64) engine.Count {
	steps := numeral.Decimal(time)
	steps.Mul(steps, big.NewRat(perTime, 1))
	return engine.CountOf(new(big.Int).Quo(steps.Num(), steps.Denom()))
}

// time is the time at which that many steps have ended.
func (r *exactRun) time(steps engine.Count) float64 {
	// A count beyond 2^53 is rounded before the division, which must not take it past the limit.
	return min(steps.Float()/float64(r.perTime), r.config.MaxTime)
}

func (r *exactRun) work() int64 { return r.pop.Work }

func (r *exactRun) extraWork() int64 {
	// A unit of work takes about this many times as long on counts as a cached activation does on nodes.
	const asyncFactor, syncFactor = 3, 5
	extra := r.pop.ExtraWork + engine.StateWork*int64(len(r.pop.Table.Info))
	switch {
	case r.config.Engine != Counts:
		return extra
	case r.pop.Table.Automaton().Model() == automaton.Sync:
		return extra + (syncFactor-1)*r.pop.Work
	}
	return extra + (asyncFactor-1)*r.pop.Work
}

func (r *exactRun) isAtEnd() bool { return r.pop.Steps == r.lastStep || r.pop.Still || r.hasMetOnce() }

func (r *exactRun) hasMetOnce() bool { return r.pop.Goal().Once && r.pop.IsMet() }

func (r *exactRun) toCheckpoint(ctx context.Context) error { return r.advance(ctx, r.stride()) }

// stride is the number of steps to the next checkpoint.
func (r *exactRun) stride() int64 {
	late := int64(min(r.pop.Steps.Float()/checkpointDivisor, engine.MaxSteps))
	return min(r.pop.Steps.Until(r.lastStep), max(1, r.perTime/checkpointsPerTime, late))
}

// advance takes that many steps, unless all nodes fall dormant first, or the trial is over.
func (r *exactRun) advance(ctx context.Context, steps int64) error {
	pop := r.pop
	end := pop.Steps
	end.Add(steps)
	maxLive := limit.Live.Or(r.config.MaxLiveStates)
	for pop.Steps != end && !pop.Still && (r.runsPastGoal || !r.hasMetOnce()) {
		r.engine.Advance(pop.Steps.Until(end))
		if pop.Table.Err != nil {
			return pop.Table.Err
		}
		if live := uint64(len(pop.Table.Info)); live > maxLive {
			cause := "a trial holds " + words.Count(live, "state") + " at once, at about 200 bytes each"
			return limit.LiveInMemory.Refuse(cause, maxLive, live)
		}
		if pop.Work-r.polledAt > pollWork {
			if err := r.poll(ctx); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// poll reports the progress, and returns the context's error.
func (r *exactRun) poll(ctx context.Context) error {
	r.polledAt = r.pop.Work
	if r.config.Progress != nil {
		r.config.Progress(r.time(r.pop.Steps))
	}
	return ctx.Err()
}

func (r *exactRun) configuration() (configuration []outcome.StateCount) {
	for id, k := range r.engine.Counts() {
		if k > 0 {
			configuration = append(configuration, outcome.StateCount{Info: r.pop.Table.Info[id], Nodes: k})
		}
	}
	return configuration
}

func (r *exactRun) lookIsDue() bool {
	newlyMet := r.pop.IsMet() && r.pop.Agreed().Steps != r.agreedAt
	return newlyMet || r.pop.Work >= r.dueWork || r.pop.Steps.Until(r.dueSteps) == 0
}

// postponeLook also waits until the work done justifies counting the states, which may visit every node. A quiet run
// does hardly any work, so the wait also ends once the steps have doubled.
func (r *exactRun) postponeLook(work int64) {
	// The wait is waitPerNode for each node, but at most a share of the work so far.
	const waitPerNode, workDivisor = 8, 4
	pop := r.pop
	r.dueWork = pop.Work + work + min(waitPerNode*pop.N, pop.Work/workDivisor)
	r.dueSteps = pop.Steps
	r.dueSteps.Add(pop.Steps.Capped())
	r.agreedAt = pop.Agreed().Steps
}

func (r *exactRun) sample() Sample {
	nodes, calls := map[engine.Group]int64{}, r.pop.GroupCalls()
	for g := range calls {
		nodes[g] = 0 // a group that has called is listed even when it is empty
	}
	for _, p := range r.configuration() {
		nodes[engine.GroupOf(p.Info, r.config.TraceBy)] += p.Nodes
	}
	s := Sample{Time: r.time(r.pop.Steps)}
	for g, k := range nodes {
		made := cmp.Or(calls[g], new(engine.Count))
		s.Groups = append(s.Groups, Group{Role: g.Role, Belief: g.Belief, Label: g.Label, Nodes: k, Calls: made.Big()})
	}
	return s.sorted()
}

func (r *exactRun) ending() ending {
	agreed := r.pop.Agreed()
	e := ending{
		now:    moment{r.time(r.pop.Steps), r.pop.Calls.Big()},
		agreed: moment{r.time(agreed.Steps), agreed.Calls.Big()},
		met:    r.pop.IsMet(),
	}
	for _, p := range r.configuration() {
		e.final = append(e.final, counted{p.Info, big.NewInt(p.Nodes)})
	}
	for _, count := range r.pop.Fired() {
		e.fired = append(e.fired, count.Big())
	}
	return e
}
