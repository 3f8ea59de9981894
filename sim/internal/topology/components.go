package topology

import (
	"cmp"
	"slices"
)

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
