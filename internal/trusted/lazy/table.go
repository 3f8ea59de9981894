package lazy

import (
	"math/bits"

	"github.com/popbound/popbound/automaton"
)

// ID numbers the states that a Table has met, from 0.
type ID = int32

// Info is what a Table knows of a state.
type Info struct {
	State      automaton.State
	Role, Face int32
	Belief     automaton.Belief
	Initiates  bool
	// Dormant states do not initiate and are fixed by Λ′: their activations do nothing.
	Dormant bool
}

// rows caches the steps of one state.
// It holds, for each side and view, the next state's ID plus one, or 0.
type rows [3][]ID

// Table caches an automaton's steps among the states met so far.
//
// Hot loops cannot afford an error per step, so the first fault stays in Err,
// and a faulty step changes nothing.
type Table struct {
	*Views
	*Stepper
	Info []Info
	Err  error
	// MaxTosses is the largest number of chances that Law has added up for one event.
	MaxTosses int
	ids       map[automaton.State]ID
	rows      []rows // by ID, as far as Next has been asked
	// byFace copies the rows by face in place of view, so that a step takes one load:
	// byFace[side][id·2^width + face], for the faces below 2^width.
	byFace [3][]ID
	width  uint
	// cells is the size of the rows.
	cells int
	// With chance, these cache the results by state, side and view, and by pair.
	laws  map[lawKey][]Result[ID]
	pairs map[Pair][]Result[Pair]
	// Without chance, Law and Call return these, and allocate nothing.
	one  [1]Result[ID]
	both [1]Result[Pair]
}

// The caches are bounded, as rules that read a wide field would fill any memory.
// A step that finds no room is computed again when it is next asked for.
const (
	maxCells     = 1 << 25      // in the rows: 128 MB
	maxFaceCells = maxCells / 4 // in each side of byFace
	maxWidth     = 10           // of byFace, where every state pays for 2^width faces
)

// shiftMask changes no width. It shows the compiler that a shift is below 32, which saves a test.
const shiftMask = 31

// NewTable starts with no state met.
func NewTable(a automaton.Automaton) *Table {
	return &Table{
		Views:   NewViews(a),
		Stepper: NewStepper(a),
		ids:     map[automaton.State]ID{},
		laws:    map[lawKey][]Result[ID]{},
		pairs:   map[Pair][]Result[Pair]{},
	}
}

// Reset forgets all states but these, which it numbers in their order.
func (t *Table) Reset(states []automaton.State) {
	clear(t.ids)
	clear(t.laws)
	clear(t.pairs)
	t.Views = NewViews(t.Automaton())
	t.Info = t.Info[:0]
	t.rows, t.cells = nil, 0
	t.byFace, t.width = [3][]ID{}, 0
	for _, s := range states {
		t.Intern(s)
	}
}

func (t *Table) fail(err error) {
	if t.Err == nil {
		t.Err = err
	}
}

// Intern numbers a state.
func (t *Table) Intern(s automaton.State) ID {
	id, ok := t.ids[s]
	if ok {
		return id
	}
	traits, err := t.Views.a.Traits(s)
	if err != nil {
		t.fail(err)
	}
	info := Info{State: s, Role: int32(traits.Role), Face: t.Face(s, traits), Belief: traits.Belief, Initiates: traits.Initiates}
	info.Dormant = !traits.Initiates && t.Stays(s, automaton.Idle, s)
	id = ID(len(t.Info))
	t.ids[s] = id
	t.Info = append(t.Info, info)
	return id
}

// Next is the automaton's Next, computed once for each state and view. It is for
// an automaton without chance; Law and Call are for any.
func (t *Table) Next(id ID, side automaton.Side, partner ID) ID {
	width := t.width & shiftMask
	face := t.Info[partner].Face
	known := t.byFace[side]
	i := int(id)<<width + int(face)
	if face>>width == 0 && i < len(known) && known[i] != 0 {
		return known[i] - 1
	}
	return t.learn(id, side, partner)
}

// Both is Next for the two nodes of a call. Its loads do not wait for each other.
func (t *Table) Both(a, b ID) Pair {
	width := t.width & shiftMask
	faceA, faceB := t.Info[a].Face, t.Info[b].Face
	i := int(a)<<width + int(faceB)
	j := int(b)<<width + int(faceA)
	callers, responders := t.byFace[automaton.Caller], t.byFace[automaton.Responder]
	if (faceA|faceB)>>width == 0 && i < len(callers) && j < len(responders) {
		nextA, nextB := callers[i], responders[j]
		if min(nextA, nextB) != 0 {
			return Pair{nextA - 1, nextB - 1}
		}
	}
	return Pair{t.Next(a, automaton.Caller, b), t.Next(b, automaton.Responder, a)}
}

// learn is Next for a step that byFace lacks. It fills both caches, as far as they have room.
func (t *Table) learn(id ID, side automaton.Side, partner ID) ID {
	face := t.Info[partner].Face
	var view int32 // an idle step has only one
	if side != automaton.Idle {
		view = t.Of(t.Info[id].Role, side, face)
	}
	t.rows = Cover(t.rows, int(id))
	known := &t.rows[id]
	more := max(int(view)+1-len(known[side]), 0)
	if t.cells+more > maxCells {
		return t.Compute(id, side, partner)
	}
	t.cells += more
	row := Cover(known[side], int(view))
	if row[view] == 0 {
		row[view] = t.Compute(id, side, partner) + 1
	}
	known[side] = row

	// A new width moves every place of byFace, which then fills again from the rows.
	needed := uint(bits.Len32(uint32(face)))
	if needed > t.width && needed <= maxWidth {
		t.byFace, t.width = [3][]ID{}, needed
	}
	i := int(id)<<t.width + int(face)
	if face>>t.width == 0 && i < maxFaceCells {
		t.byFace[side] = Cover(t.byFace[side], i)
		t.byFace[side][i] = row[view]
	}
	return row[view] - 1
}

// Compute is Next without the cache, and so without reliance on views.
func (t *Table) Compute(id ID, side automaton.Side, partner ID) ID {
	next, err := t.Views.a.Next(t.Info[id].State, side, t.Info[partner].State)
	if err != nil {
		t.fail(err)
		return id
	}
	if next == t.Info[id].State {
		return id
	}
	return t.Intern(next)
}
