package reach_test

import (
	"maps"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/reach"
)

type set = map[automaton.State]bool

// twin follows the definitions to the letter, on states × states.
type twin struct {
	t      spectest.T
	a      automaton.Automaton
	sets   []set
	period int
	all    set
	steps  map[reach.Step]bool
}

func (w *twin) traits(s automaton.State) automaton.Traits { return spectest.Must(w.a.Traits(s))(w.t) }

func newTwin(t spectest.T, a automaton.Automaton) *twin {
	w := &twin{t: t, a: a, all: set{}, steps: map[reach.Step]bool{}}
	sync := a.Model() == automaton.Sync
	for now := (set{a.Initial(0): true, a.Initial(1): true}); ; {
		if k := slices.IndexFunc(w.sets, func(s set) bool { return maps.Equal(s, now) }); k >= 0 {
			w.period = len(w.sets) - k
			return w
		}
		w.sets = append(w.sets, now)
		maps.Copy(w.all, now)
		next := set{}
		if !sync {
			maps.Copy(next, now)
		}
		step := func(s automaton.State, side automaton.Side, p automaton.State) {
			for _, toss := range spectest.Tosses(a, s, side, p) {
				to := spectest.After(t, a, s, side, p, toss)
				next[to], w.steps[reach.Step{From: s, To: to, Side: side, Partner: p}] = true, true
			}
		}
		for s := range now {
			if sync || !w.traits(s).Initiates {
				step(s, automaton.Idle, s)
			}
			for p := range now {
				if w.traits(s).Initiates && (!sync || !w.traits(p).Initiates) {
					step(s, automaton.Caller, p)
					step(p, automaton.Responder, s)
				}
			}
		}
		now = next
	}
}

// distances counts the steps from s to each state that steps lead to.
func (w *twin) distances(s automaton.State) map[automaton.State]int {
	d := map[automaton.State]int{s: 0}
	for k, before := 0, 0; len(d) > before; k++ {
		before = len(d)
		for step := range w.steps {
			_, seen := d[step.To]
			if from, ok := d[step.From]; ok && from == k && !seen {
				d[step.To] = k + 1
			}
		}
	}
	return d
}

// idle follows all idle paths from s. It returns the fewest and the most steps
// until one initiates, each -1 if there is no such number, and the beliefs on the way.
func (w *twin) idle(s automaton.State) (fewest, allowed int, beliefs map[automaton.Belief]bool) {
	fewest, beliefs = -1, map[automaton.Belief]bool{}
	for k, now := 0, (set{s: true}); k <= len(w.all); k++ {
		next := set{}
		for s := range now {
			traits := w.traits(s)
			if beliefs[traits.Belief] = true; traits.Initiates && fewest < 0 {
				fewest = k
			}
			for _, toss := range spectest.Tosses(w.a, s, automaton.Idle, s) {
				if !traits.Initiates {
					next[spectest.After(w.t, w.a, s, automaton.Idle, s, toss)] = true
				}
			}
		}
		if now = next; len(now) == 0 {
			return fewest, k, beliefs
		}
	}
	return fewest, -1, beliefs
}
