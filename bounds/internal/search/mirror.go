package search

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// mirror is a symmetry of a model: a renaming of its states that swaps the bits, and turns one input into another. It keeps
// every move with its chances, the classes and their cells, who initiates, the start and the goal. That is all that the
// lemmas read, so an envelope of the first input, renamed, is an envelope of the second with the same risks,
// up to rounding. "Symmetry" in docs/proofs.md has the argument.
//
// Unlike the rest of this package, a fault here could give a false claim, though verify would refuse its certificate.
type mirror struct {
	// from and to have the same layers, and differ in their groups and their goal.
	from, to *envelope.Model
	layers   []renaming
	// reversed is set if it also swaps the caller and the responder of every call. If all
	// states initiate, a call is as likely as its reverse, so that changes no run's chance or cost.
	reversed bool
}

// renaming is the part of a mirror in one layer.
type renaming struct {
	// state and class have the image of each, or unknown. taken marks the states that are an image.
	state, class []int32
	taken        []bool
	// states and classes list those with an image. The moves of states[i] are checked with the first met[i] of the classes.
	states, classes []int32
	met             []int
}

const unknown = -1

// findMirror returns nil if it finds no symmetry. The start gives the first images, and the moves give the others. Where
// equal chances leave a choice it takes the first, so it may miss a symmetry. But it compares every move of every state.
func findMirror(from, to *envelope.Model) *mirror {
	if m := (&mirror{from: from, to: to}); m.holds() {
		return m
	}
	l := from.Layers[0]
	allInitiate := !slices.ContainsFunc(l.States, func(s lazy.Info) bool { return !s.Initiates })
	if m := (&mirror{from: from, to: to, reversed: true}); allInitiate && l.Called != nil && m.holds() {
		return m
	}
	return nil
}

// holds finds the images, and reports whether they are a symmetry.
func (m *mirror) holds() bool {
	for _, l := range m.from.Layers {
		m.layers = append(m.layers, renaming{
			state: slices.Repeat([]int32{unknown}, len(l.States)),
			class: slices.Repeat([]int32{unknown}, len(l.Examples)),
			taken: make([]bool, len(l.States)),
		})
	}
	if !m.matchGoals() || !m.matchStarts() || !m.matchMoves() {
		return false
	}
	for _, l := range m.from.Layers {
		own, called := m.imageRows(l)
		if len(m.layers[l.Index].states) < len(l.States) || !m.keepsCells(l, l.Own, own) || !m.keepsCells(l, l.Called, called) {
			return false
		}
	}
	return true
}

// imageRows returns the rows among which those of Own, and those of Called, have their images.
func (m *mirror) imageRows(l *envelope.Layer) (own, called []envelope.Row) {
	if m.reversed {
		return l.Called, l.Own
	}
	return l.Own, l.Called
}

// matchGoals compares the winners. The rest of a goal does not depend on the input.
func (m *mirror) matchGoals() bool {
	before, after := m.from.Goal.Winners, m.to.Goal.Winners
	return len(before) == len(after) && slices.Contains(after, 1-before[0])
}

// matchStarts pairs each group with one of the same size: an input with the other input, and extra nodes with extra nodes.
func (m *mirror) matchStarts() bool {
	const inputs = 2
	paired := make([]bool, len(m.to.Groups))
	for i, group := range m.from.Groups {
		found := false
		for j, image := range m.to.Groups {
			eligible := i+j == 1 || i >= inputs && j >= inputs && !paired[j]
			if eligible && group.Nodes.Cmp(image.Nodes) == 0 && m.match(m.from.Layers[0], m.from.Start[i], m.to.Start[j]) {
				paired[j], found = true, true
				break
			}
		}
		if !found {
			return false
		}
	}
	return true
}

// match makes one state the image of another, unless that contradicts their traits or the images so far.
func (m *mirror) match(l *envelope.Layer, s, image int32) bool {
	r := &m.layers[l.Index]
	if r.state[s] != unknown {
		return r.state[s] == image
	}
	a, b := l.States[s], l.States[image]
	isExempt := func(state lazy.Info) bool { return m.from.Goal.StandOf(state.Role, state.Belief) == goal.Exempt }
	opposite := a.Belief+b.Belief == 1 || a.Belief == automaton.None && b.Belief == automaton.None
	class := l.Class[s]
	otherClass := r.class[class] != unknown && r.class[class] != l.Class[image]
	if r.taken[image] || otherClass || a.Initiates != b.Initiates || !opposite || isExempt(a) != isExempt(b) {
		return false
	}
	if r.class[class] == unknown {
		r.class[class] = l.Class[image]
		r.classes = append(r.classes, class)
	}
	r.state[s], r.taken[image] = image, true
	r.states = append(r.states, s)
	r.met = append(r.met, 0)
	return true
}

// matchMoves compares the moves of each state that has an image, with each class that has one, until no more turn up.
func (m *mirror) matchMoves() bool {
	for more := true; more; {
		more = false
		for _, l := range m.from.Layers {
			r := &m.layers[l.Index]
			own, called := m.imageRows(l)
			for i := 0; i < len(r.states); i++ { // both lists grow meanwhile
				for ; r.met[i] < len(r.classes); r.met[i]++ {
					s, class := r.states[i], r.classes[r.met[i]]
					if !m.matchMove(l, l.Own, own, s, class) || l.Called != nil && !m.matchMove(l, l.Called, called, s, class) {
						return false
					}
					more = true
				}
			}
		}
	}
	return true
}

// matchMove compares the move of a state on meeting a class with that of their images.
func (m *mirror) matchMove(l *envelope.Layer, rows, images []envelope.Row, s, class int32) bool {
	r := &m.layers[l.Index]
	row, image := rows[s], images[r.state[s]]
	cell, imageCell := l.Splits[row.Split].Cell[class], l.Splits[image.Split].Cell[r.class[class]]
	if cell < 0 || imageCell < 0 {
		// In a round, the two are on the same side. Cell 0 has the step without an exchange, and every state is on its own side.
		return cell == imageCell && m.matchResult(l, row.To[0], image.To[0])
	}
	return m.matchResult(l, row.To[cell], image.To[imageCell])
}

// matchResult compares two results of a move, each a next state or a mix.
func (m *mirror) matchResult(l *envelope.Layer, to, image int32) bool {
	states := int32(len(l.Next.States))
	if to < states || image < states {
		return to < states && image < states && m.match(l.Next, to, image)
	}
	mix, imageMix := l.Mixes[to-states], l.Mixes[image-states]
	for _, a := range mix {
		matches := func(b lazy.Result[int32]) bool { return a.Chance == b.Chance && m.match(l.Next, a.To, b.To) }
		if !slices.ContainsFunc(imageMix, matches) {
			return false
		}
	}
	return len(mix) == len(imageMix)
}

// keepsCells reports whether each row groups the classes as its image does. Equal laws that list their
// results in another order are in different cells, and would make the covers differ.
func (m *mirror) keepsCells(l *envelope.Layer, rows, images []envelope.Row) bool {
	r := &m.layers[l.Index]
	checked := map[[2]int32]bool{}
	for s, row := range rows {
		pair := [2]int32{row.Split, images[r.state[s]].Split}
		if checked[pair] {
			continue
		}
		checked[pair] = true
		split, image := l.Splits[pair[0]], l.Splits[pair[1]]
		cells := map[int32]int32{}
		if m.from.Sync {
			cells[0] = 0
		}
		for class, cell := range split.Cell {
			imageCell := image.Cell[r.class[class]]
			if known, ok := cells[cell]; ok && known != imageCell {
				return false
			}
			cells[cell] = imageCell
		}
		if split.Cells != image.Cells {
			return false
		}
	}
	return true
}

// result renames a result of the first input into one of the second.
func (m *mirror) result(found *Result) *Result {
	r := *found
	r.Model, r.Leader, r.Order, r.Steps = m.to, 1-found.Leader, nil, nil
	for _, class := range found.Order {
		r.Order = append(r.Order, m.layers[0].class[class])
	}
	layers := []*envelope.Layer{m.from.Layers[0]} // after each number of steps
	for k, step := range found.Steps {
		l := layers[k]
		ranges := make([]envelope.Range, len(step.Ranges))
		for class, image := range m.layers[l.Index].class {
			ranges[image] = step.Ranges[class]
			ranges[image].State = step.Ranges[image].State
		}
		r.Steps = append(r.Steps, envelope.Step{Time: step.Time, Ranges: ranges})
		layers = append(layers, l.Next)
	}
	if found.Widest != "" {
		l := found.widest.layer
		r.widest.class = m.layers[l.Index].class[found.widest.class]
		r.Widest = r.widest.name(m.to)
	}
	r.Claims = proved.Claims{Lower: m.claim(found.Lower, layers), Upper: m.claim(found.Upper, layers), Failure: m.claim(found.Failure, layers)}
	return &r
}

func (m *mirror) claim(found *proved.Claim, layers []*envelope.Layer) *proved.Claim {
	if found == nil {
		return nil
	}
	c, at := *found, *found.Ending
	at.States = m.names(layers[at.Steps], at.States)
	at.Bulk = m.names(layers[at.From], at.Bulk)
	c.Majority, c.Ending = m.to.Groups.Majority(), &at
	return &c
}

// names renames some states of a layer, and lists them in the layer's order.
func (m *mirror) names(l *envelope.Layer, names []string) (images []string) {
	if names == nil {
		return nil
	}
	named := map[string]bool{}
	for _, name := range names {
		named[name] = true
	}
	a := m.from.Automaton
	byImage := make([]string, len(l.States))
	for s, image := range m.layers[l.Index].state {
		if named[a.Name(l.States[s].State)] {
			byImage[image] = a.Name(l.States[image].State)
		}
	}
	return slices.DeleteFunc(byImage, func(name string) bool { return name == "" })
}
