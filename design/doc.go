// Package design finds cheap protocols. Tune picks the params of a given spec,
// and Search finds a table of rules for each number of states.
//
// Both choose by some trials, and then confirm the choice on seeds that took no
// part in it, so a cost that they report is not flattered by the choosing. What
// they return is measured or approximate, and is the cheapest that they found.
// A result depends on the seed, and not on the number of jobs.
package design

// DefaultSuccess is the share of runs that must reach the right consensus, for
// each majority bit, unless another is asked for.
const DefaultSuccess = 0.99
