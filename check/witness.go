package check

import (
	"context"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check/internal/witness"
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

// Maker is a rule that could lead to a state that is not reachable.
type Maker struct {
	Line int    `json:"line"`
	Role string `json:"role,omitempty"`
	Rule string `json:"rule"`
	// Lacks says why it does not.
	Lacks string `json:"lacks"`
}

// Step is one event in the life of a node.
type Step struct {
	From string `json:"from"`
	To   string `json:"to"`
	// As is caller, responder or idle.
	As      string `json:"as"`
	Partner string `json:"partner,omitempty"`
}

func (s Step) String() string { return witness.Step(s).String() }

// Steps follow one another.
type Steps []Step

// Lines writes each step on a line. If there are more steps than maxLines, it leaves out those in the middle.
func (steps Steps) Lines(maxLines int) (lines []string) {
	list := make(witness.Steps, len(steps))
	for i, s := range steps {
		list[i] = witness.Step(s)
	}
	return list.Lines(maxLines)
}

func named(a automaton.Automaton, steps []reach.Step) Steps {
	list := Steps{}
	for _, s := range witness.Named(a, steps) {
		list = append(list, Step(s))
	}
	return list
}

// witnessOf gathers what an analysis knows of a state, which need not be reachable.
func witnessOf(r *reach.Analysis, s automaton.State) *Witness {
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

// answer returns the witness of the first reachable state that fits an inquiry, or says why there is none.
func (j *job) answer(ctx context.Context, q *witness.Inquiry, r *reach.Analysis) (*Witness, error) {
	found, err := q.Answer(ctx, r, j.reachOptions())
	if err != nil {
		return nil, err
	}
	if found.Fitting == 0 {
		w := &Witness{State: found.Pattern, StuckFor: []int{}, Origin: Steps{}, Flip: Steps{}, IdlePath: Steps{}}
		for _, m := range found.Makers {
			w.Makers = append(w.Makers, Maker(m))
		}
		return w, nil
	}
	w := witnessOf(r, found.First)
	w.Fitting = found.Fitting
	if w.State != found.Pattern {
		w.Pattern = found.Pattern
	}
	return w, nil
}
