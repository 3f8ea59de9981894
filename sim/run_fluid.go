package sim

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"reflect"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/fluid"
	"github.com/popbound/popbound/sim/internal/outcome"
)

// sharedSystem lets the fluid trials of a resolved Config share one reaction system, which is slow to build.
type sharedSystem struct {
	a      automaton.Automaton
	mu     sync.Mutex
	system *fluid.System
}

// isFor is false for an automaton that cannot be compared, which then shares nothing.
func (s *sharedSystem) isFor(a automaton.Automaton) bool {
	return s != nil && reflect.ValueOf(a).Comparable() && s.a == a
}

// get builds the system on first use, and again after an error.
func (s *sharedSystem) get(ctx context.Context, c Config) (_ *fluid.System, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.system == nil {
		s.system, err = fluid.NewSystem(ctx, s.a, c.MaxSteps, c.MaxLiveStates)
	}
	return s.system, err
}

// fluidRun is the run of the fluid engine.
type fluidRun struct {
	pop    *fluid.Population
	engine fluid.Engine
	config Config
	// end is the time by which the last step ends.
	end float64
	// calls has those of each group so far, if the trial is traced.
	calls map[engine.Group]float64

	// The next look is due at this much work, or once the goal has become met at another moment than agreedAt.
	dueWork  int64
	agreedAt fluid.Moment
}

// newFluidRun starts a trial of a resolved Config.
func newFluidRun(ctx context.Context, a automaton.Automaton, c Config, number int) (*fluidRun, error) {
	rng := sample.New(c.Seed, math.Float64bits(numeral.Float(c.start.N())), uint64(c.Majority()), uint64(number), fluidStream)
	pop := fluid.NewPopulation(a, c.start, rng)
	r := &fluidRun{pop: pop, config: c, end: c.MaxTime, calls: map[engine.Group]float64{}}
	if c.Trace {
		pop.Attribute = func(s lazy.Info, calls float64) { r.calls[engine.GroupOf(s, c.TraceBy)] += calls }
	}
	if a.Model() == automaton.Sync {
		r.engine = fluid.NewSync(pop, a)
		r.end = math.Floor(r.end)
		return r, nil
	}
	system, err := c.system.get(ctx, c)
	if err != nil {
		return nil, err
	}
	r.engine = fluid.NewAsync(pop, system)
	return r, nil
}

func (r *fluidRun) work() int64 { return r.pop.Work }

func (r *fluidRun) extraWork() int64 { return 0 }

func (r *fluidRun) isAtEnd() bool {
	dormant := true
	r.engine.Each(func(s lazy.Info, _ float64) { dormant = dormant && s.Dormant })
	return dormant || r.pop.Now.Time >= r.end || r.hasMetOnce()
}

func (r *fluidRun) hasMetOnce() bool { return r.pop.Goal.Once && r.pop.IsMet() }

// toCheckpoint may overshoot the checkpoint, since it shortens a step only at the time limit.
func (r *fluidRun) toCheckpoint(ctx context.Context) error {
	now := r.pop.Now.Time
	stride := max(1.0/checkpointsPerTime, float64(now/checkpointDivisor))
	next := min(now+stride, r.end)
	for r.pop.Now.Time < next && !r.hasMetOnce() {
		if err := cmp.Or(r.engine.Advance(r.end), ctx.Err()); err != nil {
			return err
		}
		if r.config.Progress != nil {
			r.config.Progress(r.pop.Now.Time)
		}
	}
	return nil
}

func (r *fluidRun) configuration() (configuration []outcome.StateCount) {
	r.engine.Each(func(s lazy.Info, nodes float64) {
		configuration = append(configuration, outcome.StateCount{Info: s, Nodes: r.pop.Tallied(nodes)})
	})
	return configuration
}

func (r *fluidRun) lookIsDue() bool {
	newlyMet := r.pop.IsMet() && r.pop.Agreed != r.agreedAt
	return newlyMet || r.pop.Work >= r.dueWork
}

func (r *fluidRun) postponeLook(work int64) {
	r.dueWork = r.pop.Work + work
	r.agreedAt = r.pop.Agreed
}

func (r *fluidRun) ending() ending {
	e := ending{
		now:    moment{r.pop.Now.Time, rounded(r.pop.Now.Calls)},
		agreed: moment{r.pop.Agreed.Time, rounded(r.pop.Agreed.Calls)},
		met:    r.pop.IsMet(),
	}
	r.engine.Each(func(s lazy.Info, nodes float64) { e.final = append(e.final, counted{s, rounded(nodes)}) })
	return e
}

func rounded(x float64) *big.Int {
	whole, _ := big.NewFloat(math.Round(x)).Int(nil)
	return whole
}

func (r *fluidRun) sample() Sample {
	nodes := map[engine.Group]float64{}
	for g := range r.calls {
		nodes[g] = 0 // a group that has called is listed even when it is empty
	}
	r.engine.Each(func(s lazy.Info, k float64) { nodes[engine.GroupOf(s, r.config.TraceBy)] += k })
	s := Sample{Time: r.pop.Now.Time}
	for g, k := range nodes {
		group := Group{Role: g.Role, Belief: g.Belief, Label: g.Label, Calls: rounded(r.calls[g])}
		group.Nodes, group.BigNodes = numeral.Split(rounded(k))
		s.Groups = append(s.Groups, group)
	}
	return s.sorted()
}
