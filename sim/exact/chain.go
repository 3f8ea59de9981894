package exact

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// unit is the relative error of one float64 operation.
const unit = 0x1p-53

// chain is the configurations reachable from the start, which is number 0, in
// the order of a breadth-first search.
type chain struct {
	table *lazy.Table
	sync  bool
	n     int64
	// limit is the most configurations. All else that takes memory is held in proportion.
	limit int
	keys  []string
	wrong []bool // some node's belief is not the majority
	// callers is what a step with isCall costs.
	callers []int32
	// The transitions of x are first[x] … first[x+1]−1.
	first  []int
	to     []int32
	chance []float64
	isCall []bool
	// fuzz bounds the relative error of a chance.
	fuzz float64
	// tosses is the most that an event has had.
	tosses int

	component []int32 // numbered so that no transition leads to a higher one
	fate      []fate
}

func (c *chain) cost(from int32, edge int) float64 {
	if c.isCall[edge] {
		return float64(c.callers[from])
	}
	return 0
}

// pile is the nodes in one state. A configuration is its piles in order of ID.
type pile struct {
	id    lazy.ID
	nodes int32
}

// In a key, a pile is two numbers of pileBits, in pileSize bytes.
const pileBits, pileSize = 24, 6

// The law of a sync round takes n² steps to find.
var largestN = map[automaton.Model]limit.Limit{automaton.Async: limit.AsyncChain, automaton.Sync: limit.SyncChain}

// encode makes keys that sort like vectors of counts, which keeps neighbours
// close in the solver's order.
func encode(key []byte, piles []pile) []byte {
	for _, p := range piles {
		id := ^p.id
		key = append(key, byte(id>>16), byte(id>>8), byte(id), byte(p.nodes>>16), byte(p.nodes>>8), byte(p.nodes))
	}
	return key
}

func decode(piles []pile, key string) []pile {
	number := func(s string) int32 { return int32(s[0])<<16 | int32(s[1])<<8 | int32(s[2]) }
	for ; key != ""; key = key[pileSize:] {
		piles = append(piles, pile{^number(key) & (1<<pileBits - 1), number(key[3:])})
	}
	return piles
}

// tidy sorts piles, merges those of one state and drops the empty ones.
func tidy(piles []pile) []pile {
	slices.SortFunc(piles, func(a, b pile) int { return int(a.id - b.id) })
	merged := piles[:0]
	for _, p := range piles {
		if last := len(merged) - 1; last >= 0 && merged[last].id == p.id {
			merged[last].nodes += p.nodes
		} else {
			merged = append(merged, p)
		}
	}
	return slices.DeleteFunc(merged, func(p pile) bool { return p.nodes == 0 })
}

// transition is one way in which a configuration can move on.
type transition struct {
	piles  []pile // the result, not yet tidy
	chance float64
	isCall bool
	// moves are the calls that are answered, and the idle steps.
	moves []move
}

// move is some calls with one result, or idle steps, whose second nodes mean nothing.
type move struct {
	from, to lazy.Pair
	times    int32
	idle     bool
}

// with returns the piles with a move's results added.
func (m move) with(piles []pile) []pile {
	if piles = append(piles, pile{m.to[0], m.times}); m.idle {
		return piles
	}
	return append(piles, pile{m.to[1], m.times})
}

// law lists the results of a move.
func (c *chain) law(m move) []lazy.Result[lazy.Pair] {
	if c.table.Random() {
		side := automaton.Caller
		if m.idle {
			side = automaton.Idle
		}
		c.tosses = max(c.tosses, len(c.table.TossesOf(m.from[0], side, m.from[1])))
	}
	if !m.idle {
		return c.table.Call(m.from[0], m.from[1])
	}
	var law []lazy.Result[lazy.Pair]
	for _, r := range c.table.Law(m.from[0], automaton.Idle, m.from[0]) {
		law = append(law, lazy.Result[lazy.Pair]{To: lazy.Pair{r.To}, Chance: r.Chance})
	}
	return law
}

// transitions visits a configuration's transitions until visit returns false.
func (c *chain) transitions(piles []pile, visit func(*transition) bool) {
	if c.sync {
		c.rounds(piles, visit)
	} else {
		c.rings(piles, visit)
	}
}

func (c *chain) rings(piles []pile, visit func(*transition) bool) {
	var t transition
	ring := func(m move, chance float64) bool {
		for _, r := range c.law(m) {
			if t.piles, m.to = append(append(t.piles[:0], piles...), pile{m.from[0], -1}), r.To; !m.idle {
				t.piles = append(t.piles, pile{m.from[1], -1})
			}
			if t.piles, t.chance, t.isCall, t.moves = m.with(t.piles), chance*r.Chance, !m.idle, append(t.moves[:0], m); !visit(&t) {
				return false
			}
		}
		return true
	}
	n := float64(c.n)
	for _, a := range piles {
		if !c.table.Info[a.id].Initiates {
			if !ring(move{from: lazy.Pair{a.id}, times: 1, idle: true}, float64(a.nodes)/n) {
				return
			}
			continue
		}
		for _, b := range piles {
			if b.id == a.id {
				b.nodes--
			}
			if b.nodes > 0 && !ring(move{from: lazy.Pair{a.id, b.id}, times: 1}, float64(a.nodes)*float64(b.nodes)/(n*(n-1))) {
				return
			}
		}
	}
}

// transitionsEach is the transitions that a chain may have for each configuration allowed.
const transitionsEach = 10

// builder explores a chain within its limits.
type builder struct {
	*chain
	majority       int
	numbers        map[string]int32
	key            []byte
	tried, keySize int
	// slots has, by configuration, the latest edge into it plus one.
	slots [][2]int
}

// newBuilder returns a chain that has only its start.
func newBuilder(a automaton.Automaton, p Problem) (*builder, error) {
	if p.N < 2 || p.Ones < 0 || p.Ones > p.N {
		return nil, errors.New("the chain needs N ≥ 2 and 0 ≤ Ones ≤ N")
	}
	if most := largestN[a.Model()]; uint64(p.N) > most.Default {
		return nil, most.Refuse("n is too large for an exact solution", 0, 0)
	}
	b := &builder{
		chain: &chain{table: lazy.NewTable(a), sync: a.Model() == automaton.Sync, n: p.N, first: []int{0},
			limit: int(limit.Configurations.Or(uint64(max(p.MaxConfigurations, 0))))},
		numbers: map[string]int32{},
	}
	if p.Ones > p.N-p.Ones {
		b.majority = 1
	}
	var piles []pile
	for bit, k := range [2]int64{p.N - p.Ones, p.Ones} {
		if k > 0 {
			piles = append(piles, pile{b.table.Intern(a.Initial(bit)), int32(k)})
		}
	}
	b.number(piles)
	return b, nil
}

func build(ctx context.Context, a automaton.Automaton, p Problem) (*chain, error) {
	b, err := newBuilder(a, p)
	if err != nil {
		return nil, err
	}
	var piles []pile
	most := 0
	for x := 0; x < len(b.keys); x++ {
		before := b.tried
		piles = decode(piles[:0], b.keys[x])
		b.transitions(piles, func(t *transition) bool {
			b.add(x, t)
			return b.excess() == "" && (b.tried%(1<<14) != 0 ||
				progress.Report(ctx, "building the chain at n = %s: %s", numeral.Int(p.N), words.Count(len(b.keys), "configuration")) == nil)
		})
		b.first, most = append(b.first, len(b.to)), max(most, b.tried-before)
		if excess, most := b.excess(), uint64(b.limit); excess != "" {
			return nil, limit.Configurations.Refuse(excess+" (allow 600 bytes for each)", most, limit.Configurations.More(most, 0))
		}
		if err := cmp.Or(b.table.Err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	// Transitions with one result are added up, at one rounding each.
	b.fuzz += float64(unit * float64(most+4))
	if b.table.Random() {
		// A result's chance is a sum of products of coins, and a round has n of them.
		events := map[bool]int64{true: b.n, false: 1}[b.sync]
		b.fuzz += float64(unit * float64(events*int64(b.tosses+8*int(limit.EventCoins.Default))))
	}
	b.classify()
	return b.chain, nil
}

func (c *chain) mostTransitions() int { return transitionsEach*c.limit + 1000 }

// excess says in what way the chain is too large, if it is.
func (b *builder) excess() string {
	switch {
	case len(b.keys) > b.limit:
		return "the chain has too many configurations"
	case len(b.to) > b.mostTransitions():
		return "the chain has over 10 transitions for each configuration allowed"
	case b.tried > 30*b.limit+1000:
		return "the steps can turn out in over 30 ways for each configuration allowed"
	case b.keySize > 100*b.limit+1000:
		return "the nodes are spread over more than 16 states for each configuration allowed"
	case len(b.table.Info) >= min(b.limit/4+1000, 1<<pileBits):
		return "the nodes can be in over one state for each 4 configurations allowed"
	}
	return ""
}

func (b *builder) number(piles []pile) int32 {
	piles = tidy(piles)
	b.key = encode(b.key[:0], piles)
	x, ok := b.numbers[string(b.key)]
	if ok {
		return x
	}
	wrong, callers := false, int32(0)
	for _, p := range piles {
		info := &b.table.Info[p.id]
		if wrong = wrong || !info.Belief.Is(b.majority); info.Initiates {
			callers += p.nodes
		}
	}
	if !b.sync {
		callers = 1
	}
	x, key := int32(len(b.keys)), string(b.key)
	b.numbers[key], b.keys, b.keySize = x, append(b.keys, key), b.keySize+len(key)
	b.wrong, b.callers, b.slots = append(b.wrong, wrong), append(b.callers, callers), append(b.slots, [2]int{})
	return x
}

func (b *builder) add(from int, t *transition) {
	b.tried++
	to := b.number(t.piles)
	slot := &b.slots[to][0]
	if t.isCall {
		slot = &b.slots[to][1]
	}
	if *slot > b.first[from] {
		b.chance[*slot-1] += t.chance
		return
	}
	b.to, b.chance, b.isCall = append(b.to, to), append(b.chance, t.chance), append(b.isCall, t.isCall)
	*slot = len(b.to)
}
