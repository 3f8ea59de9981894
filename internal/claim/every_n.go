package claim

import (
	"fmt"

	"github.com/popbound/popbound/internal/text/prose"
)

// correct says that a protocol is proved correct at every n.
func correct(name string, c Conditions) prose.Text {
	const consensus = "at every $n$, it reaches consensus with probability 1 on every input without a tie (proved)."
	switch {
	case c.MayBeVacuous:
		return prose.Textf("%s meets its goal, perhaps only vacuously: "+consensus, name)
	case c.AreOwn():
		return prose.Textf("%s is correct: "+consensus, name)
	}
	return prose.Textf("%s is correct: at every $n$, a strict majority wins with probability 1 (proved).", name)
}

// ForEveryN states whether a protocol is correct at every n. result is for strict majorities and ties is for ties;
// each is "correct", "incorrect" or "unknown". All inputs with at most upTo nodes were found to be right.
func ForEveryN(name string, c Conditions, result, ties string, upTo int64) string {
	// Under a spec's own start or goal, the majority need not be what wins.
	say := func(usual, own string) string {
		if c.AreOwn() {
			return own
		}
		return usual
	}
	tried := fmt.Sprintf(" up to n = %d (exact)", upTo)
	answer := "It is unknown whether " + name + " is correct at every n."
	switch {
	case result == "correct":
		answer = correct(name, c).String()
	case result == "incorrect":
		answer = name + " is incorrect: " + say("a strict majority can fail to win", "it can fail to reach consensus on an input without a tie") + " (exact)."
	case upTo >= 2:
		answer += say(" A strict majority always wins", " Without a tie, consensus is certain") + tried + "."
	}
	switch {
	case ties == "correct":
		answer += say(" A tie always ends in 0 (proved).", " On a tie, consensus is certain at every n (proved).")
	case ties == "incorrect":
		answer += say(" A tie, whose majority is 0, can go wrong.", " A tie can go wrong (exact).")
	case upTo >= 2:
		answer += say(" A tie ends in 0", " On a tie, consensus is certain") + tried + "; beyond that it is unknown."
	default:
		answer += say(" It is unknown whether a tie ends in 0.", " It is unknown whether a tie can go wrong.")
	}
	return answer + c.Sentence()
}

// ExactMajority states the theorem for every n. ties says whether it covers ties.
func ExactMajority(ties bool, c Conditions) prose.Text {
	switch {
	case ties && c.Goal != "":
		return prose.Textf("At every $n$ and on every input, ties included, the right consensus has probability 1.")
	case ties:
		return prose.Textf("At every $n$ and on every input, the right consensus has probability 1. A tie has majority 0.")
	}
	return prose.Textf("At every $n$ and on every input without a tie, the right consensus has probability 1.")
}

// ProofMethod introduces the lines of a proof for every n.
const ProofMethod = "In the end a run keeps returning to the same configurations. The proof takes one of them, and shows that it has no wrong node. " +
	"#A is the number of nodes in state A, and a move is a change that a ring can make. A move does not say which node calls."
