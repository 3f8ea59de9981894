package flow

// lineagesPerNode is the number of independent lineages for each wrong node, once wrong nodes are rare.
//
// Wrong nodes then meet only right ones, whose shares x have settled, so they form a branching process. If wrong nodes
// multiply, the same number of them belong to fewer lineages, and so die out sooner. Starting from one node in each
// state, the function tracks the chance that its lineage survives and the lineage's mean size, until most have died. It
// returns the ratio of the two.
//
// For the sync model it is taken as 1, which errs towards a higher cost.
func (n *system) lineagesPerNode(x *shares) float64 {
	const (
		// The errors of Euler steps of this length mostly cancel in the ratio.
		step = 0.25
		// The ratio has settled when the lineages have shrunk to this share.
		settled  = 0.03
		maxSteps = 100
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
	for range maxSteps {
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
		var lineages, nodes float64
		for _, s := range n.wrongStates {
			lineages += float64(x[s] * alive[s])
			nodes += float64(x[s] * size[s])
		}
		if nodes > wrongAtFirst*maxGrowth {
			return 1
		}
		ratio = lineages / nodes
		if nodes < settled*wrongAtFirst {
			break
		}
	}
	return ratio
}

// maxGrowth is the growth factor beyond which the lineages evidently do not die out, so that the ratio is meaningless.
const maxGrowth = 2
