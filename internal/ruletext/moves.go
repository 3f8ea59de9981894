package ruletext

// Mover is an automaton that can list the changes of role in its rules' text.
type Mover interface {
	// Moves lists, for each rule, the changes of role that its text asks for,
	// whether or not an event ever matches it.
	Moves() []Move
}

// Move is a rule's change of one node's role. A line of a table may have two.
type Move struct {
	Rule     int
	From, To int
}
