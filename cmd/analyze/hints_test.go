package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
)

// A hint is a claim. These tests read one from the output, and follow it.

// said runs a command line, and returns what it printed as one line. FAULTS and CASES stand for those folders.
func said(t *testing.T, line string) (text string, ok bool) {
	t.Helper()
	args := strings.Fields(line)
	for i := range args {
		args[i] = strings.NewReplacer("FAULTS", spectest.Data("faults"), "CASES", spectest.Data("cases")).Replace(args[i])
	}
	out, err := exec.CommandContext(t.Context(), "analyze", args...).CombinedOutput()
	return strings.Join(strings.Fields(string(out)), " "), err == nil
}

func resultOf[T any](t *testing.T, line string) (result T) {
	t.Helper()
	text, _ := said(t, line+" --format json")
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		t.Fatalf("%s: %v in %s", line, err, text)
	}
	return result
}

// followed returns a command line with the flags that it offers, which are the pattern's group.
func followed(t *testing.T, line, pattern string) string {
	t.Helper()
	text, _ := said(t, line)
	m := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if m == nil {
		t.Fatalf("%s has no hint like %s: %s", line, pattern, text)
	}
	// A hint replaces the flags that it names.
	for _, flag := range regexp.MustCompile(`--[a-z-]+`).FindAllString(m[1], -1) {
		if flag != "--set" {
			line = regexp.MustCompile(" "+flag+` \S+`).ReplaceAllString(line, "")
		}
	}
	return line + " " + m[1]
}

func specNamed(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "spec.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const (
	timeHint   = `try (--max-time [\d.e]*\d)`
	effortHint = `try (--effort [\d.e]*\d)`
)

func TestMoreTimeDecidesTheTrials(t *testing.T) {
	t.Parallel()
	for _, line := range []string{
		"simulate voter --n 300 --trials 40 --max-time 300",
		"simulate voter --n 300 --trials 10 --max-time 0.5", // ten times that would not do
		"simulate sync-three-state --n 10 --trials 10 --max-time 1",
		"simulate three-state --n 5000 --trials 3 --max-time 5", // the chain is too large to ask
		"simulate FAULTS/slow-rates.yaml --n 100 --trials 5",    // long trials, with few changes
		"simulate FAULTS/slow-rates.yaml --n 1000 --trials 5",   // the chances tell the time
	} {
		line += " --majority 1"
		after := resultOf[check.Simulation](t, followed(t, line, timeHint))
		if left := after.Summaries[0].Timeouts; left > 0 {
			t.Errorf("%s: the hint leaves %d timeouts", line, left)
		}
	}
}

func TestNoHintWhereItCannotHelp(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	// One node is left in L, and only two of them could make a wrong one.
	unrecognized := specNamed(t, "states: {A: {belief: 0}, L: {belief: 1}, B: {belief: 1}, C: {belief: 1}}\ninitial: {0: A, 1: B}\n"+
		"interactions: [A + B -> L + B, A + C -> L + C, L + L -> A + A, L + B -> L + C, L + C -> L + B]")
	// The wrong belief is handed on for ever.
	endless := specNamed(t, "states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 0}}\ninitial: {0: A, 1: B}\n"+
		"interactions: [A + B -> B + C, C + B -> B + A]")
	// Of two wrong nodes, one turns right for a while.
	blinking := specNamed(t, "states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 0}, D: {belief: 1}}\ninitial: {0: A, 1: B}\n"+
		"interactions: [A + A -> C + D, C + D -> A + A]")
	noisyRoles := specNamed(t, "coins: {slip: 0.001}\ninitial: {become: x, set: {b: bit, c: 0}}\nroles:\n  x:\n    fields: {b: 0..1, c: 0..20}\n    belief: b\n    on_reply:\n"+
		"      - {when: c == 20 and slip, set: {b: 1 - b}}\n      - {set: {b: peer.b, c: (c + 1) % 21}}")
	for line, want := range map[string]string{
		"simulate FAULTS/noisy.yaml --n 100 --majority 1 --trials 5":                                "cannot last at this n, so no --max-time gives one: whenever all nodes are right, one can turn wrong again, by line 10 ",
		"check FAULTS/noisy.yaml --n 300 --majority 0 --trials 1 --effort 0.01":                     "wrong again, by line 9 ",
		"simulate " + noisyRoles + " --n 300 --majority 1 --trials 1":                               "wrong again, by line 8 ",
		"simulate " + endless + " --n 5 --ones 4 --trials 2":                                        "no ring lowers the number of wrong nodes",
		"simulate " + blinking + " --n 7 --ones 5 --trials 2":                                       "no run reaches a consensus that lasts (exact)",
		"simulate " + unrecognized + " --n 5 --ones 4 --trials 2":                                   "more time is unlikely to help",
		"simulate FAULTS/tokens.yaml --n 1e5 --ones 99800 --engine fluid --trials 1 --max-time 100": "no ring lowers the number of wrong nodes",
		"simulate FAULTS/slow-rates.yaml --n 1e5 --engine fluid --trials 1 --max-time 10":           "may never end, except with --engine counts",
		"simulate " + blinking + " --n 1e6 --majority 1 --trials 1 --max-time 1":                    "more time may well not help: on 30 nodes",
		"sweep FAULTS/noisy.yaml --n 20,40 --majority 1 --trials 1 --effort 0.01":                   "noisy has timeouts at n = 20. For majority 1, consensus cannot last",
		"simulate FAULTS/slow-majority.yaml --n 24 --ones 13 --trials 2":                            "is 5.7540366e13 ± 1e5 (exact)",
	} {
		if text, _ := said(t, line); !strings.Contains(text, want) || strings.Contains(text, "try --max-time") {
			t.Errorf("%s: %s", line, text)
		}
	}
	for _, line := range []string{
		"check four-state --n 101 --lead 1 --trials 0",
		"check four-state --n 101 --lead 1 --trials 0 --effort 30",
		"prove CASES/hoard.yaml --max-configurations 100",
	} {
		if text, ok := said(t, line); !ok || strings.Contains(text, "--effort") {
			t.Errorf("%s: %s", line, text)
		}
	}
}

func TestAMeanWithoutTimeoutsIsMarked(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	marked := regexp.MustCompile(`(±|\\pm) [\d.]+\$?, likely too low`)
	for _, command := range []string{"simulate", "check", "report -o -", "sweep"} {
		line := command + " voter --n 300 --majority 1 --trials 40 --max-time "
		if text, _ := said(t, line+"200"); !marked.MatchString(text) || !strings.Contains(text, "too low if they were only slow") {
			t.Errorf("%s: %s", command, text)
		}
		if text, ok := said(t, line+"1e5"); !ok || strings.Contains(text, "too low") {
			t.Errorf("%s, without timeouts: %s", command, text)
		}
	}
}

func TestMoreEffortProvesMore(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	const startHint = `can start with (--effort [\d.e]*\d)`
	for _, c := range spectest.Some(1, []struct{ line, hint string }{
		{"check four-state --p 0.52 --effort 0.01", effortHint},              // the effort is spent
		{"check three-majority --n 1e9 --p 0.501 --effort 0.01", effortHint}, // the ranges grow too wide
		{"check fhpr-polling --effort 0.01", startHint},                      // there is no envelope, nor at ten times that
	}) {
		line := c.line + " --majority 1 --trials 0"
		before := resultOf[check.Result](t, line)
		after := resultOf[check.Result](t, followed(t, line, c.hint))
		if was, is := before.Best(1).Value(), after.Best(1).Value(); is < 1.05*was {
			t.Errorf("%s: the bound goes from %g to %g", line, was, is)
		}
	}
}

func TestHintsOfProveGetFurther(t *testing.T) {
	if !spectest.Long() {
		t.Skip("it searches thousands of inputs, so it is among the long tests")
	}
	t.Parallel()
	for line, hint := range map[string]string{
		"prove CASES/hoard.yaml --effort 0.001":           effortHint,
		"prove CASES/hoard.yaml --max-configurations 100": `try (--max-configurations \w+)`,
	} {
		before := resultOf[check.Proof](t, line)
		if after := resultOf[check.Proof](t, followed(t, line, hint)); after.UpTo <= before.UpTo {
			t.Errorf("%s: it gets to n = %d, and then to %d", line, before.UpTo, after.UpTo)
		}
	}
}

func TestTheParamsThatProveOffersAreAccepted(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	counter := func(params string) string {
		return specNamed(t, "params: {"+params+"}\ninitial: {become: x, set: {b: bit, c: 0}}\nroles:\n"+
			"  x: {fields: {b: 0..1, c: 0..K}, belief: b, on_reply: [{set: {c: (c + 1) % (K + 1)}}]}")
	}
	for _, spec := range []string{
		"CASES/cancel-split.yaml",
		counter("K: 'min(n, 3)'"),          // it has one value at every large n
		counter("L: ceil(n / 10), K: 3*L"), // at the default n its states are too many
	} {
		line := followed(t, "prove "+spec+" --effort 0.001", `as in (--set .*) \(`)
		if text, ok := said(t, line); !ok {
			t.Errorf("%s: %s", line, text)
		}
	}
	if text, _ := said(t, "prove doty-majority"); !strings.Contains(text, "no --set can change") {
		t.Error(text)
	}
}

func TestExactOffersAnNThatFits(t *testing.T) {
	t.Parallel()
	for _, line := range spectest.Some(3, []string{
		"exact four-state --n 5001 --lead 3 --max-configurations 2000",
		"exact voter --n 1e9 --ones 77 --max-configurations 2000",
		"exact sync-three-state --max-configurations 2000",
		"exact doty-majority --max-configurations 5000",
		"exact three-state",
	}) {
		line = followed(t, line, `(--n \d+(?: --ones [1-9]\d*)?) fits`)
		if text, ok := said(t, line); !ok {
			t.Errorf("%s: %s", line, text)
		}
	}
	line := followed(t, "exact three-state --up-to 30 --max-configurations 100", `stop at (--up-to \d+)`)
	if text, ok := said(t, line); !ok {
		t.Errorf("%s: %s", line, text)
	}
}

// A value that is not said to be in doubt works at once. The others get there.
func TestTheValuesThatLimitsOfferLeadToAResult(t *testing.T) {
	t.Parallel()
	const maxHints = 4
	for _, line := range spectest.Some(2, []string{
		"exact three-state --n 100 --max-configurations 100",
		"reach FAULTS/averaging.yaml --set m=40 --max-states 10",
		"reach FAULTS/averaging.yaml --set m=400 --max-states 10",
		"reach FAULTS/averaging.yaml --set m=400 --max-steps 1e5",
		"reach fhpr-sync --max-set-sizes 1000",
		"simulate FAULTS/averaging.yaml --set m=2000 --n 300 --trials 1 --max-live-states 100",
	}) {
		text, ok := said(t, line)
		if ok {
			t.Errorf("%s is not refused", line)
		}
		for hints := 0; !ok; hints++ {
			doubted := strings.Contains(text, "may not be enough")
			line = followed(t, line, `try (--max-[a-z-]+ \w+)`)
			if text, ok = said(t, line); !ok && (!doubted || hints+1 == maxHints) {
				t.Fatalf("%s: %s", line, text)
			}
		}
	}
}

// One rare rule among fast ones shows in the chain of a few nodes.
func TestTheTimeThatOneSlowRuleCallsFor(t *testing.T) {
	t.Parallel()
	spec := specNamed(t, "symmetric: true\nstates: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}}\ninitial: {0: A, 1: B}\n"+
		"interactions: [A + B -> 2U @ 1e-7, A + U -> 2A, B + U -> 2B]")
	line := followed(t, "simulate "+spec+" --n 1000 --majority 1 --trials 5", `calls for (--max-time [\d.e]*\d)`)
	if left := resultOf[check.Simulation](t, line).Summaries[0].Timeouts; left > 0 {
		t.Errorf("%s leaves %d timeouts", line, left)
	}
}

func TestMoreTimeMendsASweep(t *testing.T) {
	t.Parallel()
	for _, axis := range []string{"--n 20,40,80", "--n 40 --p 0.6,0.7"} {
		line := "sweep voter " + axis + " --majority 1 --trials 20 --effort 0.01 --max-time 15"
		if text, _ := said(t, line); strings.Contains(text, "add sizes or trials") {
			t.Errorf("%s: %s", line, text)
		}
		line = followed(t, line, timeHint)
		if text, ok := said(t, line); !ok || regexp.MustCompile(`\d timeout`).MatchString(text) {
			t.Errorf("%s: %s", line, text)
		}
	}
}

func TestTheFlagsOfACounterexampleGiveItAgain(t *testing.T) {
	t.Parallel()
	byParam := specNamed(t, "model: sync\nparams: {weak: 0}\ninitial: {become: x, set: {b: bit}}\nroles:\n"+
		"  x: {fields: {b: 0..1}, belief: b, on_reply: [{when: weak == 1, set: {b: peer.b}}]}")
	for spec, flags := range map[string]string{"FAULTS/by-eps.yaml": "--n 11 --ones 6", byParam: "--model async --set weak=1"} {
		text, _ := said(t, "prove "+spec+" "+flags)
		m := regexp.MustCompile(`give (--n .*?)\. Model`).FindStringSubmatch(text)
		if m == nil {
			t.Fatal(text)
		}
		// On three nodes both are the voter model, in which two nodes win two times in three.
		if text, _ := said(t, "exact "+spec+" "+m[1]); !strings.Contains(text, "P(consensus) exact 0.66666") {
			t.Errorf("%s: %s", m[1], text)
		}
	}
}

func TestTheRuleThatUndoesConsensusIsNamed(t *testing.T) {
	t.Parallel()
	for line, rule := range map[string]string{
		"prove FAULTS/rare-flip.yaml":                  "by line 9 (if not sound",
		"prove FAULTS/noisy.yaml":                      "by line 9 (A + A",
		"exact FAULTS/noisy.yaml --n 10":               "by line 10 (B + B",
		"simulate FAULTS/noisy.yaml --n 10 --trials 1": "by line 10 (B + B",
	} {
		text, _ := said(t, line)
		if !strings.Contains(text, "consensus cannot last") || !strings.Contains(text, rule) || strings.Contains(text, "either outcome") {
			t.Errorf("%s: %s", line, text)
		}
	}
	if text, _ := said(t, "prove three-state"); strings.Contains(text, "cannot last") {
		t.Error(text)
	}
}

func TestProveOffersNoParamsWhereNoneFit(t *testing.T) {
	t.Parallel()
	if text, _ := said(t, "prove fhpr-async"); strings.Contains(text, "--set") || !strings.Contains(text, "analyze simulate") {
		t.Error(text)
	}
	if text, ok := said(t, "simulate fhpr-async --n 100 --trials 1"); !ok {
		t.Error(text)
	}
}

func TestNoAdviceOutgrowsMemory(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	const line = "exact four-state"
	if text, _ := said(t, line); strings.Contains(text, "try --max-configurations") {
		t.Error(text)
	}
	if text, ok := said(t, followed(t, line, `(--n \d+) fits`)); !ok {
		t.Error(text)
	}
}

func TestAWarningNamesTheEpsThatItHoldsFor(t *testing.T) {
	t.Parallel()
	const line = "validate FAULTS/by-eps.yaml"
	if text, _ := said(t, line); !strings.Contains(text, ":8:9: warning: with eps = 0.2, no event") {
		t.Error(text)
	}
	if text, _ := said(t, line+" --eps 0.05"); strings.Contains(text, ":8:9:") || !strings.Contains(text, ":9:9: warning: with eps = 0.05, no event") {
		t.Error(text)
	}
}
