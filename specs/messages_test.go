package specs_test

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// firstFault is empty for a spec that is read.
func firstFault(text string) specs.Diagnostic {
	_, err := specs.Parse("spec", []byte(text))
	if faults, ok := errors.AsType[specs.Diagnostics](err); ok {
		return faults[0]
	}
	return specs.Diagnostic{}
}

func TestARefusalNamesItsCause(t *testing.T) {
	for addition, want := range map[string]string{
		"goal: {winner: B}":                "B believes 1, so write winner: 1",
		"goal: {ties: Zéro}":               "Zéro believes 0, so write ties: 0",
		"params: {k: 0x1ffffffffffffffff}": "write it in decimal",
		"goal: {winner: U}":                "use majority, minority, 0, 1 or either",
		"start: [" + strings.Repeat("{state: U, nodes: 1},", 1000) + "]": "the limit is 256 entries of start",
	} {
		if got := firstFault(table + addition).Message; !strings.Contains(got, want) {
			t.Errorf("%.30s: %s", addition, got)
		}
	}
}

func TestEachValueOfAGoalInTheManualIsRead(t *testing.T) {
	for key, values := range map[string]string{
		"winner": "majority minority 0 1 either", "ties": "0 1 either", "exempt": "none None U [U] []", "share": "1 0.9 90% 2/3", "holds": "forever once",
	} {
		for value := range strings.FieldsSeq(values) {
			spectest.Build(t, spectest.Parse(t, fmt.Sprintf("%sgoal:\n  %s: %s\n", table, key, value)), 8, "")
		}
	}
}

func TestANumberOfAnySizeIsExact(t *testing.T) {
	for _, truth := range []string{
		"9223372036854775808 == 2 ** 63", "340_282_366_920_938_463_463_374_607_431_768_211_457 - 2 ** 128 == 1",
		"-99999999999999999999 + 1e20 == 1", "1e400 / 1e399 == 10", "1.5e400 == 15 * 10 ** 399", ".99999999999999999999 < 1",
	} {
		// The field's range is empty unless the comparison holds.
		spectest.Build(t, spectest.Parse(t, strings.Replace(roles, "ceil(log2(n))", `"`+truth+` ? 1 : -1"`, 1)), 8, "")
	}
}

func TestNoMessageHasTheParsersWords(t *testing.T) {
	internal := regexp.MustCompile(`strconv|token|EOF|literal|Operator|Bracket|Identifier|U\+`)
	for _, source := range []string{"0x1ffffffffffffffff", "1e99999", "0,1", "1 +", "(1", "1)", "2n", "1e", "n n", "1 $ 2", "'a", "0b12", "1 matches '('"} {
		if got := firstFault(table + fmt.Sprintf("params: {k: %q}", source)).Message; got == "" || internal.MatchString(got) {
			t.Errorf("%s: %q", source, got)
		}
	}
}

// Each line in turn gets one space too many. That is harmless, or the fault names the indentation and that line.
func TestAStraySpaceIsFound(t *testing.T) {
	for _, text := range []string{table, roles, strings.Replace(table, "+ U\n", "+ U @ 1\n\n", 1)} {
		lines, want := strings.Split(strings.TrimSpace(text), "\n"), behaviour(t, text)
		for i := range lines {
			shifted := slices.Clone(lines)
			shifted[i] = " " + lines[i]
			fault := firstFault(strings.Join(shifted, "\n"))
			namesLine := fault.Line == i+1 || strings.Contains(fault.Message, fmt.Sprintf("line %d ", i+1))
			switch {
			case fault.Message == "" && slices.Equal(behaviour(t, strings.Join(shifted, "\n")), want):
			case !namesLine || !strings.Contains(fault.Message, "indentation"):
				t.Errorf("line %d, %s: at line %d, %s", i+1, lines[i], fault.Line, fault.Message)
			}
		}
	}
}
