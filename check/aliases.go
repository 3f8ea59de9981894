package check

import (
	"github.com/popbound/popbound/check/internal/crosscheck"
	"github.com/popbound/popbound/check/internal/tally"
	"github.com/popbound/popbound/internal/witness"
)

// These parts of a result are declared beside the code that computes them.
type (
	// CrossCheck holds claims against runs. It has the Tests, and their Contradictions, if any.
	CrossCheck = crosscheck.CrossCheck
	// Test is one proved Claim against the trials: Below of the Trials break it, which each may with chance Delta.
	Test = crosscheck.Test

	// TraceRow is the Nodes of one Role and Belief at one Time of a Trial, and their Calls so far.
	TraceRow = tally.TraceRow
	// Firing is how often a Rule Fired, in all trials until their outcome was known.
	Firing = tally.Firing

	// Witness is the evidence for what is claimed of one State: its Origin, a Flip of its belief and its IdlePath.
	Witness = witness.Witness
	// Step is one event in the life of a node, From a state To another.
	Step = witness.Step
	// Steps follow one another.
	Steps = witness.Steps
	// Maker is a Rule that could lead to a state that is not reachable, and what it Lacks.
	Maker = witness.Maker
)
