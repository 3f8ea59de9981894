// Package everyn checks a proof that an async protocol reaches the right consensus
// at every n, in whole numbers. It searches for nothing. docs/proofs.md has its rules.
//
// A configuration is the number of nodes in each state, and a move is a change that one activation can make to it. A run ends
// in a closed class of configurations, which all lead to each other. A proof assumes that a configuration C of that class has
// a wrong node, and derives a contradiction. Nodes are barred if no configuration of the class holds them together, and a move
// is live unless the nodes that it needs are barred. "The run" means every configuration that the input leads to and that
// leads to C, so it includes the class.
//
// A proof shows that all counted nodes end up right for ever, which meets a goal with any share, once or for ever.
//
// In the order of the argument:
//
//	net.go       the moves of the protocol
//	cases.go     the inputs, in five families
//	facts.go     what is known in a branch of a proof
//	deduce.go    what follows from that without evidence
//	rules.go     rank, layer, split, invariant and run
//	argument.go  a proof as a file has it
//	check.go     the walk through its branches
package everyn
