package sim_test

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/internal/outcome"
	"github.com/popbound/popbound/sim/internal/topology"
)

const eitherVoter = "states: {A: {belief: 0}, B: {belief: 1}}\ninitial: {0: A, 1: B}\ngoal: {winner: either}\ninteractions: [A + B -> B + B, B + A -> A + A]\n"

func TestVoterWinsByItsShareOfTheDegrees(t *testing.T) {
	// Nodes 0 and 5 have 5 + 2 of the 16 ends, and are 2 of the 7 nodes.
	edges := [][2]int{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {0, 5}, {1, 2}, {3, 4}, {5, 6}}
	a := spectest.Build(t, spectest.Load(t, "voter"), 7, "")
	c := sim.Config{N: 7, Ones: 2, Graph: graphOf(t, edges), Placement: placementOf(t, 0, 5), MaxTime: 1e6}
	counts := map[sim.Outcome]int{}
	for _, trial := range run(t, a, c, 3000, 1) {
		counts[trial.Outcome]++
	}
	onesWin := 7.0 / 16 // and the trial fails, as the majority is 0
	got := []int{counts[sim.Failed], counts[sim.Consensus], counts[sim.Timeout]}
	if spectest.Fit(got, []float64{onesWin, 1 - onesWin, 0}) < spectest.Alarm {
		t.Errorf("outcomes %v, where 1 wins with chance %v", counts, onesWin)
	}
}

func TestVoterOnARingTakesItsMeanTime(t *testing.T) {
	const n, ones = 15, 5
	a := spectest.Build(t, spectest.Parse(t, eitherVoter), n, "")
	c := sim.Config{N: n, Ones: ones, MaxTime: 1e6}
	c.Graph = spectest.Must(sim.LoadGraph("ring"))(t)
	c.Placement = spectest.Must(sim.LoadPlacement("clustered"))(t)
	var times stats.Running
	for _, trial := range run(t, a, c, 3000, 1) {
		if trial.Outcome != sim.Consensus || numeral.Float(trial.Communications) != math.Round(n*trial.Time) {
			t.Fatalf("every ring is a call, and some bit wins; got %+v", trial)
		}
		times.Add(trial.Time)
	}
	if want := ones * (n - ones) / 2.0; math.Abs(times.Mean-want) > 4*times.StdErr() {
		t.Errorf("mean time %v ± %v, want %v", times.Mean, times.StdErr(), want)
	}
}

// fits holds counts by key against a law.
func fits[K int | string](counts map[K]int, law map[K]float64) bool {
	keys := slices.AppendSeq(slices.Collect(maps.Keys(counts)), maps.Keys(law))
	slices.Sort(keys)
	var got []int
	var want []float64
	for _, key := range slices.Compact(keys) {
		got = append(got, counts[key])
		want = append(want, law[key])
	}
	return spectest.Fit(got, want) >= spectest.Alarm
}

func (tc twinCase) config(steps int) sim.Config {
	n := len(tc.neighbours)
	c := sim.Config{N: int64(n), Ones: 1, Graph: graphOf(tc.t, tc.edges), Placement: placementOf(tc.t, 0), MaxTime: float64(steps)}
	if tc.a.Model() == automaton.Async {
		c.MaxTime = (float64(steps) + 0.5) / float64(n)
	}
	return spectest.Must(c.Resolve(tc.a))(tc.t)
}

func TestCountsOnSmallGraphsHaveTheExactLaw(t *testing.T) {
	const steps, trials = 6, 500
	for seed := range spectest.Size(40, 400) {
		tc := newTwinCase(t, seed)
		law := tc.start
		for range steps {
			next := layoutLaw{}
			for l, chance := range law {
				for to, p := range tc.step(l) {
					next[to] += chance * p
				}
			}
			law = next
		}
		want := map[string]float64{}
		for l, chance := range law {
			counts := map[automaton.State]int64{}
			for v := range tc.neighbours {
				counts[l[v]]++
			}
			want[fmt.Sprint(counts)] += chance
		}
		got, c := map[string]int{}, tc.config(steps)
		for number := range trials {
			got[fmt.Sprint(spectest.Must(sim.Census(t.Context(), tc.a, c, number, steps))(t))]++
		}
		if !fits(got, want) {
			t.Errorf("got %v, want %v for %s", got, want, tc.name)
		}
	}
}

const notMet = -1

// sinceLaw is that of the step from which on the goal is met up to the last one, or at which it is first met if once is enough.
func (tc twinCase) sinceLaw(steps int) map[int]float64 {
	type history struct {
		layout
		since [2]int // by bit
	}
	note := func(h history, step int) history {
		for _, bit := range tc.winners {
			if !tc.meets(h.layout, bit) {
				h.since[bit] = math.MaxInt
			} else {
				h.since[bit] = min(h.since[bit], step)
			}
		}
		return h
	}
	law := map[history]float64{}
	for l, chance := range tc.start {
		law[note(history{l, [2]int{math.MaxInt, math.MaxInt}}, 0)] = chance
	}
	for step := 1; step <= steps; step++ {
		next := map[history]float64{}
		for h, chance := range law {
			if automaton.ConditionsOf(tc.a).Goal.Once && tc.isMet(h.layout) {
				next[h] += chance
				continue
			}
			for to, p := range tc.step(h.layout) {
				next[note(history{to, h.since}, step)] += chance * p
			}
		}
		law = next
	}
	since := map[int]float64{}
	for h, chance := range law {
		if step := min(h.since[0], h.since[1]); step == math.MaxInt {
			since[notMet] += chance
		} else {
			since[step] += chance
		}
	}
	return since
}

func TestConsensusTimeOnSmallGraphsHasTheExactLaw(t *testing.T) {
	spectest.Slow(t)
	const steps, trials = 12, 400
	for seed := range spectest.Size(60, 600) {
		tc := newTwinCase(t, seed)
		all := tc.reachable(slices.Collect(maps.Keys(tc.start))...)
		_, hopeful := tc.fates(all)
		if slices.ContainsFunc(all, func(l layout) bool { return tc.isMet(l) && !hopeful[l] }) {
			continue // a trial may rightly fail, though the goal is met at the last step
		}
		stepsPerTime := 1.0
		if tc.a.Model() == automaton.Async {
			stepsPerTime = float64(len(tc.neighbours))
		}
		got := map[int]int{}
		for _, trial := range run(t, tc.a, tc.config(steps), trials, 1) {
			switch {
			case trial.Outcome == sim.Consensus:
				got[int(math.Round(trial.Time*stepsPerTime))]++
			case trial.RightSince != nil:
				got[int(math.Round(*trial.RightSince*stepsPerTime))]++
			default:
				got[notMet]++
			}
		}
		if want := tc.sinceLaw(steps); !fits(got, want) {
			t.Errorf("got %v, want %v for %s", got, want, tc.name)
		}
	}
}

// asSeen is a layout as the judges get it.
func (tc twinCase) asSeen(l layout) outcome.Layout {
	table := lazy.NewTable(tc.a)
	var ids []lazy.ID
	var configuration []outcome.StateCount
	for v := range tc.neighbours {
		id := table.Intern(l[v])
		ids = append(ids, id)
		configuration = lazy.Cover(configuration, int(id))
		configuration[id] = outcome.StateCount{Info: table.Info[id], Nodes: configuration[id].Nodes + 1}
	}
	return outcome.Layout{Info: table.Info, State: func(v uint32) lazy.ID { return ids[v] }, Configuration: configuration}
}

func TestJudgesAreSoundOnEveryLayout(t *testing.T) {
	const budget = 1 << 30
	beyondCounts := map[string]int{} // what only the edges showed
	for seed := range spectest.Size(300, 3000) {
		tc := newTwinCase(t, seed)
		var edges []topology.Edge
		for _, e := range tc.edges {
			edges = append(edges, topology.Edge{A: uint32(e[0]), B: uint32(e[1])})
		}
		g := goal.For(tc.a, 0)
		judge := outcome.NewJudge(tc.a, &g)
		onGraph := outcome.NewGraphJudge(tc.a, &g, topology.New(len(tc.neighbours), edges))
		all := tc.reachable(slices.Collect(maps.Keys(tc.start))...)
		won, hopeful := tc.fates(all)
		for _, l := range all {
			if g.Once && tc.isMet(l) {
				continue
			}
			now := tc.asSeen(l)
			byCounts, _ := judge.Decide(t.Context(), now.Configuration, budget)
			frozen := onGraph.Frozen(t.Context(), now, budget).Finding
			futures := onGraph.Futures(t.Context(), now, budget).Finding
			for name, finding := range map[string]outcome.Finding{"counts": byCounts, "frozen": frozen, "futures": futures} {
				if finding.IsSuccess() && !won[l] || finding == outcome.Failed && hopeful[l] {
					t.Fatalf("%s finds %v in %v for %s", name, finding, l, tc.name)
				}
				if byCounts == outcome.Open && finding != outcome.Open {
					beyondCounts[fmt.Sprint(name, finding.IsSuccess())]++
				}
			}
			if isFrozen := len(tc.step(l)) == 1 && tc.step(l)[l] > 0; isFrozen != frozen.IsFinal() {
				t.Fatalf("frozen is %v, and the look finds %v in %v for %s", isFrozen, frozen, l, tc.name)
			}
		}
	}
	if len(beyondCounts) < 4 {
		t.Errorf("the cases lack a success or a failure that only one of the looks finds: %v", beyondCounts)
	}
}

func TestANodeIsWalledInWhileOthersMove(t *testing.T) {
	// A W never changes, and only a B converts an A. B and C blink for ever.
	const spec = `states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 1}, W: {belief: 1}}
initial: {0: A, 1: B}
start: [{state: W, nodes: 1}]
interactions: [B + A -> B + B, B + B -> C + B, C + B -> B + B, C + C -> B + C]`
	a := spectest.Build(t, spectest.Parse(t, spec), 5, "")
	c := sim.Config{N: 5, Ones: 3, Graph: graphOf(t, smallGraphs[5]), Placement: placementOf(t, 0, 1, 2), MaxTime: 1000}
	counts := map[sim.Outcome]int{}
	for _, trial := range run(t, a, c, 200, 1) {
		counts[trial.Outcome]++
		if trial.Outcome == sim.Failed && (trial.Stranded != "A" || *trial.StrandedNode != "4") {
			t.Fatalf("only node 4 can be walled in; got %+v", trial)
		}
	}
	// W is at node 3 or 4.
	if !fits(map[int]int{0: counts[sim.Failed], 1: counts[sim.Consensus], 2: counts[sim.Timeout]}, map[int]float64{0: 0.5, 1: 0.5}) {
		t.Errorf("outcomes %v", counts)
	}
}

// On a clique the law is that of the complete graph, at a size where the roster skips most activations and its window overflows.
func TestACliqueAgreesWithTheCompleteGraph(t *testing.T) {
	const n, trials = 200, 400
	const waking = `states: {S: {belief: 0, initiates: false}, I: {belief: 1}, J: {belief: 1}, R: {belief: 1, initiates: false}}
initial: {0: S, 1: I}
goal: {winner: 1, share: 0.7}
interactions: [I + S -> I + I, J + S -> I + I, I + I -> J + I, J + J -> R + J @ 1/2, J + R -> R + R, I + R -> J + R]`
	a := spectest.Build(t, spectest.Parse(t, waking), n, "")
	measure := func(c sim.Config) (times, calls []float64) {
		for _, trial := range run(t, a, c, trials, 1) {
			if trial.TerminalCommunications != nil {
				times = append(times, trial.Time)
				calls = append(calls, numeral.Float(trial.TerminalCommunications))
			}
		}
		return times, calls
	}
	c := sim.Config{N: n, Ones: 2, Engine: sim.Nodes, MaxTime: 1e4}
	wantTimes, wantCalls := measure(c)
	c.Graph = spectest.Must(sim.LoadGraph(fmt.Sprint("regular:", n-1)))(t)
	c.Seed = 1
	times, calls := measure(c)
	if len(times) < trials/2 || min(sameLaw(times, wantTimes), sameLaw(calls, wantCalls)) < spectest.Alarm {
		t.Errorf("%d trials on the clique differ in law from %d on the complete graph", len(times), len(wantTimes))
	}
}

func TestJobsTracesAndRulesChangeNothingOnANetwork(t *testing.T) {
	for _, name := range []string{"quiet-blank", "sync-three-state", "doty-majority"} {
		a := spectest.Build(t, spectest.Load(t, name), 300, "")
		c := sim.Config{N: 300, Ones: 200, MaxTime: 300, Graph: spectest.Must(sim.LoadGraph("geometric:8"))(t)}
		want := run(t, a, c, 4, 1)
		c.Trace = true
		c.CountRules = true
		for i, trial := range run(t, a, c, 4, 3) {
			if trial.Outcome == sim.Consensus {
				checkTrace(t, c.N, trial)
			}
			last := trial.Trace[len(trial.Trace)-1]
			if trial.Fired == nil || last.Time < trial.Time {
				t.Errorf("%s: the trace or the rules are missing", name)
			}
			trial.Trace = nil
			trial.Fired = nil
			if !reflect.DeepEqual(trial, want[i]) {
				t.Errorf("%s: got %+v, want %+v", name, trial, want[i])
			}
		}
	}
}

func TestAPictureShowsTheSameTrial(t *testing.T) {
	const n = 40_100 // more than a picture shows, with a short last row
	a := spectest.Build(t, spectest.Load(t, "three-state"), n, "")
	for _, name := range []string{"torus", "geometric:6"} {
		c := sim.Config{N: n, Ones: 30_000, MaxTime: 4, Trace: true, Graph: spectest.Must(sim.LoadGraph(name))(t)}
		trial := spectest.Must(sim.RunTrial(t.Context(), a, c, 3))(t)
		picture := spectest.Must(sim.Draw(t.Context(), a, c, trial))(t)
		var want [3]int64
		for _, g := range trial.Trace[len(trial.Trace)-1].Groups {
			want[g.Belief+1] += g.Nodes
		}
		last := picture.Frames[len(picture.Frames)-1]
		if len(picture.Frames) != 5 || last.Nodes != want || len(last.Beliefs) > 10_000 {
			t.Errorf("%s: %d frames, the last with %v nodes and %d shown; want %v", name, len(picture.Frames), last.Nodes, len(last.Beliefs), want)
		}
	}
}

func TestWhatCannotRunOnANetworkIsRefused(t *testing.T) {
	a := spectest.Build(t, spectest.Load(t, "voter"), 4, "")
	path, ring := graphOf(t, smallGraphs[1]), spectest.Must(sim.LoadGraph("ring"))(t)
	for want, c := range map[string]sim.Config{
		"has 4 nodes":            {N: 5, Graph: path},
		"drop Engine":            {N: 4, Graph: path, Engine: sim.Counts},
		"drop Placement":         {N: 4, Placement: placementOf(t, 0)},
		"make them agree":        {N: 4, Graph: path, Placement: placementOf(t, 0)},
		`:2: ring has no node`:   {N: 4, Graph: ring, Placement: placementOf(t, 0, 4)},
		"is on line 1 too":       {N: 4, Graph: path, Placement: placementOf(t, 0, 0)},
		"nodes in a network":     {N: 1e13, Graph: ring},
		"must come from LoadGra": {N: 4, Graph: &sim.Graph{}},
	} {
		c.MaxTime = 1
		if _, err := c.Resolve(a); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// A node that wakes within a block must activation in it too. A census has no checkpoints, so its blocks are long.
func TestAnEpidemicOnACliqueGrowsAsOnTheCompleteGraph(t *testing.T) {
	const n, trials = 300, 1500
	const epidemic = "states: {S: {belief: 0, initiates: false}, I: {belief: 1}}\ninitial: {0: S, 1: I}\ninteractions: [I + S -> I + I]"
	a := spectest.Build(t, spectest.Parse(t, epidemic), n, "")
	infected := func(c sim.Config) (counts []float64) {
		for number := range trials {
			census := spectest.Must(sim.Census(t.Context(), a, c, number, 3*n))(t)
			counts = append(counts, float64(census[a.Initial(1)]))
		}
		return counts
	}
	clique := spectest.Must(sim.LoadGraph(fmt.Sprint("regular:", n-1)))(t)
	got := infected(sim.Config{N: n, Ones: 2, MaxTime: 1, Graph: clique})
	want := infected(sim.Config{N: n, Ones: 2, MaxTime: 1, Engine: sim.Nodes, Seed: 1})
	if p := sameLaw(got, want); p < spectest.Alarm {
		t.Errorf("the laws differ, with p-value %g", p)
	}
}

func TestAClusterOnARingIsOneRow(t *testing.T) {
	// An A that has called a B becomes an X, so these mark the borders.
	const marking = "states: {A: {belief: 0}, B: {belief: 1}, X: {belief: 0}}\ninitial: {0: A, 1: B}\ninteractions: [A + B -> X + B]"
	a := spectest.Build(t, spectest.Parse(t, marking), 20, "")
	for ones := int64(1); ones < 19; ones++ {
		c := sim.Config{N: 20, Ones: ones, MaxTime: 1}
		c.Graph = spectest.Must(sim.LoadGraph("ring"))(t)
		c.Placement = spectest.Must(sim.LoadPlacement("clustered"))(t)
		census := spectest.Must(sim.Census(t.Context(), a, c, int(ones), 2000))(t)
		if census[a.Initial(1)] != ones || census[spectest.Must(a.Lookup("X"))(t)] != 2 {
			t.Errorf("%d ones end as %v", ones, census)
		}
	}
}

// The small graphs are too short to show whether futures spread against the order of the nodes.
func TestAFarNodeIsNotTakenForWalledIn(t *testing.T) {
	const n = 30
	const spec = "states: {A: {belief: 0}, B: {belief: 1}}\ninitial: {0: A, 1: B}\ngoal: {winner: 1}\ninteractions: [B + A -> B + B]"
	var path [][2]int
	for v := 1; v < n; v++ {
		path = append(path, [2]int{v - 1, v})
	}
	a := spectest.Build(t, spectest.Parse(t, spec), n, "")
	c := sim.Config{N: n, Ones: 1, Graph: graphOf(t, path), Placement: placementOf(t, n-1), MaxTime: 1000}
	if trial := run(t, a, c, 1, 1)[0]; trial.Outcome != sim.Consensus {
		t.Errorf("got %+v", trial)
	}
}
