package check

import (
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
)

// objections runs the cross-check of a spec's trials on the claims about
// another spec, which tamper may change first.
func objections(t *testing.T, simulated, analysed string, tamper func(best *bounds.Bound)) string {
	t.Helper()
	o := Defaults()
	o.N = big.NewInt(10_000)
	j := spectest.Must(newJob(spectest.Parse(t, analysed), o))(t)
	analysis, r := spectest.Must(j.analyze(t.Context(), nil))(t), &Result{Header: j.Header}
	if tamper != nil {
		r.Bounds, _ = bounds.Quick(j.protocol.Family, analysis, j.inputs[1], o.Delta)
		tamper(&r.Bounds[0])
	}
	if err := spectest.Must(NewExperiment(spectest.Parse(t, simulated), o))(t).crossCheck(t.Context(), r, analysis); err != nil {
		t.Fatal(err)
	}
	if objects := len(r.CrossCheck.Contradictions) > 0; *r.Agrees == objects || r.Finding() != objects {
		t.Errorf("agrees = %t and finding = %t with %q", *r.Agrees, r.Finding(), r.CrossCheck.Contradictions)
	}
	return strings.Join(r.CrossCheck.Contradictions, "\n")
}

func TestCrossCheckObjectsToPlantedClaims(t *testing.T) {
	const states = "states: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}}\ninitial: {0: A, 1: B}\n"
	const true3 = states + "interactions: [A + B -> A + U, B + A -> B + U, A + U -> A + A, B + U -> B + B]"
	const turns = "model: sync\nstates: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}}\ninitial: {0: A, 1: B}\n"
	// 1,000 rings leave about 400 nodes blank.
	blanks := func(nodes float64) func(*bounds.Bound) {
		return func(b *bounds.Bound) {
			b.Derivation.Guarantee = &bounds.Guarantee{Steps: 1000, Delta: 0.005, Counts: []bounds.StateCount{{State: "U", Nodes: nodes}}}
		}
	}
	for _, c := range []struct {
		name, simulated, analysed string
		tamper                    func(*bounds.Bound)
		want                      string
	}{
		{"true claims", true3, true3, func(*bounds.Bound) {}, ""},
		{"a doubled bound", true3, true3, func(b *bounds.Bound) { *b.Communications *= 2 }, "majority 1 break the density claim"},
		{"a false failure", true3, true3, func(b *bounds.Bound) { b.Failure = true }, "20 of 20 trials with majority 1 break"},
		{"a true count", true3, true3, blanks(300), ""},
		{"a doubled count", true3, true3, blanks(600), "break the density counts claim"},
		{"a missed state", true3, states + "interactions: [A + B -> A + A, B + A -> B + B]", nil, "U was seen, and that state is not in the reachable set"},
		{"a false aware state", true3, states + "interactions: [A + B -> A + U]", nil, "A changed its belief"},
		{"a state in the wrong round", turns + "idle: [A -> U, U -> B, B -> A @ 1/2]", turns + "idle: [A -> U, B -> A]", nil, "B was seen after a round whose A(k) does not hold it"},
	} {
		if got := objections(t, c.simulated, c.analysed, c.tamper); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

// The runs are those of a protocol that converts only half of the blanks it calls.
func TestCrossCheckObjectsToAnotherEnvelope(t *testing.T) {
	o := Defaults()
	o.Effort, o.Majorities = 0.05, []int{1}
	j := spectest.Must(newJob(spectest.Load(t, "three-state"), o))(t)
	analysis, r := spectest.Must(j.analyze(t.Context(), nil))(t), &Result{Certificate: j.newCertificate()}
	slow := strings.NewReplacer("-> A + A", "-> A + A @ 1/2", "-> B + B", "-> B + B @ 1/2").Replace(j.protocol.Spec.Text())
	e := spectest.Must(NewExperiment(spectest.Parse(t, slow), o))(t)
	err := j.prove(t.Context(), r, analysis, bounds.Classify(j.protocol.Family, analysis))
	e.job.costs = j.costs
	if err != nil || e.crossCheck(t.Context(), r, analysis) != nil {
		t.Fatal(err)
	}
	if got := strings.Join(r.CrossCheck.Contradictions, "\n"); !strings.Contains(got, "envelope upper") || !strings.Contains(got, "envelope counts") {
		t.Errorf("got %q", got)
	}
}

// Of 20 trials at δ = 0.01, 4 break with probability 4.3e-5, 5 with 1.4e-6
// and 6 with 3.4e-8. A sure bound allows none.
func TestCrossCheckThreshold(t *testing.T) {
	for _, c := range []struct {
		below   int
		delta   float64
		objects bool
	}{{5, 0.01, false}, {6, 0.01, true}, {0, 0, false}, {1, 0, true}} {
		trials, bound := make([]sim.Trial, 20), 100.0
		trials[19].Outcome = sim.Timeout
		for i := range 19 {
			trials[i] = sim.Trial{Outcome: sim.Consensus, Communications: big.NewInt(100)}
			if i < c.below {
				trials[i].Communications = big.NewInt(99)
			}
		}
		var cross CrossCheck
		cross.holdLower(bounds.Bound{Communications: &bound, Delta: c.delta}, trials)
		if (cross.Contradictions != nil) != c.objects {
			t.Errorf("%+v: got %q", c, cross.Contradictions)
		}
	}
}
