// Package popbound analyses population protocols for consensus. In such a protocol, n tiny nodes
// each start with a bit, call each other at random, and must all come to believe the bit
// that the majority had. popbound says how many calls that takes, and whether it works.
//
// This package holds no code. The short path has three steps, each in its own package:
//
//	spec, err := specs.Load("three-state") // a YAML file, or the name of a bundled spec
//	options := check.Defaults()            // n = 100,000, of which 70% start with the majority's bit
//	result, err := check.Run(ctx, spec, options)
//	err = report.Text(os.Stdout, result)
//
// The result is plain data. It has the reachable states, the memory regime, the proved bounds
// on the cost, and the simulated trials that cross-check them.
//
// [github.com/popbound/popbound/check] has one such call for each command of the analyze program. Beyond it:
//
//   - [github.com/popbound/popbound/sweep] measures cost against n, p or a param.
//   - [github.com/popbound/popbound/design] tunes params, and searches for protocols.
//   - [github.com/popbound/popbound/certificate] verifies a proof without the prover.
//   - [github.com/popbound/popbound/automaton] is the interface to implement for a protocol that is
//     written in Go. The packages reach, bounds, prove, sim and export take it directly.
package popbound
