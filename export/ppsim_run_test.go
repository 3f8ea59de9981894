package export_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
)

// Tests that run the exported file in Python.

var python = cmp.Or(os.Getenv("PYTHON"), "python3")

// needPPSim skips even under POPBOUND_NO_SKIP, as Debian has no package of ppsim.
func needPPSim(t *testing.T) {
	if exec.CommandContext(t.Context(), python, "-c", "import ppsim").Run() != nil {
		t.Skip("ppsim is missing; PYTHON names a Python that has it")
	}
}

// helpers join an exported file. in_mode keeps ppsim in one of the two modes between which it would switch.
const helpers = `
def in_mode(gillespie, seed, time):
    sim = simulation(seed)
    s, end = sim.simulator, sim.time_to_steps(time)
    while s.t < end and not s.silent:
        (s.gillespie_step if gillespie else s.multibatch_step)(end)
    return sim.config_dict

def again(sim, calls):
    sim.simulator.reset(sim.configs[0].copy())
    sim.simulator.run(calls)
    return sim.config_dict

def believers(config):
    return sum(int(nodes) for state, nodes in config.items() if belief[state] == 1)
`

// evaluate returns the value of a Python expression that may use all of an exported file.
func evaluate[T any](t *testing.T, p export.Problem, expression string) (value T) {
	t.Helper()
	text, _ := written(t, export.PPSim, p)
	command := exec.CommandContext(t.Context(), python, "-")
	command.Stdin = strings.NewReader("import json\n__name__ = 'model'\n" + text + helpers + "print(json.dumps(" + expression + "))")
	command.Stderr = t.Output()
	if err := json.Unmarshal(spectest.Must(command.Output())(t), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

type ending struct {
	Time           float64
	Right, Settled bool
}

func TestScriptKnowsWhenBeliefsAreSettled(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath(python); err != nil {
		t.Skip("Python is missing")
	}
	for _, c := range spectest.Some(3, []struct {
		spec, config string
		want         bool
	}{
		{"shared-start", `init_config`, false},
		{"shared-start", `{"B": 1000}`, true},
		{"shared-start", `{"a": 999, "b": 1}`, true},
		{"shared-start", `{"a": 1, "B": 999}`, false},
		{"second-arrival", `{"B": 1000}`, false}, // the other belief is two steps away
		{"three-state", `{"U": 1000}`, true},
		{"three-state", `{"B": 999, "U": 1}`, false},
		{"cancel-split", `init_config`, false},
	}) {
		if got := evaluate[bool](t, problem(t, c.spec, 1000, 700), "settled("+c.config+")"); got != c.want {
			t.Errorf("%s at %s: settled is %v", c.spec, c.config, got)
		}
	}
	churn := "states: {A: {belief: 1}, B: {belief: 1}}\ninitial: {0: A, 1: B}\ninteractions: [A + B -> 2A, A + A -> A + B]"
	if !evaluate[bool](t, problemOf(t, churn, 1000, 700), "settled(init_config)") {
		t.Error("states that change for ever within one belief are not settled")
	}
	// Wrong nodes that can all retire may yet meet the goal. Nodes that come out of retirement may spoil it.
	if evaluate[bool](t, problemOf(t, retiring+"goal: {exempt: R}", 10, 7), "settled(init_config)") {
		t.Error("wrong nodes that can become exempt are settled")
	}
	returning := "states: {A: {belief: 0}, R: {belief: 1}}\ninitial: {0: A, 1: R}\ngoal: {exempt: R}\ninteractions: [R + R -> A + R]"
	if got := evaluate[[2]bool](t, problemOf(t, returning, 10, 7), `[settled({"R": 10}), settled(init_config)]`); got != [2]bool{false, true} {
		t.Errorf("before and after a node is wrong for good, settled is %v", got)
	}
	// Of the 950 nodes that count, 855 are 90%.
	liars := problemOf(t, string(spectest.Must(specs.Bundled("liars"))(t)), 1000, 700)
	const asked = `[f({"B": b, "A": 950 - b, "L": 50}) for b in (854, 855) for f in (right, settled)]`
	if got := evaluate[[4]bool](t, liars, asked); got != [4]bool{false, false, true, true} {
		t.Errorf("just short of the goal and at it, right and settled are %v", got)
	}
	if got := evaluate[ending](t, problem(t, "voter", 1000, 1000), "run()"); got != (ending{0, true, true}) {
		t.Errorf("a population that cannot change ends with %+v", got)
	}
}

// At a fixed time, the nodes that believe 1 have the same mean there and here.
func TestInPPSim(t *testing.T) {
	t.Parallel()
	needPPSim(t)
	const trials = 100
	for _, c := range []struct {
		spec    string
		n, time int64
	}{
		{"three-state", 1000, 3}, {"half-hearted", 1000, 3}, {"cancel-split", 1000, 3}, {"averaging", 1000, 3}, {"hostile", 1000, 3},
		{"lopsided", 1000, 200}, {"second-arrival", 100, 300}, {"long-wait", 1000, 3},
	} {
		p := problem(t, c.spec, c.n, c.n*6/10)
		ours := make([]float64, trials)
		for i := range ours {
			config := sim.Config{N: c.n, Ones: p.Ones, Engine: sim.Nodes, MaxTime: float64(c.time)}
			for s, nodes := range spectest.Must(sim.Census(t.Context(), p.Automaton, config, i, c.time*c.n))(t) {
				if spectest.Must(p.Automaton.Traits(s))(t).Belief == 1 {
					ours[i] += float64(nodes)
				}
			}
		}
		want, wantErr := stats.Mean(ours)
		for mode, config := range map[string]string{"as it chooses": `run(seed, %d)["config"]`, "multibatch": "in_mode(False, seed, %d)", "Gillespie": "in_mode(True, seed, %d)"} {
			got, gotErr := stats.Mean(evaluate[[]float64](t, p, fmt.Sprintf("[believers("+config+") for seed in range(%d)]", c.time, trials)))
			t.Logf("%s, %s: ppsim %.1f ± %.1f, here %.1f ± %.1f", c.spec, mode, got, gotErr, want, wantErr)
			if math.Abs(got-want) > 4.5*math.Hypot(gotErr, wantErr) {
				t.Errorf("%s, %s: the means differ", c.spec, mode)
			}
		}
	}
}

func TestPPSimRunsToConsensus(t *testing.T) {
	t.Parallel()
	needPPSim(t)
	const n, ones = 100, 70
	p := problem(t, "shared-start", n, ones)
	var times []float64
	for _, e := range evaluate[[]ending](t, p, "[run(seed) for seed in range(200)]") {
		if !e.Right || !e.Settled {
			t.Fatalf("a run ends with %+v", e)
		}
		times = append(times, e.Time)
	}
	got, gotErr := stats.Mean(times)
	want := *spectest.Must(exact.Solve(t.Context(), p.Automaton, exact.Problem{N: n, Ones: ones}))(t).MeanTime
	if math.Abs(got-want) > 4.5*gotErr+1.0/16 {
		t.Errorf("the mean time is %v ± %v, and exactly %v", got, gotErr, want)
	}
}

// With ppsim's batches this mean is off by about 0.01, which only a large sample shows.
func TestPPSimAtThreeNodes(t *testing.T) {
	t.Parallel()
	needPPSim(t)
	const calls = 6
	p := problem(t, "three-state", 3, 1)
	chances := map[[3]string]float64{{"A", "A", "B"}: 1}
	for range calls {
		next := map[[3]string]float64{}
		for nodes, chance := range chances {
			for _, call := range [][2]int{{0, 1}, {0, 2}, {1, 0}, {1, 2}, {2, 0}, {2, 1}} {
				to := trueRule(t, p.Automaton, pair{nodes[call[0]], nodes[call[1]]})[0].to
				after := nodes
				after[call[0]], after[call[1]] = to[0], to[1]
				next[after] += chance / 6
			}
		}
		chances = next
	}
	want := 0.0
	for nodes, chance := range chances {
		want += chance * float64(strings.Count(strings.Join(nodes[:], ""), "U"))
	}
	got, gotErr := stats.Mean(evaluate[[]float64](t, p, fmt.Sprintf(`[int(again(sim, %d).get("U", 0)) for sim in [simulation(1)] * 200000]`, calls)))
	if math.Abs(got-want) > 4.5*gotErr {
		t.Errorf("the mean of U is %v ± %v, and exactly %v", got, gotErr, want)
	}
}

func TestPPSimHasOurGoal(t *testing.T) {
	t.Parallel()
	needPPSim(t)
	const trials = 300
	for _, text := range goalsAtTheEdge {
		// ppsim takes single steps at the smaller n, and batches at the larger.
		for _, n := range []int64{5, 100} {
			p := problemOf(t, text, n, n*78/100)
			want := spectest.Must(exact.Solve(t.Context(), p.Automaton, exact.Problem{N: n, Ones: p.Ones}))(t).PConsensus
			got := evaluate[float64](t, p, fmt.Sprintf(`sum(run(seed)["right"] for seed in range(%d)) / %[1]d`, trials))
			t.Logf("n = %d: ppsim %.3f, exact %.3f", n, got, want)
			if math.Abs(got-want) > 4.5*math.Sqrt(max(want*(1-want), 0)/trials)+1e-6 {
				t.Errorf("%s\nat n = %d, %v of the runs are right, and exactly %v", text, n, got, want)
			}
		}
	}
}

// The package here stands in for ppsim 1.0, which has these two names and no module simulator.
func TestAnotherPPSimIsRefusedWithAdvice(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath(python); err != nil {
		t.Skip("Python is missing")
	}
	_, path := written(t, export.PPSim, problem(t, "three-state", 100, 70))
	const standIn = "from importlib.metadata import version\n__version__ = '1.0.2'\n"
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "ppsim.py"), []byte(standIn), 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), python, path).CombinedOutput()
	if err == nil || !strings.HasPrefix(string(out), "This file needs ppsim 0.1.6, and this Python has 1.0.2") {
		t.Errorf("got %v: %s", err, out)
	}
}
