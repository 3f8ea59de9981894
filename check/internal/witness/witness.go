// Package witness writes out, by the names of states, the steps that show what is claimed of a state.
package witness

import (
	"fmt"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/reach"
)

// Step is one event in the life of a node.
type Step struct {
	From    string
	To      string
	As      string
	Partner string
}

func (s Step) String() string {
	switch s.As {
	case automaton.Caller.String():
		return fmt.Sprintf("%s calls %s → %s", s.From, s.Partner, s.To)
	case automaton.Responder.String():
		return fmt.Sprintf("%s is called by %s → %s", s.From, s.Partner, s.To)
	}
	return fmt.Sprintf("%s idles → %s", s.From, s.To)
}

// Lines writes each step on a line. If there are more steps than maxLines, it leaves out those in the middle.
func Lines[S fmt.Stringer](steps []S, maxLines int) (lines []string) {
	head := maxLines / 2
	tail := maxLines - head - 1 // one line stands for the middle
	for i, s := range steps {
		switch {
		case len(steps) <= maxLines || i < head || i >= len(steps)-tail:
			lines = append(lines, s.String())
		case i == head:
			lines = append(lines, "… "+words.Count(len(steps)-head-tail, "more step")+" …")
		}
	}
	return lines
}

// Named gives steps the names of their states.
func Named(a automaton.Automaton, steps []reach.Step) []Step {
	list := make([]Step, len(steps))
	for i, s := range steps {
		list[i] = Step{From: a.Name(s.From), To: a.Name(s.To), As: s.Side.String()}
		if s.Side != automaton.Idle {
			list[i].Partner = a.Name(s.Partner)
		}
	}
	return list
}

// noteLines is the most lines that steps take under a diagnostic, so that several diagnostics fit a screen.
const noteLines = 8

// Notes writes a heading and some steps as the notes of a diagnostic.
func Notes(heading string, a automaton.Automaton, steps []reach.Step) []string {
	notes := []string{heading}
	for _, line := range Lines(Named(a, steps), noteLines) {
		notes = append(notes, "  "+line)
	}
	return notes
}

// Arises writes a state's origin as the notes of a diagnostic.
func Arises(a automaton.Automaton, s automaton.State, origin []reach.Step) []string {
	if len(origin) == 0 {
		return []string{a.Name(s) + " is an initial state"}
	}
	return Notes(a.Name(s)+" arises so:", a, origin)
}
