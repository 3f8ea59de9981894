package asyncnodes

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// cachedStep packs a step into a word, or is 0 if the step is not known yet.
type cachedStep uint32

const (
	wrongBits cachedStep = 3 // the change in wrong nodes, plus 2
	callStep  cachedStep = 4
	// plainStep marks a step that neither starts nor ends in a dormant state,
	// or that stays.
	plainStep cachedStep = 8
)

const nextShift = 4

func (s cachedStep) next() uint32 { return uint32(s >> nextShift) }
func (s cachedStep) wrong() int64 { return int64(s&wrongBits) - 2 }
func (s cachedStep) calls() int64 { return int64(s & callStep / callStep) }

// stepCache gives the async node engine a ring's two steps in two loads. A state
// has a row with, for each face, its step on its own ring and when called. It
// goes by faces alone, so the reference engine does not rest on views.
type stepCache struct {
	keys   []stepKey // by ID
	steps  []cachedStep
	silent []uint32 // the faces that do not initiate
	faces  int      // those met
	width  uint32   // of a row; row 0 is empty, for the states that have none
}

// mostFaces is the most for which rows are kept. A longer row would take more
// time to clear than its hits save.
const mostFaces = 2048

type stepKey struct{ row, face uint32 }

// cover makes room for the states and faces met so far.
func (c *stepCache) cover(t *lazy.Table) {
	const mostSteps = 1 << 24
	if t.Faces() > mostFaces { // no more rows are made, so every key points at one empty step
		if c.width > 0 {
			c.keys, c.steps, c.width = c.keys[:0], make([]cachedStep, 2), 0
		}
		c.keys, c.steps, c.faces = lazy.Cover(c.keys, len(t.Info)-1), lazy.Cover(c.steps, 1), t.Faces()
		return
	}
	if faces := uint32(t.Faces()); 2*faces > c.width || len(c.steps) > mostSteps {
		c.width = 2 * (faces + faces/4)
		c.silent, c.faces = c.silent[:0], 0
		c.keys, c.steps = c.keys[:0], lazy.Cover(c.steps[:0], int(c.width)-1)
	}
	for id := len(c.keys); id < len(t.Info); id++ {
		info := &t.Info[id]
		if c.keys = append(c.keys, stepKey{face: 2 * uint32(info.Face)}); int(info.Face) == c.faces {
			if c.faces++; !info.Initiates {
				c.silent = append(c.silent, c.keys[id].face)
			}
		}
	}
}

// lookUp returns the steps of a ring of a whose partner is b, and learns them
// if they are new.
func (c *stepCache) lookUp(l *engine.Population, a, b lazy.ID) (own, other cachedStep) {
	own, other = c.steps[c.keys[a].row+c.keys[b].face], c.steps[c.keys[b].row+c.keys[a].face+1]
	if own != 0 && other != 0 {
		return own, other
	}
	t, calls := l.Table, l.Table.Info[a].Initiates
	keepOwn, keepOther := true, true
	switch {
	case t.Random():
		own, other, keepOwn, keepOther = toss(l, a, b)
	case own != 0:
	case calls:
		own = pack(l, a, t.Compute(a, automaton.Caller, b)) | callStep
	default:
		own = pack(l, a, t.Compute(a, automaton.Idle, a))
	}
	switch {
	case other != 0:
	case calls:
		other = pack(l, b, t.Compute(b, automaton.Responder, a))
	default:
		other = stay(b)
	}
	if c.cover(t); c.faces > mostFaces {
		return own, other
	}
	rowA, rowB := c.row(a), c.row(b)
	if keepOwn {
		c.steps[rowA+c.keys[b].face] = own
	}
	if keepOther {
		c.steps[rowB+c.keys[a].face+1] = other
	}
	return own, other
}

// toss draws the steps of a ring with chance, and says which of them are sure.
func toss(l *engine.Population, a, b lazy.ID) (own, other cachedStep, ownSure, otherSure bool) {
	if !l.Table.Info[a].Initiates {
		law := l.Table.Law(a, automaton.Idle, a)
		return pack(l, a, engine.Draw(l.Rand, law)), stay(b), len(law) == 1, true
	}
	law := l.Table.Call(a, b)
	to, ownSure, otherSure := engine.Draw(l.Rand, law), true, true
	for _, r := range law {
		ownSure, otherSure = ownSure && r.To[0] == to[0], otherSure && r.To[1] == to[1]
	}
	return pack(l, a, to[0]) | callStep, pack(l, b, to[1]), ownSure, otherSure
}

// row returns a state's row. A new one knows that idle rings change no partner.
func (c *stepCache) row(id lazy.ID) uint32 {
	if c.keys[id].row == 0 {
		row := uint32(len(c.steps))
		c.keys[id].row, c.steps = row, lazy.Cover(c.steps, int(row+c.width)-1)
		for _, face := range c.silent {
			c.steps[row+face+1] = stay(id)
		}
	}
	return c.keys[id].row
}

func stay(id lazy.ID) cachedStep { return cachedStep(id)<<nextShift | plainStep | 2 }

func pack(l *engine.Population, from, to lazy.ID) cachedStep {
	l.Observe(from, to)
	step := cachedStep(to)<<nextShift | cachedStep(l.IsWrong(to)-l.IsWrong(from)+2)
	if from == to || !l.Table.Info[from].Dormant && !l.Table.Info[to].Dormant {
		step |= plainStep
	}
	return step
}
