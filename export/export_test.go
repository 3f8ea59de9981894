package export_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/expr-lang/expr"

	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/stats"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
)

// hostile has names that would end a comment or a string.
const hostile = `
states: {"a\"\\\n*/ '": {belief: 0}, "é 空": {belief: 1}}
initial: {0: "a\"\\\n*/ '", 1: é 空}
interactions: ["a\"\\\n*/ ' + é 空 -> 2é 空 @ 1/3", "é 空 + a\"\\\n*/ ' -> 2a\"\\\n*/ ' @ 0.2"]`

func problem(t *testing.T, name string, n, ones int64) export.Problem {
	spec := spectest.Parse(t, hostile)
	if name != "hostile" {
		spec = spectest.Load(t, name)
	}
	return export.Problem{Automaton: spectest.Build(t, spec, float64(n), ""), Title: "coding: x\n\"", N: n, Ones: ones, MaxTime: 1000}
}

func written(t *testing.T, write func(io.Writer, export.Problem) error, p export.Problem) (text, path string) {
	var b strings.Builder
	path = filepath.Join(t.TempDir(), "model")
	if err := write(&b, p); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(b.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return b.String(), path
}

var prismCases = []string{"three-state", "quiet-blank", "relapse", "two-choices", "dozing", "dozing-roles", "hostile"}

// This reads the file as PRISM would, and finds P(F G "right") by iteration.
func TestPRISMFileHasTheExactChain(t *testing.T) {
	const n, ones = 4, 3
	branch, change := regexp.MustCompile(`(?s)(\(.*?\)) : ([^\n;]*)`), regexp.MustCompile(`\(c(\d+)'=m..\(c\d+([+-]\d)`)
	for _, name := range prismCases {
		p := problem(t, name, n, ones)
		text, _ := written(t, export.PRISM, p)
		var start [8]int
		for i, m := range regexp.MustCompile(`\[0\.\.n\] init (\d+);`).FindAllStringSubmatch(text, -1) {
			start[i], _ = strconv.Atoi(m[1])
		}
		eval := func(source string, counts [8]int) any {
			env := map[string]int{"n": n}
			for i, k := range counts {
				env[fmt.Sprint("c", i)] = k
			}
			return spectest.Must(expr.Eval(source, env))(t)
		}
		_, command, _ := strings.Cut(text[:strings.Index(text, "endmodule")+1], "=n ->")
		label := strings.NewReplacer("=", "==", "&", "&&").Replace(regexp.MustCompile(`"right" = (.*);`).FindStringSubmatch(text)[1])
		steps, right := map[[8]int]map[[8]int]float64{}, map[[8]int]bool{}
		for queue := [][8]int{start}; len(queue) > 0; queue = queue[1:] {
			from := queue[0]
			if steps[from] != nil {
				continue
			}
			steps[from], right[from] = map[[8]int]float64{}, eval(label, from).(bool)
			for _, m := range branch.FindAllStringSubmatch(command, -1) {
				to := from
				for _, c := range change.FindAllStringSubmatch(m[2], -1) {
					to[spectest.Must(strconv.Atoi(c[1]))(t)] += spectest.Must(strconv.Atoi(c[2]))(t)
				}
				if chance := eval(m[1], from).(float64); chance > 0 {
					steps[from][to], queue = steps[from][to]+chance, append(queue, to)
				}
			}
		}
		// The chance of being right at every step from 1,000 to 2,000.
		law, got := map[[8]int]float64{start: 1}, 0.0
		for step := range 2000 {
			next := map[[8]int]float64{}
			got = 0
			for from, mass := range law {
				for to, chance := range steps[from] {
					if step < 1000 || right[to] {
						next[to], got = next[to]+mass*chance, got+mass*chance
					}
				}
			}
			law = next
		}
		if want := spectest.Must(exact.Solve(t.Context(), p.Automaton, exact.Problem{N: n, Ones: ones}))(t).PConsensus; math.Abs(got-want) > 1e-6 {
			t.Errorf("%s: the file gives %v, and exact %v", name, got, want)
		}
	}
}

func TestInPRISM(t *testing.T) {
	t.Parallel()
	prism, err := exec.LookPath("prism")
	if err != nil {
		t.Skip("prism is missing")
	}
	for i, name := range prismCases {
		p := problem(t, name, 9, 6)
		_, path := written(t, export.PRISM, p)
		out, _ := exec.CommandContext(t.Context(), prism, path, []string{"-explicit", "-sparse"}[i%2], "-gs", "-epsilon", "1e-12", "-pf", `P=? [ F G "right" ]`).CombinedOutput()
		m := regexp.MustCompile(`Result: (\S+)`).FindSubmatch(out)
		if m == nil {
			t.Fatalf("%s: %s", name, out)
		}
		got, _ := strconv.ParseFloat(string(m[1]), 64)
		if want := spectest.Must(exact.Solve(t.Context(), p.Automaton, exact.Problem{N: 9, Ones: 6}))(t).PConsensus; math.Abs(got-want) > 1e-8 {
			t.Errorf("%s: PRISM gives %v, and exact %v", name, got, want)
		}
	}
}

var ppsimCases = []string{"three-state", "half-hearted", "cancel-split", "averaging", "hostile"}

func TestPPSimFileHasEachRule(t *testing.T) {
	text, _ := written(t, export.PPSim, problem(t, "half-hearted", 100, 60))
	for _, want := range []string{`init_config = {"A": 40, "B": 60}`, `("A", "B"): {("A", "U"): 0.5, ("A", "B"): 0.5},`, `("B", "U"): {("B", "B"): 0.5, ("B", "U"): 0.5},`, `"U": None,`} {
		if !strings.Contains(text, want) {
			t.Errorf("the file lacks %s", want)
		}
	}
	if text, _ := written(t, export.PPSim, problem(t, "hostile", 100, 60)); strings.Index(text, "coding") < strings.Index(text, "\n\n") || strings.Contains(text, "\n*/") {
		t.Errorf("a name is not kept as text:\n%s", text)
	}
}

// After time 3, the nodes that believe 1 have the same law there and here.
func TestInPPSim(t *testing.T) {
	t.Parallel()
	python := cmp.Or(os.Getenv("PYTHON"), "python3")
	if exec.CommandContext(t.Context(), python, "-c", "import ppsim").Run() != nil {
		t.Skip("ppsim is missing; PYTHON names a Python that has it")
	}
	const n, trials = 3000, 100
	for _, name := range ppsimCases {
		p := problem(t, name, n, n*6/10)
		_, path := written(t, export.PPSim, p)
		out := spectest.Must(exec.CommandContext(t.Context(), python, "-c", `import json, runpy, sys
m = runpy.run_path(sys.argv[1])
print(json.dumps([sum(k for s, k in m["run"](seed, 3)["config"].items() if m["belief"][s] == 1) for seed in range(1, 101)]))`, path).Output())(t)
		var theirs []float64
		if err := json.Unmarshal(out, &theirs); err != nil {
			t.Fatal(err)
		}
		ours := make([]float64, trials)
		for i := range ours {
			for s, k := range spectest.Must(sim.Census(t.Context(), p.Automaton, sim.Config{N: n, Ones: p.Ones, Engine: sim.Nodes, MaxTime: 3}, i, 3*n))(t) {
				if spectest.Must(p.Automaton.Traits(s))(t).Belief == 1 {
					ours[i] += float64(k)
				}
			}
		}
		x, xErr := stats.Mean(theirs)
		y, yErr := stats.Mean(ours)
		if t.Logf("%s: ppsim %.1f ± %.1f, here %.1f ± %.1f", name, x, xErr, y, yErr); math.Abs(x-y) > 4.5*math.Hypot(xErr, yErr) {
			t.Fail()
		}
	}
}

func TestRefusals(t *testing.T) {
	sync := problem(t, "sync-three-state", 10, 6)
	for want, err := range map[string]error{
		"PRISM takes one call at a time": export.PRISM(io.Discard, sync),
		"ppsim takes one call at a time": export.PPSim(io.Discard, sync),
		"U does not initiate":            export.PPSim(io.Discard, problem(t, "quiet-blank", 10, 6)),
		"limit is 100 reachable states":  export.PRISM(io.Discard, problem(t, "cancel-double", 10, 6)),
		"PRISM counts up to":             export.PRISM(io.Discard, problem(t, "voter", 1e10, 6)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
