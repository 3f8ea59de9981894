package asynccounts

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// What building a system costs, in units of work. Higher figures make the engine keep a system for longer.
const (
	// entryCost is the cost of a reaction, a term or a state.
	entryCost = 10
	// These are for trying a responder that stays, and a pair whose responder may change.
	stayingCost, movingCost = 2, 4
)

// builder holds the indexes that building a system needs.
type builder struct {
	*system
	table  *lazy.Table
	byFace [][]lazy.ID
	views  map[int32][]viewClass // by the caller's role
	// law is the buffer of mirrors.
	law []lazy.Result[lazy.Pair]
}

// viewClass is the partners that one role cannot tell apart.
type viewClass struct {
	view    int32
	example lazy.ID
	faces   []int32
	sum     int32 // noSum until needed
}

// noSum marks a sum that is not made yet. Index 0 is a state's own count, so no class has it.
const noSum = 0

// newSystem lists the reactions among the covered states. It returns nil once the cost passes maxCost.
func newSystem(table *lazy.Table, covers []bool, maxCost int64) *system {
	p := &system{covers: covers, sums: make([]int64, len(covers)+1)}
	b := builder{system: p, table: table, views: map[int32][]viewClass{}}
	b.listStates()
	for _, ids := range b.byFace {
		if p.cost+entryCost*int64(len(p.reactions)+len(p.terms)) > maxCost {
			return nil
		}
		if len(ids) > 0 && table.Info[ids[0]].Initiates {
			b.addCalls(ids)
		} else {
			b.addIdleSteps(ids)
		}
	}
	b.listProducts()
	p.cost += entryCost * int64(len(p.reactions)+len(p.terms)+len(p.ids))
	return p
}

func (b *builder) listStates() {
	for id, covered := range b.covers {
		if covered {
			face := b.table.Info[id].Face
			b.byFace = lazy.Cover(b.byFace, int(face))
			b.byFace[face] = append(b.byFace[face], lazy.ID(id))
			b.ids = append(b.ids, lazy.ID(id))
		}
	}
}

func (b *builder) listProducts() {
	for _, c := range b.reactions {
		for _, ch := range c.changes[:c.n] {
			if !b.isCovered(int(ch.to)) {
				b.products = append(b.products, ch.to)
			}
		}
	}
	slices.Sort(b.products)
	b.products = slices.Compact(b.products)
}

// add lists a reaction with these two steps, unless they leave the counts as they are.
func (b *builder) add(c reaction, own, other change) {
	c.net = netOf(own, other)
	if c.n > 0 {
		b.reactions = append(b.reactions, c)
		b.steps = append(b.steps, [2]change{own, other})
	}
}

// addIdleSteps adds the reactions of states that do not initiate.
func (b *builder) addIdleSteps(ids []lazy.ID) {
	for _, id := range ids {
		for _, r := range b.table.Law(id, automaton.Idle, id) {
			b.add(reaction{caller: id, partners: b.idleSum(), chance: r.Chance}, change{id, r.To}, change{})
			if r.To == id && !b.table.Info[id].Dormant {
				b.restless = append(b.restless, r)
			}
		}
	}
}

// classes sorts the covered faces by how a caller of that role sees them.
func (b *builder) classes(role int32) []viewClass {
	if classes, ok := b.views[role]; ok {
		return classes
	}
	var classes []viewClass
	for face, ids := range b.byFace {
		if len(ids) > 0 {
			view := b.table.Of(role, automaton.Caller, int32(face))
			classes = lazy.Cover(classes, int(view))
			classes[view] = viewClass{view: view, example: ids[0], faces: append(classes[view].faces, int32(face))}
		}
	}
	b.views[role] = slices.DeleteFunc(classes, func(c viewClass) bool { return c.faces == nil })
	return b.views[role]
}

// responders is a view class, as the callers of one face find it.
type responders struct {
	class *viewClass
	// moving has the states that the call may change, and staying counts the others.
	moving  []lazy.ID
	staying int
	// stayingSum counts the nodes of those others.
	stayingSum int32 // noSum until needed
}

// addCalls adds the reactions of the callers of one face.
func (b *builder) addCalls(callers []lazy.ID) {
	classes := b.classes(b.table.Info[callers[0]].Role)
	for i := range classes {
		called := b.splitResponders(&classes[i], callers[0])
		b.cost += stayingCost * int64(called.staying)
		for _, caller := range callers {
			for _, responder := range called.moving {
				b.addPair(caller, responder)
			}
			if called.staying > 0 {
				b.addOneSided(caller, &called)
			}
		}
	}
}

// splitResponders finds the states of a class that a caller may change.
func (b *builder) splitResponders(class *viewClass, caller lazy.ID) responders {
	called := responders{class: class}
	for _, face := range class.faces {
		for _, id := range b.byFace[face] {
			if b.moves(id, caller) {
				called.moving = append(called.moving, id)
			} else {
				called.staying++
			}
		}
	}
	return called
}

// addPair adds the calls between two states, whose responder may change.
func (b *builder) addPair(caller, responder lazy.ID) {
	b.cost += movingCost
	mirrored := b.mirrors(caller, responder)
	if mirrored && responder < caller {
		return // the call the other way stands for both
	}
	c := reaction{caller: caller, partners: responder, own: oneIf(responder == caller), calls: true, mirrored: mirrored}
	directions := float64(1 + oneIf(mirrored))
	for _, r := range b.table.Call(caller, responder) {
		c.chance = r.Chance * directions
		b.add(c, change{caller, r.To[0]}, change{responder, r.To[1]})
	}
}

// addOneSided adds a state's calls to all the responders of a class that stay as they are.
func (b *builder) addOneSided(caller lazy.ID, called *responders) {
	info := b.table.Info[caller]
	isAmongThem := b.table.Of(info.Role, automaton.Caller, info.Face) == called.class.view && !b.moves(caller, caller)
	for _, r := range b.table.Law(caller, automaton.Caller, called.class.example) {
		if r.To == caller {
			continue
		}
		if called.stayingSum == noSum {
			called.stayingSum = b.sumOf(called.class, called.moving)
		}
		c := reaction{caller: caller, partners: called.stayingSum, own: oneIf(isAmongThem), calls: true, chance: r.Chance}
		b.add(c, change{caller, r.To}, change{})
	}
}

// moves reports whether a call may change its responder.
func (b *builder) moves(responder, caller lazy.ID) bool {
	law := b.table.Law(responder, automaton.Responder, caller)
	return len(law) > 1 || law[0].To != responder
}

// mirrors reports whether a call between two states moves its responder and has the same effect either way.
func (b *builder) mirrors(x, y lazy.ID) bool {
	if x == y || !b.table.Info[y].Initiates || !b.moves(x, y) {
		return false
	}
	b.law = append(b.law[:0], b.table.Call(x, y)...)
	return slices.EqualFunc(b.law, b.table.Call(y, x), func(forth, back lazy.Result[lazy.Pair]) bool {
		netForth := netOf(change{x, forth.To[0]}, change{y, forth.To[1]})
		netBack := netOf(change{y, back.To[0]}, change{x, back.To[1]})
		return forth.Chance == back.Chance && netForth == netBack
	})
}

// sumOf returns the sum that counts a class without the states that move.
func (b *builder) sumOf(class *viewClass, moving []lazy.ID) int32 {
	if class.sum == noSum {
		class.sum = b.newSum()
		for _, face := range class.faces {
			for _, id := range b.byFace[face] {
				b.terms = append(b.terms, term{class.sum, id, 1})
			}
		}
	}
	if len(moving) == 0 {
		return class.sum
	}
	sum := b.newSum()
	b.terms = append(b.terms, term{sum, class.sum, 1})
	for _, id := range moving {
		b.terms = append(b.terms, term{sum, id, -1})
	}
	return sum
}

func (b *builder) newSum() int32 {
	b.sums = append(b.sums, 0)
	return int32(len(b.sums) - 1)
}
