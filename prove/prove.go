// Package prove decides, if it can, whether an async protocol reaches the right consensus with
// probability 1 on every input, at every n. It searches for a proof, and on the exact chains of
// small populations for a counterexample. docs/proofs.md has the method.
package prove

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/prove/internal/search"
	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
)

// Options say how hard to try. The zero value is what analyze prove does.
type Options struct {
	// Effort multiplies the work; 0 means 1.
	Effort float64
	// Brief takes a fiftieth of that work, for a caller that asks in passing.
	Brief bool
	// MaxConfigurations is the largest chain to search for a counterexample; 0 means the default.
	MaxConfigurations int
}

// Result is a proof about a spec, with all that it assumes.
type Result struct {
	Proof
	// Premises are the model, eps and params that it is about.
	Premises []specs.Premise `json:"premises"`
	// TakenAsEqual lists the expressions in which it assumes an equality.
	TakenAsEqual []specs.Tie `json:"taken_as_equal,omitempty"`
}

// Building a spec needs an n and an eps. These values are used where the spec does not read them.
const standInN, standInEps = 100_000, 0.2

// Spec decides a spec that does not depend on n. The settings need no N, and an Eps only if the spec reads it.
func Spec(ctx context.Context, spec *specs.Spec, settings specs.Settings, o Options) (*Result, error) {
	hasEps := settings.Eps != 0 || settings.ExactEps != nil
	settings.N = cmp.Or(settings.N, standInN)
	settings.Eps = cmp.Or(settings.Eps, standInEps)
	protocol, err := spec.Build(settings)
	if err != nil {
		return nil, err
	}
	if protocol.DependsOnN {
		return nil, fmt.Errorf("%s depends on n, and a proof for every n needs one automaton; fix the params that read n in Settings.Set", spec.Name)
	}
	if protocol.ConditionsDependOnN {
		return nil, fmt.Errorf("the start or the goal of %s depends on n, and a proof for every n needs them fixed; %s", spec.Name, protocol.HowToFixConditions())
	}
	readsEps := slices.ContainsFunc(protocol.Premises(), func(p specs.Premise) bool { return p.Name == "eps" })
	if readsEps && !hasEps {
		return nil, fmt.Errorf("%s reads eps; give Settings.Eps", spec.Name)
	}
	a, err := protocol.Automaton()
	if err != nil {
		return nil, err
	}
	proof, err := Automaton(ctx, a, o)
	if err != nil {
		return nil, err
	}
	return &Result{Proof: *proof, Premises: protocol.Premises(), TakenAsEqual: protocol.Ties()}, nil
}

// The work at an effort of 1.
const (
	// proofWork is in the units of package search, and chainWork in configurations.
	proofWork = 4e8
	chainWork = 4e5
	// briefShare is the part of both that Options.Brief leaves.
	briefShare = 0.02
	// suspectShare is the part of chainWork that each suspected input may take, as there can be several.
	suspectShare = 0.5
	// firstChainWork is spent before any proof is tried, since most wrong protocols fail on a few nodes.
	firstChainWork = 3000
)

// Automaton decides one automaton, which all nodes run at every n. It tries a few nodes, then
// a proof, and then more nodes and the inputs that the failed proof suspects.
func Automaton(ctx context.Context, a automaton.Automaton, o Options) (*Proof, error) {
	effort := cmp.Or(o.Effort, 1)
	if !(effort > 0 && effort <= float64(limit.Effort.Default)) {
		return nil, fmt.Errorf("Options.Effort must be above 0 and at most %d, not %g", limit.Effort.Default, effort)
	}
	if a.Model() != automaton.Async {
		return nil, errors.New("the protocol is sync, and proofs for every n are for the async model; check.DecideUpTo decides small n")
	}
	net, err := everyn.NewNet(ctx, a)
	if err != nil {
		return nil, err
	}
	work := effort
	if o.Brief {
		work *= briefShare
	}
	p := &Proof{Result: Unknown, Ties: Unknown, UpTo: 1, Lines: []ProofLine{}}
	aside, _ := numeral.Split(automaton.ConditionsOf(a).Aside())
	t := &tester{proof: p, a: a, aside: aside, largest: limit.Configurations.Or(uint64(o.MaxConfigurations))}
	if err := t.countUp(ctx, firstChainWork); err != nil {
		return nil, err
	}
	suspects, err := p.argue(ctx, net, work*proofWork)
	if err != nil {
		return nil, p.stopped(err)
	}
	if err := t.countUp(ctx, work*chainWork); err != nil {
		return nil, err
	}
	for _, nodes := range suspects {
		t.left = work * chainWork * suspectShare
		if _, err := t.try(ctx, aside+nodes[0]+nodes[1], nodes[1]); err != nil {
			return nil, err
		}
	}
	if p.UpTo <= aside {
		p.UpTo = 1 // no such n has an input
	}
	p.MoreEffort = p.MoreEffort && p.isOpen()
	p.Advice = t.advice(effort)
	return p, nil
}

// question is one of the two that a Proof answers: its cases, and the fields of its answer.
type question struct {
	cases          []everyn.Case
	answer         *Correctness
	lacking        *string
	counterexample **Input
}

// question is that of the ties, or that of the strict majorities.
func (p *Proof) question(ties bool) question {
	last := len(everyn.Cases) - 1
	if ties {
		return question{everyn.Cases[last:], &p.Ties, &p.TieLacking, &p.TieCounterexample}
	}
	return question{everyn.Cases[:last], &p.Result, &p.Lacking, &p.Counterexample}
}

func (p *Proof) isOpen() bool { return p.Result == Unknown || p.Ties == Unknown }

// argue searches for a proof of each open question. It returns the inputs, by bit, that a failed search suspects.
func (p *Proof) argue(ctx context.Context, net *everyn.Net, work float64) (suspects [][2]int64, _ error) {
	for _, q := range []question{p.question(false), p.question(true)} {
		if *q.answer != Unknown {
			continue
		}
		r, err := progress.Await(ctx, func() (search.Result, error) { return search.Prove(ctx, net, q.cases, work) })
		if err != nil {
			return nil, err
		}
		*q.lacking = r.Lacking
		if g := net.Goal(q.cases[0]); r.Arguments == nil && (g.Once || !g.IsUnanimous()) {
			*q.lacking += "; a proof has to show that all counted nodes end up right for ever, which is more than the goal asks"
		}
		p.MoreEffort = p.MoreEffort || r.Spent
		suspects = append(suspects, r.Suspects...)
		if r.Arguments == nil {
			continue
		}
		*q.answer = Correct
		p.Arguments = append(p.Arguments, r.Arguments...)
		for _, argument := range r.Arguments {
			for _, line := range search.Explain(net, argument) {
				p.Lines = append(p.Lines, ProofLine(line))
			}
		}
	}
	return suspects, nil
}

// stopped adds what is known so far to the error of an interruption.
func (p *Proof) stopped(err error) error {
	if p.Result != Unknown || p.UpTo < 2 {
		return err
	}
	return &progress.Stopped{Known: fmt.Sprintf("every input with a strict majority is right up to n = %d", p.UpTo), Err: err}
}

// Correctness says whether the right consensus has probability 1 on all inputs of some kind, at every n.
type Correctness string

// The answers.
const (
	Correct   Correctness = "correct"
	Incorrect Correctness = "incorrect"
	Unknown   Correctness = "unknown"
)

// Proof is what is known of a protocol for every n.
type Proof struct {
	// Result is for the inputs with a strict majority, and Ties for the others, whose majority is 0.
	Result Correctness `json:"result"`
	Ties   Correctness `json:"ties"`
	// These are set where the answer is Incorrect.
	Counterexample    *Input `json:"counterexample"`
	TieCounterexample *Input `json:"tie_counterexample"`
	// These say what could not be shown, as a clause, where it is Unknown.
	Lacking    string `json:"lacking,omitempty"`
	TieLacking string `json:"tie_lacking,omitempty"`
	// UpTo is the n up to which all inputs whose answer is Unknown were found right.
	UpTo int64 `json:"up_to"`
	// MoreEffort is set if the search for a proof ran out of work.
	MoreEffort bool `json:"more_effort"`
	// Advice is a sentence on what may settle an answer that is Unknown, if anything may.
	Advice string `json:"advice,omitempty"`
	// Lines is the proof, in words, of each answer that is Correct.
	Lines []ProofLine `json:"lines"`
	// Arguments are the same proof as a certificate holds it.
	Arguments []Argument `json:"-"`
}

// ProofLine is a sentence or two, nested within Depth suppositions. In it, #A is the number of nodes in state A.
type ProofLine struct {
	Depth int    `json:"depth"`
	Text  string `json:"text"`
}

// Argument has the Steps of the proof for one Majority and size of Minority. docs/proving.md describes them.
type Argument = everyn.Argument

// Input is one starting population, and whether its consensus is certain.
type Input struct {
	N    int64 `json:"n"`
	Ones int64 `json:"ones"`
	// Tie is set for an even split, whose majority is 0.
	Tie bool `json:"tie"`
	exact.Decision
}
