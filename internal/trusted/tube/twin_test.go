package tube

import (
	"math/big"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/goal"
)

// twin has the activations of a protocol, straight from its automaton. It knows nothing of classes or flows.
type twin struct {
	model *envelope.Model
	a     automaton.Automaton
	// number is that of each state in the model.
	number map[automaton.State]int
	rings  []ring
}

// activation is one way in which an activation of a node in from[0], with a target in from[1], turns out.
type ring struct {
	from, to [2]int
	chance   float64
}

// modelOf is the twin's model, with the given number of nodes of each input.
func (w *twin) modelOf(zeros, ones *big.Int) *envelope.Model {
	m := *w.model
	m.Groups = goal.NewStart(w.a, [2]*big.Int{zeros, ones})
	return &m
}

func newTwin(t *testing.T, spec string) *twin {
	t.Helper()
	a := spectest.Build(t, spectest.Parse(t, spec), 100, automaton.Async)
	m := spectest.Must(envelope.NewModel(t.Context(), a, spectest.Start(a, 1, 1), 1e6))(t)
	w := &twin{model: m, a: a, number: map[automaton.State]int{}}
	states := m.Layers[0].States
	for i, info := range states {
		w.number[info.State] = i
	}
	for i, ringer := range states {
		for j, target := range states {
			side, partner := automaton.Caller, target.State
			if !ringer.Initiates {
				side, partner = automaton.Idle, ringer.State
			}
			for _, toss := range spectest.Tosses(a, ringer.State, side, partner) {
				r := ring{from: [2]int{i, j}, to: [2]int{i, j}, chance: toss.Chance}
				r.to[0] = w.number[spectest.After(t, a, ringer.State, side, partner, toss)]
				if ringer.Initiates {
					r.to[1] = w.number[spectest.After(t, a, target.State, automaton.Responder, ringer.State, toss)]
				}
				if r.to != r.from {
					w.rings = append(w.rings, r)
				}
			}
		}
	}
	return w
}

func (w *twin) states() int { return len(w.number) }

// tube starts with 70% of n nodes on input 1.
func (w *twin) tube(t *testing.T, n int64, anchors bool) *Tube {
	ones := n / 10 * 7
	return spectest.Must(New(w.modelOf(big.NewInt(n-ones), big.NewInt(ones)), nil, anchors))(t)
}

// rate is how often an activation happens among n nodes with those shares, over n.
func (r ring) rate(x []float64, n float64) float64 {
	others := x[r.from[1]] * n
	if r.from[0] == r.from[1] {
		others--
	}
	return r.chance * x[r.from[0]] * others / (n - 1)
}

// drift is the mean change of the shares' weighted sum in a unit of time, and squares that of each node's squared change of weight.
func (w *twin) drift(weights, x []float64, n float64) (drift, squares float64) {
	for _, r := range w.rings {
		for node := range r.from {
			change := weights[r.to[node]] - weights[r.from[node]]
			drift += r.rate(x, n) * change
			squares += r.rate(x, n) * change * change
		}
	}
	return drift, squares
}

// flow moves the shares of very many nodes through a short time, by the classical Runge–Kutta method.
func (w *twin) flow(x []float64, time float64) []float64 {
	const n = 1e300
	slope := make([]float64, len(x))
	next := append([]float64(nil), x...)
	for _, stage := range []struct{ at, weight float64 }{{0, 1}, {0.5, 2}, {0.5, 2}, {1, 1}} {
		point := make([]float64, len(x))
		for s := range x {
			point[s] = x[s] + stage.at*time*slope[s]
		}
		clear(slope)
		for _, r := range w.rings {
			for node := range r.from {
				slope[r.from[node]] -= r.rate(point, n)
				slope[r.to[node]] += r.rate(point, n)
			}
		}
		for s := range x {
			next[s] += stage.weight / 6 * time * slope[s]
		}
	}
	return next
}

// indicator is 1 on the states of a set.
func (w *system) indicator(s set) []float64 {
	weights := make([]float64, w.states)
	for _, p := range s {
		for _, state := range w.statesOf(p) {
			weights[state] = 1
		}
	}
	return weights
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// errorsAt is how far some shares are from the forecast at the end of the tube's last leg.
func (t *Tube) errorsAt(x []float64) []float64 {
	e := make([]float64, len(x))
	for state, share := range t.shares {
		e[state] = x[state] - share.high - share.low
	}
	return e
}
