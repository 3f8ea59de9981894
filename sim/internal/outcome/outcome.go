// Package outcome tells from a configuration whether a trial is decided. It
// looks at C, the states present and all that steps among them lead to.
package outcome

import (
	"context"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Finding is what a look at a configuration showed.
type Finding int

const (
	// Open: C has a wrong state, and every node may yet be right.
	Open Finding = iota
	// Unknown: the look ran out of steps.
	Unknown
	// Failed: some node will never be right.
	Failed
	// Right: every belief is right for ever, and the nodes may yet fall dormant.
	Right
	// Settled is Right, with nothing more to wait for.
	Settled
)

// IsFinal reports whether a trial with this finding has nothing more to wait for.
func (f Finding) IsFinal() bool { return f == Failed || f == Settled }

// Pile is the nodes in one state.
type Pile struct {
	lazy.Info
	Nodes int64
}

// Judge decides the configurations of one trial.
type Judge struct {
	a     automaton.Automaton
	mixer *lazy.Mixer
	// idler is a second stepper, for use while the first one's results are gone through.
	stepper, idler *lazy.Stepper
	majority       int
	// seen are the states that were present when C was last gone through.
	seen    []automaton.State
	finding Finding
	// Why is the reason for the latest finding of Failed.
	Why Reason
}

// Reason is why consensus has become impossible.
type Reason struct {
	// Period is 1 if nothing can change, and more if the nodes repeat their states
	// after so many rounds. If it is 0, no steps lead from Stranded to a right state.
	Period   int64
	Stranded automaton.State
}

// NewJudge returns a Judge for a trial with that majority.
func NewJudge(a automaton.Automaton, majority int) *Judge {
	return &Judge{a: a, stepper: lazy.NewStepper(a), idler: lazy.NewStepper(a), mixer: lazy.NewMixer(lazy.NewViews(a)), majority: majority}
}

// Decide tries about budget steps at most, and returns how many it tried.
func (j *Judge) Decide(ctx context.Context, piles []Pile, budget int64) (Finding, int64) {
	c := closure{Judge: j, ctx: ctx, budget: budget}
	present, allRight, dormant := make([]automaton.State, len(piles)), true, true
	for i, p := range piles {
		present[i], allRight, dormant = p.State, allRight && p.Belief.Is(j.majority), dormant && p.Dormant
	}
	switch frozen := dormant || c.frozen(piles); {
	case frozen && allRight:
		return Settled, c.spent
	case frozen:
		j.Why = Reason{Period: 1}
		return Failed, c.spent
	case slices.Equal(present, j.seen):
		return j.finding, c.spent
	}
	finding, cyclic := c.cycle(present)
	if !cyclic {
		j.Why = Reason{Stranded: present[0]}
		finding = c.explore(present)
	}
	if finding == Unknown {
		return j.foresee(present), c.spent
	}
	j.seen, j.finding = present, finding
	return finding, c.spent
}

// foresee asks the automaton for a cover of C, which is quick but may be too wide to tell.
func (j *Judge) foresee(present []automaton.State) Finding {
	a, ok := j.a.(lazy.Foreseeing)
	if !ok {
		return Unknown
	}
	var onlyRight [3]bool
	onlyRight[j.majority+1] = true
	switch o := a.Foresee(present); {
	case !o.Beliefs[j.majority+1]:
		return Failed
	case o.Beliefs != onlyRight:
		return Unknown
	case o.Listens:
		return Right
	}
	return Settled
}

// frozen reports whether no event can change the configuration.
func (c *closure) frozen(piles []Pile) bool {
	sync := c.a.Model() == automaton.Sync
	var n, callers int64
	for _, p := range piles {
		if n += p.Nodes; p.Initiates {
			callers += p.Nodes
		}
	}
	stays := func(s automaton.State, side automaton.Side, partner automaton.State) bool {
		return c.spend() == nil && c.stepper.Stays(s, side, partner)
	}
	for _, p := range piles {
		// A lone sync caller is never rejected, and at n = 2 it never misses its listener.
		idles := !p.Initiates && (!sync || callers != 1 || n > 2) || sync && callers > 1
		if idles && !stays(p.State, automaton.Idle, p.State) {
			return false
		}
	}
	for i, p := range piles {
		for k := 0; p.Initiates && k < len(piles); k++ {
			q := piles[k]
			meets := (k != i || p.Nodes > 1) && (!sync || !q.Initiates)
			if meets && (!stays(p.State, automaton.Caller, q.State) || !stays(q.State, automaton.Responder, p.State)) {
				return false
			}
		}
	}
	return true
}
