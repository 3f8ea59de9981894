package specs_test

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/specs"
)

// tableWith has lines under one key. Of its states, only Q does not initiate.
func tableWith(key string, lines ...string) string {
	text := "states: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}, Q: {belief: none, initiates: false}, x+: {belief: 0}, 'a=>b': {belief: 0}}\n"
	text += "initial: {0: A, 1: B}\n" + key + ":\n"
	for _, line := range lines {
		text += fmt.Sprintf("  - %q\n", line)
	}
	return text
}

func onlyFault(t *testing.T, text string) string {
	t.Helper()
	var faults specs.Diagnostics
	if _, err := specs.Parse("spec.yaml", []byte(text)); !errors.As(err, &faults) || len(faults) != 1 {
		t.Fatalf("want one fault of\n%s\ngot %v", text, err)
	}
	return faults[0].Message
}

func rulesOf(t *testing.T, text string) (rules []string) {
	t.Helper()
	spec, err := specs.Parse("spec.yaml", []byte(text))
	if err != nil {
		t.Fatalf("the fix does not work: %v", err)
	}
	for _, rule := range spec.Rules {
		rules = append(rules, rule.Text)
	}
	return rules
}

func TestTheLinesThatAnErrorOffersWork(t *testing.T) {
	const forward, backward = "A + B → U + U", "U + U → A + B"
	wanted := map[string][]string{
		"A + B=>2U @ 1/3":      {forward + " @ 1/3"},
		"A + B <-> 2U @ 0.5":   {forward + " @ 0.5", backward + " @ 0.5"},
		"a=>b + x+ --> A + x+": {"a=>b + x+ → A + x+"},
		"U -> B @ 1/2":         {"U + A → B + A @ 1/2"},
	}
	for arrows, rules := range map[string][]string{
		"--> ---> => ==> ->> ~> −> = > ⇒ ⟹ ↦ ➔ ➜ ⇨": {forward},
		"<- <-- <= ← ⟵ ⇐":                           {backward},
		"<-> <--> <=> <–> ↔ ⟷ ⇔ ⇌ ⇋ ⇄":              {forward, backward},
	} {
		for arrow := range strings.FieldsSeq(arrows) {
			wanted["A + B "+arrow+" 2U"] = rules
		}
	}
	quoted := regexp.MustCompile(`"([^"]+)"`)
	for line, want := range wanted {
		message := onlyFault(t, tableWith("interactions", line))
		var offered []string
		for _, m := range quoted.FindAllStringSubmatch(message, -1) {
			offered = append(offered, m[1])
		}
		if got := rulesOf(t, tableWith("interactions", offered...)); !slices.Equal(got, want) {
			t.Errorf("%s: following %q gives %q, want %q", line, message, got, want)
		}
	}
}

func TestALineWorksUnderTheKeyThatItsErrorNames(t *testing.T) {
	named := regexp.MustCompile(`move this line under (\w+):$`)
	for line, key := range map[string]string{"Q -> A": "interactions", "A + B -> 2U": "idle"} {
		message := onlyFault(t, tableWith(key, line))
		m := named.FindStringSubmatch(message)
		if m == nil || len(rulesOf(t, tableWith(m[1], line))) != 1 {
			t.Errorf("%s: %s", line, message)
		}
	}
}

func TestALinesErrorNamesItsCause(t *testing.T) {
	for line, want := range map[string]string{
		"U -> A":                  "under idle: and give U initiates: false",
		"2A + B -> 3A":            "three nodes cannot meet",
		"A + A + B -> A + A + A":  "three nodes cannot meet",
		"2A + 2B -> 4A":           "4 nodes cannot meet",
		"A + B -> B":              "2 nodes before its arrow and 1 after it",
		"A -> ∅":                  "1 node before its arrow and 0 after it",
		"A + B -> A + C":          "unknown state C",
		"a=>b + x+ -> a=>b + y":   "unknown state y",
		"A and B become two of U": "cannot read this line",
	} {
		if got := onlyFault(t, tableWith("interactions", line)); !strings.Contains(got, want) {
			t.Errorf("%s: %s", line, got)
		}
	}
}
