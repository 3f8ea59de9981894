package mixing_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/mixing"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

type role struct {
	id   uint32
	side automaton.Side
}

// effects adds all declared states to a mixer, in three parts. It lists what can happen to each state on each side, in the order
// in which that first turns up, and counts the events that it was shown.
func effects(t *testing.T, a automaton.Automaton, skipsRepeats bool) (all map[role][]string, events int) {
	all = map[role][]string{}
	m, stepper := mixing.NewMixer(lazy.NewViews(a)), lazy.NewStepper(a)
	if skipsRepeats {
		m.SkipRepeats(func(id uint32) automaton.State { return automaton.State(id) })
	}
	visit := func(id uint32, side automaton.Side, partner uint32) error {
		events++
		s, p, key := automaton.State(id), automaton.State(partner), role{id, side}
		for _, toss := range stepper.Tosses(s, side, p) {
			next, err := stepper.NextAfter(s, side, p, toss.ID)
			effect := fmt.Sprint(next, err != nil, a.(ruletext.Rules).Matching(s, side, p, toss.ID))
			if !slices.Contains(all[key], effect) {
				all[key] = append(all[key], effect)
			}
		}
		return nil
	}
	const parts = 3
	for part := range uint32(parts) {
		for id := part; uint64(id) < a.Size(); id += parts {
			m.Add(id, automaton.State(id), spectest.Must(a.Traits(automaton.State(id)))(t))
		}
		if err := m.Drain(visit); err != nil {
			t.Fatal(err)
		}
	}
	return all, events
}

func TestSkippingRepeatsLosesNoEffect(t *testing.T) {
	texts := []string{`
coins: {h: 0.5}
initial: {become: r, set: {v: 0, t: 0, b: bit}}
roles:
  r:
    fields: {v: 0..11, t: 0..5, b: 0..1}
    belief: b
    on_meet:
      - {when: peer.v == v and t < 5, set: {t: t + 1}}
      - {when: (h or t == 0) and peer.v > v + 3 and peer.b, set: {b: 1}}
      - {when: peer.v / (v - 2) > 1.5, set: {v: peer.v + 1}}
      - {when: v / 3 < peer.v - 4, set: {b: peer.b * h}}
`}
	for seed := range spectest.Size(20, 200) {
		texts = append(texts, spectest.Seeded(seed).Wide("11"))
	}
	var plainEvents, fewerEvents int
	for _, text := range texts {
		a := spectest.Build(t, spectest.Parse(t, text), 100, automaton.Async)
		want, plain := effects(t, a, false)
		got, fewer := effects(t, a, true)
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("the effects differ for\n%s", text)
		}
		plainEvents, fewerEvents = plainEvents+plain, fewerEvents+fewer
	}
	if fewerEvents > plainEvents*9/10 {
		t.Errorf("%d of %d events are left", fewerEvents, plainEvents)
	}
}
