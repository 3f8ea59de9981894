package table

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/specs"
)

var classes = []Class{{}, {Coins: true}, {Sync: true, Coins: true}}

func TestMostIsTheLimit(t *testing.T) {
	if limit.SearchStates.Default != MaxStates {
		t.Errorf("the limit is %d states, and a table holds %d", limit.SearchStates.Default, MaxStates)
	}
}

// event is a call, or with a responder of −1 an idle step.
type event struct{ caller, responder int }

// bruteForce lists the symmetric tables as text. It fills in every event with every result,
// and drops a table as soon as it differs from its image under the swap of states 0 and 1.
func bruteForce(size int, class Class) map[string]bool {
	swap := func(s int) int { return map[int]int{-1: -1, 0: 1, 1: 0, 2: 2}[s] }
	all := map[string]bool{}
	for callers := range 1 << size {
		calls := func(s int) bool { return callers>>s&1 == 1 }
		if calls(0) != calls(1) {
			continue
		}
		var events []event
		for s := range size {
			if class.Sync || !calls(s) {
				events = append(events, event{s, -1})
			}
			for responder := range size {
				if calls(s) && (!class.Sync || !calls(responder)) {
					events = append(events, event{s, responder})
				}
			}
		}
		results := map[event][2]int{}
		var fill func(rest []event)
		fill = func(rest []event) {
			if len(rest) == 0 {
				all[fmt.Sprint(callers, results)] = true
				return
			}
			e := rest[0]
			for code := range size * size {
				to := [2]int{code / size, code % size}
				image := [2]int{swap(to[0]), swap(to[1])}
				if e.responder < 0 {
					// A neutral node may not toss for a bit, though that would be symmetric in law.
					tossesForBit := e.caller == 2 && to != [2]int{2, 2}
					if to[0] > to[1] || !class.Coins && to[0] != to[1] || tossesForBit {
						continue
					}
					slices.Sort(image[:])
				}
				results[e] = to
				if other, filled := results[event{swap(e.caller), swap(e.responder)}]; !filled || other == image {
					fill(rest[1:])
				}
				delete(results, e)
			}
		}
		fill(events)
	}
	return all
}

func asTwinText(t *Table) string {
	callers := 0
	results := map[event][2]int{}
	for s := range t.Size {
		if t.Calls[s] {
			callers |= 1 << s
		}
		if to := sorted(t.Idle[s]); t.CanIdle(s) {
			results[event{int(s), -1}] = [2]int{int(to[0]), int(to[1])}
		}
		for responder := range t.Size {
			if to := t.Meet[s][responder]; t.CanMeet(s, responder) {
				results[event{int(s), int(responder)}] = [2]int{int(to[0]), int(to[1])}
			}
		}
	}
	return fmt.Sprint(callers, results)
}

func TestEveryListsWhatBruteForceDoes(t *testing.T) {
	for _, class := range classes {
		for size := 2; size <= MaxListed; size++ {
			listed, count := map[string]bool{}, 0
			for table := range Every(size, class) {
				listed[asTwinText(&table)] = true
				count++
			}
			if want := bruteForce(size, class); count != len(want) || !maps.Equal(listed, want) {
				t.Errorf("%+v, %d states: %d tables, of which %d differ; brute force has %d", class, size, count, len(listed), len(want))
			}
		}
	}
}

// padded is a random table of 4 or 5 states, with a pair that copies another and a state that nothing leads to.
func padded(r *rand.Rand, class Class) Table {
	t := New(class)
	t.AddPair(automaton.Belief(r.IntN(3) - 1))
	if r.IntN(2) == 0 {
		t.AddNeutral()
	}
	core := t.Size
	state := func() State { return State(r.IntN(int(core))) }
	// Nodes that agree keep their belief, or else few tables could reach a consensus.
	after := func(a, b State) State {
		for {
			if to := state(); t.Belief[a] != t.Belief[b] || t.Belief[to] == t.Belief[a] {
				return to
			}
		}
	}
	for s := range core {
		t.SetCalls(s, r.IntN(3) > 0)
		to := Pair{after(s, s), after(s, s)}
		if !class.Coins {
			to[1] = to[0]
		}
		t.SetIdle(s, to)
		for responder := range core {
			t.SetMeet(s, responder, r.IntN(2), after(s, responder))
		}
	}
	twin := t.AddPair(0)
	original := func(s State) State { return s % twin } // the twins stand for states 0 and 1
	t.SetCalls(twin, t.Calls[0])
	t.SetIdle(twin, t.Idle[0])
	before := t
	for caller := range t.Size {
		for responder := range t.Size {
			for end, to := range before.Meet[original(caller)][original(responder)] {
				if to < 2 && r.IntN(2) == 0 {
					to += twin
				}
				t.SetMeet(caller, responder, end, to)
			}
		}
	}
	if r.IntN(2) == 0 { // now the copy may differ in one rule, and must then stay
		t.SetMeet(state(), twin, r.IntN(2), state())
	}
	t.SetCalls(t.AddNeutral(), true)
	return t
}

func tiny(ones int64) check.Options {
	o := check.Defaults()
	o.N = big.NewInt(4)
	o.Ones = big.NewInt(ones)
	return o
}

func sameLaw(a, b *check.ExactResult) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= 1e-6*(1+math.Abs(x)) }
	if a.MeanCommunications == nil || b.MeanCommunications == nil {
		return a.MeanCommunications == b.MeanCommunications && near(a.PConsensus, b.PConsensus)
	}
	return near(a.PConsensus, b.PConsensus) && near(*a.MeanCommunications, *b.MeanCommunications)
}

// The exact chain is the judge: of the minimal table against the whole one, and of each bit against the other.
func TestMinimalKeepsTheLaw(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	merged, withConsensus := 0, 0
	for i := range spectest.Size(150, 3000) {
		whole := padded(r, classes[i%len(classes)])
		small := whole.Minimal()
		solve := func(table *Table, ones int64) *check.ExactResult {
			return spectest.Must(check.Exact(t.Context(), spectest.Parse(t, table.Rules()), tiny(ones)))(t)
		}
		want := solve(&whole, 3)
		if !sameLaw(want, solve(&small, 3)) || !sameLaw(want, solve(&small, 1)) {
			t.Fatalf("the law differs between\n%s\nand\n%s", whole.Rules(), small.Rules())
		}
		if int(small.Size) < whole.Use().States.Len() {
			merged++
		}
		if want.MeanCommunications != nil {
			withConsensus++
		}
	}
	if merged < 30 || withConsensus < 30 {
		t.Errorf("only %d tables had states to merge, and %d could reach consensus", merged, withConsensus)
	}
}

// The linter finds the sets A(k) by itself.
func TestMinimalAgreesWithTheLinter(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for i := range spectest.Size(150, 3000) {
		whole := padded(r, classes[i%len(classes)])
		small := whole.Minimal()
		text := small.Rules()
		stuck := false
		for _, d := range spectest.Must(check.Validate(t.Context(), spectest.Parse(t, text), check.Defaults()))(t).Diagnostics {
			switch d.Check {
			case specs.StuckState:
				stuck = true
			case specs.NoExchange:
			default:
				t.Fatalf("%v in\n%s", d, text)
			}
		}
		if use := small.Use(); small.HasStuckState(&use) != stuck {
			t.Fatalf("the linter's answer on a stuck state is %t for\n%s", stuck, text)
		}
		for line := range strings.Lines(text) {
			if from, to, isRule := strings.Cut(strings.Trim(line, " -\n"), " -> "); isRule && from == to {
				t.Fatalf("a rule changes nothing in\n%s", text)
			}
		}
	}
}
