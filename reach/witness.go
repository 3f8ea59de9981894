package reach

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stepgraph"
	"github.com/popbound/popbound/internal/mixing"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Step is one event in the life of a node.
type Step struct {
	From, To automaton.State
	Side     automaton.Side
	// Partner means nothing in an idle step.
	Partner automaton.State
}

func (r *Analysis) stepOf(at, to uint32) Step {
	e := r.edges.At(int(at))
	return Step{From: r.state(e.from), To: r.state(to), Side: e.side(), Partner: r.state(e.partner())}
}

// Origin returns the steps by which a node gets from an initial state to s.
// Every partner is of a lower level than the step's result. In the sync model,
// step i happens in round i+1, and its partner is in A(i).
func (r *Analysis) Origin(s automaton.State) []Step {
	id, ok := r.id(s)
	if !ok {
		return nil
	}
	if !r.sync() {
		return r.firstOrigin(id)
	}
	steps := make([]Step, r.level(id))
	for k := len(steps) - 1; k >= 0; k-- {
		steps[k] = r.stepInto(id, k)
		id, _ = r.id(steps[k].From)
	}
	return steps
}

// firstOrigin follows the edges that first found each node.
func (r *Analysis) firstOrigin(id uint32) (steps []Step) {
	for at := r.node(id).origin; at != 0; at = r.node(id).origin {
		steps = append(steps, r.stepOf(at, id))
		id = r.edges.At(int(at)).from
	}
	slices.Reverse(steps)
	return steps
}

// stepInto finds a step from A(k) to a node of A(k+1).
func (r *Analysis) stepInto(to uint32, k int) Step {
	if r.level(to) == k+1 {
		return r.stepOf(r.node(to).origin, to)
	}
	// The parent is the node itself, the source of a kept edge, or a node whose edges were not all kept.
	sources := []uint32{to}
	for at := r.node(to).last; at != 0; at = r.edges.At(int(at)).previous {
		sources = append(sources, r.edges.At(int(at)).from)
	}
	for _, from := range r.sets[k] {
		if r.node(from).exits > maxExits {
			sources = append(sources, from)
		}
	}
	for _, from := range sources {
		if !r.holds(k, from) {
			continue
		}
		for _, step := range r.stepsAmong(from, r.sets[k], r.sets[k]) {
			if step.To == r.state(to) {
				return step
			}
		}
	}
	panic("reach: a state of A(k+1) has no parent in A(k); the automaton's methods are not pure")
}

// stepsAmong lists a node's steps, those that stay included, with the given
// responders and callers as far as the model lets them play that part.
func (r *Analysis) stepsAmong(id uint32, responders, callers []uint32) (steps []Step) {
	stepper := lazy.NewStepper(r.a)
	add := func(side automaton.Side, partner uint32) {
		// Analyze has tried a partner of the same view without a fault.
		results, _ := stepper.Results(r.state(id), side, r.state(partner))
		for _, result := range results {
			steps = append(steps, Step{From: r.state(id), To: result.To, Side: side, Partner: r.state(partner)})
		}
	}
	plays := func(id uint32, side automaton.Side) bool { return mixing.Sides(r.sync(), r.node(id).initiates)[side] }
	if plays(id, automaton.Idle) {
		add(automaton.Idle, id)
	}
	for _, p := range responders {
		if plays(id, automaton.Caller) && plays(p, automaton.Responder) {
			add(automaton.Caller, p)
		}
	}
	for _, p := range callers {
		if plays(id, automaton.Responder) && plays(p, automaton.Caller) {
			add(automaton.Responder, p)
		}
	}
	return steps
}

// Successors lists the states that one step leads to from a reachable s,
// without s. In the sync model it takes as long as Steps.
func (r *Analysis) Successors(s automaton.State) (next []automaton.State) {
	for _, step := range r.representativeSteps(s) {
		if step.To != s {
			next = append(next, step.To)
		}
	}
	slices.Sort(next)
	return slices.Compact(next)
}

// representativeSteps has a step to each successor of s, and perhaps some that stay.
func (r *Analysis) representativeSteps(s automaton.State) []Step {
	if id, ok := r.id(s); ok && r.mixer != nil {
		role := int(r.node(id).role)
		return r.stepsAmong(id, r.mixer.Partners(role, automaton.Caller), r.mixer.Partners(role, automaton.Responder))
	}
	return r.Steps(s)
}

// Steps lists the steps that leave s, with every partner. It takes time in
// proportion to the reachable states.
func (r *Analysis) Steps(s automaton.State) []Step {
	id, ok := r.id(s)
	if !ok {
		return nil
	}
	meets := make([]bool, r.nodes.Len())
	for k, set := range r.sets {
		if r.holds(k, id) {
			for _, p := range set {
				meets[p] = true
			}
		}
	}
	var partners []uint32
	for p, met := range meets {
		if met || !r.sync() {
			partners = append(partners, uint32(p))
		}
	}
	return slices.DeleteFunc(r.stepsAmong(id, partners, partners), func(step Step) bool { return step.To == s })
}

// Flip returns a shortest sequence of steps that changes the belief of a node
// in s, or nil if there is none.
func (r *Analysis) Flip(s automaton.State) (steps []Step) {
	id, ok := r.id(s)
	if !ok || r.node(id).leadsTo == mask(r.node(id).belief) {
		return nil
	}
	belief := r.node(id).belief
	if r.partial {
		return r.flipForwards(s, belief)
	}
	// A search back from all other beliefs gives each node its first hop towards the nearest.
	type hop struct{ edge, to uint32 }
	hops := make([]hop, r.nodes.Len())
	queue := make([]uint32, 0, r.nodes.Len())
	for other := range uint32(len(hops)) {
		if r.node(other).belief != belief {
			queue = append(queue, other)
		}
	}
	r.searchBack(queue, func(from, to, edge uint32) bool {
		if hops[id].edge != 0 {
			return false // s has been found
		}
		if hops[from].edge != 0 || r.node(from).belief != belief {
			return false
		}
		hops[from] = hop{edge, to}
		return true
	})
	for ; hops[id].edge != 0; id = hops[id].to {
		steps = append(steps, r.stepOf(hops[id].edge, hops[id].to))
	}
	return steps
}

// flipForwards is Flip by a forward search that recomputes the steps, as the stored edges may omit the shortest.
func (r *Analysis) flipForwards(s automaton.State, belief automaton.Belief) (steps []Step) {
	flipped := func(s automaton.State) bool {
		f, _ := r.Facts(s)
		return f.Belief != belief
	}
	path := stepgraph.Of(r.Successors).Path(s, flipped)
	for i := 1; i < len(path); i++ {
		from := r.representativeSteps(path[i-1])
		steps = append(steps, from[slices.IndexFunc(from, func(step Step) bool { return step.To == path[i] })])
	}
	return steps
}

// RoleSteps returns one step for each ordered pair of roles that a step joins, and
// each side on which one was recorded.
func (r *Analysis) RoleSteps() (steps []Step) {
	seen := map[crossing]bool{}
	for to := range uint32(r.nodes.Len()) {
		for at := r.node(to).last; at != 0; at = r.edges.At(int(at)).previous {
			key := r.crossingOf(*r.edges.At(int(at)), to)
			if key.from != key.to && !seen[key] {
				seen[key] = true
				steps = append(steps, r.stepOf(at, to))
			}
		}
	}
	return steps
}
