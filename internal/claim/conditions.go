package claim

import (
	"fmt"

	"github.com/popbound/popbound/specs"
)

// Conditions are the start and the goal of some premises, as phrases. Each is empty if it is the default.
type Conditions struct {
	Start, Goal string
	// MayBeVacuous is set if the goal may be met because every node is exempt. The premises do not tell that.
	MayBeVacuous bool
}

// ConditionsOf finds the start and the goal among a spec's premises.
func ConditionsOf(premises []specs.Premise) (c Conditions) {
	for _, p := range premises {
		switch {
		case p.Param:
		case p.Name == "start":
			c.Start = p.Value
		case p.Name == "goal":
			c.Goal = p.Value
		}
	}
	return c
}

func isCondition(p specs.Premise) bool { return ConditionsOf([]specs.Premise{p}).AreOwn() }

// AreOwn reports whether the spec has a start or a goal of its own.
func (c Conditions) AreOwn() bool { return c != Conditions{} }

// DefaultGoal is that of a spec which has none of its own.
const DefaultGoal = "all nodes believe the majority input (on a tie, 0) from some moment on"

// StartInFull says who starts where, as a clause.
func (c Conditions) StartInFull() string {
	if c.Start == "" {
		return "every node has an input"
	}
	return c.Start + "; every other node has an input"
}

// GoalInFull says what consensus means, as a clause.
func (c Conditions) GoalInFull() string {
	if c.Goal == "" {
		return DefaultGoal
	}
	return c.Goal
}

// Sentence states both. It starts with a space, so that it can follow a claim, and is empty for the default ones.
func (c Conditions) Sentence() string {
	switch {
	case !c.AreOwn():
		return ""
	case c.Start == "":
		return fmt.Sprintf(" Here consensus means that %s.", c.Goal) + c.Caveat()
	}
	return fmt.Sprintf(" Here the start has %s without an input, and consensus means that %s.", c.Start, c.GoalInFull()) + c.Caveat()
}

// Caveat is a sentence, after a space, if the consensus may be vacuous. Otherwise it is empty.
func (c Conditions) Caveat() string {
	if c.MayBeVacuous {
		return " " + MayBeVacuous
	}
	return ""
}

// WithNoise advises a goal for a protocol whose noise keeps undoing its consensus.
const WithNoise = "If the noise is meant, ask for most nodes at some moment, as in goal: {share: 0.9, holds: once}."
