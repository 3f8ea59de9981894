package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// The law of a sync round takes n² steps to find.
var largestN = map[automaton.Model]limit.Limit{automaton.Async: limit.AsyncChain, automaton.Sync: limit.SyncChain}

// What a chain may have for each configuration allowed. These keep its memory and the
// time to build it in proportion to that one limit.
const (
	transitionsEach = 10
	// triesEach counts transitions before those with one result are merged.
	triesEach    = 30
	keyBytesEach = 100
	// A state takes more memory than a configuration, so it may have one for every few.
	configurationsPerState = 4
	// allowance is added to each of them, so that a tiny limit is one on configurations alone.
	allowance = 1000
)

// triesPerReport is the transitions tried between two reports of progress.
const triesPerReport = 1 << 14

// builder explores a chain within its limits.
type builder struct {
	*chain
	majority int
	numbers  map[string]int32 // by key
	key      []byte           // working space
	// tried counts the transitions before merging, and keySize the bytes of all keys.
	tried, keySize int
	// slots has, by configuration, the latest edge into it plus one: without a call, and with one.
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
	c := &chain{
		table: lazy.NewTable(a),
		sync:  a.Model() == automaton.Sync,
		n:     p.N,
		limit: int(limit.Configurations.Or(uint64(max(p.MaxConfigurations, 0)))),
		first: []int{0},
	}
	b := &builder{chain: c, numbers: map[string]int32{}}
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

// build explores the whole chain, and finds each configuration's fate.
func build(ctx context.Context, a automaton.Automaton, p Problem) (*chain, error) {
	b, err := newBuilder(a, p)
	if err != nil {
		return nil, err
	}
	var piles []pile
	mostTried := 0 // from one configuration
	for x := 0; x < len(b.keys); x++ {
		before := b.tried
		piles = decode(piles[:0], b.keys[x])
		b.transitions(piles, func(t *transition) bool {
			b.add(x, t)
			return b.excess() == "" && b.report(ctx) == nil
		})
		b.first = append(b.first, len(b.to))
		mostTried = max(mostTried, b.tried-before)
		if excess := b.excess(); excess != "" {
			most := uint64(b.limit)
			return nil, limit.ConfigurationsInMemory.Refuse(excess+" (allow 600 bytes for each)", most, 0)
		}
		if err := cmp.Or(b.table.Err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	b.allowForRounding(mostTried)
	b.classify()
	return b.chain, nil
}

// report tells of the progress now and then, and returns an error if the work must end.
func (b *builder) report(ctx context.Context) error {
	if b.tried%triesPerReport != 0 {
		return nil
	}
	return progress.Report(ctx, "building the chain at n = %s: %s", numeral.Int(b.n), words.Count(len(b.keys), "configuration"))
}

// allowForRounding adds to chanceError what the chances have lost outside the law of a round.
func (b *builder) allowForRounding(mostTried int) {
	// The roundings allowed for the chance of a ring, and for each coin of a toss.
	const ringRoundings, coinRoundings = 4, 8
	// Transitions with one result are added up, at one rounding each.
	b.chanceError += float64(unit * float64(mostTried+ringRoundings))
	if !b.table.Random() {
		return
	}
	// A result's chance is a sum of products of coins, and a round has n of them.
	events := int64(1)
	if b.sync {
		events = b.n
	}
	perEvent := int64(b.tosses + coinRoundings*int(limit.EventCoins.Default))
	b.chanceError += float64(unit * float64(events*perEvent))
}

func (c *chain) mostTransitions() int { return transitionsEach*c.limit + allowance }

// excess says in what way the chain is too large, if it is.
func (b *builder) excess() string {
	switch {
	case len(b.keys) > b.limit:
		return "the chain has too many configurations"
	case len(b.to) > b.mostTransitions():
		return tooManyTransitions
	case b.tried > triesEach*b.limit+allowance:
		return tooManyTries
	case b.keySize > keyBytesEach*b.limit+allowance:
		return tooManyPiles
	case len(b.table.Info) >= min(b.limit/configurationsPerState+allowance, 1<<pileBits):
		return tooManyStates
	}
	return ""
}

var (
	tooManyTransitions = fmt.Sprintf("the chain has over %d transitions for each configuration allowed", transitionsEach)
	tooManyTries       = fmt.Sprintf("the steps can turn out in over %d ways for each configuration allowed", triesEach)
	tooManyPiles       = fmt.Sprintf("the nodes are spread over more than %d states for each configuration allowed", keyBytesEach/pileSize)
	tooManyStates      = fmt.Sprintf("the nodes can be in over one state for each %d configurations allowed", configurationsPerState)
)

// number returns that of a configuration, which it adds if it is new.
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
		wrong = wrong || !info.Belief.Is(b.majority)
		if info.Initiates {
			callers += p.nodes
		}
	}
	if !b.sync {
		callers = 1
	}
	x = int32(len(b.keys))
	key := string(b.key)
	b.numbers[key] = x
	b.keys = append(b.keys, key)
	b.keySize += len(key)
	b.wrong = append(b.wrong, wrong)
	b.callers = append(b.callers, callers)
	b.slots = append(b.slots, [2]int{})
	return x
}

// add makes a transition an edge, or adds its chance to an edge with the same ends and cost.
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
	b.to = append(b.to, to)
	b.chance = append(b.chance, t.chance)
	b.isCall = append(b.isCall, t.isCall)
	*slot = len(b.to)
}
