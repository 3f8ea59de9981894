package asynccounts

import (
	"math"
	"math/bits"
	"slices"

	"github.com/popbound/popbound/internal/maths/sample"

	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// dense plays rings one by one, for when there are too many reactions for a batch to
// repay. As in a batch, rings within the core have a fixed law, here an alias table.
// It needs no tokens, since every count is up to date after each ring.
type dense struct {
	on bool
	// weights is the core, by ID. It need not be whole, as it is only a way to split a law.
	weights []float64
	// A count is its floor, plus what is left for it to fall.
	left, floor [mostDense]int64
	sums        [mostDense]float64
	columns     [mostDense]column
	// pairs has the step for each caller and partner, or 0. A row has 2^width of them.
	pairs []denseStep
	width uint
}

const (
	mostDense = 1024
	// denseCost is that of a ring, in units of work.
	denseCost  = 0.27
	columnBits = 22 // the 32 bits for a node, less those that pick the column
)

// column is its own state below the cut, and else the alias.
type column struct{ cut, alias uint32 }

// denseStep packs the next states, whether there is a call, and the change in wrong nodes plus 4.
type denseStep uint32

func (s denseStep) wrong() int64 { return int64(s>>21) - 4 }

// denseLength is the rings for which an alias table should last.
func (e *Engine) denseLength() float64 { return math.Sqrt(float64(e.N)) * 2 }

// prefersDense estimates what batches would cost now, from the last network.
func (e *Engine) prefersDense() bool {
	p, n := e.network, float64(e.N)
	if len(e.Table.Info) > mostDense/2+mostDense/4 || e.Table.Random() || len(p.ids) == 0 {
		return false
	}
	if e.Rash {
		return e.Rand.Below(2) == 0
	}
	threshold, _ := e.threshold()
	var common, rare, live float64
	for _, k := range e.counts {
		if live += float64(min(k, 1)); float64(k) >= threshold {
			common++
		} else {
			rare += float64(k)
		}
	}
	growth := common / float64(len(p.ids))
	batches := 2*math.Sqrt(2*p.overhead()*growth*growth*p.residualCost()*e.turnover/n) + 2*p.residualCost()*rare/n
	pool := e.denseLength() + float64(4*math.Sqrt(e.denseLength()*live))
	return batches > denseCost+float64(pool/n*float64(len(e.counts))/8)+mostDense/e.denseLength()
}

// layDense chooses the core, builds its alias table (Vose, 1991), and returns its size.
func (e *Engine) layDense() (total float64) {
	d := e.dense
	flux := 2 * e.denseLength() / float64(e.N)
	if e.Rash {
		flux = 0.01
	}
	d.weights = lazy.Cover(d.weights[:0], len(e.counts)-1)
	for id, k := range e.counts {
		passing := float64(flux * float64(k))
		d.weights[id] = max(float64(k)-3-float64(passing/6)-float64(3*math.Sqrt(passing)), 0)
		total += d.weights[id]
	}
	var units [mostDense]int64
	fullest, rest := 0, int64(1<<32)
	for id, w := range d.weights {
		if w > 0 {
			units[id] = int64(w / total * (1<<32 - 1))
		}
		if rest -= units[id]; units[id] > units[fullest] {
			fullest = id
		}
	}
	units[fullest] += rest
	total = min(total, d.weights[fullest]*(1<<32)/float64(units[fullest]))
	for id, k := range e.counts {
		// One node of each core state stays in the pool, to stand for the caller.
		if d.weights[id], d.floor[id] = float64(float64(units[id])*total/(1<<32)), 0; d.weights[id] > 0 {
			d.floor[id] = int64(d.weights[id]) + 2
		}
		d.left[id] = k - d.floor[id]
	}
	clear(d.left[len(e.counts):])
	clear(d.floor[len(e.counts):])
	var small, large [mostDense]uint16
	var smalls, larges int
	file := func(id uint16) {
		if units[id] < 1<<columnBits {
			small[smalls], smalls = id, smalls+1
		} else {
			large[larges], larges, d.columns[id] = id, larges+1, column{alias: uint32(id)}
		}
	}
	for id := range uint16(mostDense) {
		file(id)
	}
	for smalls > 0 {
		smalls, larges = smalls-1, larges-1
		s, l := small[smalls], large[larges]
		d.columns[s] = column{uint32(units[s]), uint32(l)}
		units[l] -= 1<<columnBits - units[s]
		file(l)
	}
	return total
}

// runDense plays rings until a count reaches its core, the last wrong node turns right, or a new state turns up.
func (e *Engine) runDense(most int64) {
	d := e.dense
	if len(e.Table.Info) > 1<<d.width || d.pairs == nil {
		d.width = uint(bits.Len(uint(len(e.Table.Info))))
		d.pairs = make([]denseStep, 1<<(2*d.width))
	}
	e.counts = lazy.Cover(e.counts, len(e.Table.Info)-1)
	n, core, known := float64(e.N), e.layDense(), len(e.counts)
	pool := n - core
	poolCaller, coreCaller := float64(pool*(n-1)), float64(core*(pool-1))
	scale := 1 / portable.Log1p((poolCaller+coreCaller)/float64(core*core))
	rings := min(most, int64(4*e.denseLength()))
	began := e.Steps
	for going := true; going && rings > 0 && len(e.Table.Info) == known; {
		run := e.Rand.Failures(scale, rings)
		for rings -= run; going && run > 0; {
			var played int64
			played, going = e.playDense(run)
			run -= played
		}
		if !going || rings == 0 {
			break
		}
		var a, b lazy.ID
		if e.Rand.Float()*(poolCaller+coreCaller) < poolCaller {
			a = e.pick(-1, 1, -1)
			b = e.pick(0, 1, a)
		} else {
			a = e.pick(1, 0, -1)
			b = e.pick(-1, 1, a)
		}
		_, going = e.playPair(a, b)
		rings, e.Work = rings-1, e.Work+int64(known/8)
	}
	e.Work += mostDense + int64(denseCost*float64(began.Until(e.Steps)))
	e.counts = lazy.Cover(e.counts, len(e.Table.Info)-1)
	for id := range e.counts {
		e.counts[id] = d.left[id] + d.floor[id]
	}
}

// pick draws a state by its core times a, plus its count times b, less one node of the caller's.
func (e *Engine) pick(a, b float64, caller lazy.ID) (picked lazy.ID) {
	d := e.dense
	sum := 0.0
	for id, core := range d.weights {
		weight := float64(a*core) + float64(b*float64(d.left[id]+d.floor[id]))
		if lazy.ID(id) == caller && weight > 0 {
			weight--
		}
		sum += weight
		d.sums[id] = sum
	}
	i, _ := slices.BinarySearch(d.sums[:len(d.weights)], e.Rand.Float()*sum)
	return lazy.ID(i)
}

// playDense plays up to so many core rings. Drawing, looking up and applying have a
// loop each, so that none waits for another.
func (e *Engine) playDense(rings int64) (played int64, going bool) {
	const block = 256
	var cells [block]uint32
	var steps [block]denseStep
	d, size, known := e.dense, int(min(rings, block)), len(e.Table.Info)
	e.Rand.Source = d.draw(e.Rand.Source, cells[:size])
	for i, cell := range cells[:size] {
		steps[i] = d.pairs[cell]
	}
	for i := 0; i < size; i++ {
		plain, calls, wrong, stopped := d.apply(cells[i:size], steps[i:size], e.Wrong)
		e.Steps.Add(int64(plain))
		e.Calls.Add(calls)
		if e.Wrong, i = wrong, i+plain; stopped {
			if wrong == 0 && steps[i-1].wrong() != 0 {
				e.Agree()
			}
			return int64(i), false
		}
		if i < size {
			step, going := e.playPair(lazy.ID(cells[i]>>d.width), lazy.ID(cells[i]&(1<<d.width-1)))
			if !e.Tracing() && !e.CountsRules() {
				d.pairs[cells[i]] = step
			}
			if !going || len(e.Table.Info) > known {
				return int64(i + 1), false
			}
		}
	}
	return int64(size), true
}

// draw fills cells with the places in pairs of core rings.
func (d *dense) draw(source sample.Source, cells []uint32) sample.Source {
	node := func(x uint32) uint32 {
		id := x >> columnBits
		c := d.columns[id]
		return c.alias ^ (c.alias^id)&uint32(int32(x&(1<<columnBits-1)-c.cut)>>31)
	}
	width := d.width & 31
	for i := range cells {
		var x uint64
		x, source = source.Next()
		cells[i] = node(uint32(x))<<width | node(uint32(x>>32))
	}
	return source
}

// apply stops before a step that is not known, and after one that must end the run.
func (d *dense) apply(cells []uint32, steps []denseStep, wrong int64) (played int, calls, wrongNow int64, stopped bool) {
	left, width := &d.left, d.width&31
	for i, step := range steps[:len(cells)] {
		if step == 0 {
			return i, calls, wrong, false
		}
		a, b := cells[i]>>width%mostDense, cells[i]&(1<<width-1)%mostDense
		left[step%mostDense]++
		left[step>>10%mostDense]++
		first := left[a] - 1
		left[a] = first
		second := left[b] - 1
		left[b] = second
		if calls, wrong = calls+int64(step>>20&1), wrong+step.wrong(); first|second < 0 || wrong == 0 && step.wrong() != 0 {
			return i + 1, calls, wrong, true
		}
	}
	return len(cells), calls, wrong, false
}

// playPair plays one ring in full, and returns its step.
func (e *Engine) playPair(a, b lazy.ID) (step denseStep, going bool) {
	to, left := lazy.Pair{0, b}, &e.dense.left
	if e.Steps.Add(1); e.Table.Info[a].Initiates {
		e.Calls.Add(1)
		e.Attribute(a, 1)
		to, step = e.Call(a, b), 1<<20
	} else {
		to[0] = e.Idle(a)
	}
	e.observe([2]change{{a, to[0]}, {b, to[1]}})
	left[to[0]]++
	left[to[1]]++
	left[a]--
	left[b]--
	change := e.IsWrong(to[0]) + e.IsWrong(to[1]) - e.IsWrong(a) - e.IsWrong(b)
	e.SetWrong(e.Wrong + change)
	return step | denseStep(to[0]|to[1]<<10) | denseStep(change+4)<<21, left[a]|left[b] >= 0 && (e.Wrong != 0 || change == 0)
}
