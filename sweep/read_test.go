package sweep

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// reencoded saves each line as a program does that holds numbers as floats and sorts keys.
func reencoded(t *testing.T, text, indent string) string {
	var saved strings.Builder
	encoder := json.NewEncoder(&saved)
	encoder.SetIndent("", indent)
	for line := range strings.Lines(text) {
		var value any
		if err := json.Unmarshal([]byte(line), &value); err != nil {
			t.Fatal(err)
		}
		if err := encoder.Encode(value); err != nil {
			t.Fatal(err)
		}
	}
	return saved.String()
}

func merged(t *testing.T, content string) (string, error) {
	records, err := Merge([]string{file(t, []byte(content))})
	if err != nil {
		return "", err
	}
	var text strings.Builder
	err = WriteJSONL(&text, records...)
	return text.String(), err
}

func TestJournalsAsOtherProgramsSaveThem(t *testing.T) {
	p := plan(t, "three-state", 1, 0)
	whole := string(spectest.Must(resumed(t, p, Shard{}, nil))(t))
	half := whole[:strings.LastIndexByte(whole[:len(whole)/2], '\n')+1]
	utf16 := func(s string) string {
		return spectest.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s))(t)
	}
	wholeNumber := regexp.MustCompile(`(":\d+),`)
	for name, save := range map[string]func(string) string{
		"a blank line":      func(s string) string { return s + " \n\n" },
		"a byte-order mark": func(s string) string { return "\uFEFF" + s },
		"CRLF":              strings.NewReplacer("\n", "\r\n").Replace,
		"CR":                strings.NewReplacer("\n", "\r").Replace,
		"no line ends":      strings.NewReplacer("\n", "").Replace,
		"no last newline":   strings.TrimSpace,
		"zeros at the end":  func(s string) string { return s + "\x00\x00\x00" },
		"UTF-16":            utf16,
		"exponents":         strings.NewReplacer(`"n":3000,`, `"n":3E+3,`, `"total":12,`, `"total":1.2e1,`).Replace,
		"decimal points":    func(s string) string { return wholeNumber.ReplaceAllString(s, "$1.0,") },
		"sorted keys":       func(s string) string { return reencoded(t, s, "") },
		"indentation":       func(s string) string { return reencoded(t, s, "\t") },
		"an array":          func(s string) string { return "[" + strings.ReplaceAll(strings.TrimSpace(s), "\n", ",\n") + "]\n" },
		"several at once":   func(s string) string { return utf16(strings.ReplaceAll(reencoded(t, s, "  "), "\n", "\r\n")) },
	} {
		if got, err := merged(t, save(whole)); got != whole {
			t.Errorf("with %s, merging gives another file (%v)", name, err)
		}
		if got, err := resumed(t, p, Shard{}, []byte(save(half))); string(got) != whole {
			t.Errorf("with %s, resuming gives another file (%v)", name, err)
		}
	}
	if got, err := resumed(t, p, Shard{}, []byte(half+`{"format":1,"swe`+"\r\n")); string(got) != whole {
		t.Errorf("with a newline after a torn line, resuming gives another file (%v)", err)
	}
}

func TestRoundedSizesAndSeedsGetTheirDigitsBack(t *testing.T) {
	vast := new(big.Int).Lsh(big.NewInt(1), 70)
	g := Grid{Specs: []*specs.Spec{spectest.Load(t, "three-state")}, P: []float64{0.7}, Options: check.Defaults()}
	g.N = []*big.Int{big.NewInt(1<<53 + 1), vast, new(big.Int).Add(vast, big.NewInt(1))}
	g.Options.Trials, g.Options.Seed, g.Options.Engine, g.Options.Effort = 1, math.MaxUint64, sim.Fluid, spectest.Effort
	g.Options.Majorities = []int{1}
	whole := spectest.Must(resumed(t, spectest.Must(NewPlan(g))(t), Shard{}, nil))(t)
	for i, r := range spectest.Must(Merge([]string{file(t, []byte(reencoded(t, string(whole), "")))}))(t) {
		if r.Size().Cmp(g.N[i]) != 0 || r.Seed != g.Options.Seed {
			t.Errorf("point %d has n = %v and the seed %d", i, r.Size(), r.Seed)
		}
	}
}

func TestResumingKeepsAUsersKeys(t *testing.T) {
	p := plan(t, "three-state", 1, 0)
	whole := spectest.Must(resumed(t, p, Shard{}, nil))(t)
	first, rest, _ := bytes.Cut(whole, []byte("}\n"))
	noted := string(first) + `,"note":"a \"}\" and 1e4"}`
	if got, err := resumed(t, p, Shard{}, []byte(noted+"\r\n")); string(got) != noted+"\n"+string(rest) {
		t.Errorf("got %v and %.900s", err, got)
	}
}

func TestADamagedJournalIsExplainedAndKept(t *testing.T) {
	p := plan(t, "three-state", 1, 0)
	whole := string(spectest.Must(resumed(t, p, Shard{}, nil))(t))
	lines := slices.Collect(strings.Lines(whole))
	edited := func(from, to string) string { return strings.Replace(whole, from, to, 1) }
	for _, c := range [][2]string{
		{edited(`"p":0.7`, "\"p\":\n null"), ":1: this line has no value for p; mend it"},
		{edited(`"seed":1,`, ""), ":1: this line has no value for seed"},
		{edited(`"params":{}`, `"params":{"k":null}`), ":1: this line has no value for k"},
		{edited(`"majority":0`, `"majority":null`), ":1: this line has no value for majority"},
		{edited(`"n":300,`, `"n":300.5,`), ":1: this line is not a trial"},
		{edited(`"n":300,`, `"n":1e999999999,`), ":1: this line is not a trial"},
		{edited(`"async"`, `" async"`), `:1: this line has the model " async"`},
		{edited("three-state", "thr\xe9e"), ":1: this line is not in UTF-8"},
		{edited("}\n", "\n"), ":1: this line is not a trial"},
		{lines[0] + lines[1][:50] + "\n" + lines[2], ":2: this line is not a trial"},
		{strings.ReplaceAll(lines[0]+lines[2]+lines[1], "\n", "\r"), ":2: this line has index 2, and the trial with index 1 must come first"},
		{strings.ReplaceAll(lines[0]+lines[0], "\n", "\r\n"), ":2: this line is a repeated trial"},
		{whole + "my notes", ":13: this line is not a trial"},
	} {
		content, want := c[0], c[1]
		after, err := resumed(t, p, Shard{}, []byte(content))
		if message := fmt.Sprint(err); !strings.Contains(message, want) || strings.Contains(message, " cut ") {
			t.Errorf("got %v, want %q", err, want)
		}
		if string(after) != content {
			t.Errorf("%s: the file has changed", want)
		}
	}
}

func TestNoMajorityCountsTwice(t *testing.T) {
	g := Grid{Specs: []*specs.Spec{spectest.Load(t, "three-state")}, N: []*big.Int{big.NewInt(100)}, P: []float64{0.7}, Options: check.Defaults()}
	g.Options.Trials, g.Options.Majorities = 1, []int{1, 0, 1}
	if _, err := NewPlan(g); !strings.Contains(fmt.Sprint(err), "a bit twice") {
		t.Errorf("got %v", err)
	}
	// Both orders of the bits have the same flags, and other trials at each index.
	g.Options.Majorities = []int{1, 0}
	whole := spectest.Must(resumed(t, spectest.Must(NewPlan(g))(t), Shard{}, nil))(t)
	g.Options.Majorities = []int{0, 1}
	_, err := resumed(t, spectest.Must(NewPlan(g))(t), Shard{}, whole[:bytes.IndexByte(whole, '\n')+1])
	if !strings.Contains(fmt.Sprint(err), "not the trial that the sweep has at index 0") {
		t.Errorf("got %v", err)
	}
}
