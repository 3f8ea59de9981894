package asynccounts

import (
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// pool is the nodes outside a batch's core. At any time it is the slack, which no core
// activation changes, and a token for each node that a core activation changes: in its old state
// before that activation's time, and in its new state after.
//
// So size = slack.Total + tokens.total + len(lateTokens).
type pool struct {
	rng       *sample.Rand
	reactions []reaction
	size      int64
	// slack is by ID. A state outside the system has no core, so its slack is its count.
	slack sample.Bag
	// tokens holds the tokens of the activations whose time has not been drawn.
	tokens tokens
	// late has the core activations that lay ahead when their time was drawn, and lateTokens their tokens.
	late       []lateActivation
	lateTokens []lateToken
}

type lateActivation struct {
	reaction int32
	time     float64
}

type lateToken struct {
	change
	time float64
}

// nobody is the caller to pass to a draw that excludes no node.
const nobody lazy.ID = -1

// reset puts all nodes into the slack.
func (p *pool) reset(rng *sample.Rand, reactions []reaction, counts []int64) {
	p.rng = rng
	p.reactions = reactions
	p.tokens = newTokens(len(reactions))
	p.slack.Reset(len(counts))
	for id, k := range counts {
		p.slack.Set(lazy.ID(id), k)
	}
}

// start begins a batch, once tokens.left is filled. No activation has a time yet.
func (p *pool) start() {
	p.late = p.late[:0]
	p.lateTokens = p.lateTokens[:0]
	p.tokens.start()
}

// draw returns the state that a uniform pool node has now, leaving out one node of the caller's state.
func (p *pool) draw(now float64, caller lazy.ID) lazy.ID {
	position := p.rng.Below(p.size)
	for position < p.slack.Total {
		id, offset := p.slack.Draw(p.rng)
		if id != caller || offset != 0 {
			return id
		}
		position = p.rng.Below(p.size)
	}
	position -= p.slack.Total
	if position < p.tokens.total {
		return p.reveal(now)
	}
	position -= p.tokens.total
	token := p.lateTokens[position]
	if token.time > now {
		return token.from
	}
	// Its activation has passed, so the node joins the slack.
	last := len(p.lateTokens) - 1
	p.lateTokens[position] = p.lateTokens[last]
	p.lateTokens = p.lateTokens[:last]
	p.slack.Add(token.to, 1)
	return token.to
}

// reveal draws a token and the time of its activation, and returns the token's state now.
func (p *pool) reveal(now float64) lazy.ID {
	drawn := p.tokens.draw(p.rng, p.reactions)
	c := &p.reactions[drawn.reaction]
	p.tokens.take(drawn.reaction, int64(drawn.n))
	node := c.changes[drawn.offset&int64(drawn.n-1)] // the offset modulo n, which is 1 or 2
	time := p.rng.Float()
	if time > now {
		p.late = append(p.late, lateActivation{drawn.reaction, time})
		for _, ch := range c.changes[:c.n] {
			p.lateTokens = append(p.lateTokens, lateToken{ch, time})
		}
		return node.from
	}
	for _, ch := range c.changes[:c.n] {
		p.slack.Add(ch.to, 1)
	}
	return node.to
}
