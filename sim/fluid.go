package sim

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"reflect"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/fluid"
	"github.com/popbound/popbound/sim/internal/outcome"
)

// sharedNetwork lets the fluid trials of one resolved Config find the reachable states once.
type sharedNetwork struct {
	a       automaton.Automaton
	mu      sync.Mutex
	network *fluid.Network
}

func (s *sharedNetwork) isFor(a automaton.Automaton) bool {
	return s != nil && reflect.ValueOf(a).Comparable() && s.a == a
}

func (s *sharedNetwork) get(ctx context.Context, c Config) (_ *fluid.Network, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.network == nil {
		s.network, err = fluid.NewNetwork(ctx, s.a, c.MaxSteps, c.MaxLiveStates)
	}
	return s.network, err
}

// fluidRun is one trial of the fluid engine.
type fluidRun struct {
	fluid.Run
	engine fluid.Engine
	config Config
	calls  map[engine.Group]float64
}

func runFluid(ctx context.Context, a automaton.Automaton, c Config, number int) (Trial, error) {
	n, ones := c.size()
	r := &fluidRun{config: c, calls: map[engine.Group]float64{}, Run: fluid.Run{Majority: c.Majority(),
		Nodes: [2]float64{numeral.Float(new(big.Int).Sub(n, ones)), numeral.Float(ones)},
		Rand:  sample.New(c.Seed, math.Float64bits(numeral.Float(n)), uint64(c.Majority()), uint64(number), fluidStream)}}
	if c.Trace {
		r.Attribute = func(s lazy.Info, calls float64) { r.calls[r.group(s)] += calls }
	}
	end, trial := c.MaxTime, Trial{Majority: c.Majority(), Number: number, Approximate: true}
	if a.Model() == automaton.Sync {
		r.engine, end = fluid.NewSync(&r.Run, a), math.Floor(end)
	} else if network, err := c.network.get(ctx, c); err == nil {
		r.engine = fluid.NewAsync(&r.Run, network)
	} else {
		return trial, err
	}
	looker, finding := outcome.New(a, c.Majority()), outcome.Open
	dueWork, agreed := int64(0), r.Agreed
	for {
		piles, last := r.piles(), r.Now.Time >= end
		if last = last || !slices.ContainsFunc(piles, func(p outcome.Pile) bool { return !p.Dormant }); c.Trace {
			trial.Trace = append(trial.Trace, r.sample())
		}
		if last || r.Work >= dueWork || !r.Wrong && r.Agreed != agreed {
			budget := int64(limit.Steps.Or(c.MaxSteps))
			if !last || finding == outcome.Right {
				budget = min(budget, 2000+r.Work/100)
			}
			found, spent := looker.Look(ctx, piles, budget)
			if dueWork, agreed = r.Work+200*spent, r.Agreed; finding != outcome.Right || found == outcome.Settled {
				finding = found
			}
		}
		if last || finding == outcome.Failed || finding == outcome.Settled {
			r.conclude(&trial, a, finding, looker.Why)
			return trial, ctx.Err()
		}
		for next := min(r.Now.Time+max(0.25, float64(r.Now.Time/64)), end); r.Now.Time < next; {
			if err := cmp.Or(r.engine.Advance(end), ctx.Err()); err != nil {
				return trial, err
			}
			if c.Progress != nil {
				c.Progress(r.Now.Time)
			}
		}
	}
}

// piles caps the counts, as an outcome depends only on whether they are 1, 2 or more.
func (r *fluidRun) piles() (piles []outcome.Pile) {
	r.engine.Each(func(s lazy.Info, nodes float64) {
		piles = append(piles, outcome.Pile{Info: s, Nodes: int64(min(nodes, 3))})
	})
	return piles
}

func rounded(x float64) *big.Int {
	whole, _ := big.NewFloat(math.Round(x)).Int(nil)
	return whole
}

func (r *fluidRun) conclude(trial *Trial, a automaton.Automaton, finding outcome.Finding, why outcome.Reason) {
	var final []counted
	dormant := true
	r.engine.Each(func(s lazy.Info, nodes float64) {
		final, dormant = append(final, counted{s.State, rounded(nodes)}), dormant && s.Dormant
	})
	trial.conclude(a, ending{finding, why, r.Now.Time, r.Agreed.Time, rounded(r.Now.Calls), rounded(r.Agreed.Calls), r.Wrong, dormant, final})
}

func (r *fluidRun) group(s lazy.Info) engine.Group {
	g := engine.Group{Role: int(s.Role), Belief: s.Belief}
	if r.config.TraceBy != nil {
		g.Label = r.config.TraceBy(s.State)
	}
	return g
}

func (r *fluidRun) sample() Sample {
	nodes := map[engine.Group]float64{}
	for g := range r.calls {
		nodes[g] = 0
	}
	r.engine.Each(func(s lazy.Info, k float64) { nodes[r.group(s)] += k })
	s := Sample{Time: r.Now.Time}
	for g, k := range nodes {
		group := Group{Role: g.Role, Belief: g.Belief, Label: g.Label, Calls: rounded(r.calls[g])}
		group.Nodes, group.BigNodes = numeral.Split(rounded(k))
		s.Groups = append(s.Groups, group)
	}
	return s.sorted()
}
