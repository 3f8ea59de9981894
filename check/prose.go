package check

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/reach"
)

// answer says what the theory says, and then what holds at this n.
func answer(r *Result, t bounds.Theory) string {
	var s string
	name := r.Spec.Name
	superlinear := slices.ContainsFunc(r.Bounds, func(b bounds.Bound) bool { return strings.Contains(b.Order, "1 + g") })
	switch {
	case r.Agrees != nil && !*r.Agrees:
		return fmt.Sprintf("The simulation of %s contradicts the analysis, so do not cite these figures.", name)
	case r.Verdict == bounds.Incorrect:
		s = fmt.Sprintf("%s is incorrect for large n: a node can reach %s, and then never believes %d.", name, t.Stuck, t.StuckFor)
	case r.Verdict == bounds.Superlinear:
		if s = name + " has too little memory for linear cost: if it is correct, its calls per node grow with n"; len(r.Hard) < 2 {
			s += " for at least one majority"
		}
		s += "."
	case superlinear && r.Regime == bounds.Unknown:
		s = fmt.Sprintf("The growth of the memory of %s is unknown, but as long as it has no passive state it needs Ω(n log n / (1 + g)) calls.", name)
	case superlinear:
		s = fmt.Sprintf("The size of %s does not exclude linear cost, but as long as it has no passive state it needs Ω(n log n / (1 + g)) calls.", name)
	case r.Regime == bounds.Unknown:
		s = fmt.Sprintf("The growth of the memory of %s is unknown, so the theorem says nothing of its cost.", name)
	default:
		s = fmt.Sprintf("The order of growth of the memory of %s does not exclude linear cost.", name)
	}
	if facts := slices.DeleteFunc([]string{provedFact(r), measuredFact(r)}, func(f string) bool { return f == "" }); len(facts) > 0 {
		s += fmt.Sprintf(" At n = %s %s.", words.Big(r.Flags.N), strings.Join(facts, ", and "))
	}
	return s
}

// provedFact gives the bound that holds for every majority tried, or a failure.
func provedFact(r *Result) string {
	least, delta, failingDelta, failing := math.Inf(1), 0.0, 0.0, []string{}
	for _, bit := range r.Flags.Majorities {
		b := r.Best(bit)
		if b == nil {
			b = &bounds.Bound{}
		}
		if least, delta = min(least, b.Value()), max(delta, b.Delta); b.Failure {
			failing, failingDelta = append(failing, fmt.Sprint(bit)), max(failingDelta, b.Delta)
		}
	}
	if len(failing) > 0 {
		delta = failingDelta
	}
	grade := fmt.Sprintf("(proved, δ = %s)", words.Round(delta, 3))
	switch {
	case len(failing) > 0:
		return fmt.Sprintf("it fails for majority %s %s", words.Join(failing, "and"), grade)
	case least > 0:
		return fmt.Sprintf("it needs at least %s calls per node %s", words.Down(least/words.Float(r.Flags.N), 4), grade)
	}
	return ""
}

func measuredFact(r *Result) string {
	if r.Simulation == nil || len(r.Simulation.Trials) == 0 {
		return ""
	}
	right, calls := 0, 0.0
	for _, s := range r.Simulation.Summaries {
		if s.Consensus > 0 {
			right, calls = right+s.Consensus, calls+float64(s.Consensus)*s.Communications.Mean
		}
	}
	fact := fmt.Sprintf("%d of %s reached consensus", right, words.Count(len(r.Simulation.Trials), "trial"))
	if right > 0 {
		fact += fmt.Sprintf(", at a mean of %s calls per node", words.Round(calls/float64(right)/words.Float(r.Flags.N), 3))
	}
	return fact + " (measured)"
}

func (j *job) inputNotes() []string {
	if j.tie {
		return []string{"The bits are tied, and a tie has majority 0."}
	}
	return []string{}
}

func (j *job) simulationNotes(s *Simulation) []string {
	notes, timeouts := j.inputNotes(), 0
	for _, summary := range s.Summaries {
		timeouts += summary.Timeouts
	}
	if timeouts > 0 {
		notes = append(notes, fmt.Sprintf("%s had no outcome by time %s, and the means leave them out; raise --max-time.",
			words.Count(timeouts, "trial"), words.Whole(math.Ceil(j.Flags.MaxTime))))
	}
	if s.Interrupted {
		notes = append(notes, fmt.Sprintf("Interrupted after %d of %s. Short trials finish first, so the means may be low.",
			len(s.Trials), words.Count(j.Flags.Trials*len(j.inputs), "trial")))
	}
	return notes
}

// notes explains the ways in which a result can surprise.
func (j *job) notes(r *Result, analysis *reach.Analysis, t bounds.Theory) []string {
	notes := j.inputNotes()
	right, failed := 0, 0
	if r.Simulation != nil {
		notes = j.simulationNotes(r.Simulation)
		for _, s := range r.Simulation.Summaries {
			right, failed = right+s.Consensus, failed+s.Failed
		}
	}
	note := func(applies bool, format string, args ...any) {
		if applies {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	if analysis != nil {
		reason := noExchange(analysis)
		note(reason != "", "Nothing is ever exchanged: %s. Let some states call while others listen.", reason)
	}
	note(r.Verdict == bounds.Incorrect && right > 0 && failed == 0, "No trial failed: the verdict is about large n and both majorities, and here no node got stuck.")
	note(r.Verdict == bounds.Superlinear && failed > 0, "Some trials failed. The verdict allows that: it reads \"incorrect or superlinear\".")
	note(t.AwareWarning, "Aware states are reachable. If they persist as n grows, a family this small is incorrect.")
	note(t.Stuck != "" && r.Memory.DependsOnN && !t.AwareWarning, "Stuck states are reachable. In a family that grows with n they may be too rare to matter.")
	note(r.Regime == bounds.Gap, "In the gap regime the order of s decides nothing; the theorem still covers async s < log log n − 1/c, for its unknown constant c.")
	note(r.Regime == bounds.Unknown, "No order of growth could be derived for %s.", r.Memory.Underived)
	return notes
}
