package exact

// fate is what can still happen from a configuration. A finite chain ends up in
// a closed class, and there is consensus exactly if that class is all right.
type fate uint8

const (
	canSucceed fate = 1 << iota // reach a closed class that is all right
	canFail                     // reach any other closed class
	canErr                      // be in a wrong configuration, now or later
)

// classify finds the strongly connected components, by Tarjan's algorithm on
// flat slices, and each one's fate.
func (c *chain) classify() {
	const open = -1
	n := len(c.keys)
	c.component, c.fate = make([]int32, n), make([]fate, n)
	visit, low := make([]int32, n), make([]int32, n)
	type frame struct {
		x    int32
		edge int
	}
	var path []frame
	var stack []int32
	var visits, components int32
	enter := func(x int32) {
		visits++
		visit[x], low[x], c.component[x] = visits, visits, open
		path, stack = append(path, frame{x, c.first[x]}), append(stack, x)
	}
	for enter(0); len(path) > 0; {
		top := &path[len(path)-1]
		x := top.x
		if top.edge < c.first[x+1] {
			y := c.to[top.edge]
			if visit[y] == 0 {
				enter(y) // and come back to this edge
				continue
			}
			if top.edge++; c.component[y] == open {
				low[x] = min(low[x], low[y])
			}
			continue
		}
		if path = path[:len(path)-1]; low[x] == visit[x] {
			from := len(stack) - 1
			for stack[from] != x {
				from--
			}
			c.close(stack[from:], components)
			stack, components = stack[:from], components+1
		}
	}
}

// close numbers a component whose successors all have their fate.
func (c *chain) close(members []int32, number int32) {
	for _, x := range members {
		c.component[x] = number
	}
	f, closed := fate(0), true
	for _, x := range members {
		if c.wrong[x] {
			f |= canErr
		}
		for _, y := range c.to[c.first[x]:c.first[x+1]] {
			f, closed = f|c.fate[y], closed && c.component[y] == number
		}
	}
	switch {
	case closed && f&canErr != 0:
		f |= canFail
	case closed:
		f |= canSucceed
	}
	for _, x := range members {
		c.fate[x] = f
	}
}

// canRecover reports whether consensus can follow a wrong configuration. If it
// cannot, every consensus is there from the start and costs nothing.
func (c *chain) canRecover() bool {
	for x, wrong := range c.wrong {
		if wrong && c.fate[x]&canSucceed != 0 {
			return true
		}
	}
	return false
}

// known says what the graph shows of a chain that can succeed.
func (c *chain) known() string {
	if c.fate[0]&canFail == 0 {
		return "consensus is certain"
	}
	return "consensus is possible, and not certain"
}
