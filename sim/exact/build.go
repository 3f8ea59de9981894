package exact

import (
	"cmp"
	"context"
	"fmt"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/goal"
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
	goal    goal.Goal
	numbers map[string]int32 // by key
	// turnInto has the turn that leads to a configuration.
	turnInto map[int32]int32
	// recounts is set once a step has led from a configuration in which no node is counted to one in which some is.
	recounts bool
	key      []byte // working space
	// tried counts the transitions before merging, and keySize the bytes of all keys.
	tried, keySize int
	// slots has, by configuration, the latest edge into it plus one: without a call, and with one.
	slots [][2]int
}

// newBuilder returns a chain that has only its start.
func newBuilder(a automaton.Automaton, p Problem) (*builder, error) {
	start, err := goal.Divide(a, big.NewInt(p.N), big.NewInt(p.Ones))
	if err != nil {
		return nil, fmt.Errorf("no chain: %w", err)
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
	b := &builder{chain: c, goal: goal.For(a, start.Lead()), numbers: map[string]int32{}, turnInto: map[int32]int32{}}
	var piles []pile
	for _, group := range start.Present() {
		piles = append(piles, pile{b.table.Intern(group.State), int32(group.Nodes.Int64())})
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
		b.expand(x, piles, func() bool { return b.excess() == "" && b.report(ctx) == nil })
		if b.recounts {
			return nil, errRecounts
		}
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

// errRecounts refuses the one case in which τ is not the end of the last loss of the goal. While
// nobody is counted both bits meet it, and only later steps tell which of them has done so for good.
var errRecounts = fmt.Errorf("%w: all nodes can be exempt at once and then be counted again, which the chain cannot follow "+
	"if either bit may win; name the winner in the goal, or simulate", automaton.ErrLimit)

// expand adds the transitions of x, for as long as goOn says so.
func (b *builder) expand(x int, piles []pile, goOn func() bool) {
	switch {
	case b.isTurn(int32(x)):
		b.addEdge(x, b.numbers[b.keys[x]], 1, false)
	case b.goal.Once && !b.wrong[x]:
		// The run is over.
	default:
		b.transitions(piles, func(t *transition) bool {
			b.add(x, t)
			return goOn()
		})
	}
	b.first = append(b.first, len(b.to))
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
	var tally goal.Tally
	callers := int32(0)
	for _, p := range piles {
		info := &b.table.Info[p.id]
		tally[b.goal.StandOf(info.Role, info.Belief)] += int64(p.nodes)
		if info.Initiates {
			callers += p.nodes
		}
	}
	if !b.sync {
		callers = 1
	}
	key := string(b.key)
	met := b.goal.Met(&tally)
	x = b.append(key, met, met == 0, callers)
	b.allExempt[x] = tally[goal.Exempt] == b.n
	b.numbers[key] = x
	return x
}

// append lists a configuration or a turn, and returns its number.
func (b *builder) append(key string, met goal.Bits, wrong bool, callers int32) int32 {
	b.keys = append(b.keys, key)
	b.keySize += len(key)
	b.met = append(b.met, met)
	b.wrong = append(b.wrong, wrong)
	b.allExempt = append(b.allExempt, false)
	b.callers = append(b.callers, callers)
	b.slots = append(b.slots, [2]int{})
	return int32(len(b.keys) - 1)
}

// add makes a transition an edge. If it takes the goal from one bit to the other, it leads through a turn.
func (b *builder) add(from int, t *transition) {
	b.tried++
	to := b.number(t.piles)
	before, after := b.met[from], b.met[to]
	if before == goal.Only(0)|goal.Only(1) && after != before {
		b.recounts = true
	}
	if before != 0 && after != 0 && before&after == 0 {
		if _, known := b.turnInto[to]; !known {
			b.turnInto[to] = b.append(b.keys[to], after, true, 0)
			b.turns++
		}
		to = b.turnInto[to]
	}
	b.addEdge(from, to, t.chance, t.isCall)
}

// addEdge makes a new one, or adds its chance to an edge with the same ends and cost.
func (b *builder) addEdge(from int, to int32, chance float64, isCall bool) {
	slot := &b.slots[to][0]
	if isCall {
		slot = &b.slots[to][1]
	}
	if *slot > b.first[from] {
		b.chance[*slot-1] += chance
		return
	}
	b.to = append(b.to, to)
	b.chance = append(b.chance, chance)
	b.isCall = append(b.isCall, isCall)
	*slot = len(b.to)
}
