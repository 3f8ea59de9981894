package export_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/expr-lang/expr"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim/exact"
)

// hostile has names that would end a comment or a string.
const hostile = `
states: {"a\"\\\n*/ '": {belief: 0}, "é 空": {belief: 1}}
initial: {0: "a\"\\\n*/ '", 1: é 空}
interactions: ["a\"\\\n*/ ' + é 空 -> 2é 空 @ 1/3", "é 空 + a\"\\\n*/ ' -> 2a\"\\\n*/ ' @ 0.2"]`

// problem takes a spec from this package's testdata, or else from spectest.
func problem(t *testing.T, name string, n, ones int64) export.Problem {
	if name == "hostile" {
		return problemOf(t, hostile, n, ones)
	}
	if text, err := os.ReadFile(filepath.Join("testdata", name+".yaml")); err == nil {
		return problemOf(t, string(text), n, ones)
	}
	return posed(spectest.Build(t, spectest.Load(t, name), float64(n), ""), n, ones)
}

func problemOf(t *testing.T, text string, n, ones int64) export.Problem {
	return posed(spectest.Build(t, spectest.Parse(t, text), float64(n), ""), n, ones)
}

func posed(a automaton.Automaton, n, ones int64) export.Problem {
	return export.Problem{Automaton: a, Title: "coding: x\n\"", N: n, Ones: ones, MaxTime: 1000}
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

var prismCases = []string{"three-state", "quiet-blank", "relapse", "two-choices", "dozing", "dozing-roles", "hostile", "shared-start"}

// This reads the file as PRISM would, and finds P(F G "right") by iteration.
// prismChain reads an exported file: its start, its steps, and where the label "right" holds.
func prismChain(t *testing.T, p export.Problem) (start [8]int, steps map[[8]int]map[[8]int]float64, right map[[8]int]bool) {
	branch, change := regexp.MustCompile(`(?s)(\(.*?\)) : ([^\n;]*)`), regexp.MustCompile(`\(c(\d+)'=m..\(c\d+([+-]\d)`)
	text, _ := written(t, export.PRISM, p)
	for i, m := range regexp.MustCompile(`\[0\.\.n\] init (\d+);`).FindAllStringSubmatch(text, -1) {
		start[i], _ = strconv.Atoi(m[1])
	}
	eval := func(source string, counts [8]int) any {
		env := map[string]int{"n": int(p.N)}
		for i, k := range counts {
			env[fmt.Sprint("c", i)] = k
		}
		return spectest.Must(expr.Eval(source, env))(t)
	}
	_, command, _ := strings.Cut(text[:strings.Index(text, "endmodule")+1], "=n ->")
	label := strings.NewReplacer(">=", ">=", "=", "==", "&", "&&", "|", "||").Replace(regexp.MustCompile(`"right" = (.*);`).FindStringSubmatch(text)[1])
	steps, right = map[[8]int]map[[8]int]float64{}, map[[8]int]bool{}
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
	return start, steps, right
}

// prismChance is that of being right at every step from 1,000 to 2,000 or, if once is enough, at some step up to then.
func prismChance(t *testing.T, p export.Problem) (chance float64) {
	start, steps, right := prismChain(t, p)
	once := automaton.ConditionsOf(p.Automaton).Goal.Once
	law := map[[8]int]float64{start: 1}
	for step := range 2000 {
		next := map[[8]int]float64{}
		for from, mass := range law {
			if once && right[from] {
				next[from] += mass
				continue
			}
			for to, chance := range steps[from] {
				if step < 1000 || right[to] {
					next[to] += mass * chance
				}
			}
		}
		law = next
	}
	for _, mass := range law {
		chance += mass
	}
	return chance
}

const (
	// In retiring, both inputs are wrong, and every node ends in R.
	retiring = "states: {A: {belief: 0}, B: {belief: 0}, R: {belief: none}}\ninitial: {0: A, 1: B}\nsymmetric: true\n" +
		"interactions: [2A -> 2R, A + B -> 2R, 2B -> 2R, A + R -> 2R, B + R -> 2R]\n"
	// In flicker, a pair that disagrees is right for a moment, or never.
	flicker = "states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 1}, D: {belief: 0}}\ninitial: {0: A, 1: B}\nsymmetric: true\n" +
		"interactions: [A + B -> 2C @ 1/2, A + B -> 2D @ 1/2, C + B -> 2D, C + C -> 2D]\n"
)

// goalsAtTheEdge are met with no node left to count, or only briefly.
var goalsAtTheEdge = []string{
	retiring + "goal: {exempt: R}", retiring + "goal: {exempt: R, share: 0.6, winner: either}", retiring + "goal: {exempt: R, holds: once}",
	flicker + "goal: {share: 0.8, holds: once}", flicker + "goal: {exempt: D}",
}

func TestPRISMFileHasTheExactChain(t *testing.T) {
	problems := map[string]export.Problem{}
	for _, name := range prismCases {
		problems[name] = problem(t, name, 4, 3)
	}
	const threeState = `
states: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}, H: {belief: 0}}
initial: {0: A, 1: B}
interactions: [A + B -> A + U, B + A -> B + U, A + U -> 2A, B + U -> 2B, H + A -> A + H, U + H -> 2H]
`
	for _, conditions := range []string{
		"goal: {share: 0.8, holds: once}", "goal: {winner: minority, share: 0.6, holds: once}",
		"goal: {exempt: H, share: 0.75}\nstart: {state: H, nodes: 1}", "goal: {winner: either}\nstart: {state: H, nodes: 1}",
	} {
		problems[conditions] = problemOf(t, threeState+conditions, 5, 3)
	}
	for _, text := range goalsAtTheEdge {
		problems[text] = problemOf(t, text, 5, 3)
	}
	for name, p := range problems {
		want := spectest.Must(exact.Solve(t.Context(), p.Automaton, exact.Problem{N: p.N, Ones: p.Ones}))(t).PConsensus
		if got := prismChance(t, p); math.Abs(got-want) > 1e-6 {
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

const epidemic = "states: {A: {belief: 0}, B: {belief: 1}}\ninitial: {0: A, 1: B}\ninteractions: "

func TestPRISMChancesAddUpToOneAndKeepTheSmall(t *testing.T) {
	term := regexp.MustCompile(`c0/n\*c1/\(n-1\)\*([0-9.e-]+)`)
	for rules, minimum := range map[string]float64{
		"[A + B -> 2B @ 1e-20]":                  1e-20,
		"[A + B -> 2B @ 1e-200]":                 1e-200,
		"[A + B -> 2B @ 1/3, A + B -> 2A @ 1/7]": 1.0 / 7,
	} {
		text, _ := written(t, export.PRISM, problemOf(t, epidemic+rules, 10, 6))
		sum, smallest := new(big.Rat), 1.0
		for _, m := range term.FindAllStringSubmatch(text, -1) {
			share, _ := new(big.Rat).SetString(m[1])
			sum.Add(sum, share)
			smallest = min(smallest, spectest.Must(strconv.ParseFloat(m[1], 64))(t))
		}
		if sum.Cmp(big.NewRat(1, 1)) != 0 || math.Abs(smallest/minimum-1) > 1e-15 {
			t.Errorf("%s: the chances add up to %s, and the least is %v", rules, sum, smallest)
		}
	}
}

var writers = map[string]func(context.Context, io.Writer, export.Problem) error{"PRISM": export.PRISMContext, "ppsim": export.PPSimContext}

func TestRefusesAChanceThatCouldRoundToZero(t *testing.T) {
	p := problemOf(t, epidemic+"[A + B -> 2B @ 1e-295]", 1e9, 1)
	for tool, write := range writers {
		if err := write(t.Context(), io.Discard, p); !strings.Contains(fmt.Sprint(err), "a call from A to B has an outcome so rare that "+tool) {
			t.Errorf("got %v", err)
		}
	}
}

// interrupting ends a context at its first step, when an export is under way.
type interrupting struct {
	automaton.Automaton
	cancel context.CancelFunc
}

func (a interrupting) Next(s automaton.State, side automaton.Side, partner automaton.State) (automaton.State, error) {
	a.cancel()
	return a.Automaton.Next(s, side, partner)
}

func TestAnInterruptedExportWritesNothing(t *testing.T) {
	for tool, write := range writers {
		ctx, cancel := context.WithCancel(t.Context())
		p := problem(t, "three-state", 10, 6)
		p.Automaton = interrupting{p.Automaton, cancel}
		var text strings.Builder
		if err := write(ctx, &text, p); !errors.Is(err, context.Canceled) || text.Len() > 0 {
			t.Errorf("%s: got %v and %d bytes", tool, err, text.Len())
		}
	}
}
