package envelope

// Step is one step of an envelope, with a range for each class.
type Step struct {
	Time   float64 `json:"time"`
	Ranges []Range `json:"ranges"`
}

// Range bounds the nodes in the class of a state.
type Range struct {
	State string `json:"state"`
	Low   Edge   `json:"low"`
	High  Edge   `json:"high"`
}

// Edge is a count, with the θ and, async, the κ of its proof.
type Edge struct {
	Count float64 `json:"count"`
	// Assumed is what the proofs of an async step assume of that step itself. It is no tighter than Count.
	Assumed float64 `json:"assumed,omitempty"`
	Theta   float64 `json:"theta"`
	Slack   float64 `json:"slack,omitempty"`
}

// Side is +1 for a ceiling and −1 for a floor. So an edge is broken if side·nodes > side·count.
type Side float64

// The two sides of a range.
const (
	Ceiling Side = 1
	Floor   Side = -1
)

// Sides lists both, in the order of [Range.Edges].
var Sides = [2]Side{Floor, Ceiling}

// Edges is the floor and the ceiling.
func (r *Range) Edges() [2]*Edge { return [2]*Edge{&r.Low, &r.High} }

// AsAssumed reports whether the range is within the one assumed.
func (r *Range) AsAssumed() bool {
	return r.Low.Count >= r.Low.Assumed && r.High.Count <= r.High.Assumed
}

// Ending says at which time T a claim's proof stops following the envelope, and gives the evidence that it needs at T.
type Ending struct {
	// Steps is the number of steps before T. Only the fraction Part of the last one counts.
	Steps int     `json:"steps"`
	Part  float64 `json:"part"`
	// Theta is that of the bound on the calls.
	Theta float64 `json:"theta,omitempty"`
	// States, at the end, lead only to right states (upper) or only to wrong ones (failure).
	// An upper bound on a share may do without, and a failure has some only if the goal is simple.
	States []string `json:"states,omitempty"`
	// Bulk has states after step From, for Lemma U.
	Bulk []string `json:"bulk,omitempty"`
	From int      `json:"from,omitempty"`
	// Met counts the last Steps whose ranges show that the goal is met. An upper bound counts the calls until they begin.
	Met int `json:"met,omitempty"`
}
