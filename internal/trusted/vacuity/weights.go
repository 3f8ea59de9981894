package vacuity

import (
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// weights gives each state an integer. No exempt state has a positive weight, and no event lowers the
// total weight of the nodes. So if the total is positive at the start, some node is always counted.
// This covers what a trap cannot, such as a majority that outlasts the minority when the two cancel in pairs.
type weights []int64

// maxPasses ends a search for weights that keeps lowering them.
const maxPasses = 20

// keepsWeight reports whether it finds weights that are positive on all these starts.
// It tries the weight 1 for all counted states, and then for those of each belief.
func (n *net) keepsWeight(starts ...goal.Start) bool {
	for _, belief := range []automaton.Belief{automaton.None, 0, 1} {
		w := n.findWeights(func(s int) bool {
			return n.counted[s] && (belief == automaton.None || n.table.Info[s].Belief == belief)
		})
		if w != nil && !slices.ContainsFunc(starts, func(s goal.Start) bool { return n.total(w, s).Sign() <= 0 }) {
			return true
		}
	}
	return false
}

// findWeights gives some states the weight 1, and lowers the others from 0 as far as the events need. It may return nil.
func (n *net) findWeights(isOne func(state int) bool) weights {
	w := make(weights, len(n.counted))
	for s := range w {
		if isOne(s) {
			w[s] = 1
		}
	}
	for range maxPasses {
		lowered := false
		for _, e := range n.events {
			if w[e.from[0]]+w[e.from[1]] <= w[e.to[0]]+w[e.to[1]] {
				continue
			}
			i := slices.IndexFunc(e.from[:], func(s lazy.ID) bool { return w[s] <= 0 && !slices.Contains(e.to[:], s) })
			if i < 0 {
				return nil
			}
			w[e.from[i]]--
			lowered = true
		}
		if !lowered {
			return w
		}
	}
	return nil
}

func (n *net) total(w weights, start goal.Start) *big.Int {
	sum := new(big.Int)
	for _, group := range start.Present() {
		weight := big.NewInt(w[n.table.Intern(group.State)])
		sum.Add(sum, weight.Mul(weight, group.Nodes))
	}
	return sum
}
