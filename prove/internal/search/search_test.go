package search_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/prove/internal/search"
	"github.com/popbound/popbound/sim/exact"
)

// goesWrong reports whether an input of a case fails on the exact chain, up to some n.
func goesWrong(t *testing.T, a automaton.Automaton, c everyn.Case, upTo int64) bool {
	for n := int64(2); n <= upTo; n++ {
		for minority := range n/2 + 1 {
			kind, ones := "some", minority
			if minority == 0 {
				kind = "none"
			} else if 2*minority == n {
				kind = "tie"
			}
			if c.Majority == 1 {
				ones = n - minority
			}
			if kind == c.Minority && !spectest.Must(exact.Decide(t.Context(), a, exact.Problem{N: n, Ones: ones}))(t).Certain {
				return true
			}
		}
	}
	return false
}

// mutant changes a few lines of a correct table, and may add a state that idles.
func mutant(d spectest.Dice) string {
	lines := [][]string{
		{"A + B -> a + b", "A + b -> A + a", "B + a -> B + b"},
		{"A + B -> a + a", "A + b -> A + a", "B + a -> B + b", "a + b -> a + a"},
		{"A + B -> a + b", "A + b -> A + r", "B + a -> B + b", "B + r -> B + b", "a + a -> r + a"},
	}[d(3)]
	states := []string{"A", "B", "a", "b", "r"}
	for range d(4) {
		nodes := []string{states[d(5)], states[d(5)], states[d(5)], states[d(5)]}
		if d(2) == 0 {
			nodes[2] = nodes[0]
		}
		lines = append(lines, fmt.Sprintf("%s + %s -> %s + %s", nodes[0], nodes[1], nodes[2], nodes[3]))
	}
	var text []string
	for _, line := range lines {
		if !strings.HasPrefix(line, "r") {
			text = append(text, line+" @ 1/4")
		}
	}
	return fmt.Sprintf("initial: {0: A, 1: B}\nstates: {A: {belief: 0}, B: {belief: 1}, a: {belief: 0}, b: {belief: 1}, r: {belief: %s, initiates: false}}\n"+
		"interactions: [%s]\nidle: [r -> %s @ 0.5]", []string{"0", "0", "none"}[d(3)], strings.Join(slices.Compact(slices.Sorted(slices.Values(text))), ", "), states[2+d(2)])
}

func subject(t *testing.T, seed int) (automaton.Automaton, *everyn.Net) {
	d := spectest.Seeded(seed)
	text := mutant(d)
	if seed%3 == 0 {
		text = d.AnyTable(2 + d(4))
	}
	a := spectest.Build(t, spectest.Parse(t, text), 2, automaton.Async)
	return a, spectest.Must(everyn.NewNet(t.Context(), a))(t)
}

func TestProofsAgainstTheExactChain(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	proved, missed := 0, 0
	for seed := range spectest.Size(500, 5000) {
		a, net := subject(t, seed)
		for _, c := range everyn.Cases {
			r, wrong := spectest.Must(search.Prove(t.Context(), net, []everyn.Case{c}, 1e6))(t), goesWrong(t, a, c, 7)
			if r.Arguments == nil {
				if !wrong {
					missed++
				}
				continue
			}
			if err := net.Check(t.Context(), r.Arguments[0]); err != nil || wrong || len(search.Explain(net, r.Arguments[0])) == 0 {
				t.Errorf("seed %d, %+v is proved; it goes wrong: %t; the check says %v", seed, c, wrong, err)
			}
			if len(r.Arguments[0].Steps) > 0 {
				proved++
			}
		}
	}
	if t.Logf("%d cases were proved by steps, and %d that look right were not", proved, missed); proved < 200 || missed > proved/5 {
		t.Fail()
	}
}

// The prover offers only steps that it believes in. A forger offers any.
func TestNoStepsProveAFalseCase(t *testing.T) {
	t.Parallel()
	for seed := range spectest.Size(150, 1500) {
		a, net := subject(t, seed)
		d := spectest.Seeded(seed)
		for _, c := range everyn.Cases {
			if len(net.Moves) == 0 || !goesWrong(t, a, c, 5) {
				continue
			}
			branches := []*everyn.Facts{net.Begin(c)}
			for range 400 {
				step := everyn.Step{Rule: []everyn.Rule{"rank", "layer", "invariant", "run", "split"}[d(5)], Weights: map[string]json.Number{},
					State: net.Names[d(len(net.Names))], AtLeast: int32(1 + d(2))}
				for _, name := range net.Names {
					step.Weights[name] = json.Number(fmt.Sprint(d(3) - 1))
				}
				for range 1 + d(2) {
					m, named := net.Moves[d(len(net.Moves))], everyn.NamedMove{}
					for i := range m.From {
						named.From, named.To = append(named.From, net.Names[m.From[i]]), append(named.To, net.Names[m.To[i]])
					}
					step.Moves = append(step.Moves, named)
				}
				if branches = slices.DeleteFunc(branches, func(f *everyn.Facts) bool { return f.Closed != everyn.Open }); len(branches) == 0 {
					t.Fatalf("seed %d, %+v goes wrong, and every branch is closed", seed, c)
				}
				if other, _ := branches[d(len(branches))].Apply(step); other != nil {
					branches = append(branches, other)
				}
			}
		}
	}
}
