package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/portable"
	"github.com/popbound/popbound/internal/words"
)

// The phrases that the text and the documents share.

func setting(h check.Header) string {
	f := h.Flags
	s := fmt.Sprintf("%s, n = %s, p = %s", f.Model, words.Big(f.N), words.Round(f.P, 6))
	if f.Ones != nil {
		s = fmt.Sprintf("%s, n = %s, %s ones", f.Model, words.Big(f.N), words.Big(f.Ones))
	}
	return s
}

func paramList(h check.Header) string {
	parts := []string{"eps = " + words.Round(h.Flags.Eps, 6)}
	for _, name := range slices.Sorted(maps.Keys(h.Params)) {
		parts = append(parts, name+" = "+words.Round(h.Params[name], 6))
	}
	return strings.Join(parts, ", ")
}

func memoryPhrase(r *check.Result) string {
	m := r.Memory
	s := fmt.Sprintf("%s declared states (%s)", words.Big(m.Declared), words.Count(m.DeclaredBits, "bit"))
	if r.Reach.Sets != nil {
		s = fmt.Sprintf("%s (%s)", words.Count(r.Reach.Reachable, "state"), words.Count(*m.Bits, "bit"))
		if words.Int(r.Reach.Reachable) != words.Big(m.Declared) {
			s += " of " + words.Big(m.Declared) + " declared,"
		}
	}
	growth := "s(n) = Θ(" + m.Growth + ")"
	if m.Growth == "" {
		growth = "s(n) not derived"
	}
	return fmt.Sprintf("%s against log log n = %.2f; %s: regime %s", s, m.LogLogN, growth, r.Regime)
}

func verdictPhrase(r *check.Result) string {
	s := string(r.Verdict)
	if r.Verdict == bounds.Superlinear {
		s += " (or incorrect)"
	}
	if r.Case == "" {
		return s
	}
	hard := make([]string, len(r.Hard))
	for i, bit := range r.Hard {
		hard[i] = strconv.Itoa(bit)
	}
	why := map[string]string{"i": "passive state", "ii": "none passive"}[r.Case]
	return fmt.Sprintf("%s; case (%s), %s; hard bit %s", s, r.Case, why, strings.Join(hard, ", "))
}

func theoremPhrase(r *check.Result) string {
	parts := make([]string, len(r.Theorems))
	for i, t := range r.Theorems {
		parts[i] = t.Order + " " + string(t.Model)
	}
	return "at this size " + strings.Join(parts, ", ") + " (asymptotic)"
}

func depthPhrase(s *check.Sets) string {
	gap := "no idle gap"
	if s.IdleGap != nil {
		gap = "idle gap " + words.Int(*s.IdleGap)
	}
	return fmt.Sprintf("depth %s, period %s, %s", words.Int(s.Depth), words.Int(s.Period), gap)
}

// kindPhrases names the passive, aware and terminal states, or counts them if
// the names would take more than room characters.
func kindPhrases(s *check.Sets, room int) (phrases []string) {
	var names check.Names
	if s.Names != nil {
		names = *s.Names
	}
	for _, k := range []struct {
		label string
		names []string
		count int
	}{
		{"passive", names.Passive, s.Counts.Passive}, {"aware", names.Aware, s.Counts.Aware}, {"terminal", names.Terminal, s.Counts.Terminal},
		{"stuck for 0", names.Stuck[0], s.Counts.Stuck[0]}, {"stuck for 1", names.Stuck[1], s.Counts.Stuck[1]},
	} {
		list := strings.Join(k.names, ", ")
		switch {
		case k.count == 0 && strings.HasPrefix(k.label, "stuck"):
			continue
		case k.count == 0:
			list = "none"
		case list == "" || len(list) > room:
			list = words.Count(k.count, "state")
		}
		phrases = append(phrases, k.label+": "+list)
	}
	return phrases
}

func boundPhrase(b bounds.Bound, n float64) string {
	switch {
	case b.Failure && b.LeastN > 0:
		return "fails, from n = " + words.AtLeast(b.LeastN)
	case b.Failure:
		return "fails"
	case b.Communications == nil:
		return b.Order
	}
	return "≥ " + words.Down(*b.Communications/n, 4) + " n"
}

// estimatePhrase shows a mean to the digits that its interval supports.
func estimatePhrase(e *check.Estimate, per float64, unit string) string {
	if e == nil {
		return "–"
	}
	mean := e.Mean / per
	if e.HalfWidth == nil {
		return words.Round(mean, 4) + unit + " (1 trial)"
	}
	half := *e.HalfWidth / per
	if half == 0 {
		return words.Round(mean, 7) + unit + " ± 0" + unit
	}
	decimals := min(max(1-int(math.Floor(math.Log10(half))), 0), 4)
	scale := math.Pow10(decimals)
	return fmt.Sprintf("%.*f%s ± %.*f%[3]s", decimals, mean, unit, decimals, math.Ceil(half*scale)/scale)
}

func successPhrase(s check.Summary) string {
	if s.Trials == 0 {
		return "–"
	}
	return fmt.Sprintf("%d of %d (%.0f–%.0f%%)", s.Consensus, s.Trials, math.Floor(100*s.Success[0]), math.Ceil(100*s.Success[1]))
}

// exactPhrase shows a value with a bound that covers its error and the rounding
// of the digits shown.
func exactPhrase(value *float64, bound, per float64, unit string) string {
	if value == nil {
		return "–"
	}
	text := words.Round(*value/per, 9)
	shown, _ := strconv.ParseFloat(text, 64)
	if bound = bound/per + math.Abs(shown-*value/per); bound == 0 {
		return text + unit
	}
	return fmt.Sprintf("%s%s ± %s", text, unit, words.Round(portable.Pow(10, math.Ceil(math.Log10(bound))), 1)) + unit
}

// grid is a table with a column for each majority.
type grid struct {
	majorities []int
	rows       [][]string
}

func newGrid(title string, majorities []int) *grid {
	g := &grid{majorities: majorities, rows: [][]string{{title, "grade"}}}
	for _, bit := range majorities {
		g.rows[0] = append(g.rows[0], fmt.Sprint("majority ", bit))
	}
	return g
}

func (g *grid) set(name string, grade bounds.Grade, majority int, text string) {
	i := slices.IndexFunc(g.rows, func(row []string) bool { return row[0] == name && row[1] == string(grade) })
	if i < 0 {
		i, g.rows = len(g.rows), append(g.rows, append([]string{name, string(grade)}, slices.Repeat([]string{"–"}, len(g.majorities))...))
	}
	g.rows[i][2+slices.Index(g.majorities, majority)] = text
}

func (g *grid) addMeasured(summaries []check.Summary, n float64) {
	for _, s := range summaries {
		g.set("mean cost", s.Grade, s.Majority, estimatePhrase(s.Communications, n, " n"))
		g.set("consensus", s.Grade, s.Majority, successPhrase(s))
		if s.Terminal > 0 {
			g.set("to terminal", s.Grade, s.Majority, fmt.Sprintf("%s (%d)", estimatePhrase(s.TerminalCommunications, n, " n"), s.Terminal))
		}
	}
}

func costRows(r *check.Result) [][]string {
	g, n := newGrid("Calls", r.Flags.Majorities), words.Float(r.Flags.N)
	for _, grade := range []bounds.Grade{bounds.Proved, bounds.Asymptotic} {
		for _, b := range r.Bounds {
			if b.Grade == grade {
				g.set(b.Name, grade, b.Majority, boundPhrase(b, n))
			}
		}
	}
	for _, s := range r.Exact {
		g.set("mean cost", s.Grade, s.Majority, exactPhrase(s.MeanCommunications, s.MeanCommunicationsError, n, " n"))
		g.set("consensus", s.Grade, s.Majority, exactPhrase(&s.PConsensus, s.PError, 1, ""))
	}
	if r.Simulation != nil {
		g.addMeasured(r.Simulation.Summaries, n)
	}
	return g.rows
}

// skippedPhrases says once what holds for both majorities.
func skippedPhrases(r *check.Result) (phrases []string) {
	for i, s := range r.NotApplicable {
		same := func(o bounds.Skipped) bool { return o.Name == s.Name && o.Reason == s.Reason }
		switch {
		case slices.ContainsFunc(r.NotApplicable[:i], same):
		case len(r.Flags.Majorities) == 1 || slices.ContainsFunc(r.NotApplicable[i+1:], same):
			phrases = append(phrases, s.Name+": "+s.Reason)
		default:
			phrases = append(phrases, fmt.Sprintf("%s, majority %d: %s", s.Name, s.Majority, s.Reason))
		}
	}
	return phrases
}

func methodPhrase(s *check.Simulation) string {
	return fmt.Sprintf("seed %d, %s engine, 95%% intervals", s.Seed, s.Engine)
}
