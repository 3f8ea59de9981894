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
	// look is the latest one. It is kept here to spare each an allocation.
	look look
	// seen are the states that were present when C was last gone through, and finding is what that showed.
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
	return &Judge{
		a:        a,
		mixer:    lazy.NewMixer(lazy.NewViews(a)),
		stepper:  lazy.NewStepper(a),
		idler:    lazy.NewStepper(a),
		majority: majority,
	}
}

// Decide tries about budget steps at most, and returns how many it tried.
func (j *Judge) Decide(ctx context.Context, piles []Pile, budget int64) (Finding, int64) {
	j.look = look{ctx: ctx, a: j.a, majority: j.majority, stepper: j.stepper, budget: budget}
	finding := j.decide(&j.look, piles)
	return finding, j.look.spent
}

// decide tries the cheap tests first.
func (j *Judge) decide(l *look, piles []Pile) Finding {
	present := make([]automaton.State, len(piles))
	allRight, allDormant := true, true
	for i, p := range piles {
		present[i] = p.State
		allRight = allRight && p.Belief.Is(j.majority)
		allDormant = allDormant && p.Dormant
	}
	if allDormant || l.isFrozen(piles) {
		if allRight {
			return Settled
		}
		j.Why = Reason{Period: 1}
		return Failed
	}
	if slices.Equal(present, j.seen) {
		return j.finding
	}
	finding, why := l.followRounds(present)
	if !finding.IsFinal() {
		c := closure{look: l, mixer: j.mixer, idler: j.idler}
		finding, why = c.explore(present)
	}
	j.Why = why
	if finding == Unknown {
		j.Why = Reason{Stranded: present[0]} // if the cover has no right state, any state will do
		return j.foresee(present)
	}
	j.seen, j.finding = present, finding
	return finding
}

// foresee asks the automaton for a cover of C, which is quick but may be too wide to tell.
func (j *Judge) foresee(present []automaton.State) Finding {
	a, ok := j.a.(lazy.Foreseeing)
	if !ok {
		return Unknown
	}
	right := j.majority + 1 // place 0 is for no belief
	var onlyRight [3]bool
	onlyRight[right] = true
	cover := a.Foresee(present)
	switch {
	case !cover.Beliefs[right]:
		return Failed
	case cover.Beliefs != onlyRight:
		return Unknown
	case cover.Listens:
		return Right
	}
	return Settled
}
