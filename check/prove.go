package check

import (
	"context"
	"errors"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/specs"
)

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

	arguments []everyn.Argument
}

// ProofLine is a sentence or two, within so many suppositions. In it, #A is the number of nodes in state A.
type ProofLine struct {
	Depth int    `json:"depth"`
	Text  string `json:"text"`
}

// ProofResult is the result of [Prove].
type ProofResult struct {
	Header
	// Answer is the result in a plain sentence or two.
	Answer string `json:"answer"`
	Proof
	Certificate *Certificate `json:"-"`
}

// Prove decides, if it can, whether an async protocol that does not depend on n is an exact majority protocol.
func Prove(ctx context.Context, spec *specs.Spec, o Options) (*ProofResult, error) {
	j, err := newJob(spec, o)
	if err != nil {
		return nil, err
	}
	if err := j.provable(ctx); err != nil {
		return nil, err
	}
	analysis, err := j.analyze(ctx, nil)
	if err != nil {
		return nil, err
	}
	p, err := j.decide(ctx, analysis.Automaton(), thorough)
	if err != nil {
		return nil, err
	}
	r := &ProofResult{j.header(), claim.ForEveryN(j.subject(), string(p.Result), string(p.Ties), p.UpTo), *p, j.newCertificate()}
	p.addTo(r.Certificate)
	return r, nil
}

func (j *job) isFixedAsync() bool {
	return j.protocol.Model == automaton.Async && !j.protocol.DependsOnN
}

func (p *Proof) addTo(c *Certificate) {
	if p.Result == Correct {
		c.file.Claims = append(c.file.Claims, certfile.Claim{Kind: certfile.ExactMajority, Ties: p.Ties == Correct})
		c.file.Arguments = p.arguments
	}
}

// everyN is decide, once for a job. Without a proof to try, it says why.
func (j *job) everyN(ctx context.Context, a automaton.Automaton) (p *Proof, why string, err error) {
	if err := j.provable(ctx); err != nil {
		return nil, err.Error(), nil //nolint:nilerr // it is a reason here
	}
	pains := passing
	if slices.ContainsFunc(j.protocol.Spec.Expect, func(e specs.Expectation) bool { return e.Key == "exact_majority" }) {
		pains = thorough
	}
	if j.proof == nil {
		if j.proof, err = j.decide(ctx, a, pains); errors.Is(err, automaton.ErrLimit) {
			return nil, "it is " + err.Error(), nil
		}
	}
	return j.proof, "", err
}
