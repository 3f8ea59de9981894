package specs_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// The outlook from some states must cover all that steps among them lead to.
func TestForeseeCoversTheClosure(t *testing.T) {
	narrow := 0
	spectest.Property(t, func(t *rapid.T) {
		dice := spectest.Shrinking(t)
		a := spectest.Build(t, spectest.Parse(t, []string{dice.Roles(), dice.Wide("9")}[dice(2)]), 10, "")
		states := []automaton.State{automaton.State(dice(int(a.Size()))), automaton.State(dice(int(a.Size())))}[:1+dice(2)]
		outlook := a.(lazy.Foreseeing).Foresee(states)
		for before := 0; before < len(states); {
			before = len(states)
			for _, s := range states {
				traits := spectest.Must(a.Traits(s))(t)
				if !outlook.Beliefs[traits.Belief+1] || !traits.Initiates && !outlook.Listens {
					t.Fatalf("%+v leaves out %s", outlook, a.Name(s))
				}
				for i := range 3 * before {
					for _, toss := range spectest.Tosses(a, s, automaton.Side(i%3), states[i/3]) {
						if next := spectest.After(t, a, s, automaton.Side(i%3), states[i/3], toss); !slices.Contains(states, next) {
							states = append(states, next)
						}
					}
				}
			}
		}
		if !outlook.Beliefs[1] || !outlook.Beliefs[2] {
			narrow++
		}
	})
	if narrow < 10 {
		t.Errorf("only %d outlooks ruled out a belief", narrow)
	}
}
