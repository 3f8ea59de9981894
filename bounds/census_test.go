package bounds_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/census"
)

// wholeLaw is the law of N, found backwards on the whole chain of rings among named nodes.
// Unlike a census, it knows no moves, scopes or prospects.
type wholeLaw struct {
	// These are by configuration, and 0 is the start.
	rings  [][]spectest.Step
	agrees []bool
	// keeps is the chance that all nodes are right from the start on.
	keeps []float64
	// late has, by k, the chance of consensus after the start and within k calls.
	late [][]float64
}

// lawError is more than the iterations of a wholeLaw leave.
const lawError = 1e-9

func newWholeLaw(t *testing.T, a automaton.Automaton, nodes [2]int, majority int) *wholeLaw {
	isWrong := func(s automaton.State) bool { return !spectest.Must(a.Traits(s))(t).Belief.Is(majority) }
	l := &wholeLaw{}
	for _, x := range spectest.NewTwin(t, a, nodes[0]+nodes[1], nodes[1]).Chain() {
		l.rings = append(l.rings, x.Steps)
		l.agrees = append(l.agrees, !slices.ContainsFunc(x.States, isWrong))
	}
	errs := l.least(func(x int, r spectest.Step, errs []float64) float64 {
		if !l.agrees[x] {
			return 1
		}
		return errs[r.To]
	})
	for _, chance := range errs {
		l.keeps = append(l.keeps, 1-chance)
	}
	return l
}

// least is the least function whose value at x is the mean, over the rings at x, of what after gives.
func (l *wholeLaw) least(after func(x int, r spectest.Step, values []float64) float64) []float64 {
	values := make([]float64, len(l.rings))
	for change := 1.0; change > 1e-14; {
		change = 0
		for x, rings := range slices.Backward(l.rings) {
			mean := 0.0
			for _, r := range rings {
				mean += r.Chance * after(x, r, values)
			}
			change = max(change, mean-values[x])
			values[x] = mean
		}
	}
	return values
}

// within is P(consensus and N ≤ k).
func (l *wholeLaw) within(k int) float64 {
	for calls := len(l.late); calls <= k; calls++ {
		l.late = append(l.late, l.least(func(x int, r spectest.Step, late []float64) float64 {
			if r.Calls > calls {
				return 0
			}
			if r.Calls > 0 {
				late = l.late[calls-1]
			}
			if l.agrees[x] {
				return late[r.To]
			}
			return late[r.To] + l.keeps[r.To]
		}))
	}
	return l.keeps[0] + l.late[k][0]
}

// ever is P(consensus).
func (l *wholeLaw) ever() float64 {
	return l.least(func(x int, r spectest.Step, ever []float64) float64 {
		if l.keeps[x] > 1-lawError/10 {
			return 1
		}
		return ever[r.To]
	})[0]
}

// censusOf has the totals up to some calls, or fewer if idle steps go on and on. It is nil for too many states.
func censusOf(t *testing.T, a automaton.Automaton, nodes [2]int, majority, cutoff, calls int) []census.Totals {
	const mostWork = 300_000
	rules, err := census.NewRules(a, [2]bool{nodes[0] > 0, nodes[1] > 0}, majority)
	if err == nil {
		c := census.New(rules, nodes, cutoff)
		for err == nil && len(c.Totals) <= calls {
			err = c.Advance(t.Context(), mostWork)
		}
		if err == nil || errors.Is(err, automaton.ErrLimit) {
			return c.Totals
		}
	}
	if !errors.Is(err, automaton.ErrLimit) {
		t.Fatal(err)
	}
	return nil
}

// Lemma L must hold after each call, at any cutoff.
func TestCensusAgainstExactLaw(t *testing.T) {
	t.Parallel()
	const calls, telling = 12, 0.05
	seen := map[string]int{}
	for seed := range spectest.Size(400, 4000) {
		d := spectest.Seeded(seed)
		text, n := d.AnyTable(2+d(3)), 2+d(4)
		if seed%8 == 0 {
			text, n = d.Roles(), 2
		}
		a := spectest.Build(t, spectest.Parse(t, text), float64(n), automaton.Async)
		ones, majority := d(n+1), 0
		if 2*ones > n {
			majority = 1
		}
		nodes := [2]int{n - ones, ones}
		totals := censusOf(t, a, nodes, majority, []int{4, 20, census.MassBits}[d(3)], calls)
		if totals == nil {
			continue
		}
		law := newWholeLaw(t, a, nodes, majority)
		ever := law.ever()
		for k, total := range totals {
			within := law.within(k)
			for _, claim := range []struct {
				name   string
				risk   census.Mass
				broken float64
			}{{"lower", total.Lower(), within}, {"upper", total.Upper(), 1 - within}, {"failure", total.Failure(), ever}} {
				if claim.risk > census.One || claim.broken > claim.risk.Up()+lawError {
					t.Fatalf("seed %d, %d calls: %s has the risk %g, and is broken with chance %g", seed, k, claim.name, claim.risk.Up(), claim.broken)
				}
				if k == calls && claim.risk.Up() > telling && claim.risk.Up() < 1-telling {
					seen[claim.name]++
				}
			}
			if total.Dropped() > census.One {
				t.Fatalf("seed %d, %d calls: the masses add up to more than 1", seed, k)
			}
		}
	}
	for _, name := range []string{"lower", "upper", "failure"} {
		if seen[name] < 10 {
			t.Errorf("%s had a risk that is far from 0 and 1 only %d times", name, seen[name])
		}
	}
}

func bestAt(t *testing.T, name string, n float64, o bounds.Options) (subject, bounds.Cost) {
	s := analyze(t, spectest.Load(t, name), n, automaton.Async)
	return s, spectest.Must(bounds.Best(t.Context(), s.Family, s.r, s.input(7), o))(t)
}

// Where all nodes are right for ever once they are right, and little is dropped, the bounds are the quantiles themselves.
func TestCensusGivesTheQuantiles(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"three-state", "four-state", "voter"} {
		const delta = 0.4
		s, cost := bestAt(t, name, 6, bounds.Options{Delta: delta, Effort: spectest.Effort})
		if cost.Census == nil || cost.Census.Lower == nil || cost.Census.Upper == nil {
			t.Fatalf("%s: the census is %+v", name, cost.Census)
		}
		law := newWholeLaw(t, s.a, [2]int{2, 4}, 1)
		lower, upper := int(cost.Lower[0].Value()), int(cost.Upper.Communications)
		if law.within(lower-1) > delta || law.within(lower) < 0.99*delta {
			t.Errorf("%s: the lower bound is %d, and P(N < %[2]d) = %g", name, lower, law.within(lower-1))
		}
		if 1-law.within(upper) > delta || 1-law.within(upper-1) < 0.99*delta {
			t.Errorf("%s: the upper bound is %d, and P(N ≤ %[2]d) = %g", name, upper, law.within(upper))
		}
	}
}

func TestCensusSaysWhyItIsLeftOut(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name     string
		n, delta float64
		want     string
	}{
		{"three-state", 1e5, 0.01, "at most 50,000 nodes"},
		{"three-state", 1e3, 0.01, "more work than this effort allows"},
		{"three-state", 20, 1e-9, "so small a δ"},
		{"cancel-double", 100, 0.01, "more than 16 states"},
	} {
		_, cost := bestAt(t, c.name, c.n, bounds.Options{Delta: c.delta, Effort: spectest.Effort})
		says := func(s bounds.Skipped) bool { return s.Name == bounds.CensusName && strings.Contains(s.Reason, c.want) }
		if cost.Census != nil || !slices.ContainsFunc(cost.Skipped, says) {
			t.Errorf("%s at n = %g: want %q, got %v", c.name, c.n, c.want, cost.Skipped)
		}
	}
}
