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

// These are the allowances for each configuration that the limit permits. They keep the chain's memory, and the time to
// build it, in proportion to that one limit.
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
	// switchInto has the switch that leads to a configuration.
	switchInto map[int32]int32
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
	if allowed := largestN[a.Model()]; uint64(p.N) > allowed.Default {
		return nil, allowed.Refuse("n is too large for an exact solution", 0, 0)
	}
	c := &chain{
		table: lazy.NewTable(a),
		sync:  a.Model() == automaton.Sync,
		n:     p.N,
		limit: int(limit.Configurations.Or(uint64(max(p.MaxConfigurations, 0)))),
		first: []int{0},
	}
	b := &builder{chain: c, goal: goal.For(a, start.Lead()), numbers: map[string]int32{}, switchInto: map[int32]int32{}}
	var config []stateCount
	for _, group := range start.Present() {
		config = append(config, stateCount{b.table.Intern(group.State), int32(group.Nodes.Int64())})
	}
	b.number(config)
	return b, nil
}

// build explores the whole chain, and finds each configuration's fate.
func build(ctx context.Context, a automaton.Automaton, p Problem) (*chain, error) {
	b, err := newBuilder(a, p)
	if err != nil {
		return nil, err
	}
	var config []stateCount
	maxTried := 0 // from one configuration
	for x := 0; x < len(b.keys); x++ {
		before := b.tried
		config = decode(config[:0], b.keys[x])
		b.expand(x, config, func() bool { return b.excess() == "" && b.report(ctx) == nil })
		if b.recounts {
			return nil, errRecounts
		}
		maxTried = max(maxTried, b.tried-before)
		if excess := b.excess(); excess != "" {
			allowed := uint64(b.limit)
			return nil, limit.ConfigurationsInMemory.Refuse(excess+" (allow 600 bytes for each)", allowed, 0)
		}
		if err := cmp.Or(b.table.Err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	b.allowForRounding(maxTried)
	b.classify()
	return b.chain, nil
}

// errRecounts refuses the one case in which τ is not the end of the last loss of the goal. While
// nobody is counted both bits meet it, and only later steps tell which of them has done so for good.
var errRecounts = fmt.Errorf("%w: all nodes can be exempt at once and then be counted again, which the chain cannot follow "+
	"if either bit may win; name the winner in the goal, or simulate", automaton.ErrLimit)

// expand adds the transitions of x, for as long as keepGoing says so.
func (b *builder) expand(x int, config []stateCount, keepGoing func() bool) {
	switch {
	case b.isSwitch(int32(x)):
		b.addEdge(x, b.numbers[b.keys[x]], 1, false)
	case b.goal.Once && !b.wrong[x]:
		// The run is over.
	default:
		b.transitions(config, func(t *transition) bool {
			b.add(x, t)
			return keepGoing()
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
func (b *builder) allowForRounding(maxTried int) {
	// The roundings allowed for the chance of an activation, and for each coin of a toss.
	const activationRoundings, coinRoundings = 4, 8
	// Transitions with one result are added up, at one rounding each.
	b.chanceError += float64(unit * float64(maxTried+activationRoundings))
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

func (c *chain) maxTransitions() int { return transitionsEach*c.limit + allowance }

// excess says in what way the chain is too large, if it is.
func (b *builder) excess() string {
	switch {
	case len(b.keys) > b.limit:
		return "the chain has too many configurations"
	case len(b.to) > b.maxTransitions():
		return tooManyTransitions
	case b.tried > triesEach*b.limit+allowance:
		return tooManyTries
	case b.keySize > keyBytesEach*b.limit+allowance:
		return tooManyEntries
	case len(b.table.Info) >= min(b.limit/configurationsPerState+allowance, 1<<entryBits):
		return tooManyStates
	}
	return ""
}

var (
	tooManyTransitions = fmt.Sprintf("the chain has over %d transitions for each configuration allowed", transitionsEach)
	tooManyTries       = fmt.Sprintf("the steps can turn out in over %d ways for each configuration allowed", triesEach)
	tooManyEntries     = fmt.Sprintf("the nodes are spread over more than %d states for each configuration allowed", keyBytesEach/entrySize)
	tooManyStates      = fmt.Sprintf("the nodes can be in over one state for each %d configurations allowed", configurationsPerState)
)

// number returns the number of a configuration, adding it if it is new.
func (b *builder) number(config []stateCount) int32 {
	config = normalize(config)
	b.key = encode(b.key[:0], config)
	x, ok := b.numbers[string(b.key)]
	if ok {
		return x
	}
	var tally goal.Tally
	callers := int32(0)
	for _, p := range config {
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

// append lists a configuration or a switch, and returns its number.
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

// add makes a transition an edge. If it takes the goal from one bit to the other, it leads through a switch.
func (b *builder) add(from int, t *transition) {
	b.tried++
	to := b.number(t.config)
	before, after := b.met[from], b.met[to]
	if before == goal.Only(0)|goal.Only(1) && after != before {
		b.recounts = true
	}
	if before != 0 && after != 0 && before&after == 0 {
		if _, known := b.switchInto[to]; !known {
			b.switchInto[to] = b.append(b.keys[to], after, true, 0)
			b.switches++
		}
		to = b.switchInto[to]
	}
	b.addEdge(from, to, t.chance, t.isCall)
}

// addEdge adds an edge, or adds its chance to an existing edge with the same ends and cost.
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
