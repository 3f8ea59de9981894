// Package design finds cheap protocols. [Tune] picks the params of a given spec, and [Search] finds a table of rules
// for each number of states.
//
// A trial is one simulated run. It succeeds if it reaches the right consensus, and misses if it fails or times out. The
// cost of a protocol is the mean number of calls per node in its successful trials. Both functions first screen many
// candidates cheaply, and then confirm the best one by further trials.
//
// The reported cost comes from fresh trials, so the selection does not bias it. It is measured or approximate, and is
// the lowest that was found, with no proof that it is optimal. Results do not depend on the number of jobs.
package design

// DefaultSuccess is the share of runs that must reach the right consensus, for
// each majority bit, unless another is asked for.
const DefaultSuccess = 0.99
