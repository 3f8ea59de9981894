package envelope

import (
	"fmt"
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// filler makes the rows of one layer. Until classify, a split has a cell for each face, not for each class.
type filler struct {
	*builder
	layer *Layer
	// next has the number of each state in the next layer.
	next map[lazy.ID]int32
	// partners has a state of each face, and faces the place of each face in it.
	partners []lazy.ID
	faces    map[int32]int
	// mixes and splits find the number of an equal one.
	mixes, splits map[string]int32
	// cells is scratch space for the row at hand.
	cells []int32
}

// fill makes the rows of a layer's states, and then the classes that the rows tell apart.
func (b *builder) fill(l *Layer, set, next []lazy.ID) {
	f := filler{
		builder: b,
		layer:   l,
		next:    make(map[lazy.ID]int32, len(next)),
		faces:   map[int32]int{},
		mixes:   map[string]int32{},
		splits:  map[string]int32{},
	}
	for i, id := range next {
		f.next[id] = int32(i)
	}
	for i, id := range set {
		info := b.Info[id]
		l.place[info.State] = int32(i)
		l.States = append(l.States, info)
		if _, known := f.faces[info.Face]; !known {
			f.faces[info.Face] = len(f.partners)
			f.partners = append(f.partners, id)
		}
	}
	f.cells = make([]int32, len(f.partners))
	for _, id := range set {
		l.Own = append(l.Own, f.row(id, b.own))
		if !b.sync {
			l.Called = append(l.Called, f.row(id, b.other))
		}
	}
	f.classify()
}

// row makes a state's move with each partner, and gives a cell to each distinct result.
func (f *filler) row(id lazy.ID, move func(id, partner lazy.ID) law) Row {
	var results []int32
	if f.sync {
		idle := f.other(id, id)
		results = append(results, f.number(idle))
	}
	for i, partner := range f.partners {
		outcome := move(id, partner)
		if outcome == nil {
			f.cells[i] = noCell
			continue
		}
		to := f.number(outcome)
		cell := slices.Index(results, to)
		if cell < 0 {
			cell = len(results)
			results = append(results, to)
		}
		f.cells[i] = int32(cell)
	}
	f.layer.Size += len(results)
	calls := f.sync && f.Info[id].Initiates
	return Row{Split: f.split(len(results), calls), To: results}
}

// split numbers the split of the row at hand. In sync, equal cells imply an
// equal side, as a state's own face has no cell.
func (f *filler) split(cells int, calls bool) int32 {
	name := key(f.cells)
	number, known := f.splits[name]
	if !known {
		number = int32(len(f.layer.Splits))
		f.splits[name] = number
		f.layer.Splits = append(f.layer.Splits, Split{Cell: slices.Clone(f.cells), Cells: cells, Calls: calls})
	}
	return number
}

// number is that of the next state or, if there is chance, of the mix.
func (f *filler) number(outcome law) int32 {
	if len(outcome) == 1 {
		return f.next[outcome[0].To]
	}
	name := fmt.Sprint(outcome) // it has every digit of the chances
	if number, known := f.mixes[name]; known {
		return number
	}
	mix := slices.Clone(outcome)
	for i := range mix {
		mix[i].To = f.next[mix[i].To]
	}
	number := int32(len(f.next) + len(f.layer.Mixes))
	f.mixes[name] = number
	f.layer.Mixes = append(f.layer.Mixes, mix)
	f.layer.Size += len(mix)
	return number
}

// classify merges the faces that no split tells apart into classes.
func (f *filler) classify() {
	l := f.layer
	classOfFace := make([]int32, len(f.partners))
	classOfCells := map[string]int32{}
	var kept []int // a face of each class
	for face, partner := range f.partners {
		cells := make([]int32, len(l.Splits))
		for i, split := range l.Splits {
			cells[i] = split.Cell[face]
		}
		if f.model.splitsByStand { // the states of a face have one role and one belief
			cells = append(cells, int32(f.model.stand(f.Info[partner])))
		}
		name := key(cells)
		if _, known := classOfCells[name]; !known {
			classOfCells[name] = int32(len(kept))
			kept = append(kept, face)
			l.Examples = append(l.Examples, l.place[f.Info[partner].State])
		}
		classOfFace[face] = classOfCells[name]
	}
	for _, state := range l.States {
		l.Class = append(l.Class, classOfFace[f.faces[state.Face]])
	}
	for i, split := range l.Splits {
		byClass := make([]int32, len(kept))
		for class, face := range kept {
			byClass[class] = split.Cell[face]
		}
		l.Splits[i].Cell = byClass
	}
}

// table lists each distinct row of a layer once, so that a pass takes its mean once.
// A pass keeps its values in one vector: those of the next states, then those of the mixes, and then the means of these rows.
type table struct {
	// to has, for each split, the To of its rows one after another. A row with one cell needs no mean, and is left out.
	to [][]int32
	// own and called have the place in the vector of the mean of each state's row.
	own, called []int32
	// values is the length of the vector.
	values int
}

func newTable(l *Layer) table {
	rows := slices.Concat(l.Own, l.Called)
	places := make([]int32, len(rows))
	bySplit := make([][]int, len(l.Splits))
	for i, row := range rows {
		if len(row.To) == 1 {
			places[i] = row.To[0]
		} else {
			bySplit[row.Split] = append(bySplit[row.Split], i)
		}
	}
	t := table{to: make([][]int32, len(l.Splits)), values: len(l.Next.States) + len(l.Mixes)}
	for split, members := range bySplit {
		known := map[string]int32{}
		for _, i := range members {
			name := key(rows[i].To)
			if _, ok := known[name]; !ok {
				known[name] = int32(t.values)
				t.values++
				t.to[split] = append(t.to[split], rows[i].To...)
			}
			places[i] = known[name]
		}
	}
	t.own, t.called = places[:len(l.Own)], places[len(l.Own):]
	return t
}
