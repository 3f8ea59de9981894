package prove

import (
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/sim/exact"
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
	// Arguments are the same proof as a certificate holds it.
	Arguments []Argument `json:"-"`
}

// ProofLine is a sentence or two, nested within Depth suppositions. In it, #A is the number of nodes in state A.
type ProofLine struct {
	Depth int    `json:"depth"`
	Text  string `json:"text"`
}

// Argument has the Steps of the proof for one Majority and size of Minority. docs/certificates.md describes them.
type Argument = everyn.Argument

// Input is one starting population, and whether its consensus is certain.
type Input struct {
	N    int64 `json:"n"`
	Ones int64 `json:"ones"`
	// Tie is set for an even split, whose majority is 0.
	Tie bool `json:"tie"`
	exact.Decision
}
