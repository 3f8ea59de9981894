package tube

import (
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// passage is one way across the border of a followed set, with its chance in an event.
type passage struct {
	set     int32
	leaves  bool
	chance  float64
	rounded bool
}

// multimap collects numbers by key, and keeps the keys in the order of their first use.
type multimap[K comparable] struct {
	keys  []K
	under map[K][]int32
}

func (g *multimap[K]) add(key K, numbers ...int32) {
	if g.under == nil {
		g.under = map[K][]int32{}
	}
	if _, known := g.under[key]; !known {
		g.keys = append(g.keys, key)
	}
	g.under[key] = append(g.under[key], numbers...)
}

// connect finds the flows of the sets of a partition, which setOf gives by state. It leaves
// out the sets numbered below first. Each move across a set's border is in one of its flows.
//
// A flow has as many partners, and then as many sources, as it can: a union may have
// a smaller radius than the sum of its parts' radii.
func (b *builder) connect(setOf []int32, first int32) {
	type channel struct {
		passage
		partners int32
	}
	classesOfCell := b.cells()
	// A node may cross the same border on its own activation and as a responder. It then has a flow for each.
	for _, rows := range [][]envelope.Row{b.layer.Own, b.layer.Called} {
		var sources multimap[channel]
		for state, row := range rows {
			var partners multimap[passage]
			for cell, to := range row.To {
				for _, p := range b.passages(setOf, setOf[state], to) {
					partners.add(p, classesOfCell[row.Split][cell]...)
				}
			}
			for _, p := range partners.keys {
				if p.set >= first {
					sources.add(channel{p, b.ofClasses(partners.under[p])}, int32(state))
				}
			}
		}
		for _, c := range sources.keys {
			f := flow{from: b.ofStates(sources.under[c]), partners: c.partners, chance: c.chance, rounded: c.rounded}
			flows := &b.followed[c.set]
			if c.leaves {
				flows.out = append(flows.out, f)
			} else {
				flows.in = append(flows.in, f)
			}
		}
	}
}

// cells lists the classes in each cell of each split.
func (b *builder) cells() [][][]int32 {
	all := make([][][]int32, len(b.layer.Splits))
	for i, split := range b.layer.Splits {
		all[i] = make([][]int32, split.Cells)
		for class, cell := range split.Cell {
			all[i][cell] = append(all[i][cell], int32(class))
		}
	}
	return all
}

// passages lists the borders that a node in the set home may cross when it moves to a state or
// a mix. It has at most one passage into each set, and one out of home.
func (b *builder) passages(setOf []int32, home, to int32) []passage {
	results := []lazy.Result[int32]{{To: to, Chance: 1}}
	mixed := int(to) >= b.states
	if mixed {
		results = b.layer.Mixes[int(to)-b.states]
	}
	var all []passage
	place := map[int32]int{}
	cross := func(set int32, chance float64) {
		if _, known := place[set]; !known {
			place[set] = len(all)
			all = append(all, passage{set: set, leaves: set == home, rounded: mixed})
		}
		all[place[set]].chance += chance
	}
	for _, r := range results {
		if setOf[r.To] != home {
			cross(home, r.Chance)
			cross(setOf[r.To], r.Chance)
		}
	}
	return all
}
