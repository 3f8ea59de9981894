// Package census computes the distribution of a small async population's configuration, call by call. A configuration is the
// number of nodes in each state. A place is a configuration together with the number of calls made so far, and its mass is the
// probability that is tracked there. Masses are only ever rounded down or dropped, so each is a lower bound on a chance.
//
// docs/proofs.md has Definition 7 and Lemma L, which the comments name. In the order of the argument:
//
//	mass.go    chances as whole numbers, rounded down
//	rules.go   what an activation can do; the scope and the prospects of a configuration
//	chain.go   the configurations, and the chances of their moves
//	census.go  the pass from each call to the next; frontier.go holds the mass meanwhile
//	claims.go  the three claims
//
// Any order of the work is sound. But the order decides which mass falls below the cutoff,
// so after a change to it a released certificate may no longer verify.
package census
