package fluid

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// rounds draws a round as the exact count engine does, in floats. It never finds a
// small count as the difference of two large ones.
type rounds struct {
	*Population
	table  *lazy.Table
	counts []float64 // by ID
}

// NewSync starts a sync trial.
func NewSync(r *Population, a automaton.Automaton) Engine {
	e := &rounds{Population: r, table: lazy.NewTable(a)}
	for bit, k := range r.Nodes {
		if k > 0 {
			id := e.table.Intern(a.Initial(bit))
			e.counts = lazy.Cover(e.counts, int(id))
			e.counts[id], r.Wrong = e.counts[id]+k, r.Wrong || !e.table.Info[id].Belief.Is(r.Majority)
		}
	}
	return e
}

func (e *rounds) Each(visit func(lazy.Info, float64)) {
	for id, k := range e.counts {
		if k > 0 {
			visit(e.table.Info[id], k)
		}
	}
}

// crowd is the nodes of one face, and what is to happen to how many of them.
type crowd struct {
	ids           []lazy.ID
	counts, sizes []float64
	events        []event
}

type event struct {
	side    automaton.Side
	partner lazy.ID
	toss    uint64
}

func (e *rounds) Advance(float64) error {
	e.compact()
	var crowds [2][]*crowd
	var sizes [2][]float64
	var totals [2]float64
	places := map[int32]int{}
	for id, k := range e.counts {
		if k == 0 {
			continue
		}
		info, side := e.table.Info[id], automaton.Responder
		if info.Initiates {
			if side = automaton.Caller; e.Attribute != nil {
				e.Attribute(info, k)
			}
		}
		i, ok := places[info.Face]
		if !ok {
			i = len(crowds[side])
			places[info.Face], crowds[side], sizes[side] = i, append(crowds[side], &crowd{}), append(sizes[side], 0)
		}
		c := crowds[side][i]
		c.ids, c.counts, sizes[side][i], totals[side] = append(c.ids, lazy.ID(id)), append(c.counts, k), sizes[side][i]+k, totals[side]+k
	}
	pairs, alone := e.exchanges(totals[automaton.Caller], totals[automaton.Responder])
	var paired [2][]float64
	for side := range paired {
		paired[side] = make([]float64, len(sizes[side]))
		e.match(sizes[side], []float64{pairs, alone[side]}, func(i, fate int, k float64) {
			if c := crowds[side][i]; fate == 0 {
				paired[side][i] = k
			} else {
				c.events, c.sizes = append(c.events, event{side: automaton.Idle}), append(c.sizes, k)
			}
		})
	}
	e.match(paired[automaton.Caller], paired[automaton.Responder], func(i, j int, k float64) {
		a, b := crowds[automaton.Caller][i], crowds[automaton.Responder][j]
		e.toss(k, e.table.TossesOf(a.ids[0], automaton.Caller, b.ids[0]), func(toss uint64, k float64) {
			a.events, a.sizes = append(a.events, event{automaton.Caller, b.ids[0], toss}), append(a.sizes, k)
			b.events, b.sizes = append(b.events, event{automaton.Responder, a.ids[0], toss}), append(b.sizes, k)
		})
	})
	e.counts = nil
	wrong := false
	move := func(from lazy.ID, ev event, k float64) {
		to := e.table.After(from, ev.side, ev.partner, ev.toss)
		e.counts = lazy.Cover(e.counts, int(to))
		e.counts[to], wrong, e.Work = e.counts[to]+k, wrong || !e.table.Info[to].Belief.Is(e.Majority), e.Work+20
	}
	for _, c := range slices.Concat(crowds[:]...) {
		e.match(c.counts, c.sizes, func(i, j int, k float64) {
			if id := c.ids[i]; c.events[j].side == automaton.Idle {
				e.toss(k, e.table.TossesOf(id, automaton.Idle, id), func(toss uint64, k float64) { move(id, event{automaton.Idle, id, toss}, k) })
			} else {
				move(id, c.events[j], k)
			}
		})
	}
	e.Now, e.Work = Moment{e.Now.Time + 1, e.Now.Calls + totals[automaton.Caller]}, e.Work+200
	e.setWrong(wrong, e.Now)
	return e.table.Err
}

// compact forgets the trail of states that counters leave.
func (e *rounds) compact() {
	var states []automaton.State
	var kept []float64
	e.Each(func(s lazy.Info, k float64) { states, kept = append(states, s.State), append(kept, k) })
	if len(e.table.Info) > 8*len(kept)+256 {
		e.table.Reset(states)
		e.counts = kept
	}
}

// exchanges draws the pairs of a round, and the callers and the listeners that are in none.
func (e *rounds) exchanges(callers, listeners float64) (pairs float64, alone [2]float64) {
	n := callers + listeners
	load := callers / n
	switch hit := -portable.Expm1(-load); {
	case n <= whole:
		pairs = float64(e.Rand.Occupancy(e.Rand.Share(int64(callers), listeners, callers-1), int64(listeners)))
	case callers < listeners:
		crowded := 1 - hit/load // the chance that another caller is preferred
		if load < 1e-5 {
			crowded = float64(load / 2)
		}
		rejected := e.binomial(callers, load+float64((1-load)*crowded))
		return callers - rejected, [2]float64{rejected, listeners - callers + rejected}
	default:
		pairs = e.binomial(listeners, hit)
	}
	return pairs, [2]float64{callers - pairs, listeners - pairs}
}

// match pairs two groupings of the same nodes at random. It draws the small groups first,
// and leaves the rest to the largest.
func (e *rounds) match(rows, columns []float64, take func(row, column int, k float64)) {
	ascending := func(sizes []float64) (order []int) {
		for i, k := range sizes {
			if k > 0 {
				order = append(order, i)
			}
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[a], sizes[b]) })
		return order
	}
	rowOrder, order, left := ascending(rows), ascending(columns), slices.Clone(columns)
	rest := make([]float64, len(order)+1)
	for r, row := range rowOrder {
		for c := len(order) - 1; c >= 0; c-- {
			rest[c] = rest[c+1] + left[order[c]]
		}
		draws := rows[row]
		for c, column := range order {
			k := left[column]
			switch total := rest[c]; {
			case r == len(rowOrder)-1 || k == 0:
			case rest[c+1] == 0 || draws >= total:
				k = min(k, draws)
			case total <= whole:
				k = float64(e.Rand.Hypergeometric(int64(total), int64(k), int64(draws)))
			default:
				k = min(e.binomial(min(k, draws), max(k, draws)/total), k, draws)
			}
			if left[column], draws = left[column]-k, draws-k; k > 0 {
				take(row, column, k)
			}
		}
	}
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
			share = min(e.binomial(k, t.Chance/left), k)
		}
		if k, left = k-share, left-t.Chance; share > 0 {
			take(t.ID, share)
		}
	}
}
