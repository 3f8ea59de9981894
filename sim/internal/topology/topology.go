// Package topology holds a network in flat slices, which take 4 bytes for a node and 8 for an edge.
package topology

import (
	"cmp"
	"slices"
)

// Edge joins two nodes, which are numbered from 0. It has no direction.
type Edge struct{ A, B uint32 }

// Graph has no loop and no repeated edge. It does not change, so trials can share it.
type Graph struct {
	// The neighbours of node v are Ends[First[v]:First[v+1]], in rising order.
	// So a Graph does not depend on the order in which its edges were given.
	First, Ends []uint32
	// MinDegree and MaxDegree are over all nodes.
	MinDegree, MaxDegree int
}

// New returns the graph of n nodes with these edges, none of which may be a loop. A repeated edge counts once.
func New(n int, edges []Edge) *Graph {
	// First[v] starts as the end of v's row, and falls to its start as the row fills.
	g := &Graph{First: newWords(n + 1), Ends: newWords(2 * len(edges))}
	for _, e := range edges {
		g.First[e.A]++
		g.First[e.B]++
	}
	for v := range n {
		g.First[v+1] += g.First[v]
	}
	for _, e := range edges {
		g.First[e.A]--
		g.Ends[g.First[e.A]] = e.B
		g.First[e.B]--
		g.Ends[g.First[e.B]] = e.A
	}
	g.tidyRows()
	return g
}

// tidyRows sorts each row, and closes the gaps that repeats leave.
func (g *Graph) tidyRows() {
	g.MinDegree = g.Nodes()
	kept := 0
	for v := range uint32(g.Nodes()) {
		row := g.Neighbours(v)
		slices.Sort(row)
		row = slices.Compact(row)
		g.First[v] = uint32(kept)
		kept += copy(g.Ends[kept:], row)
		g.MinDegree = min(g.MinDegree, len(row))
		g.MaxDegree = max(g.MaxDegree, len(row))
	}
	g.First[g.Nodes()] = uint32(kept)
	g.Ends = g.Ends[:kept]
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return len(g.First) - 1 }

// Edges returns the number of edges.
func (g *Graph) Edges() int { return len(g.Ends) / 2 }

// Neighbours returns the neighbours of v in ascending order. The slice must not be changed.
func (g *Graph) Neighbours(v uint32) []uint32 { return g.Ends[g.First[v]:g.First[v+1]] }

// Ball returns the first size nodes that a breadth-first search from centre meets.
// The graph must be connected.
func (g *Graph) Ball(centre uint32, size int) []uint32 {
	met := make([]bool, g.Nodes())
	met[centre] = true
	ball := []uint32{centre}
	for i := 0; len(ball) < size; i++ {
		for _, w := range g.Neighbours(ball[i]) {
			if !met[w] {
				met[w] = true
				ball = append(ball, w)
			}
		}
	}
	return ball[:size]
}

// Components keeps the connected parts of a growing graph, as a union–find forest.
type Components struct {
	// parent leads to the root of a component, which is its lowest node.
	parent []uint32
	count  int
}

// NewComponents finds the components of a graph with n nodes and these edges.
func NewComponents(n int, edges []Edge) *Components {
	c := &Components{parent: make([]uint32, n), count: n}
	for v := range c.parent {
		c.parent[v] = uint32(v)
	}
	for _, e := range edges {
		c.Join(e)
	}
	return c
}

// Count returns the number of components.
func (c *Components) Count() int { return c.count }

// Root is the same for two nodes only if a path joins them.
func (c *Components) Root(v uint32) uint32 {
	for c.parent[v] != v {
		c.parent[v] = c.parent[c.parent[v]]
		v = c.parent[v]
	}
	return v
}

// Join adds an edge, and reports whether it joined two components.
func (c *Components) Join(e Edge) bool {
	a, b := c.Root(e.A), c.Root(e.B)
	if a == b {
		return false
	}
	c.parent[max(a, b)] = min(a, b)
	c.count--
	return true
}

// List has the nodes of each component in rising order, and the largest component first.
func (c *Components) List() [][]uint32 {
	list := make([][]uint32, 0, c.count)
	place := make([]uint32, len(c.parent)) // in list, by root
	for v := range uint32(len(c.parent)) {
		root := c.Root(v)
		if root == v {
			place[v] = uint32(len(list))
			list = append(list, nil)
		}
		list[place[root]] = append(list[place[root]], v)
	}
	slices.SortStableFunc(list, func(a, b []uint32) int { return cmp.Compare(len(b), len(a)) })
	return list
}
