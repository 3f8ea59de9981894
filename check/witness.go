package check

import (
	"context"
	"fmt"

	"golang.org/x/text/unicode/norm"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check/internal/witness"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/lazy"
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
func (steps Steps) Lines(maxLines int) (lines []string) { return witness.Lines(steps, maxLines) }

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

// inquiry is a question about the states that fit a pattern: a state's name, a role, or some fields.
type inquiry struct {
	ruletext.Inquiry
	// pattern spells a state's name as the automaton does.
	pattern string
}

// inquiry reads the question why, before the work starts. It is nil if there is no question, or if the
// automaton is too large to build, which analyze then reports.
func (j *job) inquiry(why string) (*inquiry, error) {
	if why == "" {
		return nil, nil
	}
	a, tooLarge := j.protocol.Automaton()
	if tooLarge != nil {
		return nil, nil //nolint:nilerr // analyze reports it
	}
	pattern := norm.NFC.String(why)
	if s, err := a.Lookup(pattern); err == nil {
		pattern = a.Name(s)
	}
	rules, err := a.(ruletext.Rules).Inquire(pattern)
	if err != nil {
		return nil, &option.ValueError{Flag: "why", Reason: err}
	}
	return &inquiry{rules, pattern}, nil
}

// answer returns the witness of the first reachable state that fits an inquiry, or says why there is none.
func (j *job) answer(ctx context.Context, q *inquiry, r *reach.Analysis) (w *Witness, err error) {
	for f := range r.States() {
		if !q.Fits(f.State) {
			continue
		}
		if w == nil {
			w = witnessOf(r, f.State)
		}
		w.Fitting++
	}
	if w == nil {
		return j.whyUnreachable(ctx, q, r)
	}
	if w.State != q.pattern {
		w.Pattern = q.pattern
	}
	return w, nil
}

// whyUnreachable takes a second analysis under the same limits, since following the rules would slow the first.
func (j *job) whyUnreachable(ctx context.Context, q *inquiry, r *reach.Analysis) (*Witness, error) {
	stepper := lazy.NewStepper(r.Automaton())
	opts := j.reachOptions()
	opts.Visit = func(s automaton.State, side automaton.Side, partner automaton.State) {
		for _, toss := range stepper.Tosses(s, side, partner) {
			q.Visit(s, side, partner, toss.ID)
		}
	}
	if _, err := reach.Analyze(ctx, r.Automaton(), opts); err != nil {
		return nil, fmt.Errorf("%s is not reachable, and while finding why: %w", q.pattern, err)
	}
	reachable := func(yield func(automaton.State) bool) {
		r.States()(func(f reach.Facts) bool { return yield(f.State) })
	}
	spec := j.protocol.Spec
	w := &Witness{State: q.pattern, StuckFor: []int{}, Origin: Steps{}, Flip: Steps{}, IdlePath: Steps{}}
	for _, m := range q.Makers(reachable) {
		rule := spec.Rules[m.Rule]
		maker := Maker{Line: rule.Line, Rule: rule.Text, Lacks: m.Lacks}
		if !spec.IsTable() {
			maker.Role = spec.Roles[rule.Role].Name
		}
		w.Makers = append(w.Makers, maker)
	}
	return w, nil
}
