package everyn

import "github.com/popbound/popbound/internal/trusted/goal"

// Case is a family of inputs.
type Case struct {
	Majority int `json:"majority"`
	// Minority is NoMinority, SomeMinority or Tie.
	Minority string `json:"minority"`
}

// The sizes of a minority.
const (
	NoMinority   = "none"
	SomeMinority = "some"
	Tie          = "tie"
)

// Cases covers every input once: n ≥ 2, and some node has an input. The tie, whose majority is 0, is last.
var Cases = []Case{{0, NoMinority}, {0, SomeMinority}, {1, NoMinority}, {1, SomeMinority}, {0, Tie}}

// Inputs describes the inputs of a case, as the nodes of each bit: each is the smallest one plus a sum of multiples of the
// rays.
func (n *Net) Inputs(c Case) (smallest [2]int64, rays [][2]int64) {
	oneOfEach := [2]int64{1, 1}
	var oneOfMajority [2]int64
	oneOfMajority[c.Majority] = 1
	switch c.Minority {
	case NoMinority:
		smallest[c.Majority] = 2
		if n.Extras != nil {
			smallest[c.Majority] = 1 // an extra node is the second
		}
		return smallest, [][2]int64{oneOfMajority}
	case SomeMinority:
		smallest[c.Majority] = 2
		smallest[1-c.Majority] = 1
		return smallest, [][2]int64{oneOfMajority, oneOfEach}
	}
	return oneOfEach, [][2]int64{oneOfEach}
}

// Goal is the automaton's on the inputs of a case.
func (n *Net) Goal(c Case) *goal.Goal {
	smallest, _ := n.Inputs(c)
	return new(goal.For(n.automaton, int(smallest[1]-smallest[0])))
}

// IsWrong reports whether a node in a state is counted by a goal, and does not believe a bit.
func (n *Net) IsWrong(g *goal.Goal, p, bit int) bool {
	return g.StandOf(n.roles[p], n.Belief[p]).IsWrong(bit)
}
