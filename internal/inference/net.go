// Package inference checks a proof that an async protocol reaches the right consensus
// at every n, in whole numbers. It searches for nothing. docs/prove.md has its rules.
//
// A run ends in a closed class of configurations, which all lead to each other. A proof
// takes a configuration C of that class with a wrong node, and finds a contradiction.
package inference

import (
	"context"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/limit"
)

// Net has every way in which a ring can change the counts of the reachable states.
type Net struct {
	Names  []string
	Belief []automaton.Belief
	// Start is the state of each input.
	Start [2]int32
	Moves []Move
	// pairs lists the pairs of states that some move needs, and place finds one, counting from 1.
	pairs [][2]int32
	place []int32
}

// Move takes one node, or two, from some states to others. Both lists are sorted.
type Move struct{ From, To []int32 }

// NewNet explores an async automaton. Every result of positive chance is a move.
func NewNet(ctx context.Context, a automaton.Automaton) (*Net, error) {
	t, known := lazy.NewTable(a), map[[4]int32]bool{}
	n := &Net{Start: [2]int32{t.Intern(a.Initial(0)), t.Intern(a.Initial(1))}}
	add := func(from, to []int32) {
		slices.Sort(from)
		slices.Sort(to)
		if name := [4]int32{from[0], to[0], slices.Max(from) * int32(len(from)-1), (slices.Max(to) + 1) * int32(len(to)-1)}; !known[name] && !slices.Equal(from, to) {
			known[name], n.Moves = true, append(n.Moves, Move{from, to})
		}
	}
	for p := int32(0); int(p) < len(t.Info) && t.Err == nil; p++ {
		if len(t.Info) > int(limit.ProofStates.Default) {
			return nil, limit.ProofStates.Refuse("the protocol has too many states", 0, 0)
		} else if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if n.Names, n.Belief = append(n.Names, a.Name(t.Info[p].State)), append(n.Belief, t.Info[p].Belief); !t.Info[p].Initiates {
			for _, r := range t.Law(p, automaton.Idle, p) {
				add([]int32{p}, []int32{r.To})
			}
		}
		for q := range p + 1 {
			for _, call := range []lazy.Pair{{p, q}, {q, p}} {
				if t.Info[call[0]].Initiates {
					for _, r := range t.Call(call[0], call[1]) {
						add([]int32{p, q}, []int32{r.To[0], r.To[1]})
					}
				}
			}
		}
	}
	n.place = make([]int32, len(n.Names)*len(n.Names))
	for _, m := range n.Moves {
		if p, q := m.From[0], slices.Max(m.From); len(m.From) == 2 && n.pair(p, q) == 0 {
			n.pairs = append(n.pairs, [2]int32{p, q})
			n.place[int(p)*len(n.Names)+int(q)], n.place[int(q)*len(n.Names)+int(p)] = int32(len(n.pairs)), int32(len(n.pairs))
		}
	}
	return n, t.Err
}

func (n *Net) pair(p, q int32) int32 { return n.place[int(p)*len(n.Names)+int(q)] }

// Case is a family of inputs.
type Case struct {
	Majority int `json:"majority"`
	// Minority is none, some or tie.
	Minority string `json:"minority"`
}

// Cases covers every input with n ≥ 2 once. The tie is last.
var Cases = []Case{{0, "none"}, {0, "some"}, {1, "none"}, {1, "some"}, {0, "tie"}}

// Inputs gives the nodes of each bit in the least input of a case. Every other adds multiples of the rays.
func (c Case) Inputs() (least [2]int64, rays [][2]int64) {
	var one [2]int64
	one[c.Majority] = 1
	switch c.Minority {
	case "none":
		return [2]int64{2 * one[0], 2 * one[1]}, [][2]int64{one}
	case "some":
		return [2]int64{1 + one[0], 1 + one[1]}, [][2]int64{one, {1, 1}}
	}
	return [2]int64{1, 1}, [][2]int64{{1, 1}}
}
