package flow

// clansPerNode is the number of independent clans for each wrong node, once wrong nodes are rare.
//
// They then meet only right ones, whose shares x have settled, so they form a branching process. A clan is the
// wrong descendants of one node. A table in which wrong nodes breed has fewer clans for as many nodes, and so is
// done sooner. For one node in each state, this follows the chance that its clan is alive and the clan's mean size,
// until most clans have died. The result is the ratio of the two.
//
// For the sync model it is taken as 1, which errs towards a higher cost.
func (n *network) clansPerNode(x *shares) float64 {
	const (
		// The errors of Euler steps of this length mostly cancel in the ratio.
		step = 0.25
		// The ratio has settled when the clans have shrunk to this share.
		settled   = 0.03
		mostSteps = 100
	)
	wrongAtFirst := n.wrong(x)
	if n.sync || wrongAtFirst <= 0 {
		return 1
	}
	var alive, size shares
	for _, s := range n.wrongStates {
		alive[s], size[s] = 1, 1
	}
	ratio := 1.0
	for range mostSteps {
		nextAlive, nextSize := alive, size
		for _, m := range n.meetings {
			wrong, right := m.from[0], m.from[1]
			if n.isWrong.Has(right) {
				wrong, right = right, wrong
			}
			if n.isWrong.Has(right) || !n.isWrong.Has(wrong) {
				continue
			}
			chance := step * x[right]
			a, b := m.to[0], m.to[1]
			either := alive[a] + alive[b] - float64(alive[a]*alive[b])
			nextAlive[wrong] += float64(chance * (either - alive[wrong]))
			nextSize[wrong] += float64(chance * (size[a] + size[b] - size[wrong]))
		}
		for _, s := range n.listeners {
			if !n.isWrong.Has(s) {
				continue
			}
			for _, to := range n.idle[s] {
				nextAlive[s] += float64(step / 2 * (alive[to] - alive[s]))
				nextSize[s] += float64(step / 2 * (size[to] - size[s]))
			}
		}
		alive, size = nextAlive, nextSize
		var clans, nodes float64
		for _, s := range n.wrongStates {
			clans += float64(x[s] * alive[s])
			nodes += float64(x[s] * size[s])
		}
		if nodes > wrongAtFirst*mostGrowth {
			return 1
		}
		ratio = clans / nodes
		if nodes < settled*wrongAtFirst {
			break
		}
	}
	return ratio
}

// mostGrowth is a growth of the clans which shows that they do not die out, so that the ratio means nothing.
const mostGrowth = 2
