package everyn

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
)

// Argument is the proof of one case. A split is followed by the steps of its first branch, and then those of the other.
type Argument struct {
	Case
	Steps []Step `json:"steps"`
}

// Rule names a method of Facts.
type Rule string

// The rules.
const (
	Rank      Rule = "rank"
	Layer     Rule = "layer"
	Split     Rule = "split"
	Invariant Rule = "invariant"
	Run       Rule = "run"
)

// Step is a rule with its evidence.
type Step struct {
	Rule Rule `json:"rule"`
	// Weights is indexed by state, and 0 where it has none.
	Weights map[string]json.Number `json:"weights,omitempty"`
	Moves   []NamedMove            `json:"moves,omitempty"`
	State   string                 `json:"state,omitempty"`
	AtLeast int32                  `json:"at_least,omitempty"`
}

// NamedMove is a Move as a file has it.
type NamedMove struct {
	From []string `json:"from"`
	To   []string `json:"to"`
}

const (
	// MaxAtLeast is the largest count of a split. It keeps the nodes that C is known to have few.
	MaxAtLeast = 16
	// MaxDigits is the length of the longest weight. It keeps the sums quick.
	MaxDigits = 200
)

// Read turns the names in a step into numbers.
func (n *Net) Read(s Step) (w Weights, moves []Move, err error) {
	w, err = n.readWeights(s.Weights)
	if err != nil {
		return nil, nil, err
	}
	for _, named := range s.Moves {
		m := Move{From: n.readNodes(named.From), To: n.readNodes(named.To)}
		// The layer and the run fire their moves, which the class must then be closed under.
		if !slices.ContainsFunc(n.Moves, m.equal) {
			return nil, nil, errors.New("it names a move that the spec does not have")
		}
		moves = append(moves, m)
	}
	return w, moves, nil
}

func (n *Net) readWeights(named map[string]json.Number) (Weights, error) {
	values := make(map[string]*big.Int, len(named))
	for _, name := range slices.Sorted(maps.Keys(named)) { // sorted, so that the first fault is always the same
		if _, reachable := n.numbers[name]; !reachable {
			return nil, fmt.Errorf("it has a weight for %s, which is no reachable state", name)
		}
		text := string(named[name])
		if len(text) > MaxDigits {
			return nil, fmt.Errorf("the weight of %s has over %d digits", name, MaxDigits)
		}
		value, whole := new(big.Int).SetString(text, 10)
		if !whole {
			return nil, fmt.Errorf("the weight of %s is no whole number", name)
		}
		values[name] = value
	}
	w := make(Weights, len(n.Names))
	for p, name := range n.Names {
		w[p] = values[name]
		if w[p] == nil {
			w[p] = new(big.Int)
		}
	}
	return w, nil
}

// readNodes numbers and sorts some states. An unknown name gets a number that is in no move.
func (n *Net) readNodes(names []string) []int32 {
	var nodes []int32
	for _, name := range names {
		p, reachable := n.numbers[name]
		if !reachable {
			p = -1
		}
		nodes = append(nodes, p)
	}
	slices.Sort(nodes)
	return nodes
}

func (m Move) equal(other Move) bool {
	return slices.Equal(m.From, other.From) && slices.Equal(m.To, other.To)
}
