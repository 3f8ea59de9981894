package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/words"
)

// Text writes a check on one screen, the answer first.
func Text(w io.Writer, r *check.Result) error {
	var p printer
	p.wrap("", "", r.Answer)
	p.line("")
	p.item("Setting", "%s; proved bounds may fail with δ = %s", setting(r.Header), words.Round(r.Flags.Delta, 3))
	p.item("Memory", "%s", memoryPhrase(r))
	if s := r.Reach.Sets; s != nil {
		p.item("Sets", "%s; %s", levelsPhrase(s), depthPhrase(s))
		p.item("", "%s", strings.Join(kindPhrases(s, 30), "; "))
	}
	p.item("Verdict", "%s", verdictPhrase(r))
	p.item("Theorem", "%s", theoremPhrase(r))
	p.line("")
	p.table(costRows(r))
	p.line("")
	if skipped := skippedPhrases(r); skipped != nil {
		p.item("No bound", "%s", strings.Join(skipped, "; "))
	}
	if r.LeftOut != "" {
		p.item("Left out", "%s", r.LeftOut)
	}
	switch {
	case r.Agrees == nil:
		p.item("Runs", "none, so nothing is cross-checked")
	case *r.Agrees:
		p.item("Runs", "agree with every claim (%s)", methodPhrase(r.Simulation))
	default:
		p.item("Runs", "CONTRADICT the analysis (%s):", methodPhrase(r.Simulation))
		p.items("", r.CrossCheck.Contradictions)
	}
	p.items("Note", r.Notes)
	if r.Unmet != nil {
		p.WriteString("\n" + r.Unmet.Error() + "\n")
	}
	return p.flush(w)
}

// levelsPhrase lists the sets if they are short, and else their sizes.
func levelsPhrase(s *check.Sets) string {
	if s.Names != nil {
		parts := make([]string, len(s.Levels))
		for k, level := range s.Levels {
			parts[k] = fmt.Sprintf("A(%d) = {%s}", k, strings.Join(level, ", "))
		}
		if text := strings.Join(parts, ", "); len(text) < 60 {
			return text
		}
	}
	var sizes []string
	for k, size := range s.Sizes {
		if k < 4 || k == s.Depth {
			sizes = append(sizes, words.Int(size))
		} else if k == 4 {
			sizes = append(sizes, "…")
		}
	}
	return "A(k) has " + strings.Join(sizes, ", ") + " states"
}

// SimulationText writes what the trials measured.
func SimulationText(w io.Writer, r *check.SimulationResult) error {
	var p printer
	p.wrap("", "", fmt.Sprintf("%s, %s: %s (%s)", r.Spec.Name, setting(r.Header), words.Count(len(r.Trials), "trial"), methodPhrase(r.Simulation)))
	p.line("")
	g := newGrid("", r.Flags.Majorities)
	g.addMeasured(r.Summaries, words.Float(r.Flags.N))
	for _, s := range r.Summaries {
		g.set("mean time", s.Grade, s.Majority, estimatePhrase(s.Time, 1, ""))
		g.set("failed", s.Grade, s.Majority, words.Int(s.Failed))
		g.set("timeout", s.Grade, s.Majority, words.Int(s.Timeouts))
	}
	p.table(g.rows)
	p.notes(r.Notes)
	return p.flush(w)
}

func (p *printer) notes(notes []string) {
	if len(notes) > 0 {
		p.line("")
		p.items("Note", notes)
	}
}

// ExactText writes the values of the Markov chain.
func ExactText(w io.Writer, r *check.ExactResult) error {
	var p printer
	p.line("%s, %s; the means are given consensus", r.Spec.Name, setting(r.Header))
	p.line("")
	g := newGrid("", r.Flags.Majorities)
	for _, s := range r.Solutions {
		set := func(name, text string) { g.set(name, bounds.Exact, s.Majority, text) }
		set("configurations", words.Int(s.Configurations))
		set("P(consensus)", exactPhrase(&s.PConsensus, s.PError, 1, ""))
		set("mean calls", exactPhrase(s.MeanCommunications, s.MeanCommunicationsError, 1, ""))
		set("mean calls per node", exactPhrase(s.MeanCommunications, s.MeanCommunicationsError, words.Float(r.Flags.N), ""))
		set("mean time", exactPhrase(s.MeanTime, s.MeanTimeError, 1, ""))
	}
	p.table(g.rows)
	p.notes(r.Notes)
	return p.flush(w)
}

// VerificationText says whether consensus is certain, and shows a run if not.
func VerificationText(w io.Writer, v *check.Verification) error {
	var p printer
	failing := map[bool]int{}
	for _, in := range v.Inputs {
		if !in.Certain {
			failing[in.Tie]++
		}
	}
	claim := fmt.Sprintf("is not certain to reach the right consensus: it can fail on %d inputs without a tie, and on %s", failing[false], words.Count(failing[true], "tie"))
	switch {
	case v.Certain:
		claim = "is certain to reach the right consensus on every input"
	case v.CertainWithoutTies:
		claim = "is certain to reach the right consensus on every input without a tie. It can fail on " + words.Count(failing[true], "tie") + ", where the majority is 0"
	}
	p.wrap("", "", fmt.Sprintf("%s %s (exact; %s, %s with n from 2 to %d).", v.Spec.Name, claim, v.Flags.Model, words.Count(len(v.Inputs), "input"), v.UpTo))
	for _, in := range []*check.Input{v.Counterexample, v.TieCounterexample} {
		if in != nil {
			p.run(in)
			break
		}
	}
	return p.flush(w)
}

func (p *printer) run(in *check.Input) {
	p.line("")
	p.line("A shortest run that goes wrong, at --n %d --ones %d:", in.N, in.Ones)
	rows := [][]string{{"step", "event", "configuration"}}
	for i, m := range in.Run {
		var events, piles []string
		for _, e := range m.Events {
			text := strings.Join(e.From, " + ") + " → " + strings.Join(e.To, " + ")
			if e.Times > 1 {
				text += fmt.Sprintf(" (%d times)", e.Times)
			}
			events = append(events, text)
		}
		if i == 0 {
			events = []string{"start"}
		} else if events == nil {
			events = []string{"all idle"}
		}
		for _, pile := range m.Configuration {
			piles = append(piles, fmt.Sprintf("%d × %s", pile.Nodes, pile.State))
		}
		rows = append(rows, []string{fmt.Sprint(i), strings.Join(events, "; "), strings.Join(piles, ", ")})
	}
	p.table(rows)
	p.line("From there, no run reaches the right consensus.")
}
