package check

import (
	"context"
	"slices"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
)

// Details is what a proof-support report shows beyond a plain check.
type Details struct {
	// Table is set if the roles are the states of a table.
	Table bool       `json:"table"`
	Roles []RoleText `json:"roles"`
	// Coins has each coin with its chance, as written.
	Coins []string `json:"coins,omitempty"`
	// Initial names the initial state of each bit, unless states have no numbers.
	Initial []string `json:"initial"`
	// Diagram is nil if the sets were left out.
	Diagram *Diagram `json:"diagram"`
	// Witnesses has one for each state that the verdict or a bound uses.
	Witnesses []Witness `json:"witnesses"`
	// Trace follows the first trial of each majority.
	Trace []TraceRow `json:"trace"`
	// Workings has the numbers that go into each lemma, for package report. What it holds may change between releases.
	Workings *workings.Workings `json:"-"`
}

// RoleText is a role, or a state of a table, as the spec writes it.
type RoleText struct {
	Name      string `json:"name"`
	Fields    string `json:"fields,omitempty"`
	Belief    string `json:"belief"`
	Initiates string `json:"initiates"`
	// Rules is indexed by automaton.Side. A table's lines go with their caller.
	Rules [3][]string `json:"rules"`
}

func (j *job) details(r *Result, analysis *reach.Analysis, theory bounds.Theory) *Details {
	spec := j.protocol.Spec
	d := &Details{Table: spec.IsTable(), Coins: spec.Coins(), Witnesses: []Witness{}}
	for _, role := range spec.Roles {
		d.Roles = append(d.Roles, RoleText{Name: role.Name, Fields: role.Fields, Belief: role.Belief, Initiates: role.Initiates})
	}
	for _, rule := range spec.Rules {
		rules := &d.Roles[rule.Role].Rules[rule.Side]
		*rules = append(*rules, rule.Text)
	}
	if a, err := j.protocol.Automaton(); err == nil {
		d.Initial = []string{a.Name(a.Initial(0)), a.Name(a.Initial(1))}
	}
	if r.Simulation != nil {
		d.Trace = r.Simulation.Trace
	}
	if analysis == nil {
		return d
	}
	d.Diagram = diagram(spec, analysis)
	var used []string
	if theory.Verdict == bounds.Incorrect {
		used = append(used, theory.Stuck)
	}
	for _, b := range r.Bounds {
		used = append(used, b.Derivation.States...)
	}
	for i, name := range used {
		if s, err := analysis.Automaton().Lookup(name); err == nil && slices.Index(used, name) == i {
			d.Witnesses = append(d.Witnesses, *witnessOf(analysis, s))
		}
	}
	return d
}

// workings recomputes the numbers that a report shows of each proof. The analysis and the experiment may be nil.
func (j *job) workings(ctx context.Context, r *Result, analysis *reach.Analysis, experiment *Experiment) (*workings.Workings, error) {
	in := j.inputs[0]
	w := &workings.Workings{Majority: in.Count(in.Majority), Minority: in.Count(1 - in.Majority)}
	for _, e := range j.envelopes() {
		worked, err := e.Workings(ctx)
		if err != nil {
			return nil, err
		}
		if worked != nil {
			w.Envelopes = append(w.Envelopes, worked)
		}
	}
	// A report draws only the first envelope.
	if r.Simulation != nil && len(w.Envelopes) > 0 {
		if err := experiment.runWithin(ctx, w.Envelopes[0]); err != nil {
			return nil, err
		}
	}
	if r.Proof == nil || r.Proof.Result != Correct {
		return w, nil
	}
	net, err := everyn.NewNet(ctx, analysis.Automaton())
	if err != nil {
		return nil, err
	}
	w.EveryN, err = workings.NewEveryN(net, r.Proof.Arguments)
	return w, err
}

// runWithin adds a few runs to an envelope.
func (e *Experiment) runWithin(ctx context.Context, w *workings.Envelope) error {
	const maxRuns = 3
	if len(w.Steps) == 0 {
		return nil
	}
	config := e.configs[w.Majority]
	config.Observer, config.Progress = nil, nil
	trace := func(ctx context.Context, i int) (workings.Run, error) { return e.traceWithin(ctx, w, config, i) }
	keep := func(run workings.Run) error {
		if len(run) > 0 {
			w.Runs = append(w.Runs, run)
		}
		return nil
	}
	return ordered.Map(ctx, min(e.trialsRun, maxRuns), e.Jobs(), trace, keep)
}

// traceWithin repeats a trial, and records the number of nodes in each state while the envelope lasts.
func (e *Experiment) traceWithin(ctx context.Context, w *workings.Envelope, config sim.Config, number int) (workings.Run, error) {
	if err := progress.Report(ctx, "tracing run %d within the envelope", number+1); err != nil {
		return nil, err
	}
	states := map[string]automaton.State{}
	config.Trace = true
	config.TraceBy = func(s automaton.State) string {
		label := strconv.FormatUint(uint64(s), 10)
		states[label] = s
		return label
	}
	config.MaxTime = min(config.MaxTime, w.Time)
	trial, err := sim.RunTrial(ctx, e.a, config, number)
	if err != nil {
		return nil, err
	}
	var run workings.Run
	for _, sample := range trial.Trace {
		nodes := map[automaton.State]float64{}
		for _, g := range sample.Groups {
			nodes[states[g.Label]] = numeral.Float(numeral.Joined(g.Nodes, g.BigNodes))
		}
		if moment, within := w.Moment(sample.Time, nodes); within {
			run = append(run, moment)
		}
	}
	return run, nil
}
