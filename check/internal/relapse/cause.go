package relapse

import (
	"context"
	"fmt"
	"slices"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// maxNamed is the most rules that one sentence names.
const maxNamed = 3

// QuickSets returns the reachable states if they take only a moment, and else nil.
func QuickSets(ctx context.Context, p *specs.Protocol) *reach.Analysis {
	a, err := p.Automaton()
	opts := reach.Options{MaxStates: Work, MaxSteps: Work, MaxSetSizes: Work}
	if err != nil || opts.Fits(p.Family) != nil {
		return nil
	}
	analysis, err := reach.Analyze(ctx, a, opts)
	if err != nil {
		return nil
	}
	return analysis
}

// Cause is what [Rules] finds, as a clause that names the spec's lines. It is empty if that is nothing, or if sets is nil.
func Cause(ctx context.Context, spec *specs.Spec, sets *reach.Analysis, lead int, n int64) string {
	if sets == nil {
		return ""
	}
	var lines []string
	for _, i := range Rules(ctx, sets, lead, n) {
		rule := spec.Rules[i]
		if line := fmt.Sprintf("line %d (%s)", rule.Line, rule.Text); !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if lines == nil {
		return ""
	}
	if len(lines) > maxNamed {
		lines = append(lines[:maxNamed], "another")
	}
	return "whenever all nodes are right, one can turn wrong again, by " + words.Join(lines, "or")
}
