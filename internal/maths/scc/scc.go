// Package scc finds strongly connected components in graphs of millions of
// nodes, by Tarjan's algorithm with one number for each node.
package scc

import "math"

// Walk calls found for each component of the nodes 0 … n−1, in reverse topological order: after all components that it
// leads to. next returns the i-th successor of x, if there is one. The slice of members is valid only during the call.
func Walk[T int32 | uint32](n int, next func(x T, i int) (T, bool), found func(members []T)) {
	const unseen, done = 0, math.MaxUint32
	type frame struct {
		x            T
		edges, visit uint32
	}
	// low is the earliest visit that a node on the stack is known to lead to.
	low := make([]uint32, n)
	var path []frame
	var stack []T
	visits := uint32(0)
	enter := func(x T) {
		visits++
		low[x] = visits
		path = append(path, frame{x: x, visit: visits})
		stack = append(stack, x)
	}
	for root := T(0); int(root) < n; root++ {
		if low[root] == unseen {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			y, ok := next(top.x, int(top.edges))
			switch {
			case ok && low[y] == unseen:
				enter(y) // and come back to this edge
			case ok:
				low[top.x] = min(low[top.x], low[y])
				top.edges++
			default:
				path = path[:len(path)-1]
				if low[top.x] == top.visit {
					// It leads to no earlier node, so it and all above it on the stack are a component.
					from := len(stack)
					for from == len(stack) || stack[from] != top.x {
						from--
						low[stack[from]] = done
					}
					found(stack[from:])
					stack = stack[:from]
				}
			}
		}
	}
}
