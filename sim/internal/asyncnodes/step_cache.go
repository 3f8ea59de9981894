package asyncnodes

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// cachedStep packs a step into a word, or is 0 if the step is not known yet.
type cachedStep uint32

const (
	wrongBits cachedStep = 3 // the change in wrong nodes, plus wrongBias
	callStep  cachedStep = 4
	// plainStep marks a step that neither starts nor ends in a dormant state,
	// or that stays. Under a goal that is not simple, it also keeps its node's stand.
	plainStep cachedStep = 8
)

const (
	// nextShift is where the ID of the next state starts.
	nextShift = 4
	// wrongBias keeps wrongBits above 0, so that no known step is 0.
	wrongBias = 2
)

func (s cachedStep) next() uint32 { return uint32(s >> nextShift) }
func (s cachedStep) wrong() int64 { return int64(s&wrongBits) - wrongBias }
func (s cachedStep) calls() int64 { return int64(s & callStep / callStep) }

// stepCache gives the async node engine an activation's two steps in two loads. A state has a row with, for each face,
// its step on its own activation and when called. It is keyed by faces alone, so that the reference engine does not
// depend on views being correct.
type stepCache struct {
	keys   []stepKey // by ID
	steps  []cachedStep
	silent []uint32 // the faces that do not initiate
	faces  int      // those met
	width  uint32   // of a row; row 0 is empty, for the states that have none
}

// maxFaces is the most for which rows are kept. A longer row would take more
// time to clear than its hits save.
const maxFaces = 2048

// maxCachedSteps holds the cache to about 64 MB. Beyond it, all steps are learnt anew.
const maxCachedSteps = 1 << 24

// A row has two steps for each face: that on the state's own activation, and then that when called.
const stepsPerFace, whenCalled = 2, 1

// stepKey has where a state's row starts, and where its face's steps lie in any row.
type stepKey struct{ row, face uint32 }

// cover makes room for the states and faces met so far.
func (c *stepCache) cover(t *lazy.Table) {
	if t.Faces() > maxFaces {
		c.coverWithoutRows(t)
		return
	}
	if faces := uint32(t.Faces()); stepsPerFace*faces > c.width || len(c.steps) > maxCachedSteps {
		c.restart(faces)
	}
	for id := len(c.keys); id < len(t.Info); id++ {
		info := &t.Info[id]
		key := stepKey{face: stepsPerFace * uint32(info.Face)}
		c.keys = append(c.keys, key)
		if int(info.Face) != c.faces {
			continue // faces are numbered as they are met, so this one is known
		}
		c.faces++
		if !info.Initiates {
			c.silent = append(c.silent, key.face)
		}
	}
}

// restart empties the cache. Its rows get room for a quarter more faces, so that restarts are few.
func (c *stepCache) restart(faces uint32) {
	c.width = stepsPerFace * (faces + faces/4)
	c.faces = 0
	c.silent = c.silent[:0]
	c.keys = c.keys[:0]
	c.steps = lazy.Cover(c.steps[:0], int(c.width)-1)
}

// coverWithoutRows points every key at the same steps, which stay unknown.
func (c *stepCache) coverWithoutRows(t *lazy.Table) {
	if c.width > 0 {
		c.width = 0
		c.keys = c.keys[:0]
		c.steps = make([]cachedStep, stepsPerFace)
	}
	c.keys = lazy.Cover(c.keys, len(t.Info)-1)
	c.steps = lazy.Cover(c.steps, whenCalled)
	c.faces = t.Faces()
}

// lookUp returns the steps of an activation of a whose partner is b, and learns them
// if they are new.
func (c *stepCache) lookUp(pop *engine.Population, a, b lazy.ID) (own, other cachedStep) {
	own, other = c.steps[c.keys[a].row+c.keys[b].face], c.steps[c.keys[b].row+c.keys[a].face+whenCalled]
	if own != 0 && other != 0 {
		return own, other
	}
	t, calls := pop.Table, pop.Table.Info[a].Initiates
	keepOwn, keepOther := true, true
	switch {
	case t.Random():
		pop.ExtraWork += engine.DrawWork
		drawn := toss(pop, a, b)
		own, keepOwn = drawn.own, drawn.ownIsSure
		other, keepOther = drawn.other, drawn.otherIsSure
	case own != 0:
	case calls:
		own = compute(pop, a, automaton.Caller, b) | callStep
	default:
		own = compute(pop, a, automaton.Idle, a)
	}
	switch {
	case other != 0:
	case calls:
		other = compute(pop, b, automaton.Responder, a)
	default:
		other = stay(b)
	}
	c.cover(t)
	if c.faces > maxFaces {
		return own, other
	}
	rowA, rowB := c.row(a), c.row(b)
	if keepOwn {
		c.steps[rowA+c.keys[b].face] = own
	}
	if keepOther {
		c.steps[rowB+c.keys[a].face+whenCalled] = other
	}
	return own, other
}

// compute finds a step without chance from the rules.
func compute(pop *engine.Population, id lazy.ID, side automaton.Side, partner lazy.ID) cachedStep {
	pop.ExtraWork += engine.RuleWork
	return pack(pop, id, pop.Table.Compute(id, side, partner))
}

// tossed is the steps of an activation with chance. A step is sure, and may be cached, if every toss gives it.
type tossed struct {
	own, other             cachedStep
	ownIsSure, otherIsSure bool
}

// toss draws the steps of an activation of a whose partner is b.
func toss(pop *engine.Population, a, b lazy.ID) tossed {
	if !pop.Table.Info[a].Initiates {
		law := pop.IdleLaw(a)
		own := pack(pop, a, engine.Draw(pop.Rand, law))
		return tossed{own: own, other: stay(b), ownIsSure: len(law) == 1, otherIsSure: true}
	}
	law := pop.CallLaw(a, b)
	to := engine.Draw(pop.Rand, law)
	ownIsSure, otherIsSure := true, true
	for _, r := range law {
		ownIsSure = ownIsSure && r.To[0] == to[0]
		otherIsSure = otherIsSure && r.To[1] == to[1]
	}
	return tossed{pack(pop, a, to[0]) | callStep, pack(pop, b, to[1]), ownIsSure, otherIsSure}
}

// row returns a state's row. A new one knows that idle activations change no partner.
func (c *stepCache) row(id lazy.ID) uint32 {
	if c.keys[id].row == 0 {
		row := uint32(len(c.steps))
		c.keys[id].row = row
		if int(row+c.width) > cap(c.steps) {
			c.steps = slices.Grow(c.steps, min(len(c.steps), maxCachedSteps/4)) // append would grow it by only a quarter
		}
		c.steps = lazy.Cover(c.steps, int(row+c.width)-1)
		for _, face := range c.silent {
			c.steps[row+face+whenCalled] = stay(id)
		}
	}
	return c.keys[id].row
}

func stay(id lazy.ID) cachedStep { return cachedStep(id)<<nextShift | plainStep | wrongBias }

// pack also tells the observer, as a step is packed when a node first takes it.
func pack(pop *engine.Population, from, to lazy.ID) cachedStep {
	pop.Observe(from, to)
	effect := pop.Effect(from, to)
	if effect != 0 && !pop.HasSimpleGoal() {
		return cachedStep(to)<<nextShift | wrongBias // not plain, so that the tally sees it
	}
	step := cachedStep(to)<<nextShift | cachedStep(effect+wrongBias)
	if from == to || !pop.Table.Info[from].Dormant && !pop.Table.Info[to].Dormant {
		step |= plainStep
	}
	return step
}
