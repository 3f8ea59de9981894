package check

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/check/internal/timeouts"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Simulation is a set of trials.
type Simulation struct {
	Engine sim.Engine `json:"engine"`
	Seed   uint64     `json:"seed"`
	// Grade is measured, or approximate from the fluid engine.
	Grade bounds.Grade `json:"grade"`
	// Interrupted is set if some trials were not run.
	Interrupted bool        `json:"interrupted,omitempty"`
	Summaries   []Summary   `json:"summary"`
	Trials      []sim.Trial `json:"trials"`
	Trace       []TraceRow  `json:"-"`
	// Rules is set with Options.Rules.
	Rules []Firing `json:"rules,omitempty"`
	// Network is set with Options.Graph. Complete then sums up as many trials on the complete
	// graph, for comparison, unless the run was interrupted.
	Network  *sim.Network `json:"network,omitempty"`
	Complete []Summary    `json:"complete,omitempty"`
	// Picture is set with Options.Picture. It shows the first of Trials.
	Picture *sim.Picture `json:"-"`
}

// SimulationResult is the result of [Simulate].
type SimulationResult struct {
	Header
	*Simulation
	Notes []string `json:"notes"`
}

// Simulate runs trials alone, on an automaton of any size. If ctx ends, it
// returns the trials done so far, along with the context's error.
func Simulate(ctx context.Context, spec *specs.Spec, o Options) (*SimulationResult, error) {
	e, err := progress.Await(ctx, func() (*Experiment, error) { return NewExperiment(spec, o) })
	if err != nil {
		return nil, err
	}
	if e.Complete != nil {
		r, err := e.simulateOnNetwork(ctx)
		if r != nil {
			r.Notes = append(r.Notes, vacuousNotes(r.Simulation)...)
		}
		return r, err
	}
	s, err := e.run(ctx)
	if s == nil {
		return nil, err
	}
	return &SimulationResult{e.Header, s, e.job.simulationNotes(ctx, s, nil)}, err
}

// Experiment is a spec that is ready for trials, for callers that schedule
// their own.
type Experiment struct {
	Header
	// Engine is the one chosen.
	Engine sim.Engine
	// Complete is set on a network. It is the same experiment on the complete graph.
	Complete *Experiment

	job     *job
	a       automaton.Automaton
	configs [2]sim.Config // by majority
	// trialsRun is the number of trials of each majority that were last run. Further runs for the same result are no more.
	trialsRun int
}

// NewExperiment builds a spec and checks it against the engines' limits.
func NewExperiment(spec *specs.Spec, o Options) (*Experiment, error) {
	if o.asksForNetwork() {
		return newNetworkExperiment(spec, o)
	}
	j, err := newJob(spec, o)
	if err != nil {
		return nil, err
	}
	return j.experiment()
}

// refuseTrials returns the error that experiment would, without the pilot trials that choose an engine.
func (j *job) refuseTrials() error {
	engine := j.Flags.Engine
	if engine == sim.Auto {
		engine = sim.Counts // it takes all that auto does
	}
	_, err := j.experimentOn(engine)
	return err
}

func (j *job) experiment() (*Experiment, error) { return j.experimentOn(j.Flags.Engine) }

func (j *job) experimentOn(engine sim.Engine) (*Experiment, error) {
	a, err := j.protocol.Automaton()
	if err != nil {
		return nil, err
	}
	e := &Experiment{Header: j.Header, Engine: engine, job: j, a: a}
	var label func(automaton.State) string
	if len(j.opts.TraceBy) > 0 {
		if label, err = a.(ruletext.Rules).Label(j.opts.TraceBy); err != nil {
			return nil, &option.ValueError{Flag: "trace-by", Reason: err}
		}
	}
	c := sim.Config{
		Seed:            j.Flags.Seed,
		Engine:          e.Engine,
		Graph:           j.opts.Graph,
		Placement:       j.opts.Placement,
		MaxTime:         j.Flags.MaxTime,
		MaxSteps:        j.opts.MaxSteps,
		MaxLiveStates:   j.opts.MaxLiveStates,
		TraceBy:         label,
		CountRules:      j.opts.Rules,
		StopAtConsensus: j.opts.StopAtConsensus,
	}
	for _, in := range j.inputs {
		c.BigN, c.BigOnes = in.N, in.Count(1)
		if c, err = c.Resolve(a); err != nil {
			return nil, err
		}
		e.configs[in.Majority] = c
		e.Engine = c.Engine
	}
	return e, nil
}

// Jobs is the number of trials that may run at once.
func (e *Experiment) Jobs() int { return e.configs[e.Flags.Majorities[0]].Jobs(e.job.opts.Jobs) }

// Trial runs one trial for one of Flags.Majorities.
func (e *Experiment) Trial(ctx context.Context, majority, number int) (sim.Trial, error) {
	if !slices.Contains(e.Flags.Majorities, majority) {
		return sim.Trial{}, errors.New("the experiment has no such majority")
	}
	return e.trial(ctx, e.configs[majority], number)
}

func (e *Experiment) trial(ctx context.Context, c sim.Config, number int) (sim.Trial, error) {
	o := e.job.opts
	c.Trace = o.Trace || o.Details && number == 0
	t, err := sim.RunTrial(ctx, e.a, c, number)
	return t, e.job.explain(ctx, err)
}

// ExplainTimeouts says what is known of the timeouts in a summary of this experiment's trials. It returns
// a time limit that is worth a try, or else 0 and a note that says why there is none.
// On a network, [Experiment.ExplainTimeoutsBeside] can tell more.
func (e *Experiment) ExplainTimeouts(ctx context.Context, s Summary) (note string, maxTime float64) {
	return e.ExplainTimeoutsBeside(ctx, s, nil)
}

// ExplainTimeoutsBeside is ExplainTimeouts, given a summary of the same trials in the experiment Complete, or nil.
// If the complete graph times out too, the note says so, even beside a time limit.
func (e *Experiment) ExplainTimeoutsBeside(ctx context.Context, s Summary, complete *Summary) (note string, maxTime float64) {
	if !slices.Contains(e.Flags.Majorities, s.Majority) || s.Timeouts == 0 {
		return "There is no timeout.", 0
	}
	setting := e.job.timeoutSetting()
	if e.Complete == nil {
		o := setting.Outlook(ctx, relapse.QuickSets(ctx, e.job.protocol), e.tallyOf(s))
		return o.Note, o.MaxTime
	}
	var beside timeouts.Tally
	if complete != nil && complete.Majority == s.Majority {
		beside = e.tallyOf(*complete)
	}
	o := setting.OutlookOnNetwork(ctx, e.tallyOf(s), beside)
	return o.Note, o.MaxTime
}

func (e *Experiment) timeoutNotesOnNetwork(ctx context.Context, s *Simulation) []string {
	var complete [2]timeouts.Tally
	for _, summary := range s.Complete {
		complete[summary.Majority] = e.tallyOf(summary)
	}
	return e.job.timeoutSetting().NotesOnNetwork(ctx, s.Trials, complete)
}

func (e *Experiment) tallyOf(s Summary) timeouts.Tally {
	return timeouts.Tally{Input: e.inputOf(s.Majority), Trials: s.Trials, Consensus: s.Consensus, Timeouts: s.Timeouts}
}

// inputOf takes one of Flags.Majorities.
func (e *Experiment) inputOf(majority int) bounds.Input {
	return e.job.inputs[slices.Index(e.Flags.Majorities, majority)]
}

// run runs all trials.
func (e *Experiment) run(ctx context.Context) (*Simulation, error) {
	return e.runFirst(ctx, e.job.opts.Trials, e.Trial)
}

// runFirst runs that many trials of each majority. It takes the majorities in turn, so that an interrupted run has both.
func (e *Experiment) runFirst(ctx context.Context, trials int, trial func(ctx context.Context, majority, number int) (sim.Trial, error)) (*Simulation, error) {
	o, majorities := e.job.opts, e.Flags.Majorities
	s := &Simulation{Engine: e.Engine, Grade: claim.GradeOf(e.Engine == sim.Fluid), Seed: o.Seed, Trials: []sim.Trial{}}
	e.trialsRun = trials
	total := trials * len(majorities)
	var done atomic.Int64
	report := func(time float64) {
		if o.Progress != nil {
			o.Progress(Progress{int(done.Load()), total, time})
		}
	}
	e.configs[0].Progress, e.configs[1].Progress = report, report
	err := ordered.Map(ctx, total, e.Jobs(), func(ctx context.Context, i int) (sim.Trial, error) {
		t, err := trial(ctx, majorities[i%len(majorities)], i/len(majorities))
		if err == nil {
			done.Add(1)
			report(0)
		}
		return t, err
	}, func(t sim.Trial) error {
		s.Trials = append(s.Trials, t)
		return nil
	})
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	s.Interrupted = err != nil
	slices.SortStableFunc(s.Trials, func(a, b sim.Trial) int { return cmp.Compare(a.Majority, b.Majority) })
	for _, majority := range majorities {
		summary := Summarize(s.Trials, majority)
		summary.Grade = s.Grade // even without a trial
		s.Summaries = append(s.Summaries, summary)
	}
	e.addTables(s)
	return s, err
}
