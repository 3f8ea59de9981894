package bounds_test

import (
	"context"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// subject is a spec, analysed at one n.
type subject struct {
	*specs.Protocol
	a automaton.Automaton
	r *reach.Analysis
	n *big.Int
}

func analyze(t *testing.T, spec *specs.Spec, n float64, model automaton.Model) subject {
	t.Helper()
	s := subject{Protocol: spectest.Must(spec.Build(specs.Settings{N: n, Eps: 0.2, Model: model}))(t)}
	s.a = spectest.Must(s.Automaton())(t)
	s.r = spectest.Must(reach.Analyze(context.Background(), s.a, reach.Options{}))(t)
	s.n, _ = big.NewFloat(n).Int(nil)
	return s
}

func (s subject) input(tenths int64) bounds.Input {
	return bounds.Input{N: s.n, Share: big.NewRat(tenths, 10), Majority: 1}
}

// named returns a bound for majority 1 at δ = 0.01, or the zero Bound.
func named(t *testing.T, spec, bound string, n float64, tenths int64) bounds.Bound {
	t.Helper()
	s := analyze(t, spectest.Load(t, spec), n, "")
	all, _ := bounds.Quick(s.Family, s.r, s.input(tenths), 0.01)
	if i := slices.IndexFunc(all, func(b bounds.Bound) bool { return b.Name == bound }); i >= 0 {
		return all[i]
	}
	return bounds.Bound{}
}

func TestUntouchedClosedForm(t *testing.T) {
	if got := named(t, "three-state", "untouched", 1e6, 6).Value() / 1e6; math.Abs(got-11.372) > 0.001 {
		t.Errorf("got %g n, want 11.372 n", got)
	}
	// For large m, the bound is n·ln(m / ln(1/δ)); it must be just below that.
	for _, n := range []float64{1e15, 1e25, 0x1p128} {
		got, want := named(t, "three-state", "untouched", n, 6).Value(), n*math.Log(0.4*n/math.Log(100))
		if got > want || got < want*(1-1e-8) {
			t.Errorf("n = %g: got %v, want just below %v", n, got, want)
		}
	}
}

func TestDensityGivesBounds(t *testing.T) {
	if got := named(t, "quiet-blank", "coupon", 1e6, 6).Value(); got < 5e6 {
		t.Errorf("quiet-blank: got %g, want at least 5 n", got)
	}
	before := 0.0
	for _, n := range []float64{1e3, 1e6, 1e12, 0x1p128} {
		got := named(t, "sync-three-state", "rounds", n, 7).Value() / n
		if got <= before {
			t.Errorf("sync-three-state: %g rounds' calls per node at n = %g, after %g", got, n, before)
		}
		before = got
	}
}

func TestLeastN(t *testing.T) {
	least := named(t, "eager-commit", "density", 1e6, 7).LeastN
	for n, want := range map[float64]bool{least - 1: false, least: true, least + 1: true, 2 * least: true, 0x1p128: true} {
		if b := named(t, "eager-commit", "density", n, 7); b.Failure != want || want && b.LeastN != least {
			t.Errorf("n = %g: failure %t from %g, want %t from %g", n, b.Failure, b.LeastN, want, least)
		}
	}
}

func TestCountRoundsHalfUp(t *testing.T) {
	// In floating point, 0.7 × 45 is below 31.5.
	in := bounds.Input{N: big.NewInt(45), Share: big.NewRat(7, 10), Majority: 0}
	if zeros, ones := in.Count(0).Int64(), in.Count(1).Int64(); zeros != 32 || ones != 13 {
		t.Errorf("got %d and %d", zeros, ones)
	}
}

func TestTheory(t *testing.T) {
	family := func(top string) *specs.Spec {
		return spectest.Parse(t, "initial: {become: r, set: {d: 0, b: bit}}\nroles: {r: {fields: {d: '0.."+top+"', b: 0..1}, belief: b}}")
	}
	const oneWay = `
states: {A: {belief: 0}, B: {belief: 1}, Q: {belief: 0, initiates: false}}
initial: {0: A, 1: B}
interactions: [A + B -> Q + A, B + Q -> B + B]`
	for name, c := range map[string]struct {
		spec    *specs.Spec
		model   automaton.Model
		regime  bounds.Regime
		verdict bounds.Verdict
		proof   string
		hard    []int
		order   string
		warning bool
	}{
		"three-state":  {spectest.Load(t, "three-state"), "", bounds.Low, bounds.Superlinear, "ii", []int{0, 1}, "Ω(n log n)", false},
		"turn-taking":  {spectest.Load(t, "turn-taking"), "", bounds.Low, bounds.Superlinear, "i", []int{0, 1}, "Ω(n log log n)", false},
		"eager-commit": {spectest.Load(t, "eager-commit"), "", bounds.Low, bounds.Incorrect, "i", []int{0, 1}, "Ω(n log n)", false},
		"one trap":     {spectest.Parse(t, oneWay), "", bounds.Low, bounds.Superlinear, "i", []int{1}, "Ω(n log n)", false},
		"polling":      {spectest.Load(t, "polling"), "", bounds.High, bounds.NotExcluded, "i", []int{0, 1}, "Ω(n)", false},
		"low":          {family("ceil(sqrt(log2(log2(n))))"), "", bounds.Low, bounds.Superlinear, "ii", []int{0, 1}, "Ω(n log n / s)", true},
		"low, sync":    {family("ceil(sqrt(log2(log2(n))))"), automaton.Sync, bounds.Low, bounds.Superlinear, "ii", []int{0, 1}, "Ω(n log log n / s)", false},
		"bounded":      {family("n % 3"), "", bounds.Low, bounds.Superlinear, "ii", []int{0, 1}, "Ω(n log n)", true},
		"gap":          {family("ceil(log2(log2(n))**2)"), "", bounds.Gap, bounds.NotExcluded, "ii", []int{0, 1}, "Ω(n log n)", false},
		"high, sync":   {family("ceil(log2(log2(n))**2)"), automaton.Sync, bounds.High, bounds.NotExcluded, "ii", []int{0, 1}, "Ω(n)", false},
		"unknown":      {family("n % ceil(log2(n))"), automaton.Sync, bounds.Unknown, bounds.NotExcluded, "ii", []int{0, 1}, "Ω(n)", false},
	} {
		s := analyze(t, c.spec, 1000, c.model)
		got := bounds.Classify(s.Family, s.r)
		if got.Regime != c.regime || got.Verdict != c.verdict || got.Case != c.proof || !slices.Equal(got.Hard, c.hard) ||
			got.Bound(1).Order != c.order || got.AwareWarning != c.warning {
			t.Errorf("%s: got %+v and %s", name, got, got.Bound(1).Order)
		}
	}
}

func TestPapersOrdersOfMemory(t *testing.T) {
	for name, want := range map[string]automaton.Order{"fhpr-polling": {1: 2}, "fhpr-sync": {2: 2}, "fhpr-async": {2: 3}, "fhpr-async-practical": {2: 3}} {
		spec := spectest.Load(t, name)
		for _, preset := range append(spec.Presets(), "") {
			p := spectest.Must(spec.Build(specs.Settings{N: 0x1p128, Eps: 0.2, Preset: preset}))(t)
			if p.Growth.Compare(want) != 0 || bounds.RegimeOf(p.Family, p.Model) != bounds.High {
				t.Errorf("%s %s: s(n) = Θ(%s) %s, want Θ(%s)", name, preset, p.Growth, p.Underived, want)
			}
		}
	}
}
