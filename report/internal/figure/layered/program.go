package layered

// program is a linear program whose terms each concern the difference of two variables.
//
// Its dual is a minimum-cost circulation, with an arc for each term. Once no cycle of
// arcs with spare capacity has a negative length, the best values are those with
// x[to] − x[from] ≤ length on each such arc. Shortest-path distances are such values.
type program struct {
	variables int
	// arcs[i^1] is the reverse of arcs[i]: flow on the one frees capacity on the other.
	arcs []arc
}

type arc struct{ from, to, length, room int }

// unbounded is more than any flow or distance, and fits a 32-bit int when doubled.
const unbounded = 1 << 29

func (p *program) variable() int {
	p.variables++
	return p.variables - 1
}

// penalize adds cost × max(0, x[to] − x[from] − length) to the objective.
func (p *program) penalize(from, to, length, cost int) {
	p.arcs = append(p.arcs, arc{from, to, length, cost}, arc{to, from, -length, 0})
}

// atLeast adds the constraint x[right] − x[left] ≥ distance.
func (p *program) atLeast(left, right, distance int) { p.penalize(right, left, -distance, unbounded) }

// solve returns best values, with x[0] = 0. The constraints must be satisfiable, and bound
// each variable on both sides. Of several solutions it takes the one halfway between the
// least and the greatest, which centres a box between its neighbours.
func (p *program) solve() []int {
	for cycle := p.negativeCycle(); cycle != nil; cycle = p.negativeCycle() {
		flow := unbounded
		for _, i := range cycle {
			flow = min(flow, p.arcs[i].room)
		}
		for _, i := range cycle {
			p.arcs[i].room -= flow
			p.arcs[i^1].room += flow
		}
	}
	maxValues, negatedMin := p.distances(false), p.distances(true)
	values := make([]int, p.variables)
	for v := range values {
		// The shift rounds down on both sides of 0, and so keeps the required differences.
		values[v] = (maxValues[v] - negatedMin[v]) >> 1
	}
	return values
}

// none stands for no arc.
const none = -1

// negativeCycle returns the arcs of a cycle of negative length, or nil. It runs Bellman–Ford from
// all variables at once, where any cycle among the arcs that last shortened a path is negative.
func (p *program) negativeCycle() []int {
	distance := make([]int, p.variables)
	last := make([]int, p.variables)
	for v := range last {
		last[v] = none
	}
	for shortened := true; shortened; {
		shortened = false
		for i, a := range p.arcs {
			if a.room > 0 && distance[a.from]+a.length < distance[a.to] {
				distance[a.to] = distance[a.from] + a.length
				last[a.to] = i
				shortened = true
			}
		}
		if cycle := p.cycleAmong(last); cycle != nil {
			return cycle
		}
	}
	return nil
}

// cycleAmong finds a cycle among arcs of which at most one, last[v], enters each variable v.
func (p *program) cycleAmong(last []int) []int {
	walkOf := make([]int, p.variables) // the walk that came by first, from 1
	for start := range last {
		walk, v := start+1, start
		for walkOf[v] == 0 && last[v] != none {
			walkOf[v] = walk
			v = p.arcs[last[v]].from
		}
		if walkOf[v] != walk {
			continue
		}
		cycle := []int{last[v]}
		for u := p.arcs[last[v]].from; u != v; u = p.arcs[last[u]].from {
			cycle = append(cycle, last[u])
		}
		return cycle
	}
	return nil
}

// distances are those from variable 0 along arcs with spare capacity or, backwards, those to it.
func (p *program) distances(backwards bool) []int {
	distance := make([]int, p.variables)
	for v := 1; v < p.variables; v++ {
		distance[v] = unbounded
	}
	for shortened := true; shortened; {
		shortened = false
		for _, a := range p.arcs {
			if backwards {
				a.from, a.to = a.to, a.from
			}
			if a.room == 0 || distance[a.from] == unbounded {
				continue
			}
			if through := distance[a.from] + a.length; through < distance[a.to] {
				distance[a.to] = through
				shortened = true
			}
		}
	}
	return distance
}
