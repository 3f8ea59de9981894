package flow

import (
	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// shares has the share of the nodes in each state.
type shares [table.MaxStates]float64

// system is the reaction system of a table: its reachable rules, as flat lists.
type system struct {
	sync               bool
	size               int
	callers, listeners []table.State
	wrongStates        []table.State
	isWrong            table.Set
	// meetings has every call that is answered (sync), or every one that changes something (async).
	meetings []meeting
	idle     [table.MaxStates]table.Pair
	// stepWork is the terms in one step.
	stepWork int64
}

type meeting struct{ from, to table.Pair }

// asyncStep is the time in which a node takes part in one event at most, on average: it is activated at rate 1,
// and is called at rate 1 at most.
const asyncStep = 0.5

// load reuses the lists, so that scoring a table allocates nothing.
func (n *system) load(t *table.Table, use *table.Use) {
	*n = system{
		sync:        t.Sync,
		size:        int(t.Size),
		callers:     n.callers[:0],
		listeners:   n.listeners[:0],
		wrongStates: n.wrongStates[:0],
		meetings:    n.meetings[:0],
		idle:        t.Idle,
	}
	for s := range use.States.All() {
		if t.Calls[s] {
			n.callers = append(n.callers, s)
		} else {
			n.listeners = append(n.listeners, s)
		}
		if t.Belief[s] != 0 {
			n.wrongStates = append(n.wrongStates, s)
			n.isWrong = n.isWrong.With(s)
		}
		for responder := range use.Partners[s].All() {
			m := meeting{from: table.Pair{s, responder}, to: t.Meet[s][responder]}
			if t.Sync || m.to != m.from {
				n.meetings = append(n.meetings, m)
			}
		}
	}
	// An async step has four stages. A round has one, and an exponential.
	const stages, workOfExp = 4, 20
	n.stepWork = int64(len(n.meetings) + 2*n.size)
	if t.Sync {
		n.stepWork += workOfExp
	} else {
		n.stepWork *= stages
	}
}

func (n *system) stepTime() float64 {
	if n.sync {
		return 1
	}
	return asyncStep
}

func (x *shares) sum(states []table.State) (total float64) {
	for _, s := range states {
		total += x[s]
	}
	return total
}

func (n *system) wrong(x *shares) float64 { return x.sum(n.wrongStates) }

// step moves the shares on, and returns the calls per node that are made meanwhile.
func (n *system) step(x *shares) (calls float64) {
	if n.sync {
		return n.round(x)
	}
	// The classical Runge–Kutta method. One of lower order overrates the fastest decays, and the search exploits that.
	stages := [...]struct{ ahead, weight float64 }{{0, 1.0 / 6}, {0.5, 2.0 / 6}, {0.5, 2.0 / 6}, {1, 1.0 / 6}}
	start := *x
	var at, slope shares
	for _, stage := range stages {
		ahead, weight := stage.ahead*asyncStep, stage.weight*asyncStep
		for s := range n.size {
			at[s] = start[s] + float64(ahead*slope[s])
		}
		n.slope(&at, &slope)
		for s := range n.size {
			x[s] += float64(weight * slope[s])
		}
		calls += float64(weight * at.sum(n.callers))
	}
	return calls
}

// slope is how fast the shares x change in the async model.
func (n *system) slope(x, slope *shares) {
	*slope = shares{}
	for _, m := range n.meetings {
		rate := float64(x[m.from[0]] * x[m.from[1]])
		slope[m.from[0]] -= rate
		slope[m.from[1]] -= rate
		slope[m.to[0]] += rate
		slope[m.to[1]] += rate
	}
	for _, s := range n.listeners {
		slope[s] -= x[s]
		half := float64(x[s] / 2)
		slope[n.idle[s][0]] += half
		slope[n.idle[s][1]] += half
	}
}

// round is one sync round. If a share c of the nodes call, a listener is called with chance 1 − e^(−c),
// and answers each caller alike.
func (n *system) round(x *shares) (calls float64) {
	calls = x.sum(n.callers)
	listening := x.sum(n.listeners)
	called := -portable.Expm1(-calls)
	perCaller := 0.0
	if calls > 0 {
		perCaller = called / calls
	}
	var y shares
	for _, m := range n.meetings {
		mass := float64(perCaller * x[m.from[0]] * x[m.from[1]])
		y[m.to[0]] += mass
		y[m.to[1]] += mass
	}
	idle := func(states []table.State, chance float64) {
		for _, s := range states {
			half := float64(chance / 2 * x[s])
			y[n.idle[s][0]] += half
			y[n.idle[s][1]] += half
		}
	}
	idle(n.callers, 1-float64(perCaller*listening))
	idle(n.listeners, 1-called)
	*x = y
	return calls
}
