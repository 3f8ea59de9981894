package everyn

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

// Cases covers every input with n ≥ 2 once. The tie, whose majority is 0, is last.
var Cases = []Case{{0, NoMinority}, {0, SomeMinority}, {1, NoMinority}, {1, SomeMinority}, {0, Tie}}

// Inputs gives the nodes of each bit in the least input of a case. Every other adds multiples of the rays.
func (c Case) Inputs() (least [2]int64, rays [][2]int64) {
	oneOfEach := [2]int64{1, 1}
	var oneOfMajority [2]int64
	oneOfMajority[c.Majority] = 1
	switch c.Minority {
	case NoMinority:
		least[c.Majority] = 2
		return least, [][2]int64{oneOfMajority}
	case SomeMinority:
		least[c.Majority] = 2
		least[1-c.Majority] = 1
		return least, [][2]int64{oneOfMajority, oneOfEach}
	}
	return oneOfEach, [][2]int64{oneOfEach}
}
