package exact

import (
	"context"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Decision says whether the right consensus is certain for one input. It rests
// on the chain's graph alone, so it has no numerical error.
type Decision struct {
	Configurations int  `json:"configurations"`
	Certain        bool `json:"certain"`
	// CanBeVacuous is set if some run reaches a consensus that ends with no node counted.
	CanBeVacuous bool `json:"can_be_vacuous,omitempty"`
	// Run, if consensus is not certain, is a shortest run to a configuration
	// from which it is impossible. Its first moment is the start.
	Run []Moment `json:"run,omitempty"`
}

// Moment is a configuration, and the activation or round that led to it.
type Moment struct {
	// Events leaves out the idle steps of a sync round.
	Events        []Event `json:"events"`
	Configuration []Pile  `json:"configuration"`
}

// Event is a change of state by Times nodes, or by Times pairs of nodes with the caller first.
type Event struct {
	From  []string `json:"from"`
	To    []string `json:"to"`
	Times int      `json:"times"`
}

// Pile is the number of nodes in one state.
type Pile struct {
	State string `json:"state"`
	Nodes int    `json:"nodes"`
}

// Decide finds out whether consensus has probability 1.
func Decide(ctx context.Context, a automaton.Automaton, p Problem) (*Decision, error) {
	c, err := build(ctx, a, p)
	if err != nil {
		return nil, err
	}
	d := &Decision{Configurations: c.size(), Certain: c.fate[0]&canFail == 0, CanBeVacuous: c.fate[0]&canBeVacuous != 0}
	if d.Certain {
		return d, nil
	}
	// The numbering is breadth first, so the first hopeless configuration is a
	// nearest one, and the first edge into each is on a shortest path.
	last := int32(slices.IndexFunc(c.fate, func(f fate) bool { return f&canSucceed == 0 }))
	parent := make([]int32, len(c.keys))
	for x := last - 1; x >= 0; x-- {
		if c.isSwitch(x) {
			continue
		}
		for _, y := range c.to[c.first[x]:c.first[x+1]] {
			if c.isSwitch(y) {
				y = c.to[c.first[y]]
			}
			parent[y] = x
		}
	}
	name := func(id lazy.ID) string { return a.Name(c.table.Info[id].State) }
	for x := last; ; x = parent[x] {
		m := Moment{Events: []Event{}}
		for _, p := range decode(nil, c.keys[x]) {
			m.Configuration = append(m.Configuration, Pile{name(p.id), int(p.nodes)})
		}
		if x != 0 {
			m.Events = c.events(parent[x], x, name)
		}
		d.Run = append(d.Run, m)
		if x == 0 {
			slices.Reverse(d.Run)
			return d, nil
		}
	}
}

// events describes a transition from x to y.
func (c *chain) events(x, y int32, name func(lazy.ID) string) []Event {
	events := []Event{}
	c.transitions(decode(nil, c.keys[x]), func(t *transition) bool {
		if string(encode(nil, normalize(t.config))) != c.keys[y] {
			return true
		}
		for _, m := range t.moves {
			e := Event{[]string{name(m.from[0])}, []string{name(m.to[0])}, int(m.times)}
			if !m.idle {
				e.From = append(e.From, name(m.from[1]))
				e.To = append(e.To, name(m.to[1]))
			}
			if !m.idle || !c.sync {
				events = append(events, e)
			}
		}
		return false
	})
	return events
}
