package certificate_test

import (
	"bytes"
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/census"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// counted has a claim that rests on a census of 2,000 calls.
func counted(spec string, kind proved.Kind, calls *float64) *file {
	evidence := &census.Evidence{Cutoff: 40, Calls: 2000}
	return about(spec, certfile.Claim{Kind: kind, Majority: new(1), Communications: calls, Delta: 0.01, Evidence: proved.Evidence{Census: evidence}})
}

// These three are true. In pull, half of the runs take more than about 430 calls.
func pullTakesLong() *file { return counted(pull, proved.Lower, new(200.0)) }
func pullEnds() *file      { return counted(pull, proved.Upper, new(1000.0)) }
func frozenFails() *file   { return counted(frozen, proved.Failure, nil) }

func censusOf(f *file) *census.Evidence { return f.Claims[0].Census }

func follows(t *testing.T, f *file) bool {
	return spectest.Must(certificate.Verify(t.Context(), strings.NewReader(textOf(t, f))))(t).Holds()
}

func TestTheHonestCensusesVerify(t *testing.T) {
	t.Parallel()
	for i, base := range []func() *file{pullTakesLong, pullEnds, frozenFails} {
		if f := base(); !follows(t, f) || refuted(t, f) {
			t.Errorf("base %d does not follow, or is refuted", i)
		}
	}
}

func TestForgedCensuses(t *testing.T) {
	t.Parallel()
	reject(t, false, []forgery{
		{name: "too high a lower bound", base: pullTakesLong, want: "the evidence gives only δ", untrue: true,
			alter: func(f *file) { *f.Claims[0].Communications = 900 }},
		{name: "too low an upper bound", base: pullEnds, want: "the evidence gives only δ", untrue: true,
			alter: func(f *file) { *f.Claims[0].Communications = 250 }},
		{name: "a failure that is none", base: frozenFails, want: "the evidence gives only δ = 1", untrue: true,
			alter: func(f *file) { f.Spec.Text = pull }},
		{name: "a last node that never turns", base: pullEnds, want: "the evidence gives only δ = 1", untrue: true,
			alter: func(f *file) { f.Spec.Text = pairs }},
		{name: "all runs dropped", base: pullTakesLong, want: "(the census has dropped 1)", untrue: true,
			alter: func(f *file) { censusOf(f).Cutoff, *f.Claims[0].Communications = 1, 900 }},
		{name: "a bound past the census", base: pullTakesLong, want: "ends after 200 calls, which is too early", untrue: true,
			alter: func(f *file) { censusOf(f).Calls, *f.Claims[0].Communications = 200, 1e300 }},
		{name: "a tie for 1", base: pullEnds, want: "a tie has majority 0", untrue: true,
			alter: func(f *file) { f.Flags.P, f.Flags.Nodes = 0.5, "50" }},
		// In sync, no call of pull gets through, as all nodes initiate.
		{name: "sync", base: pullEnds, want: "a census is for async",
			alter: func(f *file) { f.Flags.Model = automaton.Sync }},
		{name: "a faulty step", base: frozenFails, want: "its spec has a fault",
			alter: func(f *file) { f.Spec.Text = overflow }},
	})
}

func TestMalformedCensuses(t *testing.T) {
	t.Parallel()
	reject(t, true, []forgery{
		{name: "for every n", base: fourState, want: "census is no part of exact-majority",
			alter: func(f *file) { f.Claims[0].Census = censusOf(pullEnds()) }},
		{name: "with an ending", base: pullEnds, want: "stands beside an ending",
			alter: func(f *file) { f.Claims[0].Ending = &envelope.Ending{Part: 1} }},
		{name: "a cutoff of 0", base: pullEnds, want: "is 0; write a number from 1 to 63",
			alter: func(f *file) { censusOf(f).Cutoff = 0 }},
		{name: "a cutoff below the unit", base: pullEnds, want: "is 64; write a number from 1 to 63",
			alter: func(f *file) { censusOf(f).Cutoff = 64 }},
		{name: "negative calls", base: frozenFails, want: "is below 0; give the calls to follow",
			alter: func(f *file) { censusOf(f).Calls = -1 }},
		{name: "too many calls", base: frozenFails, want: "calls that a census follows",
			alter: func(f *file) { censusOf(f).Calls = 2_000_001 }},
		// In 16 bits, these would be 70 and 30 nodes.
		{name: "too many nodes", base: pullEnds, want: "nodes in a census",
			alter: func(f *file) { f.Flags.N, f.Flags.Nodes, f.Flags.P = "131172", "65606", 65606.0/131172 }},
		{name: "too many states", base: pullEnds, want: "reachable states, for a census",
			alter: func(f *file) { f.Spec.Text = counter(census.MaxStates+1, "true") }},
	})
}

// With one A and one B, a call of pull ends the run with chance 1/2. So P(N ≤ k) = 1 − 2^−k.
func TestCensusRoundsCallsAgainstTheClaim(t *testing.T) {
	t.Parallel()
	const pullToA = twoStates + "interactions: [A + B -> A + A]\n"
	for _, c := range []struct {
		kind         proved.Kind
		calls, delta float64
		want         bool
	}{
		{proved.Lower, 2, 0.51, true}, {proved.Lower, 2.01, 0.51, false}, {proved.Lower, 2, 0.499999999999, false},
		{proved.Upper, 3, 0.13, true}, {proved.Upper, 2.99, 0.13, false}, {proved.Upper, 3, 0.124999999999, false},
	} {
		f := counted(pullToA, c.kind, &c.calls)
		f.Flags.N, f.Flags.P, f.Flags.Nodes = "2", 0.5, "1"
		f.Claims[0].Majority, f.Claims[0].Delta = new(0), c.delta
		if follows(t, f) != c.want {
			t.Errorf("%+v gets the other verdict", c)
		}
	}
}

func TestWhatACensusProvesVerifies(t *testing.T) {
	t.Parallel()
	kinds := map[string]int{}
	for seed := range spectest.Size(40, 400) {
		d := spectest.Seeded(seed)
		data, claims := written(t, spectest.Parse(t, d.AnyTable(2+d(3))), func(o *check.Options) {
			o.N, o.Effort, o.Delta = big.NewInt(int64(3+d(12))), 0.001, []float64{0.4, 0.01}[d(2)]
			o.Majorities = []int{0, 1}
		})
		if claims == 0 || !bytes.Contains(data, []byte(`"census"`)) {
			continue
		}
		for _, c := range spectest.Must(certificate.Verify(t.Context(), bytes.NewReader(data)))(t).Claims {
			kinds[c.Kind]++
			if !c.Follows {
				t.Errorf("seed %d, %s: %s", seed, c.Kind, c.Reason)
			}
		}
	}
	if len(kinds) < 3 {
		t.Errorf("the claims were %v", kinds)
	}
}
