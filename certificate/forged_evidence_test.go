package certificate_test

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/everyn"
)

func TestForgedClaims(t *testing.T) {
	t.Parallel()
	reject(t, false, []forgery{
		{name: "too small a delta", base: pairsTurn, want: "the evidence gives only δ = 1", untrue: true},
		{name: "an unproved ceiling", base: relayIsSlow, want: "(the envelope 1, its end", untrue: true},
		{name: "too few calls", base: clockTurns, want: "the calls 1)", untrue: true,
			alter: func(f *file) { *f.Claims[0].Communications = 100 }},
		{name: "no ending", base: pairsTurn, want: "it has no ending", untrue: true,
			alter: func(f *file) { f.Claims[0].Ending = nil }},
		{name: "no envelope", base: pairsTurn, want: "there is no envelope for its majority", untrue: true,
			alter: func(f *file) { f.Envelopes = nil }},
		{name: "a tie for 1", base: clockTurns, want: "a tie has majority 0", untrue: true,
			alter: func(f *file) { f.Flags.P, f.Flags.Nodes = 0.5, "50" }},
		{name: "a faulty step", base: stuckInFields, want: "its spec has a fault",
			alter: func(f *file) {
				f.Spec.Text = overflow
				f.Envelopes[0].Steps = nil
				ending(f).States = []string{"r(b=0,k=0)"}
			}},

		{name: "stuck states that turn", base: stuck, want: "its states lead to B, whose belief is right", untrue: true,
			alter: func(f *file) { f.Spec.Text = clock }},
		{name: "stuck states that others turn", base: stuck, want: "its states lead to B, whose belief is right", untrue: true,
			alter: func(f *file) { f.Spec.Text, f.Envelopes[0].Steps = pull, nil }},
		{name: "right states that are wrong", base: pairsTurn, want: "its states lead to A, whose belief is 0", untrue: true,
			alter: func(f *file) { ending(f).States = []string{"A", "B"} }},
		{name: "a wrong bulk", base: pairsTurn, want: "its bulk does not end within its states", untrue: true,
			alter: func(f *file) { ending(f).Bulk = []string{"A", "B"} }},
		{name: "an unknown state", base: stuck, want: "Y is no state of the spec",
			alter: func(f *file) { ending(f).States = []string{"Y"} }},
		{name: "an unreachable state", base: stuck, want: "Z is no state that the spec can reach",
			alter: func(f *file) { ending(f).States = []string{"Z"} }},
		{name: "a state in two spellings", base: stuckInFields, want: "r( b = 0 ) is a state that the list has named before",
			alter: func(f *file) { ending(f).States = []string{"r(b=0)", "r( b = 0 )"} }},

		{name: "from before the start", base: clockTurns, want: "a from below 0",
			alter: func(f *file) { ending(f).From = -1 }},
		{name: "from after the end", base: clockTurns, want: "needs at least 2 steps",
			alter: func(f *file) { ending(f).From = 2 }},
		{name: "an end past the envelope", base: clockTurns, want: "uses 2 steps, and the envelope has 1",
			alter: func(f *file) { ending(f).Steps = 2 }},
		{name: "no part", base: stuck, want: "a part above 0",
			alter: func(f *file) { ending(f).Part = 0 }},
		{name: "a step stretched", base: pairsTurn, want: "a part of at most 1", untrue: true,
			alter: func(f *file) { // 25 As are there for a moment, and the claim takes them for ever
				firstStep(f).Time = 0.001
				rangeOf(f, 0).Low = envelope.Edge{Count: 25, Theta: 2, Slack: 0.001}
				ending(f).Part = 40_000
				*f.Claims[0].Communications = 10_000
			}},
		{name: "the other tail of the calls", base: clockTurns, want: "its ending needs a θ of at least 0", untrue: true,
			alter: func(f *file) { *f.Claims[0].Communications, ending(f).Theta = 0, -1 }},
		{name: "a large theta for the calls", base: clockTurns, want: "its ending needs a θ of at most 1",
			alter: func(f *file) { ending(f).Theta = 1.1 }},
	})
}

func TestForgedEnvelopes(t *testing.T) {
	t.Parallel()
	reject(t, false, []forgery{
		{name: "an order in sync", base: stuckInSync, want: "an order, which is only for async",
			alter: func(f *file) { f.Envelopes[0].Order = []string{"A"} }},
		{name: "a class twice in the order", base: stuck, want: "its order has the class of B twice",
			alter: func(f *file) { f.Envelopes[0].Order = []string{"A", "B"} }},
		{name: "a class left out of the order", base: pairsTurn, want: "its order lacks the class of B", untrue: true,
			alter: func(f *file) { f.Envelopes[0].Order = []string{"A"} }},

		{name: "a long round", base: stuckInSync, want: "a round has time 1",
			alter: func(f *file) { firstStep(f).Time = 2 }},
		{name: "no time", base: stuck, want: "its time is 0, and must be above 0",
			alter: func(f *file) { firstStep(f).Time = 0 }},
		{name: "a long step", base: stuck, want: "must be at most 8",
			alter: func(f *file) { firstStep(f).Time = 9 }},
		{name: "two ranges for a class", base: func() *file { return slow(frozen, "A", "B") }, want: "the class of B has two ranges"},
		{name: "no range for a class", base: stuck, want: "the class of A has no range",
			alter: func(f *file) { firstStep(f).Ranges = nil }},

		{name: "a negative floor", base: stuck, want: "has a floor below 0",
			alter: func(f *file) { rangeOf(f, 0).Low.Count, rangeOf(f, 0).Low.Assumed = -1, -1 }},
		{name: "a vast ceiling", base: stuck, want: "has a ceiling above 2n",
			alter: func(f *file) { rangeOf(f, 0).High.Count, rangeOf(f, 0).High.Assumed = 201, 201 }},
		{name: "an empty range", base: stuck, want: "the range of A is empty",
			alter: func(f *file) { rangeOf(f, 0).Low.Count, rangeOf(f, 0).High.Count = 51, 50 }},
		{name: "all are assumed in A", base: relayIsSlow, want: "the range of A assumes a higher floor", untrue: true,
			alter: func(f *file) { rangeOf(f, 0).Low.Assumed = nodes }},
		{name: "none is assumed in B", base: relayIsSlow, want: "the range of B assumes a lower ceiling", untrue: true,
			alter: func(f *file) { rangeOf(f, 1).High.Assumed = 0 }},

		{name: "the other tail of a floor", base: pairsTurn, want: "needs a θ above 0", untrue: true,
			alter: func(f *file) { rangeOf(f, 0).Low.Count, rangeOf(f, 0).Low.Theta = nodes, -0.6 }},
		{name: "a large theta for an edge", base: stuck, want: "needs a θ of at most 500",
			alter: func(f *file) { rangeOf(f, 0).High.Theta = 501 }},
		{name: "a held floor", base: stuck, want: "needs a slack for its floor",
			alter: func(f *file) { rangeOf(f, 0).Low.Slack = 0 }},
		{name: "slack in sync", base: stuckInSync, want: "has a slack, which is only for async",
			alter: func(f *file) { rangeOf(f, 0).Low.Slack = 0.5 }},
		{name: "a tiny slack", base: stuck, want: "a slack of at least 1e-60",
			alter: func(f *file) { rangeOf(f, 0).Low.Slack = 1e-61 }},
		{name: "a large slack", base: stuck, want: "a slack of at most 0.5",
			alter: func(f *file) { rangeOf(f, 0).Low.Slack = 0.6 }},
	})
}

func TestForgedProofs(t *testing.T) {
	t.Parallel()
	const rank, layer, invariant, run = everyn.Rank, everyn.Layer, everyn.Invariant, everyn.Run
	reject(t, false, []forgery{
		{name: "sync", base: fourState, want: "the model is sync", untrue: true,
			alter: func(f *file) { f.Flags.Model = automaton.Sync }},
		{name: "a family", base: fourState, want: "the spec depends on n", untrue: true,
			alter: fourStateInRoles("n > 4", "1")},
		{name: "a faulty step", base: fourState, want: "outside",
			alter: fourStateInRoles("true", "peer.s + 1")},
		{name: "no steps", base: argued(frozen), want: "its steps end before every branch is closed", untrue: true},
		{name: "ties too", base: fourState, want: "for majority 0 and minority tie, its steps end", untrue: true,
			alter: func(f *file) { f.Claims[0].Ties = true }},
		{name: "the same split again and again", base: fourState, want: "it splits more often than there are cases",
			alter: func(f *file) {
				steps := f.Arguments[1].Steps
				f.Arguments[1].Steps = slices.Insert(steps, 3, slices.Repeat(steps[3:4], 64)...)
			}},

		{name: "an unknown rule", base: fourState, want: "its rule is none of", alter: before(weighted("trust", nil))},
		{name: "a weight for no state", base: fourState, want: "a weight for Y", alter: before(weighted(rank, weights{"Y": "1"}))},
		{name: "a fraction", base: fourState, want: "the weight of B is no whole number", alter: before(weighted(rank, weights{"B": "0.5"}))},
		{name: "a long weight", base: fourState, want: "over 200 digits",
			alter: before(weighted(rank, weights{"B": json.Number(strings.Repeat("1", 201))}))},
		{name: "a made-up move", base: pullIsExact(weighted(run, nil, "B -> A")), want: "a move that the spec does not have", untrue: true},
		{name: "a move of no state", base: fourState, want: "a move that the spec does not have",
			alter: func(f *file) { f.Arguments[1].Steps[1] = weighted(layer, weights{"B": "1", "b": "1"}, "Y b -> Y a") }},

		{name: "a split on no state", base: fourState, want: "it splits on no reachable state",
			alter: func(f *file) { f.Arguments[3].Steps[3].State = "Y" }},
		{name: "a split on no node", base: fourState, want: "fewer than 1 node",
			alter: func(f *file) { f.Arguments[1].Steps = slices.Insert(f.Arguments[1].Steps, 5, split("b", 0)) }},
		{name: "a split on many nodes", base: fourState, want: "more than 16 nodes",
			alter: func(f *file) {
				steps := f.Arguments[1].Steps
				f.Arguments[1].Steps = slices.Concat(steps[:4], []everyn.Step{split("B", 17), steps[4]}, steps[4:])
			}},

		{name: "a rank that rises", base: flickerIsExact(weighted(rank, weights{"x": "1"})),
			want: "a move that may still fire raises its weights", untrue: true},
		{name: "a layer that cycles", base: flickerIsExact(weighted(layer, nil, "x -> A", "A A -> A x")),
			want: "a move of its layer does not lower its weights", untrue: true},
		{name: "a layer that wakes", base: flickerIsExact(weighted(layer, weights{"x": "1"}, "x -> A")),
			want: "a move can wake its layer", untrue: true},
		{name: "an invariant without a floor", base: pullIsExact(weighted(invariant, weights{"A": "-1"})),
			want: "no least value at the start", untrue: true},
		{name: "an invariant without a ceiling", base: pullIsExact(weighted(invariant, weights{"B": "1"})),
			want: "no largest value at the end", untrue: true},
		{name: "an invariant that holds", base: pullIsExact(weighted(invariant, nil)),
			want: "need not be less at the end", untrue: true},
		{name: "an invariant that falls", base: pullIsExact(weighted(invariant, weights{"A": "1"})),
			want: "a move lowers its weights", untrue: true},
		{name: "a run to nothing barred", base: pullIsExact(weighted(run, nil)),
			want: "nodes that may well be together", untrue: true},
		{name: "a run without its nodes", base: fourState, want: "its run needs a node that is not known to be there", untrue: true,
			alter: func(f *file) {
				steps := slices.Clone(f.Arguments[1].Steps)
				steps[4] = weighted(run, nil, "A b -> A a")
				steps[6] = steps[4]
				f.Arguments = append(f.Arguments, everyn.Argument{Case: everyn.Case{Minority: everyn.Tie}, Steps: steps})
				f.Claims[0].Ties = true
			}},
	})
}

// fourStateInRoles has, for each state of four-state, a role of that name. s tells a partner that it is strong.
// A and B cancel on some condition, and two As that meet set s to some value.
func fourStateInRoles(cancel, value string) func(*file) {
	spec := strings.NewReplacer("CANCEL", cancel, "VALUE", value).Replace(`
initial: [{when: bit == 0, become: A, set: {s: 1}}, {become: B, set: {s: 1}}]
roles:
  A:
    belief: 0
    fields: {s: 1..1}
    on_meet: [{when: CANCEL and peer.s == 1 and peer.belief == 1, become: a, set: {s: 0}}, {when: peer.s == 1, set: {s: VALUE}}]
  B: {belief: 1, fields: {s: 1..1}, on_meet: [{when: CANCEL and peer.s == 1 and peer.belief == 0, become: b, set: {s: 0}}]}
  a: {belief: 0, fields: {s: 0..0}, on_meet: [{when: peer.s == 1 and peer.belief == 1, become: b, set: {s: 0}}]}
  b: {belief: 1, fields: {s: 0..0}, on_meet: [{when: peer.s == 1 and peer.belief == 0, become: a, set: {s: 0}}]}`)
	names := strings.NewReplacer(`"A"`, `"A(s=1)"`, `"B"`, `"B(s=1)"`, `"a"`, `"a(s=0)"`, `"b"`, `"b(s=0)"`)
	return func(f *file) {
		f.Spec.Text = spec
		text, err := json.Marshal(f.Arguments)
		f.Arguments = nil
		if err := cmp.Or(err, json.Unmarshal([]byte(names.Replace(string(text))), &f.Arguments)); err != nil {
			panic(err)
		}
	}
}

// These guards keep the work short. Without one, a file would take long, and prove no more.
func TestForgedSizes(t *testing.T) {
	t.Parallel()
	forgeries := []forgery{
		{name: "claims", base: stuck, want: "it has 17 claims",
			alter: func(f *file) { f.Claims = slices.Repeat(f.Claims, 17) }},
		{name: "steps of an envelope", base: stuck, want: "it has 20,001 steps",
			alter: func(f *file) { f.Envelopes[0].Steps = make([]envelope.Step, 20_001) }},
		{name: "work", base: stuck, want: "its envelope is too large",
			alter: func(f *file) {
				f.Spec.Text = counter(3000, "k < top")
				f.Envelopes[0].Steps = make([]envelope.Step, 20_000)
			}},
		{name: "states of a proof", base: argued(counter(501, "k < top")), want: "the protocol has too many states"},
		{name: "steps of a proof", base: fourState, want: "it is too long",
			alter: func(f *file) { f.Arguments[0].Steps = make([]everyn.Step, 100_001) }},
	}
	if long := spectest.Size(0, 1) == 1; long {
		forgeries = append(forgeries, forgery{name: "classes", base: allRight, want: "4,096 classes",
			alter: func(f *file) {
				f.Spec.Text = counter(4098, "k == peer.k")
				ending(f).States = []string{"r(k=0)"}
			}})
		forgeries = append(forgeries, forgery{name: "lines for one event", base: stuck, want: "100,000 lines of a table",
			alter: func(f *file) {
				f.Spec.Text = "states: {A: {belief: 0}, B: {belief: 1}}\ninitial: {0: A, 1: B}\n" +
					"interactions: [&l A + B -> A + A @ 1e-6" + strings.Repeat(", *l", 100_000) + "]"
			}})
		forgeries = append(forgeries, forgery{name: "bytes", base: stuck, want: "the file is too large",
			rewrite: func(text string) string { return text + strings.Repeat(" ", 64<<20) }})
	}
	reject(t, true, forgeries)
}
