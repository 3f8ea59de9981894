// Package witness writes out, by the names of states, the steps that show what is claimed of a state.
package witness

import (
	"fmt"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/reach"
)

// Witness is the evidence for what is claimed of one state.
type Witness struct {
	State     string `json:"state"`
	Reachable bool   `json:"reachable"`
	// Pattern is the role or the fields that were asked about, if not the state
	// itself, and Fitting counts the reachable states that have them.
	Pattern string `json:"pattern,omitempty"`
	Fitting int    `json:"fitting,omitempty"`
	// Makers are the rules that could lead to a state that is not reachable.
	Makers []Maker `json:"makers,omitempty"`
	// The rest is set only for a reachable state.
	Level     int    `json:"level"`
	Belief    string `json:"belief"`
	Initiates bool   `json:"initiates"`
	Passive   bool   `json:"passive"`
	Aware     bool   `json:"aware"`
	Terminal  bool   `json:"terminal"`
	StuckFor  []int  `json:"stuck_for"`
	// Origin leads from an initial state to this one.
	Origin Steps `json:"origin"`
	// Flip is a shortest way to another belief, if there is one.
	Flip Steps `json:"flip"`
	// Chance is set if the rules have chance, so that a step is one of several.
	Chance bool `json:"chance,omitempty"`
	// IdlePath leads to a state that initiates or, if passive, around a cycle.
	IdlePath Steps `json:"idle_path"`
}

// Step is one event in the life of a node.
type Step struct {
	From string `json:"from"`
	To   string `json:"to"`
	// As is caller, responder or idle.
	As      string `json:"as"`
	Partner string `json:"partner,omitempty"`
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

// Steps follow one another.
type Steps []Step

// Lines writes a step a line, and leaves out the middle of more than most.
func (steps Steps) Lines(most int) (lines []string) {
	head := most / 2
	tail := most - head - 1 // one line stands for the middle
	for i, s := range steps {
		switch {
		case len(steps) <= most || i < head || i >= len(steps)-tail:
			lines = append(lines, s.String())
		case i == head:
			lines = append(lines, "… "+words.Count(len(steps)-head-tail, "more step")+" …")
		}
	}
	return lines
}

func named(a automaton.Automaton, steps []reach.Step) Steps {
	list := make(Steps, len(steps))
	for i, s := range steps {
		list[i] = Step{From: a.Name(s.From), To: a.Name(s.To), As: s.Side.String()}
		if s.Side != automaton.Idle {
			list[i].Partner = a.Name(s.Partner)
		}
	}
	return list
}

// Of returns the witness of a state, which need not be reachable.
func Of(r *reach.Analysis, s automaton.State) *Witness {
	a := r.Automaton()
	w := &Witness{
		State:    a.Name(s),
		StuckFor: []int{},
		Origin:   named(a, r.Origin(s)),
		Flip:     named(a, r.Flip(s)),
		IdlePath: named(a, r.IdlePath(s)),
	}
	f, reachable := r.Facts(s)
	if !reachable {
		return w
	}
	w.Reachable = true
	w.Level = f.Level
	w.Belief = f.Belief.String()
	w.Initiates = f.Initiates
	w.Passive = f.Is(reach.Passive)
	w.Aware = f.Is(reach.Aware)
	w.Terminal = f.Is(reach.Terminal)
	_, w.Chance = a.(automaton.Random)
	for bit := range 2 {
		if f.Is(reach.Stuck(bit)) {
			w.StuckFor = append(w.StuckFor, bit)
		}
	}
	return w
}

// noteLines is the most lines that steps take under a diagnostic, so that several diagnostics fit a screen.
const noteLines = 8

// Notes writes a heading and some steps as the notes of a diagnostic.
func Notes(heading string, a automaton.Automaton, steps []reach.Step) []string {
	notes := []string{heading}
	for _, line := range named(a, steps).Lines(noteLines) {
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
