package reach_test

import (
	"context"
	"errors"
	"iter"
	"maps"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

func analyze(t spectest.T, a automaton.Automaton) *reach.Analysis {
	t.Helper()
	return spectest.Must(reach.Analyze(context.Background(), a, reach.Options{}))(t)
}

// names lists the states that have kind k, or all for 0.
func names(a automaton.Automaton, states iter.Seq[reach.Facts], k reach.Kind) []string {
	list := []string{}
	for f := range states {
		if k == 0 || f.Is(k) {
			list = append(list, a.Name(f.State))
		}
	}
	slices.Sort(list)
	return list
}

func TestReferenceCases(t *testing.T) {
	for _, c := range spectest.Cases(t) {
		a := spectest.Build(t, spectest.Load(t, c.Name), 100, c.Model)
		r := analyze(t, a)
		got := c.Reach
		got.Declared, got.Reachable, got.Depth, got.Period = int(a.Size()), r.Reachable(), r.Depth, r.Period
		got.Passive, got.Aware, got.Terminal = names(a, r.States(), reach.Passive), names(a, r.States(), reach.Aware), names(a, r.States(), reach.Terminal)
		got.Sets, got.IdleGap = nil, nil
		for k := range r.Depth + 1 {
			got.Sets = append(got.Sets, names(a, r.Set(k), 0))
		}
		if r.IdleGap >= 0 {
			got.IdleGap = &r.IdleGap
		}
		if !reflect.DeepEqual(got, c.Reach) {
			t.Errorf("%s, %s:\n got %+v\nwant %+v", c.Name, c.Model, got, c.Reach)
		}
	}
}

func TestPollingCase(t *testing.T) {
	p := spectest.Must(spectest.Load(t, "polling").Build(specs.Settings{N: 256, Eps: 0.2, Set: map[string]string{"C0": "1"}}))(t)
	a := spectest.Must(p.Automaton())(t)
	r := analyze(t, a)
	count := func(k reach.Kind) int { return len(names(a, r.States(), k)) }
	got := []int{int(a.Size()), r.Reachable(), r.Depth, count(reach.Passive), count(reach.Aware), count(reach.Terminal)}
	if want := []int{196, 118, 19, 2, 38, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAgainstTwin(t *testing.T) {
	spectest.Property(t, func(t *rapid.T) {
		spec := spectest.Parse(t, spectest.Shrinking(t).Spec())
		for _, model := range spectest.Models {
			a := spectest.Build(t, spec, 100, model)
			r, w := analyze(t, a), newTwin(t, a)
			if r.Depth != len(w.sets)-1 || r.Period != w.period || r.Reachable() != len(w.all) {
				t.Fatalf("%s: depth %d, period %d, %d states; want %d, %d, %d", model, r.Depth, r.Period, r.Reachable(), len(w.sets)-1, w.period, len(w.all))
			}
			for k := range 2 * len(w.sets) {
				if k >= len(w.sets) {
					w.sets = append(w.sets, w.sets[k-w.period])
				}
				for s := range automaton.State(a.Size()) {
					if r.Holds(k, s) != w.sets[k][s] {
						t.Fatalf("%s: A(%d) is wrong about %s", model, k, a.Name(s))
					}
				}
			}
			var gaps []int
			for f := range r.States() {
				checkKinds(t, w, f)
				checkWitnesses(t, w, r, f)
				_, gap, _ := w.idle(f.State)
				gaps = append(gaps, gap)
			}
			want := slices.Max(gaps)
			if slices.Min(gaps) < 0 {
				want = -1
			}
			if r.IdleGap != want {
				t.Fatalf("%s: idle gap %d, want %d", model, r.IdleGap, want)
			}
		}
	})
}

func checkKinds(t rapid.TB, w *twin, f reach.Facts) {
	later, beliefs := w.distances(f.State), map[automaton.Belief]bool{}
	for s := range later {
		beliefs[w.traits(s).Belief] = true
	}
	gap, _, idleBeliefs := w.idle(f.State)
	want := map[reach.Kind]bool{
		reach.Passive:  gap < 0,
		reach.Aware:    len(beliefs) == 1 && !beliefs[automaton.None],
		reach.Terminal: len(later) == 1 && gap != 0,
		reach.Stuck(0): !beliefs[0], reach.Stuck(1): !beliefs[1],
		reach.Trap(0): gap < 0 && !idleBeliefs[0], reach.Trap(1): gap < 0 && !idleBeliefs[1],
		reach.IdlesTo(0): idleBeliefs[0], reach.IdlesTo(1): idleBeliefs[1],
		reach.ChangesOnRing: false, reach.ChangesOnCall: false,
	}
	for step := range w.steps {
		if step.From == f.State && step.To != f.State {
			want[reach.ChangesOnCall] = want[reach.ChangesOnCall] || step.Side == automaton.Responder
			want[reach.ChangesOnRing] = want[reach.ChangesOnRing] || step.Side != automaton.Responder
		}
	}
	for kind, is := range want {
		if f.Is(kind) != is {
			t.Fatalf("%s: kind %b of %s should be %t", w.a.Model(), kind, w.a.Name(f.State), is)
		}
	}
}

// follow checks that steps are real and join up, and returns where they end.
func follow(t rapid.TB, w *twin, s automaton.State, steps []reach.Step) automaton.State {
	for _, step := range steps {
		if step.Side == automaton.Idle {
			step.Partner = step.From
		}
		if step.From != s || !w.steps[step] {
			t.Fatalf("%s: %+v is no step from %d", w.a.Model(), step, s)
		}
		s = step.To
	}
	return s
}

func checkWitnesses(t rapid.TB, w *twin, r *reach.Analysis, f reach.Facts) {
	origin, start := r.Origin(f.State), f.State
	if len(origin) > 0 {
		start = origin[0].From
	}
	if !w.sets[0][start] || follow(t, w, start, origin) != f.State {
		t.Fatalf("the origin of %d is %+v", f.State, origin)
	}
	for i, step := range origin {
		if w.a.Model() == automaton.Sync && (!w.sets[i][step.From] || !w.sets[i][step.Partner]) {
			t.Fatalf("step %d of %+v is not among A(%[1]d)", i, origin)
		}
	}
	shortest, next := 0, set{}
	for s, d := range w.distances(f.State) {
		if w.traits(s).Belief != f.Belief && (shortest == 0 || d < shortest) {
			shortest = d
		}
		if d == 1 {
			next[s] = true
		}
	}
	flip := r.Flip(f.State)
	if end := follow(t, w, f.State, flip); len(flip) != shortest || shortest > 0 && w.traits(end).Belief == f.Belief {
		t.Fatalf("the flip of %d is %+v, want %d steps", f.State, flip, shortest)
	}
	path := r.IdlePath(f.State)
	fewest, _, _ := w.idle(f.State)
	if end := follow(t, w, f.State, path); w.traits(end).Initiates == f.Is(reach.Passive) || fewest >= 0 && len(path) != fewest {
		t.Fatalf("the idle path of %d is %+v", f.State, path)
	}
	if got, want := r.Successors(f.State), slices.Sorted(maps.Keys(next)); !slices.Equal(got, want) {
		t.Fatalf("the successors of %d are %v, want %v", f.State, got, want)
	}
}

func TestFaultHasOrigin(t *testing.T) {
	a := spectest.Build(t, spectest.Parse(t, `
initial: {become: r, set: {d: 0}}
roles:
  r: {fields: {d: 0..2}, belief: 0, on_reply: [{set: {d: d + 1}}]}`), 10, "")
	_, err := reach.Analyze(t.Context(), a, reach.Options{})
	var fault *reach.Fault
	if !errors.As(err, &fault) || a.Name(fault.State) != "r(d=2)" || len(fault.Origin) != 2 {
		t.Fatalf("got %#v", err)
	}
}

func TestLimits(t *testing.T) {
	for name, text := range map[string]string{
		"states": "initial: {become: r, set: {d: 0}}\nroles: {r: {fields: {d: 0..1e9}, belief: 0}}",
		"steps": `
initial: {become: r, set: {d: bit}}
roles: {r: {fields: {d: 0..99999}, belief: 0, on_reply: [{set: {d: (d * 7 + peer.d * 331 + 1) % 100000}}]}}`,
	} {
		_, err := reach.Analyze(t.Context(), spectest.Build(t, spectest.Parse(t, text), 10, ""), reach.Options{MaxStates: 1e5, MaxSteps: 1e6})
		if !errors.Is(err, automaton.ErrLimit) {
			t.Errorf("%s: got %v, want a limit error", name, err)
		}
	}
}

func BenchmarkPolling(b *testing.B) {
	for name, c0 := range map[string]string{"1.1M": "79", "11M": "250"} {
		p := spectest.Must(spectest.Load(b, "fhpr-polling").Build(specs.Settings{N: 1e4, Eps: 0.2, Set: map[string]string{"C0": c0}}))(b)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(float64(analyze(b, spectest.Must(p.Automaton())(b)).Reachable()), "states")
			}
		})
	}
}

// Here states have more exits than edges are kept for.
func TestWideSpecsAgainstTwin(t *testing.T) {
	spectest.Slow(t)
	for seed := range spectest.Size(30, 150) {
		a := spectest.Build(t, spectest.Parse(t, spectest.Seeded(seed).Wide("40")), 100, spectest.Models[seed%2])
		r, w := analyze(t, a), newTwin(t, a)
		if r.Reachable() != len(w.all) {
			t.Fatalf("seed %d: %d states, want %d", seed, r.Reachable(), len(w.all))
		}
		for f := range r.States() {
			if f.State%16 == 3 {
				checkKinds(t, w, f)
				checkWitnesses(t, w, r, f)
			}
		}
	}
}

// The one step that changes a belief is the last of many from each state.
func TestAFlipBehindManyExits(t *testing.T) {
	r := analyze(t, spectest.Build(t, spectest.Parse(t, `
initial: {become: a, set: {v: 0}}
roles:
  a:
    fields: {v: 0..201}
    belief: v == 201
    on_reply: [{when: v < 50, set: {v: v + 1}}, {when: v == 50 and peer.v == 200, set: {v: 201}}, {when: v == 50 and peer.v < 150, set: {v: peer.v + 51}}]`), 10, ""))
	if f, _ := r.Facts(50); f.Is(reach.Aware|reach.Stuck(1)) || len(r.Flip(0)) != 51 {
		t.Errorf("state 50 has the facts %+v, and the flip of 0 has %d steps", f, len(r.Flip(0)))
	}
}
