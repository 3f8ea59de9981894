package service_test

import (
	"encoding/json"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/playground/internal/service"
	"github.com/popbound/popbound/specs"
)

type settings = map[string]string

func bundled(t *testing.T, name string) string { return string(spectest.Must(specs.Bundled(name))(t)) }

func ask(t *testing.T, r service.Request) (replies []service.Reply) {
	service.Answer(t.Context(), r, func(reply service.Reply) {
		if reply.Progress == nil {
			replies = append(replies, reply)
		}
	})
	return replies
}

// stages names the sections, files and problems of each reply that has some.
func stages(replies []service.Reply) (all []string) {
	for _, reply := range replies {
		var names []string
		for _, section := range reply.Sections {
			names = append(names, section.Name)
		}
		if reply.File != nil {
			names = append(names, reply.File.Name)
		}
		if reply.Problem != nil {
			names = append(names, "problem")
		}
		if names != nil {
			all = append(all, strings.Join(names, " "))
		}
	}
	return all
}

func TestTheSetsComeFirstAndTheTrialsLast(t *testing.T) {
	t.Parallel()
	got := stages(ask(t, service.Request{Kind: "check", Spec: bundled(t, "three-state"), Flags: settings{"n": "1e6", "trials": "1", "majority": "1"}}))
	want := []string{"sets", "theory", "theory answer table every-n reasoning", "certificate.json", "theory answer table runs population every-n reasoning", "report.html"}
	if !slices.Equal(got, want) {
		t.Errorf("the stages are %q", got)
	}
}

func TestWarningsComeBeforeTheProofs(t *testing.T) {
	t.Parallel()
	spec := strings.Replace(bundled(t, "three-state"), "states:\n", "states:\n  X: {belief: 0}\n", 1) + "expect: {max_states: 2}\n"
	var lists []int
	for _, reply := range ask(t, service.Request{Kind: "check", Spec: spec, Flags: settings{"n": "10", "trials": "0"}}) {
		if reply.Diagnostics != nil {
			lists = append(lists, len(reply.Diagnostics))
		}
	}
	// None from the text, the unreachable state from the sets, and then the expectation too.
	if !slices.Equal(lists, []int{0, 1, 2, 2}) {
		t.Errorf("the lists of diagnostics have the lengths %v", lists)
	}
	cleared := spectest.Must(json.Marshal(service.Reply{Diagnostics: specs.Diagnostics{}}))(t)
	if string(cleared) != `{"diagnostics":[]}` {
		t.Errorf("an empty list is sent as %s", cleared)
	}
}

func TestProblems(t *testing.T) {
	t.Parallel()
	three := bundled(t, "three-state")
	for name, c := range map[string]struct {
		spec          string
		flags, params settings
		text          string
		tooLarge      bool
	}{
		"no spec":      {"", nil, nil, "1 fault", false},
		"a bad n":      {three, settings{"n": "many"}, nil, "n: this is not a number", false},
		"a bad p":      {three, settings{"p": "0.2"}, nil, "p is the majority's share", false},
		"other flag":   {three, settings{"max-states": "1e9"}, nil, "no flag --max-states", false},
		"other param":  {three, nil, settings{"\x1b": "1"}, `no param \u001b; clear that field`, false},
		"other preset": {three, settings{"preset": "x"}, nil, "no preset x; choose another", false},
		"states":       {bundled(t, "backoff"), nil, settings{"L": "2e6"}, "2,000,000 declared states", true},
		"nodes":        {three, settings{"n": "100000001", "effort": "0.001"}, nil, "choose the engine fluid", true},
		"node engine":  {bundled(t, "sync-three-state"), settings{"n": "2e7", "engine": "nodes"}, nil, "choose another engine", true},
	} {
		replies := ask(t, service.Request{Kind: "check", Spec: c.spec, Flags: c.flags, Params: c.params})
		p := replies[len(replies)-1].Problem
		if p == nil || !strings.Contains(p.Text, c.text) || p.TooLarge != c.tooLarge {
			t.Errorf("%s: the problem is %+v", name, p)
		}
	}
}

// Each field's faults name the field, and no flag or term of the parser.
func TestAProblemIsAtItsField(t *testing.T) {
	t.Parallel()
	for field, values := range map[string][]string{
		"n": {"many", "1", "2^200", "1.000"}, "p": {"x", "0.2"}, "ones": {"0.5", "1e9"}, "lead": {"1,5", "2 * 1,000", "n +", "m"},
		"majority": {"2"}, "eps": {"0", "0.9"}, "model": {"x"}, "preset": {"x"}, "delta": {"1"}, "effort": {"x", "1e99"},
		"trials": {"-1", "2e9"}, "seed": {"x"}, "engine": {"x"}, "max-time": {"0"}, "L": {"1,5", "(", "m"},
	} {
		for _, value := range values {
			r := service.Request{Kind: "check", Spec: bundled(t, "backoff"), Flags: settings{field: value}}
			if field == "L" {
				r.Flags, r.Params = nil, r.Flags
			}
			replies := ask(t, r)
			p := replies[len(replies)-1].Problem
			if p == nil || p.Flag+p.Param != field || p.TooLarge || regexp.MustCompile(`--|token`).MatchString(p.Text) {
				t.Errorf("%s = %s: the problem is %+v", field, value, p)
			}
		}
	}
}

func TestTheLeadAndParamsTakeNumbersAsNDoes(t *testing.T) {
	t.Parallel()
	for typed, want := range map[string]string{
		"1,000": "1000", "1 000 000": "1000000", "1'000": "1000", "0,1": "0.1", "2.5%": "0.025",
		"7 % 2": "'7 % 2'", "max(1,000)": "'max(1,000)'", "1e3": "1e3",
	} {
		command := ask(t, service.Request{Kind: "check", Flags: settings{"lead": typed}, Params: settings{"L": typed}})[0].Command
		if !strings.Contains(command, "--lead "+want+" ") || !strings.Contains(command, "L="+strings.Trim(want, "'")) {
			t.Errorf("%s gives %s", typed, command)
		}
	}
}

func TestAnEditorWithoutASpecPointsToNew(t *testing.T) {
	t.Parallel()
	for spec, isEmpty := range map[string]bool{"": true, " \n": true, "# soon\n---\n": true, "# soon\nname: x": false} {
		faults := ask(t, service.Request{Kind: "check", Spec: spec})[1].Diagnostics
		if len(faults) == 0 || strings.Contains(faults[0].Message, "press New") != isEmpty {
			t.Errorf("%q gives %v", spec, faults)
		}
	}
}

// A control whose flag the service refused would fail at the first key, and a section without a place would be lost.
func TestThePageHasTheSameNames(t *testing.T) {
	t.Parallel()
	page := string(spectest.Must(os.ReadFile("../../page/static/index.html"))(t))
	flags := settings{}
	for _, match := range regexp.MustCompile(`<(?:input|select)[^>]* name="([^"]+)"`).FindAllStringSubmatch(page, -1) {
		flags[match[1]] = ""
	}
	if len(flags) < 10 {
		t.Fatalf("the page has only the flags %v", flags)
	}
	flags["n"], flags["p"] = "6", "0.6"
	replies := ask(t, service.Request{Kind: "check", Spec: bundled(t, "three-state"), Flags: flags})
	for _, reply := range slices.Clone(replies) {
		if reply.File != nil && reply.File.Name == "certificate.json" {
			replies = append(replies, ask(t, service.Request{Kind: "verify", Certificate: []byte(reply.File.Text)})...)
		}
	}
	names := strings.Fields(strings.Join(stages(replies), " "))
	for _, name := range names {
		if !strings.Contains(name, ".") && !strings.Contains(page, `data-section="`+name+`"`) {
			t.Errorf("the page has no place for %s", name)
		}
	}
	if !slices.Contains(names, "ending") || !slices.Contains(names, "rules") {
		t.Errorf("only %q came", names)
	}
}
