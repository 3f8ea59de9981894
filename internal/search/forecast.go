package search

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// forecast is the mean flow of the population. It only guides the search: it places
// the steps, and tells where the nodes will be. No claim rests on it.
type forecast struct {
	*envelope.Model
	n    float64
	tick float64
	// These are by tick: the share of each class, and the calls per node so far.
	classes [][]float64
	calls   []float64
	// settled is the first tick from which a wrong node is unlikely, or -1.
	settled int
	// last has the share of each state at the last tick, in its layer.
	last  []float64
	layer *envelope.Layer
}

// newForecast runs until well after the outcome is clear, or its work is spent.
func newForecast(c *envelope.Chain, wrong, stuck envelope.Set, delta, work float64) *forecast {
	f := &forecast{Model: c.Model, n: c.N, tick: 1.0 / 8, settled: -1, layer: c.Layers[0], calls: []float64{0}}
	if f.Sync {
		f.tick = 1
	}
	f.last = make([]float64, len(f.layer.States))
	for bit, nodes := range c.Nodes {
		f.last[c.Start[bit]] += nodes / c.N
	}
	for k := 0; ; k++ {
		f.classes = append(f.classes, byClass(f.layer, f.last))
		switch astray := total(f.last, wrong[f.layer.Index]) * f.n; {
		case astray > delta:
			f.settled = -1
		case f.settled < 0:
			f.settled = k
		}
		doomed := total(f.last, stuck[f.layer.Index])*f.n > 1e6
		if work -= float64(4 * (f.layer.Size + 50)); work < 0 || doomed || f.settled >= 0 && k > f.settled+f.settled/4+8 {
			return f
		}
		calling := 0.0
		for s, x := range f.last {
			if f.layer.States[s].Initiates {
				calling += x
			}
		}
		f.calls = append(f.calls, f.calls[k]+float64(calling*f.tick))
		f.advance()
	}
}

func total(shares []float64, in []bool) (sum float64) {
	for s, x := range shares {
		if in[s] {
			sum += x
		}
	}
	return sum
}

func byClass(l *envelope.Layer, shares []float64) []float64 {
	sums := make([]float64, len(l.Examples))
	for s, x := range shares {
		sums[l.Class[s]] += x
	}
	return sums
}

// advance takes a round, or a step of Heun's method.
func (f *forecast) advance() {
	if f.Sync {
		f.last, f.layer = f.event(f.last), f.layer.Next
		return
	}
	euler := func(x []float64) []float64 {
		next, h := f.event(x), float64(f.Rate*f.tick)
		for s := range next {
			next[s] = float64(h*next[s]) + float64((1-h)*x[s])
		}
		return next
	}
	for s, x := range euler(euler(f.last)) {
		f.last[s] = float64((f.last[s] + x) / 2)
	}
}

// event is the shares after one round, or after one event of each node.
func (f *forecast) event(x []float64) []float64 {
	l := f.layer
	meet := byClass(l, x)
	if f.Sync {
		calling := 0.0
		for class, s := range l.Examples {
			if l.States[s].Initiates {
				calling += meet[class]
			}
		}
		for class := 0; class < len(meet) && calling > 0; class++ {
			meet[class] *= -portable.Expm1(-calling) / calling
		}
	}
	cells := make([][]float64, len(l.Splits))
	for i, split := range l.Splits {
		cells[i] = make([]float64, split.Cells)
		sum := 0.0
		for class, cell := range split.Cell {
			if cell >= 0 {
				cells[i][cell], sum = cells[i][cell]+meet[class], sum+meet[class]
			}
		}
		if f.Sync {
			cells[i][0] += max(0, 1-sum)
		}
	}
	states := len(l.Next.States)
	next := make([]float64, states+len(l.Mixes))
	for _, rows := range [][]envelope.Row{l.Own, l.Called} {
		for s, r := range rows {
			if x[s] > 1e-100 {
				for cell, to := range r.To {
					next[to] += float64(x[s] * cells[r.Split][cell])
				}
			}
		}
	}
	for i, mix := range l.Mixes {
		for _, r := range mix {
			next[r.To] += float64(r.Chance * next[states+i])
		}
	}
	sum := 0.0
	for _, x := range next[:states] {
		sum += x
	}
	for s := range states {
		next[s] /= sum
	}
	return next[:states]
}

// at is the tick of a time, or the last one.
func (f *forecast) at(time float64) int { return min(int(math.Round(time/f.tick)), len(f.classes)-1) }

// pace says how fine the async steps must be, by tick. An envelope loses what
// changes within a step, and most where a small class grows.
func (f *forecast) pace() []float64 {
	pace := make([]float64, len(f.classes))
	for k := 1; k < len(pace); k++ {
		var moved, grown, shrunk float64
		for class, x := range f.classes[k] {
			before := f.classes[k-1][class]
			moved += math.Abs(x - before)
			ratio := (x - before) / (max(x, before) + 300/f.n)
			grown, shrunk = max(grown, ratio), max(shrunk, -ratio)
		}
		pace[k-1] = math.Sqrt(min(moved/f.tick, 2)) + float64(0.25*min(grown/f.tick, 2)) + float64(0.05*shrunk/f.tick) + 0.03
		pace[k] = pace[k-1]
	}
	// The envelope's two sides run ahead of the forecast, and behind it.
	smooth := slices.Clone(pace)
	for k := 1; k < len(pace); k++ {
		smooth[k] = max(smooth[k], 0.97*smooth[k-1])
	}
	for k := len(pace) - 2; k >= 0; k-- {
		smooth[k] = max(smooth[k], 0.97*smooth[k+1])
	}
	return smooth
}

// grid gives the length of the async step that starts at a time.
type grid struct {
	f          *forecast
	pace       []float64
	resolution float64
}

func (g grid) step(time float64) float64 {
	// A multiple of 1/256, so that times add up exactly.
	return float64(math.Ceil(min(g.resolution/max(g.pace[g.f.at(time)], 0.03), 4)*256) / 256)
}

// newGrid is the finest whose steps to the horizon fit the work. It reports whether the work set it.
func (f *forecast) newGrid(c *envelope.Chain, work, effort float64) (g grid, limited bool) {
	const coarsest = 0.6
	g = grid{f, f.pace(), 0.03 / math.Sqrt(effort)}
	horizon := float64(len(f.classes)) * f.tick
	if f.settled < 0 {
		horizon = min(horizon, 50+float64(3*portable.Log(f.n)))
	}
	l := f.Layers[0]
	for ; g.resolution < coarsest; g.resolution *= 1.05 {
		var pass, all float64
		for t := 0.0; t < horizon && all < work; t += g.step(t) {
			pass += passWork(c, l, g.step(t))
			all += float64(pass * float64(2*len(l.Examples)+1))
		}
		if all < work {
			break
		}
		limited = true
	}
	return g, limited
}

// passWork is about what one step adds to a pass.
func passWork(c *envelope.Chain, l *envelope.Layer, time float64) float64 {
	terms := 1.0
	if mean := float64(c.Rate * time); !c.Sync {
		terms = 2.5 + mean + float64(math.Sqrt(math.Sqrt(mean))*(2+float64(portable.Log(c.N)/4)))
	}
	return float64(terms * float64(c.Size(l)))
}
