package census

import (
	"context"

	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// Evidence is all that a certificate says of a census.
type Evidence struct {
	// Cutoff is from 1 to MassBits. A mass below 2^−Cutoff is dropped.
	Cutoff int `json:"cutoff"`
	// Calls is the k of the last places that the census empties.
	Calls int `json:"calls"`
}

// Totals are those of Definition 7, once the places with k calls are empty.
type Totals struct {
	// Settled is S_k, and Doomed is D_k.
	Settled, Doomed Mass
	// Onward is the mass that has made call k + 1. Wrong is w_(k+1), the part of it that had a wrong node until then.
	Onward, Wrong Mass
}

// Dropped is the mass that was below the cutoff, or was lost to rounding.
func (t Totals) Dropped() Mass { return One - t.Settled - t.Doomed - t.Onward }

// Census computes the totals of Definition 7, for one number of calls after another.
type Census struct {
	// Totals is indexed by k.
	Totals []Totals
	// Work measures the work so far, in units of following one move. It serves only to enforce limits.
	Work uint64

	chain *chain
	// minMass is the smallest mass that is passed on.
	minMass Mass
	// now has the places that are being emptied, and next those with one more call.
	now, next *frontier
	// running is the entry of Totals that is being added up.
	running Totals
	// batch is scratch space for a list of a frontier.
	batch []id
}

// The work of taking the mass of a place, and of finding a move, where that of following a move is 1.
const (
	placeWork  = 2
	expandWork = 150
)

// New returns a census that starts with nodes[b] nodes of input b, from 2 to limit.CensusNodes in all. The rules must have
// been made for the inputs that are present. The cutoff is as in [Evidence].
func New(rules *Rules, nodes [2]int, cutoff int) *Census {
	c := &Census{chain: newChain(rules), minMass: One >> cutoff, now: &frontier{}, next: &frontier{}}
	var start counts
	for bit := range 2 {
		start[rules.start[bit]] += uint16(nodes[bit])
	}
	x := c.chain.intern(start)
	c.now.fit(c.chain)
	c.next.fit(c.chain)
	c.now.add(c.chain, x, One)
	return c
}

// Configurations is the number that the census has met.
func (c *Census) Configurations() int { return len(c.chain.counts) }

// Advance empties the places with the fewest calls, and appends an entry to Totals. It returns an error once Work exceeds
// maxWork. After an error the earlier entries remain valid, but Advance must not be called again.
func (c *Census) Advance(ctx context.Context, maxWork uint64) error {
	const callsPerReport = 256
	if k := len(c.Totals); k%callsPerReport == 0 {
		_ = progress.Report(ctx, "taking a census: %d calls so far", k) // the loop below looks at ctx
	}
	// Idle moves put mass back on the frontier, mostly at a greater height. So a few upward sweeps empty it.
	for busy := true; busy; {
		if err := c.checkLimits(ctx, maxWork); err != nil {
			return err
		}
		var err error
		busy, err = c.sweep(ctx, maxWork)
		if err != nil {
			return err
		}
	}
	c.Totals = append(c.Totals, c.running)
	c.running.Onward, c.running.Wrong = 0, 0
	c.now, c.next = c.next, c.now
	return nil
}

func (c *Census) checkLimits(ctx context.Context, maxWork uint64) error {
	if c.Work > maxWork {
		return limit.CensusWork.Refuse("its census is too long", 0, 0)
	}
	if c.chain.moves > int(limit.CensusMoves.Default) {
		return limit.CensusMoves.Refuse("its census is too large", 0, 0)
	}
	return ctx.Err()
}

// sweep takes the places of each height in turn, and reports whether there were any.
func (c *Census) sweep(ctx context.Context, maxWork uint64) (busy bool, err error) {
	for height := 0; height < len(c.now.byHeight); height++ { // the list may grow meanwhile
		c.Work++
		if len(c.now.byHeight[height]) == 0 {
			continue
		}
		busy = true
		c.batch, c.now.byHeight[height] = c.now.byHeight[height], c.batch[:0]
		for _, x := range c.batch {
			if c.needsMoves(x) {
				c.expand(x)
				if err := c.checkLimits(ctx, maxWork); err != nil {
					return busy, err
				}
			}
			c.process(x)
		}
	}
	return busy, nil
}

// needsMoves reports whether the mass of a place is to be passed on, by moves that are not known yet.
func (c *Census) needsMoves(x id) bool {
	from := &c.chain.configurations[x]
	return from.moves == nil && from.fate == open && c.now.mass[x] >= c.minMass
}

func (c *Census) expand(x id) {
	c.chain.expand(x)
	c.now.fit(c.chain)
	c.next.fit(c.chain)
	c.Work += expandWork * uint64(len(c.chain.configurations[x].moves))
}

// process removes the mass of a place, and counts it as settled or doomed, passes it on, or drops it (Definition 7).
func (c *Census) process(x id) {
	from := &c.chain.configurations[x]
	m := c.now.take(x)
	c.Work += placeWork
	switch {
	case from.fate == settled:
		c.running.Settled += m
	case from.fate == doomed:
		c.running.Doomed += m
	case m >= c.minMass:
		c.passOn(from, m)
	}
}

func (c *Census) passOn(from *configuration, m Mass) {
	for _, idle := range from.moves[:from.idle] {
		c.now.add(c.chain, idle.to, m.times(idle.chance))
	}
	var called Mass
	for _, call := range from.moves[from.idle:] {
		part := m.times(call.chance)
		c.next.add(c.chain, call.to, part)
		called += part
	}
	c.running.Onward += called
	if from.wrong {
		c.running.Wrong += called
	}
	c.Work += uint64(len(from.moves))
}
