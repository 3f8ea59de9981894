package asynccounts

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// change is one node's part in an event.
type change struct{ from, to lazy.ID }

// net is what a ring does to the counts. Two nodes that trade states do nothing.
type net struct {
	n       int8 // of changes
	changes [2]change
}

func netOf(a, b change) net {
	if a.to == b.from || b.to == a.from {
		a.to, b.to = b.to, a.to
	}
	switch {
	case a.from == a.to && b.from == b.to:
		return net{}
	case a.from == a.to:
		return net{1, [2]change{b}}
	case b.from == b.to:
		return net{1, [2]change{a}}
	}
	return net{2, [2]change{{min(a.from, b.from), min(a.to, b.to)}, {max(a.from, b.from), max(a.to, b.to)}}}
}

// reaction is a kind of async ring that changes something: a state that rings,
// and a class of partners that give the same result.
type reaction struct {
	caller lazy.ID
	// partners indexes the sum that counts the class.
	partners int32
	// own is 1 if the caller's state is in the class, as a node cannot meet itself.
	own   int8
	calls bool
	// mirrored is set if it also stands for the same call made the other way, which has the same effect.
	mirrored bool
	// told is set once the observer has heard of it.
	told bool
	// wrong is its change in wrong nodes, and makesWrong is set if it leads to a wrong state.
	wrong      int8
	makesWrong bool
	net
	// chance is that of this result, given the ring.
	chance float64
}

// network lists the reactions among a set of states. Partners that a ring leaves
// unchanged are merged by view, so the list does not grow as states².
type network struct {
	covers []bool    // by ID
	ids    []lazy.ID // those covered
	// products are the other states that reactions lead to.
	products  []lazy.ID
	reactions []reaction
	// steps has what each reaction does to its two nodes.
	steps [][2]change
	// sums starts with a count for each ID and then n−1, the partners that an
	// idle ring could have had. The terms build the rest from those.
	sums  []int64
	terms []term
	// lingering has the states that are not dormant, and that an idle ring may leave as they are.
	lingering []lazy.Result[lazy.ID]
	cost      int64
}

// term adds sign × sums[from] to sums[to].
type term struct{ to, from, sign int32 }

// builder holds the indexes that building a network needs.
type builder struct {
	*network
	table  *lazy.Table
	byFace [][]lazy.ID
	law    []lazy.Result[lazy.Pair]
	views  map[int32][]viewClass // by the caller's role
}

// viewClass is the partners that one role cannot tell apart.
type viewClass struct {
	view    int32
	example lazy.ID
	faces   []int32
	sum     int32 // 0 until needed
}

// newNetwork returns nil once the cost passes mostCost.
func newNetwork(table *lazy.Table, covers []bool, mostCost int64) *network {
	p := builder{network: &network{covers: covers, sums: make([]int64, len(covers)+1)}, table: table, views: map[int32][]viewClass{}}
	for id, covered := range covers {
		if covered {
			face := table.Info[id].Face
			p.byFace = lazy.Cover(p.byFace, int(face))
			p.byFace[face] = append(p.byFace[face], lazy.ID(id))
			p.ids = append(p.ids, lazy.ID(id))
		}
	}
	for _, ids := range p.byFace {
		if p.cost+10*int64(len(p.reactions)+len(p.terms)) > mostCost {
			return nil
		}
		if len(ids) > 0 && table.Info[ids[0]].Initiates {
			p.addCalls(ids)
			continue
		}
		for _, id := range ids {
			for _, r := range table.Law(id, automaton.Idle, id) {
				if p.add(reaction{caller: id, partners: int32(len(covers)), chance: r.Chance}, change{id, r.To}, change{}); r.To == id && !table.Info[id].Dormant {
					p.lingering = append(p.lingering, r)
				}
			}
		}
	}
	for _, c := range p.reactions {
		for _, ch := range c.changes[:c.n] {
			if int(ch.to) >= len(covers) || !covers[ch.to] {
				p.products = append(p.products, ch.to)
			}
		}
	}
	slices.Sort(p.products)
	p.products = slices.Compact(p.products)
	p.cost += 10 * int64(len(p.reactions)+len(p.terms)+len(p.ids))
	return p.network
}

func (p *builder) add(c reaction, a, b change) {
	if c.net = netOf(a, b); c.n > 0 {
		p.reactions, p.steps = append(p.reactions, c), append(p.steps, [2]change{a, b})
	}
}

func (p *builder) newSum() int32 {
	p.sums = append(p.sums, 0)
	return int32(len(p.sums) - 1)
}

func (p *builder) classes(role int32) []viewClass {
	if classes, ok := p.views[role]; ok {
		return classes
	}
	var classes []viewClass
	for face, ids := range p.byFace {
		if len(ids) > 0 {
			view := p.table.Of(role, automaton.Caller, int32(face))
			classes = lazy.Cover(classes, int(view))
			classes[view] = viewClass{view: view, example: ids[0], faces: append(classes[view].faces, int32(face))}
		}
	}
	p.views[role] = slices.DeleteFunc(classes, func(c viewClass) bool { return c.faces == nil })
	return p.views[role]
}

// addCalls adds the reactions of the callers of one face.
func (p *builder) addCalls(callers []lazy.ID) {
	t, first := p.table, callers[0]
	classes := p.classes(t.Info[first].Role)
	for i := range classes {
		class := &classes[i]
		var moved []lazy.ID
		unmoved := 0
		for _, face := range class.faces {
			for _, id := range p.byFace[face] {
				if p.moves(id, first) {
					moved = append(moved, id)
				} else {
					unmoved++
				}
			}
		}
		p.cost += 2 * int64(unmoved)
		rest := int32(0)
		for _, id := range callers {
			for _, m := range moved {
				mirrored := p.mirrors(id, m)
				if p.cost += 4; mirrored && m < id {
					continue
				}
				for _, r := range t.Call(id, m) {
					c := reaction{caller: id, partners: m, own: flag(m == id), calls: true, mirrored: mirrored, chance: r.Chance * float64(1+flag(mirrored))}
					p.add(c, change{id, r.To[0]}, change{m, r.To[1]})
				}
			}
			if unmoved == 0 {
				continue
			}
			inClass := t.Of(t.Info[id].Role, automaton.Caller, t.Info[id].Face) == class.view && !p.moves(id, id)
			for _, r := range t.Law(id, automaton.Caller, class.example) {
				if r.To != id && rest == 0 {
					rest = p.sumOf(class, moved)
				}
				p.add(reaction{caller: id, partners: rest, own: flag(inClass), calls: true, chance: r.Chance}, change{id, r.To}, change{})
			}
		}
	}
}

// moves reports whether a call may change its responder.
func (p *builder) moves(responder, caller lazy.ID) bool {
	law := p.table.Law(responder, automaton.Responder, caller)
	return len(law) > 1 || law[0].To != responder
}

// mirrors reports whether a call between two states moves its responder and has the same effect either way.
func (p *builder) mirrors(a, b lazy.ID) bool {
	if a == b || !p.table.Info[b].Initiates || !p.moves(a, b) {
		return false
	}
	p.law = append(p.law[:0], p.table.Call(a, b)...)
	return slices.EqualFunc(p.law, p.table.Call(b, a), func(x, y lazy.Result[lazy.Pair]) bool {
		return x.Chance == y.Chance && netOf(change{a, x.To[0]}, change{b, x.To[1]}) == netOf(change{b, y.To[0]}, change{a, y.To[1]})
	})
}

// sumOf returns the sum that counts a class without the states that move.
func (p *builder) sumOf(class *viewClass, moved []lazy.ID) int32 {
	if class.sum == 0 {
		class.sum = p.newSum()
		for _, face := range class.faces {
			for _, id := range p.byFace[face] {
				p.terms = append(p.terms, term{class.sum, id, 1})
			}
		}
	}
	if len(moved) == 0 {
		return class.sum
	}
	sum := p.newSum()
	p.terms = append(p.terms, term{sum, class.sum, 1})
	for _, m := range moved {
		p.terms = append(p.terms, term{sum, m, -1})
	}
	return sum
}

func flag(b bool) int8 {
	if b {
		return 1
	}
	return 0
}

// rates are the numbers of ordered pairs of nodes behind each kind of ring.
type rates struct {
	reaction []float64
	// rest[i] is the sum of reaction[i+1:], which subtraction would get wrong.
	rest                       []float64
	total, nullCalls, nullIdle float64
	nodes, callers, dormant    int64
	// distinct is 1 if a node cannot meet itself, and else 0.
	distinct int64
}

// weigh fills r for some of the n nodes. With distinct 1, a node cannot meet itself.
func (p *network) weigh(r *rates, info []lazy.Info, counts []int64, n, distinct int64) {
	clear(p.sums[len(p.covers):])
	var nodes, callers, dormant int64
	for _, id := range p.ids {
		k := counts[id]
		p.sums[id] = k
		nodes += k
		callers += k * int64(flag(info[id].Initiates))
		dormant += k * int64(flag(info[id].Dormant))
	}
	p.sums[len(p.covers)] = n - 1
	for _, t := range p.terms {
		p.sums[t.to] += int64(t.sign) * p.sums[t.from]
	}
	r.reaction, r.rest = slices.Grow(r.reaction[:0], len(p.reactions))[:len(p.reactions)], slices.Grow(r.rest[:0], len(p.reactions))[:len(p.reactions)]
	total, calls := 0.0, 0.0
	for i := len(p.reactions) - 1; i >= 0; i-- {
		c := &p.reactions[i]
		w := float64(float64(p.sums[c.caller]) * float64(p.sums[c.partners]-distinct*int64(c.own)) * c.chance)
		r.reaction[i], r.rest[i] = w, total
		if total += w; c.calls {
			calls += w
		}
	}
	r.total, r.nullCalls, r.nullIdle = total, max(float64(float64(callers)*float64(nodes-distinct))-calls, 0), float64(dormant)*float64(n-1)
	for _, l := range p.lingering {
		r.nullIdle += float64(float64(p.sums[l.To]) * float64(n-1) * l.Chance)
	}
	r.nodes, r.callers, r.dormant, r.distinct = nodes, callers, dormant, distinct
}
