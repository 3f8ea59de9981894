package tube

import (
	"encoding/binary"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
)

// system is the reaction system of a model: its moves, grouped into flows between sets of states.
type system struct {
	// sets are numbered once each. The first are the single states, in their order.
	sets []set
	// followed has the flows of the sets that have a radius of their own. Those come
	// first among the sets: the states, and then the classes of several states.
	followed []crossings
	states   int
	// class is indexed by state. members and classSet are indexed by class.
	class    []int32
	members  [][]int32
	classSet []int32
	// parts splits each set of several states into earlier sets: states, and whole classes.
	parts [][]int32
	// anyone is the set of all states.
	anyone int32
}

// set is a set of states. It has one piece for each class that it meets, in the order of the classes.
type set []piece

// piece is the states of a set that are in one class. If states is nil, it is the whole class.
type piece struct {
	class  int32
	states []int32
}

// crossings are the flows into a set, and those out of it.
type crossings struct{ in, out []flow }

// flow is the moves that each node in the set from makes at the rate
//
//	χ · (the share of the set partners among the other nodes).
type flow struct {
	from, partners int32
	chance         float64 // χ
	// rounded is set unless the chance is exactly 1.
	rounded bool
}

// builder numbers the sets of a reaction system as its flows name them.
type builder struct {
	*system
	layer   *envelope.Layer
	numbers map[string]int32
	// unions has the results of ofClasses, as many flows have the same partners.
	unions map[string]int32
}

func newSystem(l *envelope.Layer) *system {
	w := &system{states: len(l.States), class: l.Class, members: make([][]int32, len(l.Examples))}
	b := &builder{system: w, layer: l, numbers: map[string]int32{}, unions: map[string]int32{}}
	for state, class := range l.Class {
		w.members[class] = append(w.members[class], int32(state))
	}
	own := make([]int32, w.states) // by state: the set of it alone
	for state := range own {
		own[state] = b.ofStates([]int32{int32(state)})
	}
	var classes []int32
	for class := range int32(len(w.members)) {
		classes = append(classes, class)
		w.classSet = append(w.classSet, b.ofClasses([]int32{class}))
	}
	w.followed = make([]crossings, len(w.sets))
	w.anyone = b.ofClasses(classes)

	shared := make([]int32, w.states) // by state: the set of its class
	for state, class := range l.Class {
		shared[state] = w.classSet[class]
	}
	b.connect(own, 0)
	b.connect(shared, int32(w.states)) // a class of one state has its flows already

	w.parts = make([][]int32, len(w.sets))
	for number := w.states; number < len(w.sets); number++ {
		w.parts[number] = w.split(int32(number))
	}
	return w
}

func (w *system) split(number int32) (parts []int32) {
	for _, p := range w.sets[number] {
		if class := w.classSet[p.class]; p.states == nil && class != number {
			parts = append(parts, class)
		} else {
			parts = append(parts, w.statesOf(p)...)
		}
	}
	return parts
}

// number returns the number of a set, and assigns one if the set is new.
func (b *builder) number(s set) int32 {
	var key []byte
	for _, p := range s {
		key = binary.AppendUvarint(key, uint64(p.class))
		key = binary.AppendUvarint(key, uint64(len(p.states)))
		for _, state := range p.states {
			key = binary.AppendUvarint(key, uint64(state))
		}
	}
	number, known := b.numbers[string(key)]
	if !known {
		number = int32(len(b.sets))
		b.numbers[string(key)] = number
		b.sets = append(b.sets, s)
	}
	return number
}

// ofClasses numbers the union of some distinct classes.
func (b *builder) ofClasses(classes []int32) int32 {
	key := make([]byte, 0, 2*len(classes))
	for _, class := range classes {
		key = binary.AppendUvarint(key, uint64(class))
	}
	number, known := b.unions[string(key)]
	if !known {
		number = b.number(unionOf(classes))
		b.unions[string(key)] = number
	}
	return number
}

func unionOf(classes []int32) (s set) {
	for _, class := range slices.Sorted(slices.Values(classes)) {
		s = append(s, piece{class: class})
	}
	return s
}

// ofStates numbers a set of distinct states, which come in their order.
func (b *builder) ofStates(states []int32) int32 {
	byClass := slices.Clone(states)
	slices.SortStableFunc(byClass, func(x, y int32) int { return int(b.class[x] - b.class[y]) })
	var s set
	for _, state := range byClass {
		if len(s) == 0 || s[len(s)-1].class != b.class[state] {
			s = append(s, piece{class: b.class[state]})
		}
		last := &s[len(s)-1]
		last.states = append(last.states, state)
	}
	for i, p := range s {
		if len(p.states) == len(b.members[p.class]) {
			s[i].states = nil
		}
	}
	return b.number(s)
}

// statesOf lists the states of a piece.
func (w *system) statesOf(p piece) []int32 {
	if p.states == nil {
		return w.members[p.class]
	}
	return p.states
}
