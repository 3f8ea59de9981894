package automaton

// Random is an automaton whose events can have several outcomes. Each event draws one outcome, called a toss, independently of
// all other events. Both nodes of a call see the same toss, and given the toss the event is deterministic.
//
// Its Next gives the result of the event's first toss. Its View is equal for two
// partners only if a node's next state has the same law with both.
type Random interface {
	Automaton
	// Tosses lists the ways in which an event can turn out. Their chances are
	// positive and add up to 1. The list depends only on the roles of the nodes,
	// is the same from both ends of a call, and must not be changed.
	Tosses(s State, side Side, partner State) []Toss
	// NextAfter is the state of a node in s after an event with that toss.
	NextAfter(s State, side Side, partner State, toss uint64) (State, error)
}

// Toss is one way in which an event can turn out.
type Toss struct {
	ID     uint64
	Chance float64
}
