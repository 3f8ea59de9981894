// Package stepgraph adapts the steps between an automaton's states to gonum's graph searches.
package stepgraph

import (
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/traverse"

	"github.com/popbound/popbound/automaton"
)

// Of is the graph of a function that lists a state's successors. A search
// computes only the part that it visits.
type Of func(automaton.State) []automaton.State

// Node is the node of a state, whose ID is the state.
func Node(s automaton.State) graph.Node { return simple.Node(s) }

// From implements traverse.Graph.
func (successors Of) From(id int64) graph.Nodes {
	var nodes []graph.Node
	for _, s := range successors(automaton.State(id)) {
		nodes = append(nodes, Node(s))
	}
	return iterator.NewOrderedNodes(nodes)
}

// Edge implements traverse.Graph, which asks only for the edges that From gave.
func (Of) Edge(from, to int64) graph.Edge {
	return simple.Edge{F: simple.Node(from), T: simple.Node(to)}
}

// Path returns the states of a shortest path from s to one that is wanted, or nil.
func (successors Of) Path(s automaton.State, wanted func(automaton.State) bool) (path []automaton.State) {
	parent := map[automaton.State]automaton.State{s: s}
	end, found := s, wanted(s)
	search := traverse.BreadthFirst{Traverse: func(e graph.Edge) bool {
		to := automaton.State(e.To().ID())
		if _, seen := parent[to]; seen {
			return false
		}
		parent[to] = automaton.State(e.From().ID())
		if !found && wanted(to) {
			end, found = to, true
		}
		return true
	}}
	search.Walk(successors, Node(s), func(graph.Node, int) bool { return found })
	if !found {
		return nil
	}
	path = append(path, end)
	for end != s {
		end = parent[end]
		path = append(path, end)
	}
	slices.Reverse(path)
	return path
}
