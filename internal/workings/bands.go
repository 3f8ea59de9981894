package workings

import (
	"slices"

	"github.com/popbound/popbound/automaton"
)

// Band is a range over time, for a picture. In the async model, it is the range of one class. A sync envelope
// has new classes in each round, so there it is the sum of the ranges of all classes of one kind.
type Band struct {
	// State names a member of an async class. Kind is the kind of the sync classes.
	State string
	Kind  Kind
	// Spans has one for each step.
	Spans []Span
}

// Kind is what the states of a sync class have in common.
type Kind struct {
	Calls bool
	// Wrong is set if all of them are wrong.
	Wrong bool
}

var kinds = []Kind{{Calls: true}, {Calls: true, Wrong: true}, {}, {Wrong: true}}

// Span is a floor and a ceiling from one time to another. In the sync model, From equals To.
type Span struct{ From, To, Low, High float64 }

// Run has some moments of one simulated run.
type Run []Moment

// Moment has what each band counts at one time.
type Moment struct {
	Time  float64
	Nodes []float64
}

func (e *Envelope) bands() []Band {
	var bands []Band
	if e.chain.Sync {
		for _, kind := range kinds {
			bands = append(bands, Band{Kind: kind})
		}
	} else {
		for _, r := range e.Steps[0].Ranges {
			bands = append(bands, Band{State: r.State})
		}
	}
	for k, step := range e.Steps {
		span := Span{From: e.starts[k], To: e.starts[k] + step.Time}
		if e.chain.Sync {
			span.To = span.From
		}
		for i := range bands {
			bands[i].Spans = append(bands[i].Spans, span)
		}
		for class, band := range e.bandOfClass(k) {
			sum := &bands[band].Spans[k]
			sum.Low += max(step.Ranges[class].Low.Count, 0)
			sum.High = min(sum.High+step.Ranges[class].High.Count, e.chain.N)
		}
	}
	return bands
}

// bandOfClass says to which band each range of Steps[k] belongs.
func (e *Envelope) bandOfClass(k int) []int {
	l := e.chain.Layer(k)
	someRight := make([]bool, len(l.Examples))
	for state, info := range l.States {
		if !e.chain.Goal.StandOf(info.Role, info.Belief).IsWrong(e.leader) {
			someRight[l.Class[state]] = true
		}
	}
	bands := make([]int, len(l.Examples))
	for class, example := range l.Examples {
		bands[class] = class
		if e.chain.Sync {
			bands[class] = slices.Index(kinds, Kind{Calls: l.States[example].Initiates, Wrong: !someRight[class]})
		}
	}
	return bands
}

// Moment counts the nodes of a configuration in each band. It reports false for a time after the last step.
func (e *Envelope) Moment(time float64, nodes map[automaton.State]float64) (Moment, bool) {
	if time >= e.Time {
		return Moment{}, false
	}
	k, startsThen := slices.BinarySearch(e.starts, time)
	if !startsThen {
		k--
	}
	l, bands := e.chain.Layer(k), e.bandOfClass(k)
	counts := make([]float64, len(e.Bands))
	for state, info := range l.States {
		counts[bands[l.Class[state]]] += nodes[info.State]
	}
	order := e.chain.Order
	for i := 1; i < len(order); i++ {
		counts[order[i]] += counts[order[i-1]]
	}
	return Moment{time, counts}, true
}
