package claim

import "fmt"

func correct(name string, c Conditions) string {
	if c.MayBeVacuous {
		return name + " meets its goal, perhaps only vacuously: at every n, it reaches consensus with probability 1 on every input without a tie (proved)."
	}
	if c.AreOwn() {
		return name + " is correct: at every n, it reaches consensus with probability 1 on every input without a tie (proved)."
	}
	return name + " is correct: at every n, a strict majority wins with probability 1 (proved)."
}

// ForEveryN words the answers, each correct, incorrect or unknown, for strict majorities and for ties.
func ForEveryN(name string, c Conditions, result, ties string, upTo int64) string {
	tried := ""
	if upTo >= 2 {
		tried = fmt.Sprintf(" up to n = %d (exact)", upTo)
	}
	if c.AreOwn() {
		return underConditions(name, c, result, ties, tried) + c.Sentence()
	}
	answer := map[string]string{
		"correct":   correct(name, c),
		"incorrect": name + " is incorrect: a strict majority can fail to win (exact).",
		"unknown":   "It is unknown whether " + name + " is correct at every n.",
	}[result]
	if result == "unknown" && tried != "" {
		answer += " A strict majority always wins" + tried + "."
	}
	switch {
	case ties == "correct":
		return answer + " A tie always ends in 0 (proved)."
	case ties == "incorrect":
		return answer + " A tie, whose majority is 0, can go wrong."
	case tried != "":
		return answer + " A tie ends in 0" + tried + "; beyond that it is unknown."
	}
	return answer + " It is unknown whether a tie ends in 0."
}

// underConditions is ForEveryN where the majority need not be what wins. tried says how far all inputs were found right.
func underConditions(name string, c Conditions, result, ties, tried string) string {
	answer := map[string]string{
		"correct":   correct(name, c),
		"incorrect": name + " is incorrect: it can fail to reach consensus on an input without a tie (exact).",
		"unknown":   "It is unknown whether " + name + " is correct at every n.",
	}[result]
	if result == "unknown" && tried != "" {
		answer += " Without a tie, consensus is certain" + tried + "."
	}
	switch {
	case ties == "correct":
		return answer + " On a tie, consensus is certain at every n (proved)."
	case ties == "incorrect":
		return answer + " A tie can go wrong (exact)."
	case tried != "":
		return answer + " On a tie, consensus is certain" + tried + "; beyond that it is unknown."
	}
	return answer + " It is unknown whether a tie can go wrong."
}

// ExactMajority is the claim of a certificate.
func ExactMajority(ties bool, c Conditions) string {
	if ties && c.Goal != "" {
		return "At every n and on every input, ties included, the right consensus has probability 1."
	}
	if ties {
		return "At every n and on every input, the right consensus has probability 1. A tie has majority 0."
	}
	return "At every n and on every input without a tie, the right consensus has probability 1."
}

// ProofMethod introduces the lines of such a proof.
const ProofMethod = "In the end a run keeps returning to the same configurations. The proof takes one of them, and shows that it has no wrong node. " +
	"#A is the number of nodes in state A, and a move is a change that a ring can make. A move does not say which node calls."
