package tube

import (
	"math"
	"math/big"

	"github.com/popbound/popbound/internal/work/ordered"
)

// forecast gives the share of each set during one tick, as a polynomial in the part u of
// the tick that has passed. It is the Taylor polynomial of the mean flow. But any
// polynomials would do, since Lemma G pays for their defect.
type forecast struct {
	*system
	degree int
	// terms has the coefficients of each set, from u^0 up.
	terms []wide
	// sizes has, for each set and each i, the sum of the absolute coefficients from u^i up, over the set's states.
	sizes []float64
	// low and high bound each set's polynomial over the tick.
	low, high []float64
	// defect bounds, by state, how far the polynomial's slope is from the mean flow at the forecast.
	defect []float64
	// leak bounds how far all shares together are from 1.
	leak float64
}

func newForecast(w *system) *forecast {
	sets := len(w.sets)
	return &forecast{system: w, low: make([]float64, sets), high: make([]float64, sets), defect: make([]float64, w.states)}
}

// of is the polynomial of a set.
func (f *forecast) of(set int32) []wide {
	first := int(set) * (f.degree + 1)
	return f.terms[first : first+f.degree+1]
}

func (f *forecast) sizesOf(set int32) []float64 {
	first := int(set) * (f.degree + 1)
	return f.sizes[first : first+f.degree+1]
}

// size bounds the absolute value of a set's polynomial over the tick.
func (f *forecast) size(set int32) float64 { return max(f.high[set], -f.low[set]) }

// expand makes the forecast of a tick of that time, from the states' shares at its start.
// The mean flow x′ = in − out gives each coefficient from the ones before:
//
//	(i + 1)·x[i+1] = time · (the coefficient of u^i in in − out).
func (f *forecast) expand(start []wide, time float64, degree int) {
	f.degree = degree
	if room := len(f.sets) * (degree + 1); room != len(f.terms) {
		f.terms = make([]wide, room)
		f.sizes = make([]float64, room)
	}
	for state, share := range start {
		f.of(int32(state))[0] = share
	}
	f.addUp(0)
	for i := range degree {
		scale := wide{high: time}.times(reciprocals[i+1])
		ordered.Each(f.states, func(state int) {
			flows := &f.followed[state]
			slope := f.flux(flows.in, i, 1).plus(f.flux(flows.out, i, -1))
			f.of(int32(state))[i+1] = slope.times(scale)
		})
		f.addUp(i + 1)
	}
	f.measure()
}

// reciprocals has 1/i at i.
var reciprocals = func() (all [MaxDegree + 1]wide) {
	for i := 1; i < len(all); i++ {
		all[i] = wideOf(big.NewRat(1, int64(i)))
	}
	return all
}()

// addUp computes coefficient i of each set of several states, as the sum over its parts.
func (f *forecast) addUp(i int) {
	for number := int32(f.states); int(number) < len(f.sets); number++ {
		var sum wide
		for _, part := range f.parts[number] {
			sum = sum.plus(f.of(part)[i])
		}
		f.of(number)[i] = sum
	}
}

// flux is sign times the coefficient of u^i in Σ χ·x(from)·x(partners), over some flows.
// Anyone's share is taken as 1, which saves most products and is off by the leak alone.
func (f *forecast) flux(flows []flow, i int, sign float64) (sum wide) {
	for _, each := range flows {
		from := f.of(each.from)
		product := from[i]
		if each.partners != f.anyone {
			product = coefficient(from, f.of(each.partners), i)
		}
		sum = sum.plus(product.times(wide{high: sign * each.chance}))
	}
	return sum
}

// coefficient is that of u^i in the product of a and b.
func coefficient(a, b []wide, i int) (sum wide) {
	for j, term := range a[:i+1] {
		if term.high != 0 { // most states of a long protocol are empty at most times
			sum = sum.plus(term.times(b[i-j]))
		}
	}
	return sum
}

// measure finds the sizes, the ranges, the defects and the leak.
func (f *forecast) measure() {
	for number := range int32(len(f.sets)) {
		f.measureSizes(number)
		f.low[number], f.high[number] = span(f.of(number), f.sizesOf(number)[0])
	}
	all := f.of(f.anyone)
	leak := all[0].plus(wide{high: -1}).size()
	for _, term := range all[1:] {
		leak += term.size()
	}
	f.leak = up(leak + float64(wideMargin*f.sizesOf(f.anyone)[0]))
	ordered.Each(f.states, func(state int) {
		flows := &f.followed[state]
		f.defect[state] = up(f.leftOut(flows.in) + f.leftOut(flows.out))
	})
}

func (f *forecast) measureSizes(number int32) {
	sizes := f.sizesOf(number)
	if int(number) < f.states {
		sum := 0.0
		for i := f.degree; i >= 0; i-- {
			sum += f.of(number)[i].size()
			sizes[i] = sum
		}
		return
	}
	clear(sizes)
	for _, part := range f.parts[number] {
		for i, size := range f.sizesOf(part) {
			sizes[i] += size
		}
	}
}

// span bounds a polynomial for 0 ≤ u ≤ 1, given the size of all that was added up in it.
// Each power of u is from 0 to 1.
func span(terms []wide, size float64) (low, high float64) {
	low, high = terms[0].high, terms[0].high
	for _, term := range terms[1:] {
		low += min(term.high, 0)
		high += max(term.high, 0)
	}
	rounding := float64(margin * size)
	return low - rounding, high + rounding
}

// leftOut bounds the part of some flows that the polynomial's slope omits: in each product, the powers of u from the degree
// up; the leak; and the rounding of the remaining terms and of χ.
func (f *forecast) leftOut(flows []flow) (sum float64) {
	for _, each := range flows {
		from := f.sizesOf(each.from)
		whole := from[0]
		cut := from[f.degree] + float64(whole*f.leak)
		if each.partners != f.anyone {
			partners := f.sizesOf(each.partners)
			whole *= partners[0]
			cut = f.highPowers(from, partners)
		}
		rounding := wideMargin
		if each.rounded {
			rounding = margin
		}
		sum += float64(each.chance * (cut + float64(rounding*whole)))
	}
	return sum
}

// highPowers bounds the terms a[i]·b[j] of a product with i + j ≥ degree, given the sizes from each
// power up. Such a term is in the product for this i, and perhaps in those for smaller ones too.
func (f *forecast) highPowers(a, b []float64) (sum float64) {
	for i, size := range a {
		sum += float64(size * b[f.degree-i])
	}
	return sum
}

// end is a state's share at the end of the tick, and a bound on its distance from the polynomial's.
func (f *forecast) end(state int32) (share wide, slip float64) {
	for _, term := range f.of(state) {
		share = share.plus(term)
	}
	if share.size() < negligible {
		share = wide{} // or ever smaller shares would slow the arithmetic down
	}
	return share, up(float64(wideMargin*f.sizesOf(state)[0]) + negligible)
}

// middle is the centre of a set's range.
func (f *forecast) middle(set int32) float64 { return (f.low[set] + f.high[set]) / 2 }

// swing bounds the distance of a set's polynomial from its middle.
func (f *forecast) swing(set int32) float64 {
	return up(float64((f.high[set]-f.low[set])/2) + float64(margin*math.Abs(f.middle(set))))
}
