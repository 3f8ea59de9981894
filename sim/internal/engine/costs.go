package engine

// The work of a sync round on counts, in the units of Population.Work. It decides when a run looks for its outcome and
// which engine is chosen, so a change can change seeded runs.
const (
	// RoundWork is for drawing the number of pairs.
	RoundWork = 200
	// RoundMoveWork is for each set of nodes that take the same step.
	RoundMoveWork = 20
)

// The parts of Population.ExtraWork.
const (
	// RuleWork is for finding the next state of one node from the rules.
	RuleWork = 20
	// StateWork is for numbering a new state, and learning its first few steps.
	StateWork = 100
	// DrawWork is for drawing the result of an activation from a law that is known.
	DrawWork = 4
)

// MaxRoundIDs is the number of IDs above which a sync engine on counts forgets the empty
// states. Each round goes through all IDs, but forgetting also drops the steps learnt.
func MaxRoundIDs(live int) int {
	const perLiveState, spare = 8, 256
	return perLiveState*live + spare
}

// An engine on nodes forgets the empty states seldom, as it must then renumber every node.
const (
	// MinIDsToForget is the number of IDs up to which it never does.
	MinIDsToForget = 1 << 15
	// IDsPerLiveState is how far the IDs may outgrow the live states before it does so again.
	IDsPerLiveState = 4
)
