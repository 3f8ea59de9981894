package envelope

import (
	"context"
	"errors"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
)

// Model is the moves of one node, by the class of its partner.
type Model struct {
	Automaton automaton.Automaton
	Sync      bool
	// Layers has the states that can be present together: one layer for async, and
	// one for each round, up to the first repeat, for sync.
	Layers []*Layer
	// Groups are the nodes at time 0, and Start has the state in Layers[0] of each group that has any.
	Groups goal.Start
	Start  []int32
	Goal   goal.Goal
	// Gamma is the exponent γ of Lemma A or S.
	Gamma float64
	// Rate is λ of Lemma T: the most events of an async node in a unit of time. In the sync model, it is 0.
	Rate float64

	// splitsByStand is set if all states of a class have one stand, as Lemma B2 needs.
	splitsByStand bool
	room          int // the longest vector of values, with the mixes and the means of rows
}

// Layer numbers some states from 0.
type Layer struct {
	States []lazy.Info
	// Class is indexed by state. Partners of one class have the same effect on every state.
	Class []int32
	// Examples has a state of each class.
	Examples []int32
	// Own has each state's move on its own activation, or in a round. Called has its move
	// as an async responder, and is nil if no responder ever changes.
	Own, Called []Row
	Splits      []Split
	// Mixes are the results with chance. Mix i is numbered len(Next.States) + i.
	Mixes [][]lazy.Result[int32]
	// Next has the states that the moves lead to. In the async model, it is the layer itself.
	Next *Layer
	// Index is its place in Layers, and Size the work of applying all rows once.
	Index, Size int

	place map[automaton.State]int32
	// table has the rows again, in the form in which a pass reads them.
	table table
}

// classCalls reports whether the states of a class initiate. Only in sync do they all agree.
func (l *Layer) classCalls(class int) bool { return l.States[l.Examples[class]].Initiates }

// Row has the next state, or mix, for each cell of a split.
type Row struct {
	Split int32
	To    []int32
}

// Split groups the classes of partners into cells of equal effect.
type Split struct {
	// Cell is indexed by class, and noCell for a class on the node's own side of a round.
	Cell  []int32
	Cells int
	// Calls is set for a sync caller. In the sync model, cell 0 includes the idle step.
	Calls bool
}

// noCell is the cell of a class that a node cannot meet.
const noCell = -1

// The reasons why there is no model.
var (
	ErrWork    = errors.New("too many steps")
	ErrClasses = errors.New("too many classes")
	ErrTosses  = errors.New("too many tosses")
)

// NewModel explores the automaton from the states of a start, with at most the given number of steps.
func NewModel(ctx context.Context, a automaton.Automaton, groups goal.Start, work uint64) (*Model, error) {
	m := &Model{Automaton: a, Sync: a.Model() == automaton.Sync, Groups: groups, Goal: goal.For(a, groups.Lead())}
	m.splitsByStand = m.Goal.Once || !m.Goal.IsUnanimous()
	b := &builder{Table: lazy.NewTable(a), ctx: ctx, model: m, sync: m.Sync, workLeft: work}
	var start []lazy.ID
	for _, group := range groups.Present() {
		start = append(start, b.Intern(group.State))
	}
	slices.Sort(start)
	sets, repeat, err := b.explore(slices.Compact(start))
	if err != nil {
		return nil, err
	}

	for i := range sets {
		m.Layers = append(m.Layers, &Layer{Index: i, place: map[automaton.State]int32{}})
	}
	for i, l := range m.Layers {
		next := i + 1
		if next == len(sets) {
			next = repeat
		}
		l.Next = m.Layers[next]
		b.fill(l, sets[i], sets[next])
		// A mean has a term for each class, and the margin covers only so many.
		if len(l.Examples) > int(limit.Classes.Default) {
			return nil, ErrClasses
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}

	// The chance of a result is a sum over tosses, and the margin covers only so many.
	if b.MaxTosses > int(limit.Tosses.Default) {
		return nil, ErrTosses
	}

	// An empty group may get any state: its value is multiplied by 0 nodes.
	for _, group := range groups {
		m.Start = append(m.Start, m.Layers[0].place[group.State])
	}
	m.setExponent()
	for _, l := range m.Layers {
		l.table = newTable(l)
		m.room = max(m.room, len(l.States), l.table.values)
	}
	return m, b.Err
}
