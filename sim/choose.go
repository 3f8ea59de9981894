package sim

import "github.com/popbound/popbound/automaton"

func choose(a automaton.Automaton, n int64) Engine {
	if n > 1000*int64(a.Size()) {
		return Counts
	}
	return Nodes
}
