package search

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// grid gives the length of the async step that starts at a time: its resolution over the pace there.
type grid struct {
	forecast *forecast
	// pace is indexed by point.
	pace       []float64
	resolution float64
	// limited is set if the work allowed no finer resolution.
	limited bool
}

const (
	// finest is the resolution at an effort of 1. The work grows with the square of the steps, so it shrinks as 1/√effort.
	finest = 0.03
	// Above coarsest, a step's ranges are too wide to prove anything.
	coarsest = 0.6
	// coarsening is the factor between the resolutions that are tried.
	coarsening = 1.05

	// longestStep keeps a node's events in a step, and so the terms of a pass, few.
	longestStep = 4
	// A step is a multiple of 1/stepUnits, so that times add up exactly.
	stepUnits = 256

	// A run that does not settle is planned for openTime + openLogs·ln n: the time of a few epidemics.
	openTime = 50
	openLogs = 3
)

// newGrid is the finest whose steps, from a prover's last one to the end of the forecast, fit the work.
func newGrid(p *prover, work, effort float64) grid {
	f := p.forecast
	g := grid{forecast: f, pace: f.pace(), resolution: finest / math.Sqrt(effort)}
	horizon := f.length()
	if !f.settles() {
		horizon = min(horizon, openTime+float64(openLogs*portable.Log(f.n)))
	}
	for g.resolution < coarsest && !g.fits(p, horizon, work) {
		g.resolution *= coarsening
		g.limited = true
	}
	return g
}

func (g grid) step(time float64) float64 {
	pace := max(g.pace[g.forecast.at(time)], restingPace)
	length := min(g.resolution/pace, longestStep)
	return float64(math.Ceil(length*stepUnits) / stepUnits)
}

// fits reports whether the steps to the horizon take less than that work. Each takes
// a pass through all steps so far for every edge, and one to look for a wrong node.
func (g grid) fits(p *prover, horizon, work float64) bool {
	l := p.Layers[0]
	passes := float64(2*len(l.Examples) + 1)
	onePass, all := p.passWorkSoFar(), 0.0
	for t := p.time; t < horizon && all < work; t += g.step(t) {
		onePass += p.passWork(l, g.step(t))
		all += float64(onePass * passes)
	}
	return all < work
}

// passWork is about that of one pass through the grid's steps, from time 0 to the horizon.
func (g grid) passWork(p *prover, horizon float64) (work float64) {
	for t := 0.0; t < horizon; t += g.step(t) {
		work += p.passWork(p.Layers[0], g.step(t))
	}
	return work
}

// passWorkSoFar is about that of one pass through all steps.
func (p *prover) passWorkSoFar() (work float64) {
	for k, s := range p.steps {
		work += p.passWork(p.Layer(k), s.Time)
	}
	return work
}

// passWork is about what one step adds to a pass. In the async model, a pass takes a term for each number of
// events up to where their Poisson law has a negligible tail, which lies further out for a larger n.
func (p *prover) passWork(l *envelope.Layer, time float64) float64 {
	if p.Sync {
		return float64(p.meter.eventWork(l))
	}
	const minTerms, tailTerms, logsPerTailTerm = 2.5, 2, 4
	events := float64(p.Rate * time)
	tail := tailTerms + float64(portable.Log(p.N)/logsPerTailTerm)
	terms := minTerms + events + float64(math.Sqrt(math.Sqrt(events))*tail)
	return float64(terms * float64(p.meter.eventWork(l)))
}

// meter counts the cells that the passes of a chain have visited.
type meter struct {
	atomic.Int64
	// order is the length of the chain's order.
	order int
}

func (m *meter) Events(l *envelope.Layer, events int) { m.Visit(events * m.eventWork(l)) }
func (m *meter) Visit(cells int)                      { m.Add(int64(cells)) }

// eventWork estimates the cells that one event visits in a layer.
func (m *meter) eventWork(l *envelope.Layer) int {
	const (
		overhead  = 8 // of the call itself
		narrowRow = 8 // the cells of a row for which one pivot will usually do
		retries   = 2 // the further visits to each cell beyond those
	)
	if m.order > 0 {
		return max(l.Size, len(l.Own)*m.order) + overhead
	}
	return l.Size + retries*max(l.Size-narrowRow*len(l.Own), 0) + overhead
}

// The parts of the pace. A fault in them only puts the steps where they help less.
const (
	// An error in a small class that grows is multiplied with it; one in a class that shrinks dies out.
	growthWeight = 0.25
	decayWeight  = 0.05
	// restingPace is the pace where nothing changes.
	restingPace = 0.03
	// fastestRate caps a rate of change, which is unbounded where a class starts from nothing.
	fastestRate = 2
	// In a class of fewer than noiseNodes, chance outweighs the mean, and finer steps gain nothing.
	noiseNodes = 300
	// fading is how much of a point's pace its neighbours keep.
	fading = 0.97
)

// pace says how fine the async steps must be, by point. An envelope loses what
// changes within a step, and most where a small class grows.
func (f *forecast) pace() []float64 {
	pace := make([]float64, len(f.classes))
	for k := 1; k < len(pace); k++ {
		pace[k-1] = f.paceBetween(f.classes[k-1], f.classes[k])
		pace[k] = pace[k-1] // stays only at the last point
	}
	// The envelope's two sides run ahead of the forecast, and behind it.
	for k := 1; k < len(pace); k++ {
		pace[k] = max(pace[k], fading*pace[k-1])
	}
	for k := len(pace) - 2; k >= 0; k-- {
		pace[k] = max(pace[k], fading*pace[k+1])
	}
	return pace
}

// paceBetween weighs the share of the nodes that move between two points, and the fastest relative growth and decay of a class.
func (f *forecast) paceBetween(before, after []float64) float64 {
	var moved, grown, shrunk float64
	for class := range after {
		change := after[class] - before[class]
		relative := change / (max(after[class], before[class]) + noiseNodes/f.n)
		moved += math.Abs(change)
		grown = max(grown, relative)
		shrunk = max(shrunk, -relative)
	}
	movement := math.Sqrt(min(moved/f.interval, fastestRate))
	growth := float64(growthWeight * min(grown/f.interval, fastestRate))
	decay := float64(decayWeight * shrunk / f.interval)
	return movement + growth + decay + restingPace
}

// statePace raises a pace where nodes move within their classes. A tube follows each state, so its steps must be short there too.
func (f *forecast) statePace(ofClasses []float64) []float64 {
	pace := slices.Clone(ofClasses)
	for k, moved := range f.movement {
		pace[k] = max(pace[k], math.Sqrt(min(moved/f.interval, fastestRate)))
	}
	return pace
}
