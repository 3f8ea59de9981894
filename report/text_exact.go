package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/phrase"
)

// ExactText writes the values of the Markov chain.
func ExactText(w io.Writer, r *check.ExactResult) error {
	var p printer
	p.line("%s, %s; the means are over the runs with consensus", r.Spec.Name, phrase.Setting(r.Header))
	p.list(phrase.Premises(r.Header))
	p.line("")
	g := phrase.NewGrid("", r.Flags.Majorities)
	for _, s := range r.Solutions {
		set := func(name string, text prose.Text) { g.Set(name, bounds.Exact, s.Majority, text) }
		set("configurations", prose.Number(numeral.Int(s.Configurations)))
		set("P(consensus)", phrase.Exact(&s.PConsensus, s.PError, 1))
		set("P(failure)", phrase.Exact(&s.PFailure, s.PFailureError, 1))
		if slices.ContainsFunc(r.Solutions, func(s check.Solution) bool { return s.CanBeVacuous() }) {
			set("P(vacuous consensus)", phrase.Exact(&s.PVacuous, s.PVacuousError, 1))
		}
		set("calls in all, mean", phrase.Exact(s.MeanCommunications, s.MeanCommunicationsError, 1))
		set("calls per node, mean", phrase.Exact(s.MeanCommunications, s.MeanCommunicationsError, numeral.Float(r.Flags.N)))
		set(phrase.MeanTime(r.Flags.Model), phrase.Exact(s.MeanTime, s.MeanTimeError, 1))
	}
	p.table(g.Rows())
	p.notes(r.Notes)
	return p.flush(w)
}

// VerificationText says whether consensus is certain, and shows a run if not.
func VerificationText(w io.Writer, v *check.Verification) error {
	var p printer
	failing, vacuous := map[bool]int{}, 0
	for _, in := range v.Inputs {
		if in.CanBeVacuous {
			vacuous++
		}
		if !in.Certain {
			failing[in.Tie]++
		}
	}
	verdict := fmt.Sprintf("is not certain to reach the right consensus: it can fail on %s without a tie, and on %s", words.Count(failing[false], "input"), words.Count(failing[true], "tie"))
	switch {
	case v.Certain:
		verdict = "is certain to reach the right consensus on every input"
	case v.CertainWithoutTies:
		verdict = "is certain to reach the right consensus on every input without a tie. It can fail on " + words.Count(failing[true], "tie")
		if claim.ConditionsOf(v.Premises).Goal == "" {
			verdict += ", where the majority is 0"
		}
	}
	p.wrap("", "", fmt.Sprintf("%s %s (exact; %s, %s with n from %d to %d).", claim.Subject(v.Spec.Name, v.Premises), verdict, phrase.Model(v.Header), words.Count(len(v.Inputs), "input"), leastN(v), v.UpTo))
	if vacuous > 0 {
		p.wrap("", "", fmt.Sprintf("On %s, the consensus can be vacuous: every node ends exempt, and the goal is met because no node is left to count.", words.Count(vacuous, "input")))
	}
	p.list(phrase.Premises(v.Header))
	if v.PremisesVary {
		p.line("These are the values at n = %d. Each smaller n was tried with its own.", v.UpTo)
	}
	if v.Incomplete {
		p.line("It stopped at n = %d, and says nothing from there on.", v.UpTo+1)
	}
	if in := cmp.Or(v.Counterexample, v.TieCounterexample); in != nil {
		p.run(in)
	}
	return p.flush(w)
}

// leastN is the first that leaves a node with an input.
func leastN(v *check.Verification) int64 {
	if len(v.Inputs) == 0 {
		return 2
	}
	return v.Inputs[0].N
}

const runEnding = "From there, no run reaches the right consensus."

func runOpening(in *check.Input) string {
	if in.Tie {
		return fmt.Sprintf("A shortest run that goes wrong on a tie, at --n %d --ones %d:", in.N, in.Ones)
	}
	return fmt.Sprintf("A shortest run that goes wrong, at --n %d --ones %d:", in.N, in.Ones)
}

// eventsPhrase says what led to a moment of a run.
func eventsPhrase(in *check.Input, moment int) string {
	if moment == 0 {
		return "start"
	}
	var events []string
	for _, e := range in.Run[moment].Events {
		text := strings.Join(e.From, " + ") + " → " + strings.Join(e.To, " + ")
		if e.Times > 1 {
			text += fmt.Sprintf(" (%d times)", e.Times)
		}
		events = append(events, text)
	}
	return cmp.Or(strings.Join(events, "; "), "all idle")
}

// run shows a run that goes wrong: as a table if that fits the page, and else step by step.
func (p *printer) run(in *check.Input) {
	p.line("")
	p.line("%s", runOpening(in))
	rows := [][]string{{"step", "event", "configuration"}}
	for i, m := range in.Run {
		var piles []string
		for _, pile := range m.Configuration {
			piles = append(piles, fmt.Sprintf("%d × %s", pile.Nodes, pile.State))
		}
		rows = append(rows, []string{fmt.Sprint(i), eventsPhrase(in, i), strings.Join(piles, ", ")})
	}
	const room = pageWidth - len("step") - 2*len(columnGap)
	tooWide := func(row []string) bool { return utf8.RuneCountInString(row[1]+row[2]) > room }
	if slices.ContainsFunc(rows, tooWide) {
		for _, row := range rows[1:] {
			p.item(row[0], "%s", row[1])
			p.item("", "leaves %s", row[2])
		}
	} else {
		p.table(rows)
	}
	p.line(runEnding)
}
