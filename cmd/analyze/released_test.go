package main

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// testdata/released has a folder for each release, with files that it saved.

func released(t *testing.T, pattern string) []string {
	paths := spectest.Must(filepath.Glob(spectest.Data("released/*/" + pattern)))(t)
	if paths == nil {
		t.Fatal("no release has", pattern)
	}
	return paths
}

func saved(t *testing.T, path string) string { return string(spectest.Must(os.ReadFile(path))(t)) }

func TestReleasedSpecsKeepTheirMeaning(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	for _, path := range released(t, "*.yaml") {
		out, _ := analyze(t, "", "reach", path, "--n", "1000", "--eps", "0.3", "--format", "json")
		var got, want map[string]json.RawMessage
		if err := errors.Join(json.Unmarshal([]byte(out), &got), json.Unmarshal([]byte(saved(t, strings.TrimSuffix(path, "yaml")+"json")), &want)); err != nil {
			t.Fatalf("%s: %v\n%s", path, err, out)
		}
		for key := range want {
			var now, then any
			if err := errors.Join(json.Unmarshal(got[key], &now), json.Unmarshal(want[key], &then)); err != nil || !kept(key, now, then) {
				t.Errorf("%s: %s is %v, and was %v", path, key, now, then)
			}
		}
		name := strings.TrimSuffix(filepath.Base(path), ".yaml")
		if !slices.Contains(specs.Names(), name) && !slices.Contains(neverBundled, name) {
			t.Errorf("%s is no longer bundled", name)
		}
	}
}

// kept compares a key's JSON with that of a release. A param is the float nearest to
// its true value, which a release that rounded at each step may miss in the last digit.
func kept(key string, now, then any) bool {
	if key != "params" {
		return reflect.DeepEqual(now, then)
	}
	return maps.EqualFunc(now.(map[string]any), then.(map[string]any), func(a, b any) bool {
		return math.Abs(a.(float64)-b.(float64)) <= 1e-15*math.Abs(b.(float64))
	})
}

// neverBundled are the saved specs that stand for users' own files.
var neverBundled = []string{"starter", "dialect", "words", "coins", "lossy", "dozing", "dozing-roles", "half-hearted"}

func TestReleasedCertificatesVerify(t *testing.T) {
	t.Parallel()
	for _, path := range released(t, "certificates/*.json") {
		if out, status := analyze(t, "", "verify", path); status != done {
			t.Errorf("%s: status %d\n%s", path, status, out)
		}
	}
}

func TestReleasedSweepsOpenWhole(t *testing.T) {
	t.Parallel()
	for _, path := range released(t, "*.csv") {
		files := spectest.Must(filepath.Glob(strings.Replace(strings.TrimSuffix(path, "csv"), "parts", "part-*", 1) + "jsonl"))(t)
		out := filepath.Join(t.TempDir(), "out")
		if text, status := analyze(t, "", append([]string{"merge", "-o", out + ".csv", "-o", out + ".jsonl"}, files...)...); status != done {
			t.Fatal(text)
		}
		if len(files) == 1 && saved(t, out+".jsonl") != saved(t, files[0]) {
			t.Errorf("reading and writing changes %s", files[0])
		}
		now, then := spectest.Must(csv.NewReader(strings.NewReader(saved(t, out+".csv"))).ReadAll())(t), spectest.Must(csv.NewReader(strings.NewReader(saved(t, path))).ReadAll())(t)
		for i, row := range then {
			for j, want := range row {
				got := now[i][slices.Index(now[0], then[0][j])]
				x, _ := strconv.ParseFloat(got, 64)
				y, _ := strconv.ParseFloat(want, 64)
				// That release counted timeouts as failures in the interval.
				corrected := then[0][j] == "success_high" && row[slices.Index(then[0], "timeouts")] != "0" && x > y
				// Releases up to 1873f82 let the interval of a cost reach below 0.
				corrected = corrected || strings.HasSuffix(then[0][j], "calls_per_node_low") && y < 0 && got == "0"
				if got != want && !(math.Abs(x-y) < 1e-9*math.Abs(y)) && !corrected {
					t.Errorf("%s, row %d: %s is %s, and was %s", path, i, then[0][j], got, want)
				}
			}
		}
	}
}

func TestReleasedSweepsResume(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	for i, path := range released(t, "part-1.jsonl") {
		whole, journal := saved(t, path), filepath.Join(t.TempDir(), "part.jsonl")
		// Each file must be taken up. Only one has its last trial cut short, since the bounds at n = 1,000 take seconds.
		left := whole
		if i == 0 {
			left = whole[:strings.LastIndex(whole, ",")]
		}
		if err := os.WriteFile(journal, []byte(left), 0o600); err != nil {
			t.Fatal(err)
		}
		out, status := analyze(t, "", "sweep", filepath.Join(filepath.Dir(path), "three-state.yaml"), "--n", "100,1000", "--trials", "2", "--shard", "1/2", "-o", journal)
		if got := saved(t, journal); status != done || !strings.HasPrefix(got, whole[:strings.Index(whole, "\n")+1]) || strings.Count(got, "\n") != strings.Count(whole, "\n") {
			t.Errorf("%s: %s", path, out)
		}
	}
}

// eachLine runs a parallel subtest for each line of a release's list. The first word of the line names the subtest.
func eachLine(t *testing.T, list string, test func(t *testing.T, folder string, words []string)) {
	for _, path := range released(t, list) {
		for line := range strings.Lines(saved(t, path)) {
			words := strings.Fields(line)
			t.Run(words[0], func(t *testing.T) {
				t.Parallel()
				test(t, filepath.Dir(path), words)
			})
		}
	}
}

// analyzeIn runs a command in a folder, and returns its standard output and exit status.
func analyzeIn(t *testing.T, folder string, args ...string) (string, int) {
	command := exec.CommandContext(t.Context(), "analyze", args...)
	command.Dir = folder
	command.Stderr = t.Output()
	out, err := command.Output()
	if exit := new(exec.ExitError); err != nil && !errors.As(err, &exit) {
		t.Fatal(err)
	}
	return string(out), command.ProcessState.ExitCode()
}

// Each line of sweeps.txt has the name of a saved sweep and the command that made it. The command
// must recognise the finished file as its own, and must give a new file the same identity.
func TestReleasedSweepsKeepTheirIdentity(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	eachLine(t, "sweeps.txt", func(t *testing.T, folder string, words []string) {
		then := saved(t, filepath.Join(folder, words[0]+".jsonl"))
		for name, start := range map[string]string{"finished": then, "new": ""} {
			journal := filepath.Join(t.TempDir(), "sweep.jsonl")
			if err := os.WriteFile(journal, []byte(start), 0o600); err != nil {
				t.Fatal(err)
			}
			_, status := analyzeIn(t, folder, append(slices.Clone(words[1:]), "-o", journal)...)
			now := saved(t, journal)
			identity, _, _ := strings.Cut(then, `"point"`)
			if status != done || !strings.HasPrefix(now, start) || !strings.HasPrefix(now, identity) || strings.Count(now, "\n") != strings.Count(then, "\n") {
				t.Errorf("a %s file: status %d, and it now starts %.100s", name, status, now)
			}
		}
	})
}

// Each line of commands.txt has the name of a saved output, the exit status and the command.
// Figures and wording may improve, but every key must remain, with a value of the same type.
func TestReleasedJSONKeepsItsKeys(t *testing.T) {
	t.Parallel()
	eachLine(t, "commands.txt", func(t *testing.T, folder string, words []string) {
		out, status := analyzeIn(t, folder, append(slices.Clone(words[2:]), "--format", "json")...)
		if strconv.Itoa(status) != words[1] {
			t.Errorf("the exit status is %d, and was %s", status, words[1])
		}
		now := keysOf(t, out)
		for key := range keysOf(t, saved(t, filepath.Join(folder, "json", words[0]))) {
			if !now[key] {
				t.Errorf("%s is gone", key)
			}
		}
	})
}

// keysOf lists the path of each value in a JSON document with its type, as in ".bounds[].delta: float64".
func keysOf(t *testing.T, text string) map[string]bool {
	var document any
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	keys := map[string]bool{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		keys[path] = true
		switch v := value.(type) {
		case nil: // a later release may know the value
		case map[string]any:
			for key, inner := range v {
				walk(path+"."+key, inner)
			}
		case []any:
			for _, inner := range v {
				walk(path+"[]", inner)
			}
		default:
			keys[path+": "+reflect.TypeOf(v).String()] = true
		}
	}
	walk("", document)
	return keys
}

// Saved sweeps know a bundled spec by the hash of its text.
func TestBundledSpecsKeepTheirText(t *testing.T) {
	t.Parallel()
	const latest = "1873f82"
	for _, path := range spectest.Must(filepath.Glob(spectest.Data("released/" + latest + "/*.yaml")))(t) {
		if now, _ := analyze(t, "", "specs", strings.TrimSuffix(filepath.Base(path), ".yaml")); now != saved(t, path) {
			t.Errorf("the text of %s has changed", filepath.Base(path))
		}
	}
}
