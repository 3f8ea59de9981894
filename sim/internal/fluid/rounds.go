package fluid

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/sim/internal/engine"
)

// rounds draws a round as the exact count engine does, in floats. It never finds a
// small count as the difference of two large ones.
type rounds struct {
	pop    *Population
	table  *lazy.Table
	counts []float64 // by ID
}

// NewSync starts a sync trial.
func NewSync(pop *Population, a automaton.Automaton) Engine {
	e := &rounds{pop: pop, table: lazy.NewTable(a)}
	for _, group := range pop.start.Present() {
		e.add(e.table.Intern(group.State), numeral.Float(group.Nodes))
	}
	e.observeRound()
	return e
}

func (e *rounds) add(id lazy.ID, k float64) {
	e.counts = lazy.Cover(e.counts, int(id))
	e.counts[id] += k
}

func (e *rounds) observeRound() {
	t := e.pop.tally(e)
	e.pop.observeGoal(&t, e.pop.Now)
}

func (e *rounds) Each(visit func(lazy.Info, float64)) {
	for id, k := range e.counts {
		if k > 0 {
			visit(e.table.Info[id], k)
		}
	}
}

// party is all the callers of a round, or all its listeners.
type party struct {
	groups []*faceGroup
	sizes  []float64 // by group
	total  float64
}

// faceGroup is the nodes whose states have the same face, with the number of them that each event happens to.
type faceGroup struct {
	ids    []lazy.ID
	counts []float64 // for each of ids
	events []event
	sizes  []float64 // for each of events
}

type event struct {
	side    automaton.Side
	partner lazy.ID
	toss    uint64
}

func (c *faceGroup) expect(ev event, k float64) {
	c.events = append(c.events, ev)
	c.sizes = append(c.sizes, k)
}

func (e *rounds) Advance(float64) error {
	e.compact()
	callers, listeners := e.gather()
	pairs, alone := e.exchanges(callers.total, listeners.total)
	calling := e.pickPaired(callers, pairs, alone[automaton.Caller])
	called := e.pickPaired(listeners, pairs, alone[automaton.Responder])
	e.match(calling, called, func(i, j int, k float64) { e.meet(callers.groups[i], listeners.groups[j], k) })
	e.counts = nil
	for _, c := range slices.Concat(callers.groups, listeners.groups) {
		e.deal(c)
	}
	pop := e.pop
	pop.Now = Moment{pop.Now.Time + 1, pop.Now.Calls + callers.total}
	pop.Work += engine.RoundWork
	e.observeRound()
	return e.table.Err
}

// gather sorts the states present into groups, and attributes the calls.
func (e *rounds) gather() (callers, listeners party) {
	places := map[int32]int{} // by face, in its party
	for id, k := range e.counts {
		if k == 0 {
			continue
		}
		info, p := e.table.Info[id], &listeners
		if info.Initiates {
			p = &callers
			if e.pop.Attribute != nil {
				e.pop.Attribute(info, k)
			}
		}
		i, ok := places[info.Face]
		if !ok {
			i = len(p.groups)
			places[info.Face] = i
			p.groups = append(p.groups, &faceGroup{})
			p.sizes = append(p.sizes, 0)
		}
		c := p.groups[i]
		c.ids = append(c.ids, lazy.ID(id))
		c.counts = append(c.counts, k)
		p.sizes[i] += k
		p.total += k
	}
	return callers, listeners
}

// pickPaired draws how many nodes of each group are in a pair. The others are to take an idle step.
func (e *rounds) pickPaired(p party, pairs, alone float64) []float64 {
	const inPair = 0 // the column of pairs
	paired := make([]float64, len(p.sizes))
	e.match(p.sizes, []float64{pairs, alone}, func(i, column int, k float64) {
		if column == inPair {
			paired[i] = k
		} else {
			p.groups[i].expect(event{side: automaton.Idle}, k)
		}
	})
	return paired
}

// meet tosses the coins of k calls between two groups.
func (e *rounds) meet(calling, called *faceGroup, k float64) {
	a, b := calling.ids[0], called.ids[0]
	e.toss(k, e.table.TossesOf(a, automaton.Caller, b), func(toss uint64, k float64) {
		calling.expect(event{automaton.Caller, b, toss}, k)
		called.expect(event{automaton.Responder, a, toss}, k)
	})
}

// deal shares a group's events out among its states, and adds the results to the counts.
func (e *rounds) deal(c *faceGroup) {
	e.match(c.counts, c.sizes, func(i, j int, k float64) {
		id, ev := c.ids[i], c.events[j]
		if ev.side != automaton.Idle {
			e.move(id, ev, k)
			return
		}
		e.toss(k, e.table.TossesOf(id, automaton.Idle, id), func(toss uint64, k float64) {
			e.move(id, event{automaton.Idle, id, toss}, k)
		})
	})
}

func (e *rounds) move(from lazy.ID, ev event, k float64) {
	e.add(e.table.After(from, ev.side, ev.partner, ev.toss), k)
	e.pop.Work += engine.RoundMoveWork
}

// compact forgets the empty states, of which protocols with counters leave many behind.
func (e *rounds) compact() {
	var states []automaton.State
	var kept []float64
	e.Each(func(s lazy.Info, k float64) {
		states = append(states, s.State)
		kept = append(kept, k)
	})
	if len(e.table.Info) > engine.MaxRoundIDs(len(kept)) {
		e.table.Reset(states)
		e.counts = kept
	}
}

// exchanges draws the pairs of a round, and the callers and the listeners that are in none.
func (e *rounds) exchanges(callers, listeners float64) (pairs float64, alone [2]float64) {
	// Below this load, 1 − hit/load loses its digits, and load/2 is the start of its series.
	const lightLoad = 1e-5
	rng, n := e.pop.Rand, callers+listeners
	// A node gets load calls on average, and at least one with the chance hit.
	load := callers / n
	hit := -portable.Expm1(-load)
	switch {
	case n <= maxWhole:
		toListeners := rng.Share(int64(callers), listeners, callers-1)
		pairs = float64(rng.Occupancy(toListeners, int64(listeners)))
	case callers < listeners:
		crowded := 1 - hit/load // the chance that another caller is preferred
		if load < lightLoad {
			crowded = float64(load / 2)
		}
		rejected := binomial(rng, callers, load+float64((1-load)*crowded))
		return callers - rejected, [2]float64{rejected, listeners - callers + rejected}
	default:
		pairs = binomial(rng, listeners, hit)
	}
	return pairs, [2]float64{callers - pairs, listeners - pairs}
}

// match pairs two groupings of the same nodes at random. It draws the small groups first,
// and leaves the rest to the largest.
func (e *rounds) match(rows, columns []float64, take func(row, column int, k float64)) {
	rowOrder, order := ascending(rows), ascending(columns)
	left := slices.Clone(columns)
	rest := make([]float64, len(order)+1) // the nodes left in the columns from each on
	for r, row := range rowOrder {
		for c := len(order) - 1; c >= 0; c-- {
			rest[c] = rest[c+1] + left[order[c]]
		}
		draws := rows[row]
		for c, column := range order {
			k, total := left[column], rest[c]
			switch {
			case r == len(rowOrder)-1 || k == 0:
				// The last row takes all that is left.
			case rest[c+1] == 0 || draws >= total:
				k = min(k, draws)
			case total <= maxWhole:
				k = float64(e.pop.Rand.Hypergeometric(int64(total), int64(k), int64(draws)))
			default:
				k = min(binomial(e.pop.Rand, min(k, draws), max(k, draws)/total), k, draws)
			}
			left[column] -= k
			draws -= k
			if k > 0 {
				take(row, column, k)
			}
		}
	}
}

// ascending lists the places of the positive sizes, the smallest first.
func ascending(sizes []float64) (order []int) {
	for i, k := range sizes {
		if k > 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[a], sizes[b]) })
	return order
}

// toss splits k events among their tosses, with the rest for the likeliest.
func (e *rounds) toss(k float64, tosses []automaton.Toss, take func(toss uint64, k float64)) {
	if len(tosses) > 1 {
		tosses = slices.SortedStableFunc(slices.Values(tosses), func(a, b automaton.Toss) int { return cmp.Compare(a.Chance, b.Chance) })
	}
	left := 1.0
	for i, t := range tosses {
		share := k
		if i < len(tosses)-1 {
			share = min(binomial(e.pop.Rand, k, t.Chance/left), k)
		}
		k -= share
		left -= t.Chance
		if share > 0 {
			take(t.ID, share)
		}
	}
}
