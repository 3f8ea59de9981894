package tube

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// tail turns a risk into a bound on the noise, by Lemma H.
type tail struct {
	// nodes is n, and together is the most nodes that one ring changes: 1 or 2.
	nodes, together float64
	risk            float64
	// logs is at least ln(2/risk).
	logs float64
}

func newTail(nodes, together, risk float64) tail {
	return tail{nodes: nodes, together: together, risk: risk, logs: max(up(portable.Log(2/risk)), 0)}
}

// deviation bounds the noise of a weighted sum of shares, at all moments at once, but for the
// tail's risk. No move changes its node's weight by more than jump, and the squares of
// those changes have a mean sum of at most n·squares. With c = together and L = logs, it is
//
//	√(2·c·squares·L/n) + c·jump·L/(3n).
func (t tail) deviation(squares, jump float64) float64 {
	scale := t.together * t.logs / t.nodes
	return up(math.Sqrt(2*squares*scale) + float64(jump*scale)/3)
}

// ofSet bounds the noise of the share of a set that n·crossings nodes enter or leave in the
// mean. If even one crossing is within the risk, then but for that chance there is none, and
// the noise is only what the mean flow has moved.
func (t tail) ofSet(crossings float64) (noise, risk float64) {
	if mean := up(crossings * t.nodes); mean <= t.risk {
		return crossings, mean
	}
	return t.deviation(crossings, 1), t.risk
}
