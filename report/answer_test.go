package report_test

import (
	"strings"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

// counting has too much memory for the theorem, and always calls.
const counting = `
name: counting
params: {k: ceil(log2(n))}
initial: {become: node, set: {b: bit, calls: 0}}
roles:
  node:
    fields: {b: 0..1, calls: 0..k}
    belief: b
    on_reply:
      - {set: {b: peer.b, calls: (calls + 1) % k}}
`

func TestTheAssumptionsThatAnAnswerRefersToFollowIt(t *testing.T) {
	options := small()
	options.Trials = 0
	spec := spectest.Must(specs.Parse("counting.yaml", []byte(counting)))(t)
	r := spectest.Must(check.Run(t.Context(), spec, options))(t)
	for format, text := range map[string]string{
		"text": render(t, report.Text, r),
		"json": render(t, report.JSON[check.Result], r),
		"md":   render(t, report.Markdown, r),
	} {
		_, below, refers := strings.Cut(strings.Join(strings.Fields(text), " "), "assumptions below")
		if !refers {
			t.Errorf("the %s has no answer that refers to assumptions", format)
		}
		for _, condition := range []string{"is fixed, above", "as at this one, the minority starts wrong"} {
			if !strings.Contains(below, condition) {
				t.Errorf("the %s lacks %q below its answer", format, condition)
			}
		}
	}
}
