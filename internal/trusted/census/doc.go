// Package census follows the law of a small async population from call to call. It keeps only
// a part of that law, and never too much, so each mass that it finds is a lower bound on a chance.
//
// docs/census.md has Definition 7 and Lemma L, which the comments name. In the order of the argument:
//
//	mass.go    chances as whole numbers, rounded down
//	rules.go   what a ring can do; the scope and the prospects of a configuration
//	chain.go   the configurations, and the chances of their moves
//	census.go  the pass from each call to the next; pile.go holds the mass meanwhile
//	claims.go  the three claims
//
// Any order of the work is sound. But the order decides which mass falls below the cutoff,
// so after a change to it a released certificate may no longer verify.
package census
