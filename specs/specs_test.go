package specs_test

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

const table = `states:
  Zéro: {belief: 0}
  B: {belief: 1, initiates: true}
  U: {belief: none, initiates: false}
initial: {0: Zéro, 1: B}
interactions:
  - Zéro + B -> Zéro + U
  - B + U -> B + B
idle:
  - U -> Zéro
`

const roles = `params:
  top: ceil(log2(n))
presets:
  small: {top: 2}
initial: {become: node, set: {d: 0, b: bit}}
roles:
  node:
    fields: {d: 0..top, b: 0..1}
    belief: b
    on_reply:
      - {when: d < top, set: {d: d + 1}}
      - {set: {d: 0, b: peer.belief}}
`

// behaviour writes out an automaton's states and steps by name.
func behaviour(t *testing.T, text string) (lines []string) {
	t.Helper()
	a := spectest.Build(t, spectest.Parse(t, text), 8, "")
	lines = []string{a.Name(a.Initial(0)), a.Name(a.Initial(1))}
	for s := range automaton.State(a.Size()) {
		traits := spectest.Must(a.Traits(s))(t)
		line := fmt.Sprint(a.Name(s), traits.Belief, traits.Initiates, a.Name(spectest.Must(a.Next(s, automaton.Idle, s))(t)))
		for p := range automaton.State(a.Size()) {
			line += a.Name(spectest.Must(a.Next(s, automaton.Caller, p))(t)) + a.Name(spectest.Must(a.Next(s, automaton.Responder, p))(t))
		}
		lines = append(lines, line)
	}
	return lines
}

func edit(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func TestFilesAsPeopleSaveThem(t *testing.T) {
	encode := func(e encoding.Encoding) string { return spectest.Must(e.NewEncoder().String(table))(t) }
	want := spectest.Parse(t, table).Hash
	for name, text := range map[string]string{
		"byte-order mark":       "\uFEFF" + table,
		"UTF-16":                encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 without a mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":          encode(charmap.Windows1252),
		"CRLF":                  edit(table, "\n", "\r\n"),
		"decomposed accents":    norm.NFD.String(table),
		"no-break spaces":       edit(table, " ", "\u00a0"),
	} {
		if spectest.Parse(t, text).Hash != want {
			t.Errorf("%s reads as another text", name)
		}
	}
}

func TestSpecsAsPeopleTypeThem(t *testing.T) {
	for name, c := range map[string]struct{ clean, typed string }{
		"arrows":         {table, edit(table, "->", "→")},
		"no spaces":      {table, edit(table, " -> ", "→", " + ", "+")},
		"capitals":       {table, edit(table, "none", "None", "true", "YES", "false", "No")},
		"quoted numbers": {table, `version: "1"` + "\n" + edit(table, "0", `"0"`, "1", "'1'")},
		"document marks": {table, "---\n" + table + "---\n"},
		"JSON": {table, `{"states": {"Z\u00e9ro": {"belief": 0},	"B": {"belief": 1}, "U": {"belief": null, "initiates": false}},
	"initial": {"0": "Zéro", "1": "B"}, "interactions": ["Zéro+B->Zéro+U", "B+U-\u003eB+B"], "idle": ["U->Zéro"]}`},
		"anchors":           {table, edit(table, "Zéro: {belief: 0}", "Zéro: &a {belief: 0}", "{belief: 1, initiates: true}", "{<<: *a, belief: 1}")},
		"flags in formulas": {roles, edit(roles, "    belief: b\n", "    belief: b\n    initiates: Yes\n", "d: 0,", `d: "0",`)},
	} {
		if !reflect.DeepEqual(behaviour(t, c.typed), behaviour(t, c.clean)) {
			t.Errorf("%s gives another automaton", name)
		}
	}
}

func TestNamesAreTheTextAsTyped(t *testing.T) {
	for _, name := range []string{"0", "N", "no", "null", "1.0", "空", "a+b"} {
		a := spectest.Build(t, spectest.Parse(t, edit(table, "Zéro", name)), 8, "")
		if got := a.Name(a.Initial(0)); got != name {
			t.Errorf("the state %s is called %s", name, got)
		}
	}
}

func TestSymmetric(t *testing.T) {
	// U does not initiate, so only the first line is mirrored.
	if !reflect.DeepEqual(behaviour(t, table+"symmetric: true\n"), behaviour(t, edit(table, "idle:", "  - B + Zéro -> U + Zéro\nidle:"))) {
		t.Error("symmetric differs from writing the swapped line")
	}
}

func TestSetWinsOverPreset(t *testing.T) {
	for want, set := range map[int64]specs.Settings{22: {}, 6: {Preset: "small"}, 8: {Preset: "small", Set: map[string]string{"top": "1 + 2"}}} {
		set.N = 1000
		if p := spectest.Must(spectest.Parse(t, roles).Build(set))(t); p.Declared.Int64() != want || p.DependsOnN != (want == 22) {
			t.Errorf("%+v declares %d states, want %d; depends on n: %t", set, p.Declared, want, p.DependsOnN)
		}
	}
}

func faults(t *testing.T, text string) (ds specs.Diagnostics) {
	t.Helper()
	spec, err := specs.Parse("f.yaml", []byte(text))
	if err == nil {
		_, err = spec.Build(specs.Settings{N: 8, Eps: 0.2})
	}
	if !errors.As(err, &ds) {
		t.Fatalf("got %v, want diagnostics for\n%.300s", err, text)
	}
	return ds
}

// docs/checks.md has the full message of each check.
func TestFaultsHaveTheirPlace(t *testing.T) {
	for want, text := range map[string]string{
		"8:9 unknown-state":  edit(table, "B + U ->", "B + V ->"),
		"7:23 unknown-state": edit(table, "-> Zéro + U", "-> Zéro+ V"),
		"2:18 type, 3:18 unknown-key, 10:5 unknown-state": edit(table, "belief: 0", "belief: 2", "initiates: true", "initiate: true", "U -> Z", "V -> Z"),
		"3:1 tab":                 edit(table, "  B:", "\tB:"),
		"8:5 quoting":             edit(table, "- B + U", "- ? + U"),
		"10:5 quoting":            edit(table, "- U ->", "- * ->"),
		"11:1 repeated-key":       table + "idle: []\n",
		"11:1 second-document":    table + "---\nname: b\n",
		"9:5 conflict":            edit(table, "idle:", "  - B + U -> B + U\nidle:"),
		"1:10 version":            "version: 2\n" + table,
		"4:3 encoding":            edit(table, "  U:", "  \x07U:"),
		"1:3 encoding":            "# \xc7\xe0\xe2\xe8\n" + edit(table, "é", "e"), // Windows-1251
		"2:4 encoding":            table + "# \xe9\n",                             // UTF-8 with a stray byte
		"1:1 syntax, 12:1 syntax": "```yaml\n" + table + "```\n",
		"1:1 syntax":              "# nothing\n",
		"11:34 quoting":           edit(roles, "d + 1", "min(d + 1, top)"),
		"9:15 quoting":            edit(roles, "belief: b\n", "belief: d ? b : none\n"),
		"11:20 unknown-name":      edit(roles, "d < top", "d < tip"),
		"12:25 unknown-field":     edit(roles, "peer.belief", "peer.c"),
		"11:16 expression":        edit(roles, "d < top", "not d == top"),
		"5:10 unset-field":        edit(roles, "d: 0, b: bit", "b: bit"),
		"2:8 param":               edit(roles, "log2(n)", "sqrt(2 - n)"),
		"8:17 range":              edit(roles, "0..top", "5..top"),
	} {
		shown := text
		if !utf8.ValidString(text) {
			shown = spectest.Must(charmap.Windows1252.NewDecoder().String(text))(t)
		}
		var got []string
		for _, d := range faults(t, text) {
			got = append(got, fmt.Sprintf("%d:%d %s", d.Line, d.Column, d.Check))
			if d.SourceLine != strings.Split(shown, "\n")[d.Line-1] || !strings.Contains(d.Message, "; ") {
				t.Errorf("this lacks its source line or its fix:\n%v", d)
			}
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("want %s, got\n%v", want, faults(t, text))
		}
	}
}

func TestLimits(t *testing.T) {
	bomb, many := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n", "states:\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for i := range 5000 {
		many += fmt.Sprintf("  s%d: {belief: 0}\n", i)
	}
	for name, text := range map[string]string{
		"file size":          table + strings.Repeat("# padding\n", 110_000),
		"nesting":            "name: " + strings.Repeat("[", 50) + strings.Repeat("]", 50),
		"the parser's depth": "name: " + strings.Repeat("[", 100_000),
		"aliases":            bomb,
		"states":             many,
		"expression depth":   edit(roles, "log2(n)", strings.Repeat("-(", 200)+"n"+strings.Repeat(")", 200)),
		"expression length":  edit(roles, "log2(n)", strings.Repeat("(", 50_000)+"n"),
	} {
		if ds := faults(t, text); !ds.OverLimit() {
			t.Errorf("%s: got %.300v, want a limit", name, ds)
		}
	}
}

func TestSyntaxFaultsNameTheirCause(t *testing.T) {
	file := func(name string) string {
		return string(spectest.Must(os.ReadFile(spectest.Data("faults/" + name + ".yaml")))(t))
	}
	padding, fields := strings.Repeat("# padding\n", 500), make([]string, 257)
	for i := range fields {
		fields[i] = fmt.Sprintf("f%d: 0..1", i)
	}
	for want, text := range map[string]string{
		"3: this is not YAML":                              file("trap-mask"),
		"503: this is not YAML":                            padding + file("trap-mask"),
		"508: this is not YAML":                            padding + edit(table, "  - B + U", " - B + U"),
		"3: a ? ends":                                      file("question-mark"),
		"5: a ? ends":                                      edit(file("question-mark"), "[0 + 1", "[\n  1 + 1 -> 1 + 1,\n  0 + 1"),
		"2: JSON has no comments":                          "{\n  // the states\n  \"states\": {}\n}",
		"3: this is not YAML: did":                         "{\n\"name\": \"a\",\n\"model\": \"sync\" \"version\": 1,\n\"states\": {}\n}",
		"11: xor is not an operator":                       edit(roles, "d < top", "d xor b"),
		"8: a table has no wildcard":                       edit(table, "- B + U", "- B + *"),
		"1: YAML reads a *":                                "states: {*: {belief: 0}}",
		"3: there are 257 fields":                          "initial: {become: r, set: {" + strings.ReplaceAll(strings.Join(fields, ", "), "0..", "") + "}}\nroles:\n  r: {belief: f0, fields: {" + strings.Join(fields, ", ") + "}}",
		"2: param b depends on itself (b reads a reads b)": "params: {a: b,\n  b: a}\ninitial: {become: r}\nroles: {r: {belief: 0}}",
	} {
		if ds := faults(t, text); len(ds) != 1 || !strings.HasPrefix(fmt.Sprintf("%d: %s", ds[0].Line, ds[0].Message), want) {
			t.Errorf("want %s, got\n%.1000v", want, ds)
		}
	}
}

func TestYAMLChangesNoMeaning(t *testing.T) {
	for _, when := range []string{"! (v == peer.v)", "&differ ! (v == peer.v)", `! "v == peer.v"`, "not (v == peer.v)"} {
		text := string(spectest.Must(os.ReadFile(spectest.Data("faults/bang.yaml")))(t))
		a := spectest.Build(t, spectest.Parse(t, edit(text, "! (v == peer.v)", when)), 10, "")
		if next := spectest.Must(a.Next(a.Initial(0), automaton.Caller, a.Initial(1)))(t); next != a.Initial(1) {
			t.Errorf("when: %s is not a negation", when)
		}
	}
	if p := spectest.Must(spectest.Load(t, "merge-params").Build(specs.Settings{N: 10}))(t); p.Params["b"] != 4 {
		t.Errorf("the params are %v, want b = 4", p.Params)
	}
	if name := spectest.Load(t, "yaml12").Roles[2].Name; name != "U" {
		t.Errorf("the third state is %s", name)
	}
}

func TestComparisonChains(t *testing.T) {
	for text, want := range map[string][2]int{ // the value with a = 2, and the warnings
		"a == a == a": {0, 1}, "1 < a == 2": {0, 1}, "1 < a < 3 == 1": {1, 1}, "a == 2 < a < 3": {1, 1}, "a != 1 != 1": {0, 1},
		"1 < a < 3": {1, 0}, "3 > a >= 2 > 2": {0, 0}, "(a == a) == 1": {1, 0}, "1 == (a < 3)": {1, 0}, "(a < 3) < a < 3": {1, 0}, "0 < (1 < a < 3) < 2": {1, 0},
	} {
		spec := spectest.Parse(t, "params: {a: 2, k: "+text+"}\ninitial: {become: r}\nroles: {r: {belief: 0}}")
		if got := [2]int{int(spectest.Must(spec.Build(specs.Settings{N: 10}))(t).Params["k"]), len(spec.Warnings())}; got != want {
			t.Errorf("%s gives %v, want %v", text, got, want)
		}
	}
}

func TestChances(t *testing.T) {
	const head = "states: {A: {belief: 0}, B: {belief: 1}}\ninitial: {0: A, 1: B}\ninteractions:\n"
	a := spectest.Build(t, spectest.Parse(t, head+"- 2A -> 2 B @ 0.1\n- A+A→A+B@1/5\n- 2A -> B + A @ 70%\n- A + B -> 2B @ 0.25\n- B + A -> 2A @ 0"), 10, "")
	for pair, want := range map[[2]automaton.State]string{{0, 0}: "1 1 0.1, 0 1 0.2, 1 0 0.7, ", {0, 1}: "1 1 0.25, 0 1 0.75, ", {1, 0}: "1 0 1, "} {
		got := ""
		for _, toss := range spectest.Tosses(a, pair[0], automaton.Caller, pair[1]) {
			got += fmt.Sprintf("%d %d %v, ", spectest.After(t, a, pair[0], automaton.Caller, pair[1], toss), spectest.After(t, a, pair[1], automaton.Responder, pair[0], toss), toss.Chance)
		}
		if got != want {
			t.Errorf("%v gives %s, want %s", pair, got, want)
		}
	}
	coin := func(chance, belief, when string) string {
		return fmt.Sprintf("coins: {h: %s}\ninitial: {become: r}\nroles: {r: {belief: %s, on_reply: [{when: %s}]}}", chance, belief, when)
	}
	for text, want := range map[string]string{
		head + "- A + B -> 2B @ 1.5": "4:15 chance", head + "- A + B -> 2B @ -1": "4:15 chance", head + "- A + B -> 2B @ 1/0": "4:15 chance",
		head + "- A + B -> 2B @ 0.6\n- A + B -> 2A @ 0.41": "5:15 chance", head + "- A + B -> 2B\n- A + B -> 2A @ 0.1": "5:15 chance",
		head + "- A + B -> 2C @ 0.5": "4:13 unknown-state",
		coin("2", "0", "h"):          "1:12 chance", coin("n", "0", "h"): "1:12 chance", coin("0.5", "h", "h"): "3:21 unknown-name", coin("0.5", "0", "caller"): "3:42 unknown-name",
	} {
		if ds := faults(t, text); len(ds) != 1 || fmt.Sprintf("%d:%d %s", ds[0].Line, ds[0].Column, ds[0].Check) != want {
			t.Errorf("want %s, got\n%v", want, ds)
		}
	}
}

// A coin of 1/log n does a counter's work, also where it is sure at this n.
func TestAChanceCanDependOnN(t *testing.T) {
	spec := spectest.Parse(t, "coins: {h: 'min(1, 9 / log2(n))'}\ninitial: {become: r}\nroles: {r: {belief: 0, on_reply: [{when: h}]}}")
	if p := spectest.Must(spec.Build(specs.Settings{N: 10}))(t); !p.DependsOnN || !p.Chance {
		t.Errorf("got %+v", p.Family)
	}
}
