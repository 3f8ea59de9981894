package tube

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// tail turns a risk into a bound on the noise, by Lemma H.
type tail struct {
	// nodes is n. nodesPerEvent is the c of Lemma H, the maximum number of nodes that one activation changes: 1 or 2.
	nodes, nodesPerEvent float64
	risk                 float64
	// logs is at least ln(2/risk).
	logs float64
}

func newTail(nodes, nodesPerEvent, risk float64) tail {
	return tail{nodes: nodes, nodesPerEvent: nodesPerEvent, risk: risk, logs: max(up(portable.Log(2/risk)), 0)}
}

// deviation is the first bound of Lemma H. It bounds the noise of a weighted sum of shares at all moments at once, except with
// the tail's risk. jump is a, the largest change of a node's weight in one move. squares is v: the squares of those changes
// have an expected sum of at most n·v. With L = logs, the bound is
//
//	√(2·c·squares·L/n) + c·jump·L/(3n).
func (t tail) deviation(squares, jump float64) float64 {
	scale := t.nodesPerEvent * t.logs / t.nodes
	return up(math.Sqrt(2*squares*scale) + float64(jump*scale)/3)
}

// ofSet returns M⁺_g and ρ_g of Lemma G, for a set that at most n·crossings nodes are expected to enter or leave. If that
// number is below the tail's risk, it bounds the chance of any crossing. Without a crossing, the noise is only what the mean
// flow has moved.
func (t tail) ofSet(crossings float64) (noise, risk float64) {
	if mean := up(crossings * t.nodes); mean <= t.risk {
		return crossings, mean
	}
	return t.deviation(crossings, 1), t.risk
}
