// Package outcome tells from a configuration whether a trial is already decided. It uses the terms of package engine,
// and these:
//
//   - A state is right for a bit if it believes that bit or is exempt from the goal, and otherwise wrong.
//   - C, the closure, is the states present and all states that steps among them can lead to.
//   - A look is one attempt to decide a trial, within a budget of steps.
//   - On a network, a node's future is the set of states that it can still reach, given its neighbours.
package outcome

import (
	"context"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/mixing"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Finding is what a look at a configuration showed.
type Finding int

const (
	// Open: the goal may yet be reached, and may yet be missed.
	Open Finding = iota
	// Unknown: the look ran out of steps.
	Unknown
	// Failed: the goal will never be reached.
	Failed
	// Right: the goal is met for ever, and the nodes may yet fall dormant.
	Right
	// Settled is Right, with nothing more to wait for.
	Settled
)

// IsFinal reports whether a trial with this finding has nothing more to wait for.
func (f Finding) IsFinal() bool { return f == Failed || f == Settled }

// IsSuccess reports whether the goal is reached.
func (f Finding) IsSuccess() bool { return f == Right || f == Settled }

// StateCount is the number of nodes in one state.
type StateCount struct {
	lazy.Info
	Nodes int64
}

// metBy returns the bits that meet the goal in a configuration.
func metBy(g *goal.Goal, config []StateCount) goal.Bits {
	var tally goal.Tally
	for _, p := range config {
		tally[g.StandOf(p.Role, p.Belief)] += p.Nodes
	}
	return g.Met(&tally)
}

// Judge decides the configurations of one trial. If once is enough for the
// goal, it must not be asked about a configuration that meets it.
type Judge struct {
	a     automaton.Automaton
	mixer *mixing.Mixer
	// idler is a second stepper, for use while the first one's results are gone through.
	stepper, idler *lazy.Stepper
	goal           *goal.Goal
	// look is the latest look. It is kept here to avoid an allocation for each.
	look look
	// known caches, by bit, what C showed when it was last explored. outlook does the same for a goal with a share.
	known   [2]verdict
	outlook *outlook
	// Why is the reason for the latest finding of Failed.
	Why Reason
}

// verdict is a finding that holds whenever exactly these states are present.
type verdict struct {
	present []automaton.State
	finding Finding
	why     Reason
	// isClosed is set if the finding is a success, and C has no other states.
	isClosed bool
}

// Reason is why consensus has become impossible.
type Reason struct {
	// Period is 1 if nothing can change, and more if the nodes repeat their states
	// after so many rounds. If it is 0, no steps lead from Stranded to a right state.
	Period   int64
	Stranded automaton.State
	// Node is set on a network, if it is that node's neighbours that keep it from a right state.
	Node *uint32
}

// NewJudge returns a Judge for a trial with that goal.
func NewJudge(a automaton.Automaton, g *goal.Goal) *Judge {
	return &Judge{
		a:       a,
		mixer:   mixing.NewMixer(lazy.NewViews(a)),
		stepper: lazy.NewStepper(a),
		idler:   lazy.NewStepper(a),
		goal:    g,
	}
}

// Decide reports what the configuration shows, and how many steps it tried, which is at most about budget.
func (j *Judge) Decide(ctx context.Context, config []StateCount, budget int64) (Finding, int64) {
	j.look = look{ctx: ctx, a: j.a, goal: j.goal, stepper: j.stepper, budget: budget}
	finding := j.decide(&j.look, config)
	return finding, j.look.spent
}

// IsClosed reports whether an earlier look has shown that the states of a configuration are all right, and that no
// other state can arise from them.
func (j *Judge) IsClosed(config []StateCount) bool {
	return slices.ContainsFunc(j.known[:], func(v verdict) bool {
		return v.isClosed && slices.EqualFunc(v.present, config, func(s automaton.State, p StateCount) bool { return s == p.State })
	})
}

// decide tries the cheap tests first.
func (j *Judge) decide(l *look, config []StateCount) Finding {
	present := make([]automaton.State, len(config))
	met := metBy(j.goal, config)
	allDormant := true
	for i, p := range config {
		present[i] = p.State
		allDormant = allDormant && p.Dormant
	}
	if allDormant || l.isFrozen(config) {
		if met != 0 {
			return Settled
		}
		j.Why = Reason{Period: 1}
		return Failed
	}
	if met == bothBits {
		return j.decideBoth(l, present)
	}
	// What the rounds do to a unanimous goal depends only on the states present.
	isKnown := j.goal.IsUnanimous() && slices.Equal(present, j.known[j.goal.Winners[0]].present)
	if !isKnown {
		if finding, why := l.followRounds(config, present); finding.IsFinal() {
			j.Why = why
			return finding
		}
	}
	return j.decideWinners(l, present, config)
}

// bothBits is what meets the goal when either bit may win and every node is exempt. Each bit has met it since a moment
// of its own, and consensus dates from the moment of a bit that lasts. So it is not enough to know that one of them
// lasts.
var bothBits = goal.Only(0) | goal.Only(1)

// decideBoth finds success only if both bits last. If they do not, some node is counted again, and a later look decides.
func (j *Judge) decideBoth(l *look, present []automaton.State) (finding Finding) {
	for bit := range 2 {
		finding, _ = j.decideUnanimity(l, present, bit)
		if finding == Unknown {
			return Unknown
		}
		if !finding.IsSuccess() {
			return Open
		}
	}
	return finding
}

// decideWinners finds success if some bit that may win does, and failure if each fails.
func (j *Judge) decideWinners(l *look, present []automaton.State, config []StateCount) Finding {
	overall := Failed
	for _, bit := range j.goal.Winners {
		finding, why := j.decideUnanimity(l, present, bit)
		// A share is met if all are right, and may be met though some never are.
		if !j.goal.IsUnanimous() && !finding.IsSuccess() {
			finding, why = j.decideShare(l, present, config, bit)
		}
		switch {
		case finding.IsSuccess():
			return finding
		case finding == Failed:
			j.Why = why
		case overall != Unknown:
			overall = finding
		}
	}
	return overall
}

// decideUnanimity decides the goal that no node is wrong for a bit.
func (j *Judge) decideUnanimity(l *look, present []automaton.State, bit int) (Finding, Reason) {
	if known := j.known[bit]; slices.Equal(present, known.present) {
		return known.finding, known.why
	}
	c := closure{look: l, bit: bit, mixer: j.mixer, idler: j.idler}
	finding, why := c.explore(present)
	if finding == Unknown {
		return j.foresee(present, bit), Reason{Stranded: present[0]} // if that superset has no right state, any state will do
	}
	j.known[bit] = verdict{present, finding, why, finding.IsSuccess() && len(c.members) == len(present)}
	return finding, why
}

func (j *Judge) decideShare(l *look, present []automaton.State, config []StateCount, bit int) (Finding, Reason) {
	if j.outlook == nil || !slices.Equal(present, j.outlook.present) {
		c := closure{look: l, bit: bit, mixer: j.mixer, idler: j.idler}
		o, err := c.survey(present)
		if err != nil {
			return findingAfter(l.ctx, err), Reason{}
		}
		j.outlook = o
	}
	return j.outlook.decide(j.goal, bit, config)
}

// foresee asks the automaton for a superset of C, which is quick to find but may be too large to decide anything.
func (j *Judge) foresee(present []automaton.State, bit int) Finding {
	a, ok := j.a.(lazy.Foreseeing)
	if !ok {
		return Unknown
	}
	right := bit + 1 // place 0 is for no belief
	var onlyRight [3]bool
	onlyRight[right] = true

	cover := a.Foresee(present)
	switch {
	case !cover.Beliefs[right] && !j.goal.HasExempt():
		return Failed
	case cover.Beliefs != onlyRight:
		return Unknown
	case cover.Listens:
		return Right
	}
	return Settled
}
