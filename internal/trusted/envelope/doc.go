// Package envelope bounds the chance that a run breaks a given envelope, or a claim that follows from it. It searches for
// nothing, and rounds against the claim.
//
// A class is a set of states that have the same effect on every partner. An envelope is a sequence of steps in time, each with
// a range for the number of nodes in each class. The two edges of a range are its floor and its ceiling. While the ranges
// hold, one node's chance of meeting each class is bounded. A pass goes backwards through the steps with those bounds, and
// gives a cover: an upper bound on the mean of a function of the node's state. A tail bound turns covers into a risk, which is
// an upper bound on the chance that one part of the argument fails.
//
// docs/proofs.md has the lemmas that the comments name.
// In the order of the argument:
//
//	steps.go     an envelope as a certificate holds it
//	model.go     one node's moves, by the class of its partner; explore.go and layer.go build them
//	exponent.go  γ of Lemmas A and S, and λ of Lemma T
//	chain.go     the steps of an envelope
//	meeting.go   from a step's ranges to the chances of meeting each class (Lemma F)
//	shares.go    the worst mean under such chances (Lemmas M and O)
//	pass.go      covers, by working backwards in time (Lemma T)
//	tail.go      from a cover to the chance that one edge of a range is broken (Lemmas B and K)
//	domain.go    what the lemmas ask of an envelope's numbers
//	envelope.go  the risk of a whole envelope (Lemma R)
//	sets.go      the sets of states that steps do not leave
//	ends.go      Lemmas E, U and C
//	burden.go    Lemmas B1 and B2, for a goal that asks for a share, or is met once
//	claims.go    the three claims
//	rounding.go  how results are moved outwards
package envelope
