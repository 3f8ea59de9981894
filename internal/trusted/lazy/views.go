// Package lazy numbers an automaton's states as they are found, and caches its steps. It never lists the declared states, of
// which there may be far too many. Nothing here is safe for concurrent use.
//
// The view that a role has of a partner is all that its rules read of that partner. A face is a class of states that no rule
// of any role can tell apart as partners. A toss is one outcome of the random choices of an event.
//
// Every automaton promises that partners with the same view have the same effect. So a step that was computed for one partner
// holds for all partners with its view.
//
//   - views.go numbers the faces and the views.
//   - stepper.go gives the results of one event, with or without chance.
//   - table.go and table_chance.go cache those results.
package lazy

import "github.com/popbound/popbound/automaton"

// Views numbers the faces of states, and the view that each role has of a face.
type Views struct {
	a        automaton.Automaton
	faces    map[uint64]int32
	examples []automaton.State // by face
	groups   [][2]viewGroup    // by role and side
}

// viewGroup has the views of one role on one side.
type viewGroup struct {
	numbers map[string]int32
	ofFace  []int32 // the view's number plus one, or 0 if not met yet
}

// NewViews starts with no face met.
func NewViews(a automaton.Automaton) *Views {
	return &Views{a: a, faces: map[uint64]int32{}, groups: make([][2]viewGroup, len(a.Roles()))}
}

// Face numbers the face of s, whose traits are t.
func (v *Views) Face(s automaton.State, t automaton.Traits) int32 {
	face, ok := v.faces[t.Face]
	if !ok {
		face = int32(len(v.examples))
		v.faces[t.Face] = face
		v.examples = append(v.examples, s)
	}
	return face
}

// Example returns the first state that was met with a face.
func (v *Views) Example(face int32) automaton.State { return v.examples[face] }

// Faces is the number of faces met.
func (v *Views) Faces() int { return len(v.examples) }

// Of numbers the view that a role has of a face when it plays side, which must
// not be Idle. Numbers start at 0 for each role and side.
func (v *Views) Of(role int32, side automaton.Side, face int32) int32 {
	g := &v.groups[role][side]
	if int(face) < len(g.ofFace) && g.ofFace[face] != 0 {
		return g.ofFace[face] - 1
	}
	if g.numbers == nil {
		g.numbers = map[string]int32{}
	}
	key := v.a.View(int(role), side, v.examples[face])
	view, ok := g.numbers[key]
	if !ok {
		view = int32(len(g.numbers))
		g.numbers[key] = view
	}
	g.ofFace = Cover(g.ofFace, int(face))
	g.ofFace[face] = view + 1
	return view
}

// Cover returns s, extended with zero values if needed so that i is a valid index.
func Cover[T any](s []T, i int) []T {
	if i < len(s) {
		return s
	}
	return append(s, make([]T, i+1-len(s))...)
}

// Automaton is the one whose views these are.
func (v *Views) Automaton() automaton.Automaton { return v.a }
