package evidence

import (
	"fmt"
	"slices"

	"github.com/popbound/popbound/internal/lazy"
)

// fill makes the rows of a layer's states, and then the classes that the rows tell apart.
func (b *builder) fill(l *Layer, set, next []lazy.ID) {
	place := make(map[lazy.ID]int32, len(next))
	for i, id := range next {
		place[id] = int32(i)
	}
	mixes := map[string]int32{}
	number := func(law []lazy.Result[lazy.ID]) int32 {
		if len(law) == 1 {
			return place[law[0].To]
		}
		name := fmt.Sprint(law)
		if _, ok := mixes[name]; !ok {
			mix := slices.Clone(law)
			for i := range mix {
				mix[i].To = place[mix[i].To]
			}
			mixes[name], l.Mixes, l.Size = int32(len(next)+len(l.Mixes)), append(l.Mixes, mix), l.Size+len(mix)
		}
		return mixes[name]
	}
	faces := map[int32]int{}
	var partners []lazy.ID
	for _, id := range set {
		l.place[b.Info[id].State], l.States = int32(len(l.States)), append(l.States, b.Info[id])
		if _, ok := faces[b.Info[id].Face]; !ok {
			faces[b.Info[id].Face], partners = len(partners), append(partners, id)
		}
	}
	splits, cell := map[string]int32{}, make([]int32, len(partners))
	row := func(id lazy.ID, move func(id, partner lazy.ID) []lazy.Result[lazy.ID]) (r Row) {
		calls := b.sync && b.Info[id].Initiates
		if b.sync {
			r.To = []int32{number(b.other(id, id))}
		}
		for i, partner := range partners {
			cell[i] = -1
			if law := move(id, partner); law != nil {
				to := number(law)
				if cell[i] = int32(slices.Index(r.To, to)); cell[i] < 0 {
					cell[i], r.To = int32(len(r.To)), append(r.To, to)
				}
			}
		}
		// Equal cells imply an equal side, as a state's own face has none.
		name := key(cell)
		if _, ok := splits[name]; !ok {
			splits[name], l.Splits = int32(len(l.Splits)), append(l.Splits, Split{slices.Clone(cell), len(r.To), calls})
		}
		r.Split, l.Size = splits[name], l.Size+len(r.To)
		return r
	}
	for _, id := range set {
		if l.Own = append(l.Own, row(id, b.own)); !b.sync {
			l.Called = append(l.Called, row(id, b.other))
		}
	}
	l.classify(faces)
}

// classify merges the faces that no split tells apart. Until then, cells are by face.
func (l *Layer) classify(faces map[int32]int) {
	classes, ofFace := map[string]int32{}, map[int]int32{}
	var kept []int // a face of each class
	for i, s := range l.States {
		face := faces[s.Face]
		if _, ok := ofFace[face]; !ok {
			cells := make([]int32, len(l.Splits))
			for j, split := range l.Splits {
				cells[j] = split.Cell[face]
			}
			if _, ok := classes[key(cells)]; !ok {
				classes[key(cells)], kept, l.Examples = int32(len(kept)), append(kept, face), append(l.Examples, int32(i))
			}
			ofFace[face] = classes[key(cells)]
		}
		l.Class = append(l.Class, ofFace[face])
	}
	for _, split := range l.Splits {
		for class, face := range kept {
			split.Cell[class] = split.Cell[face] // class ≤ face, so nothing unread is overwritten
		}
	}
	for i := range l.Splits {
		l.Splits[i].Cell = l.Splits[i].Cell[:len(kept)]
	}
}

// setExponent chooses γ as Lemma A and Lemma S allow.
func (m *Model) setExponent() {
	if m.Sync {
		varies := map[bool]bool{} // by side
		for _, l := range m.Layers {
			for i, r := range l.Own {
				if len(r.To) > 1 {
					varies[l.States[i].Initiates] = true
				}
			}
		}
		if m.Gamma = 0.5; len(varies) == 2 {
			m.Gamma = 0.25
		}
		return
	}
	l := m.Layers[0]
	// changes has the pairs of classes in which the first can change.
	changes := func(rows []Row, callersOnly bool) map[[2]int32]bool {
		pairs := map[[2]int32]bool{}
		for i, r := range rows {
			for partner, cell := range l.Splits[r.Split].Cell {
				if r.To[cell] != int32(i) && (l.States[i].Initiates || !callersOnly) {
					pairs[[2]int32{l.Class[i], int32(partner)}] = true
				}
			}
		}
		return pairs
	}
	responders := changes(l.Called, false)
	if m.Gamma, m.Rate = 1, 2; len(responders) == 0 {
		m.Rate, l.Called, l.Size = 1, nil, l.Size-len(l.States)
		return
	}
	for pair := range changes(l.Own, true) {
		if responders[[2]int32{pair[1], pair[0]}] {
			m.Gamma = 0.5
		}
	}
}
