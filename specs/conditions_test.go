package specs_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

const zealous = `states: {A: {belief: 0}, B: {belief: 1}, Z: {belief: 1}}
initial: {0: A, 1: B}
params: {z: 0.05, k: 1, c: 2}
`

const led = `params: {k: 3}
initial: {become: node, set: {b: bit}}
roles:
  node: {fields: {b: 0..1}, belief: b}
  leader: {fields: {d: 1..k}, belief: none}
`

func TestStartAndGoalAreReadExactly(t *testing.T) {
	for _, c := range []struct{ text, start, goal string }{
		{zealous + "start: [{state: Z, nodes: ceil(z * n)}, {state: A, nodes: 1}]", "6 nodes in Z and 1 node in A", ""},
		{led + "start: {become: leader, set: {d: k - 1}, nodes: k}", "3 nodes in leader(d=2)", ""},
		{zealous + "goal: {winner: majority, ties: 0, share: 1, exempt: [], holds: forever}\nstart:", "", ""},
		{zealous + "goal: {winner: Minority, ties: either, share: 1 - z}", "",
			"at least 95% of the nodes believe the minority input (on a tie, one and the same bit) from some moment on"},
		{zealous + "goal: {winner: '1', share: 2/3, exempt: [Z, B, Z], holds: ONCE}", "", "at least 2/3 of the nodes outside B and Z believe 1 at some moment"},
		{led + "goal: {share: 99.5%, exempt: leader, ties: 1}", "",
			"at least 99.5% of the nodes outside leader believe the majority input (on a tie, 1) from some moment on"},
	} {
		p := spectest.Must(spectest.Parse(t, c.text).Build(specs.Settings{N: 101}))(t)
		if got := claim.ConditionsOf(p.Premises()); got != (claim.Conditions{Start: c.start, Goal: c.goal}) {
			t.Errorf("%s\ngot %+v", c.text, got)
		}
	}
}

func TestFaultsOfStartAndGoalHaveTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		zealous + "start: [{state: Y, nodes: 1}]":                        "4:17: unknown state Y",
		zealous + "start: [{state: Z}]":                                  "4:9: an entry of start needs state and nodes",
		zealous + "start: [{become: Z, nodes: 1}]":                       "4:10: unknown key become",
		zealous + "start: [Z]":                                           "4:9: an entry of start, such as",
		zealous + "start: [{state: Z, nodes: z * n}]":                    "4:27: nodes is 0.5 with z = 0.05 and n = 10",
		zealous + "start: [{state: Z, nodes: -1}]":                       "4:27: nodes is -1; make it at least 0",
		zealous + "start: [{state: Z, nodes: 1 / 0}]":                    "4:27: nodes is NaN",
		zealous + "start: [{state: Z, nodes: ceil(eps)}]":                "4:27: nodes reads eps",
		zealous + "start: [{state: Z, nodes: 4}, {state: A, nodes: 6}]":  "4:49: start sets aside 10 nodes, which leaves none of n = 10",
		led + "start: [{become: leader, nodes: 1}]":                      "6:9: the rule gives field d of leader no value",
		led + "start: [{become: leader, set: {d: 4}, nodes: 1}]":         "6:35: the rule sets d of leader to 4, outside 1..3",
		led + "start: [{become: leader, set: {d: bit}, nodes: 1}]":       "6:35: unknown name bit",
		led + "goal: {exempt: [node]}":                                   "6:8: exempt leaves nobody to count, as every node starts in node",
		zealous + "goal: {exempt: [Y]}":                                  "4:17: unknown state Y",
		zealous + "goal: {share: 0.5}":                                   "4:15: share is 0.5; make it above 0.5",
		zealous + "goal: {share: 90}":                                    "4:15: share is 90",
		zealous + "goal: {share: sqrt(0.8)}":                             "it must be a fraction",
		zealous + "goal: {winner: any}":                                  "4:16: winner cannot be any",
		zealous + "goal: {ties: majority}":                               "4:14: ties cannot be majority",
		zealous + "goal: once":                                           "4:7: goal must be a mapping",
		zealous + "interactions: [A + B -> 2B @ q]":                      "4:30: unknown name q",
		zealous + "interactions: [A + B -> 2B @ c]":                      "4:30: the line has the chance 2 with c = 2",
		zealous + "interactions: [A + B -> 2B @ k, A + B -> 2A @ k / c]": "add up to 1.5",
	} {
		s, err := specs.Parse("", []byte(text))
		if err == nil {
			_, err = s.Build(specs.Settings{N: 10, Eps: 0.2})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", text, err, want)
		}
	}
}

func TestATablesChancesFollowItsParams(t *testing.T) {
	s := spectest.Parse(t, zealous+"presets: {sure: {k: 4}}\nsymmetric: true\ninteractions: [A + B -> 2Z @ k / (2 * c)]")
	for _, c := range []struct {
		settings specs.Settings
		chances  []float64
		readsN   bool
	}{
		{specs.Settings{}, []float64{0.25, 0.75}, false},
		{specs.Settings{Preset: "sure"}, []float64{1}, false},
		{specs.Settings{Set: map[string]string{"c": "n"}}, []float64{0.05, 0.95}, true},
	} {
		c.settings.N = 10
		p := spectest.Must(s.Build(c.settings))(t)
		a := spectest.Must(p.Automaton())(t)
		tosses := spectest.Tosses(a, 1, automaton.Caller, 0) // the swapped line
		hasChance := func(toss automaton.Toss, chance float64) bool { return toss.Chance == chance }
		if !slices.EqualFunc(tosses, c.chances, hasChance) || spectest.After(t, a, 1, automaton.Caller, 0, tosses[0]) != 2 {
			t.Errorf("%+v: got the tosses %v, want %v", c.settings, tosses, c.chances)
		}
		if p.DependsOnN != c.readsN || p.Chance != (len(c.chances) > 1) {
			t.Errorf("%+v: got the family %+v", c.settings, p.Family)
		}
	}
}

func TestIrrationalChancesThatFillAnEventAreATie(t *testing.T) {
	s := spectest.Parse(t, zealous+"interactions: [A + B -> 2A @ 1 / ln(n), A + B -> 2B @ 1 - 1 / ln(n)]")
	p := spectest.Must(s.Build(specs.Settings{N: 10}))(t)
	if tosses := spectest.Tosses(spectest.Must(p.Automaton())(t), 0, automaton.Caller, 1); len(tosses) != 2 || len(p.Ties()) != 2 {
		t.Errorf("got the tosses %v and the ties %v, want two of each", tosses, p.Ties())
	}
}
