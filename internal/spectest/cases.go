// Package spectest gives tests their protocols: the reference cases with their
// right answers, and random specs.
package spectest

import (
	"encoding/json"
	"maps"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/specs"
)

// T is the part of testing.TB that rapid.T has too.
type T interface {
	Helper()
	Fatal(args ...any)
}

// Must ends the test if err is set, as in Must(f())(t).
func Must[V any](v V, err error) func(T) V {
	return func(t T) V {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// Data is the path of a file in the module's testdata.
func Data(file string) string {
	return filepath.Join(moduleRoot, "testdata", file)
}

// moduleRoot is found before any test changes its folder. The path of this source file would not do, since -trimpath removes it.
var moduleRoot = findModuleRoot()

func findModuleRoot() string {
	folder, _ := os.Getwd() // on an error, the tests fail to open their files
	for folder != filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			break
		}
		folder = filepath.Dir(folder)
	}
	return folder
}

// Long is true under make test-long, which takes larger samples. It is a function because go test
// sees only what a running test reads of the environment, and else reuses a quick run's result.
func Long() bool { return os.Getenv("POPBOUND_LONG") != "" }

// Size is that of a sample: quick, or long under make test-long.
func Size(quick, long int) int {
	if Long() {
		return long
	}
	return quick
}

// Quick is true under a plain make test. It is false in CI, which sets POPBOUND_NO_SKIP, and with long samples.
func Quick() bool { return os.Getenv("POPBOUND_NO_SKIP") == "" && !Long() }

// Slow skips a test that takes a second or more, if the tests are to be quick.
func Slow(t *testing.T) {
	t.Helper()
	if Quick() {
		t.Skip("it is slow; set POPBOUND_NO_SKIP=1 to run it")
	}
}

// Load reads a spec of testdata or, if there is none of that name, a bundled one.
func Load(t T, name string) *specs.Spec {
	t.Helper()
	if found, _ := filepath.Glob(Data("[cf][as]*/" + name + ".yaml")); found != nil { // cases and faults
		name = found[0]
	}
	return Must(specs.Load(name))(t)
}

// Parse reads a spec from its text.
func Parse(t T, text string) *specs.Spec {
	t.Helper()
	return Must(specs.Parse("test.yaml", []byte(text)))(t)
}

// Build makes a spec's automaton at eps = 0.2. An empty model is the spec's.
func Build(t T, s *specs.Spec, n float64, model automaton.Model) automaton.Automaton {
	t.Helper()
	return Must(Must(s.Build(specs.Settings{N: n, Eps: 0.2, Model: model}))(t).Automaton())(t)
}

// Case is a reference case under one model, with answers from a brute-force
// enumeration that shares no code with this module.
type Case struct {
	Name  string
	Model automaton.Model
	Reach struct {
		Declared, Reachable, Depth, Period int
		Sets                               [][]string
		Passive, Aware, Terminal           []string
		IdleGap                            *int `json:"idle_gap"`
	}
	Exact []Exact
}

// Exact is the right answer for one input.
type Exact struct {
	N, Ones        int64
	Configurations int
	PConsensus     float64  `json:"p_consensus"`
	Mean           *float64 `json:"mean_communications"`
}

// Cases lists the reference cases.
func Cases(t T) (cases []Case) {
	t.Helper()
	var all map[string]map[automaton.Model]Case
	if err := json.Unmarshal(Must(os.ReadFile(Data("cases/expected.json")))(t), &all); err != nil {
		t.Fatal(err)
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		for _, model := range Models {
			c := all[name][model]
			c.Name, c.Model = name, model
			cases = append(cases, c)
		}
	}
	return cases
}

// Models are both models.
var Models = []automaton.Model{automaton.Async, automaton.Sync}

// Tosses lists the ways in which an event can turn out, with or without chance.
func Tosses(a automaton.Automaton, s automaton.State, side automaton.Side, partner automaton.State) []automaton.Toss {
	if random, ok := a.(automaton.Random); ok {
		return random.Tosses(s, side, partner)
	}
	return []automaton.Toss{{Chance: 1}}
}

// After is the next state of a node after one of those tosses.
func After(t T, a automaton.Automaton, s automaton.State, side automaton.Side, partner automaton.State, toss automaton.Toss) automaton.State {
	if random, ok := a.(automaton.Random); ok {
		return Must(random.NextAfter(s, side, partner, toss.ID))(t)
	}
	return Must(a.Next(s, side, partner))(t)
}

// ChanceCases lists the reference cases with chance, which have no sets.
// dozing-roles has the answers of dozing.
func ChanceCases(t T) (cases []Case) {
	t.Helper()
	var all map[string]map[automaton.Model]Exact
	if err := json.Unmarshal(Must(os.ReadFile(Data("cases/chance.json")))(t), &all); err != nil {
		t.Fatal(err)
	}
	all["dozing-roles"] = all["dozing"]
	for _, name := range slices.Sorted(maps.Keys(all)) {
		for _, model := range Models {
			cases = append(cases, Case{Name: name, Model: model, Exact: []Exact{all[name][model]}})
		}
	}
	return cases
}

// Some is the first few cases of a quick test, and all of them in a long one.
func Some[T any](quick int, cases []T) []T { return cases[:Size(quick, len(cases))] }

// Start has so many nodes of each input, and the automaton's extra ones.
func Start(a automaton.Automaton, zeros, ones int64) goal.Start {
	return goal.NewStart(a, [2]*big.Int{big.NewInt(zeros), big.NewInt(ones)})
}

// Effort is enough for a rough envelope, for tests that are about something else.
const Effort = 0.01
