package certificate_test

import (
	"bytes"
	"encoding/json"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/tube"
)

// withLegs puts so many legs in the place of a file's one step.
func withLegs(base func() *file, legs int) func() *file {
	return func() *file {
		f := base()
		leg := tube.Leg{Time: firstStep(f).Time / float64(legs), Halvings: 4, Degree: 4, Risk: 1e-6}
		f.Envelopes[0].Steps = nil
		f.Envelopes[0].Legs = slices.Repeat([]tube.Leg{leg}, legs)
		ending(f).Steps *= legs
		return f
	}
}

// In copier, each of 2,100 states leads to each other.
const copier = `initial: {become: r, set: {k: 0}}
roles: {r: {fields: {k: 0..2099}, belief: 1, on_reply: [{set: {k: 'min(peer.k + 1, 2099)'}}]}}`

func firstLeg(f *file) *tube.Leg { return &f.Envelopes[0].Legs[0] }

func TestForgedLegs(t *testing.T) {
	t.Parallel()
	honest := withLegs(clockTurns, 8)
	if r := spectest.Must(certificate.Verify(t.Context(), strings.NewReader(textOf(t, honest()))))(t); !r.Holds() {
		t.Fatalf("the honest base: %s", r.Claims[0].Reason)
	}
	// With so large a risk, the radii lack nearly all noise, and say that the last A of pairs turns too.
	careless := func(f *file) {
		for k := range f.Envelopes[0].Legs {
			f.Envelopes[0].Legs[k].Risk = 2
		}
	}
	reject(t, false, []forgery{
		{name: "a false claim", base: withLegs(pairsTurn, 8), want: "the evidence gives only δ = 1", untrue: true},
		{name: "no noise", base: withLegs(pairsTurn, 8), want: "(the envelope 1,", untrue: true, alter: careless},
		{name: "anchors without noise", base: withLegs(pairsTurn, 8), want: "(the envelope 1,", untrue: true,
			alter: func(f *file) { firstLeg(f).Anchor = 2 }},
		{name: "a risk that pays back", base: honest, want: "its risk must be above 0",
			alter: func(f *file) { firstLeg(f).Risk = -1 }},
		{name: "an anchor that pays back", base: honest, want: "its anchor must be at least 0",
			alter: func(f *file) { firstLeg(f).Anchor = -1 }},
		{name: "deep without an anchor", base: honest, want: "it is deep, and has no anchor",
			alter: func(f *file) { firstLeg(f).Deep = true }},
		{name: "back in time", base: honest, want: "must be at least 2^-20",
			alter: func(f *file) { firstLeg(f).Time = -1 }},
		{name: "a long leg", base: honest, want: "must be at most 8",
			alter: func(f *file) { firstLeg(f).Time = 9 }},
		{name: "no ticks", base: honest, want: "its halvings must be at least 0",
			alter: func(f *file) { firstLeg(f).Halvings = -1 }},
		{name: "ticks that overflow", base: honest, want: "its halvings must be at most 12",
			alter: func(f *file) { firstLeg(f).Halvings = 64 }},
		{name: "no forecast", base: honest, want: "its degree must be at least 0",
			alter: func(f *file) { firstLeg(f).Degree = -1 }},
		{name: "a high degree", base: honest, want: "its degree must be at most 16",
			alter: func(f *file) { firstLeg(f).Degree = 17 }},
		{name: "radii that grow without end", base: withLegs(relayIsSlow, 1), want: "its radii do not close", untrue: true,
			alter: func(f *file) { firstLeg(f).Halvings = 0 }},
		{name: "legs in sync", base: withLegs(stuckInSync, 1), want: "it has legs, which are only for async"},
	})
	if spectest.Long() { // its model takes seconds to build
		reject(t, false, []forgery{{name: "more moves than the margins cover", base: honest, want: "the spec is too large for them",
			alter: func(f *file) { f.Spec.Text, firstLeg(f).Anchor = copier, 1e-9 }}})
	}

	vast := func(leg tube.Leg) func(*file) {
		return func(f *file) {
			f.Spec.Text = counter(2000, "true")
			f.Envelopes[0].Legs = slices.Repeat([]tube.Leg{leg}, 2000)
		}
	}
	reject(t, true, []forgery{
		{name: "too much work", base: honest, want: "its legs are too many",
			alter: vast(tube.Leg{Time: 1, Halvings: 12, Degree: 16, Risk: 1e-9})},
		{name: "too much memory", base: honest, want: "its anchors go back too far",
			alter: vast(tube.Leg{Time: 1, Halvings: 4, Risk: 1e-9, Anchor: 1e-9})},
	})
}

// One has anchors and covers after them, and one has an order.
func TestTubesVerify(t *testing.T) {
	for name, c := range map[string]struct {
		spec  string
		n     *big.Int
		p     float64
		set   map[string]string
		shape func(f *file) bool
	}{
		"a small lead": {"three-state", big.NewInt(1e6), 0.51, nil, func(f *file) bool {
			return firstLeg(f).Anchor > 0 && len(f.Envelopes[0].Steps) > 0
		}},
		"averages": {"average-and-conquer", big.NewInt(1e6), 0.7, map[string]string{"m": "11"}, func(f *file) bool {
			return f.Envelopes[0].Order != nil
		}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.set != nil && !spectest.Long() {
				t.Skip("an order takes seconds to find")
			}
			t.Parallel()
			data, claims := written(t, spectest.Load(t, c.spec), func(o *check.Options) {
				o.N, o.P, o.Set, o.Model, o.Majorities, o.Effort = c.n, c.p, c.set, automaton.Async, []int{1}, 0.3
			})
			var f file
			if err := json.Unmarshal(data, &f); err != nil {
				t.Fatal(err)
			}
			if claims < 2 || len(f.Envelopes[0].Legs) == 0 || !c.shape(&f) {
				t.Fatalf("it has %d claims, %d legs and %d steps", claims, len(f.Envelopes[0].Legs), len(f.Envelopes[0].Steps))
			}
			if r := spectest.Must(certificate.Verify(t.Context(), bytes.NewReader(data)))(t); !r.Holds() {
				t.Errorf("%+v", r.Claims)
			}
		})
	}
}
