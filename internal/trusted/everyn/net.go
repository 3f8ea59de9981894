package everyn

import (
	"context"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
)

// Net is the Petri net of a protocol: every way in which an activation can change a configuration of the reachable states.
type Net struct {
	Names  []string
	Belief []automaton.Belief
	// Start is the state of each input.
	Start [2]int32
	// Extras are the nodes without an input, which are the same at every n.
	Extras []Extra
	Moves  []Move

	automaton automaton.Automaton
	roles     []int32 // by state
	// numbers is the inverse of Names.
	numbers map[string]int32
	// known has the keys of Moves.
	known map[moveKey]bool
	// pairs lists the pairs of states that some move needs, and place finds one, counting from 1.
	pairs [][2]int32
	place []int32
}

// Extra is some nodes that start in one state.
type Extra struct {
	State int32
	Nodes *big.Int
}

// unneeded is the place of every pair that no move needs.
const unneeded = 0

// Move takes one node, or two, from some states to others. Both lists are sorted.
type Move struct{ From, To []int32 }

// moveKey is equal for two moves of a net only if they are.
type moveKey struct {
	nodes    int
	from, to [2]int32
}

// NewNet explores an async automaton. Every result of positive chance is a move.
func NewNet(ctx context.Context, a automaton.Automaton) (*Net, error) {
	t := lazy.NewTable(a)
	n := &Net{automaton: a, numbers: map[string]int32{}, known: map[moveKey]bool{}}
	for bit := range n.Start {
		n.Start[bit] = t.Intern(a.Initial(bit))
	}
	for _, extra := range automaton.ConditionsOf(a).Start {
		n.Extras = append(n.Extras, Extra{t.Intern(extra.State), extra.Nodes})
	}
	// The table grows as moves find states. Each pair is tried when its later state has its turn.
	for p := int32(0); int(p) < len(t.Info); p++ {
		if len(t.Info) > int(limit.ProofStates.Default) {
			return nil, limit.ProofStates.Refuse("the protocol has too many states", 0, 0)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n.addState(a.Name(t.Info[p].State), t.Info[p].Belief)
		n.roles = append(n.roles, t.Info[p].Role)
		n.addIdleSteps(t, p)
		for q := range p + 1 {
			n.addCalls(t, p, q)
			n.addCalls(t, q, p)
		}
		// The table takes a faulty step for one that changes nothing.
		if t.Err != nil {
			return nil, t.Err
		}
	}
	n.listPairs()
	return n, nil
}

func (n *Net) addState(name string, belief automaton.Belief) {
	if _, taken := n.numbers[name]; !taken {
		n.numbers[name] = int32(len(n.Names))
	}
	n.Names = append(n.Names, name)
	n.Belief = append(n.Belief, belief)
}

func (n *Net) addIdleSteps(t *lazy.Table, p int32) {
	if t.Info[p].Initiates {
		return
	}
	for _, r := range t.Law(p, automaton.Idle, p) {
		n.addMove([]int32{p}, []int32{r.To})
	}
}

func (n *Net) addCalls(t *lazy.Table, caller, responder int32) {
	if !t.Info[caller].Initiates {
		return
	}
	for _, r := range t.Call(caller, responder) {
		n.addMove([]int32{caller, responder}, []int32{r.To[0], r.To[1]})
	}
}

// addMove keeps a move if it changes the counts and is new.
func (n *Net) addMove(from, to []int32) {
	slices.Sort(from)
	slices.Sort(to)
	if slices.Equal(from, to) {
		return
	}
	key := moveKey{nodes: len(from)}
	copy(key.from[:], from)
	copy(key.to[:], to)
	if !n.known[key] {
		n.known[key] = true
		n.Moves = append(n.Moves, Move{From: from, To: to})
	}
}

func (n *Net) listPairs() {
	states := len(n.Names)
	n.place = make([]int32, states*states)
	for _, m := range n.Moves {
		if len(m.From) == 1 {
			continue
		}
		p, q := m.From[0], m.From[1]
		if n.pair(p, q) != unneeded {
			continue
		}
		n.pairs = append(n.pairs, [2]int32{p, q})
		n.place[int(p)*states+int(q)] = int32(len(n.pairs))
		n.place[int(q)*states+int(p)] = int32(len(n.pairs))
	}
}

// pair is the place of two states, in either order.
func (n *Net) pair(p, q int32) int32 { return n.place[int(p)*len(n.Names)+int(q)] }

// Fire returns the sorted states of some nodes after the move, or nil if they lack a node that it needs.
func (m Move) Fire(nodes []int32) []int32 {
	rest := without(nodes, m.From)
	if len(rest) != len(nodes)-len(m.From) {
		return nil
	}
	rest = append(rest, m.To...)
	slices.Sort(rest)
	return rest
}

// without takes one node away for each of taken, where there is one.
func without(nodes, taken []int32) []int32 {
	nodes = slices.Clone(nodes)
	for _, p := range taken {
		if i := slices.Index(nodes, p); i >= 0 {
			nodes = slices.Delete(nodes, i, i+1)
		}
	}
	return nodes
}
