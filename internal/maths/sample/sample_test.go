package sample_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/spectest"
)

var draws = spectest.Size(60_000, 200_000)

// law is a distribution on cells of equal width.
type law struct {
	first, width int64
	masses       []float64
}

func (l law) test(t *testing.T, draw func(*sample.Rand) int64) {
	t.Helper()
	rng, counts, residues := sample.New(7), make([]int, len(l.masses)), make([]int, 16)
	for range draws {
		k := draw(rng)
		counts[min(max(k-l.first, 0)/l.width, int64(len(counts)-1))]++
		residues[k%16]++
	}
	if p := spectest.Fit(counts, l.masses); p < spectest.Alarm {
		t.Errorf("the draws do not fit the law (p = %g)", p)
	}
	// Wide cells would hide lost digits, and a wide law has uniform last ones.
	uniform := make([]float64, 16)
	for i := range uniform {
		uniform[i] = 1. / 16
	}
	if p := spectest.Fit(residues, uniform); l.width > 16 && p < spectest.Alarm {
		t.Errorf("the last digits are not uniform (p = %g)", p)
	}
}

// byRatio builds a law from the ratio of neighbouring masses, a term at a time,
// over 6 standard deviations each way. It shares no formula with the samplers.
func byRatio(mean, variance float64, minimum, maximum int64, ratio func(k float64) float64) law {
	reach := 6*math.Sqrt(variance) + 15
	first, last := max(minimum, int64(mean-reach)), min(maximum, int64(mean+reach))
	l := law{first: first, width: (last-first)/200 + 1}
	total, mass := 0.0, 1.0
	for k := first; k <= last; {
		cell := 0.0
		for end := min(k+l.width, last+1); k < end; k++ {
			cell += mass
			mass *= ratio(float64(k))
		}
		l.masses, total = append(l.masses, cell), total+cell
	}
	for i := range l.masses {
		l.masses[i] /= total
	}
	return l
}

func TestBinomial(t *testing.T) {
	spectest.Slow(t)
	for _, c := range []struct {
		n int64
		p float64
	}{{1, 0.3}, {19, 0.5}, {20, 0.5}, {100, 0.93}, {1000, 0.011}, {1e6, 0.25}, {1e15, 3e-15}, {1e15, 4e-14}, {1e15, 0.3}, {1 << 62, 1e-12}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			n := float64(c.n)
			byRatio(n*c.p, n*c.p*(1-c.p), 0, c.n, func(k float64) float64 { return (n - k) * c.p / ((k + 1) * (1 - c.p)) }).
				test(t, func(r *sample.Rand) int64 { return r.Binomial(c.n, c.p) })
		})
	}
}

func TestShareNearOne(t *testing.T) {
	const n = 1e15
	byRatio(0.05, 0.05, 0, n, func(k float64) float64 { return 0.05 / (k + 1) }).
		test(t, func(r *sample.Rand) int64 { return n - r.Share(n, 2e16, 1) })
}

func TestHypergeometric(t *testing.T) {
	for _, c := range [][3]int64{{10, 4, 3}, {40, 17, 17}, {100, 80, 70}, {5000, 30, 2000}, {1e6, 3e5, 1e3}, {1e15, 17, 4e14}, {1e15, 2e7, 3e7}, {1e15, 3e14, 6e14}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			total, good, taken := float64(c[0]), float64(c[1]), float64(c[2])
			mean := taken * good / total
			byRatio(mean, mean*(1-good/total)*(1-taken/total), max(0, c[1]+c[2]-c[0]), min(c[1], c[2]), func(k float64) float64 {
				return (good - k) * (taken - k) / ((k + 1) * (total - good - taken + k + 1))
			}).test(t, func(r *sample.Rand) int64 { return r.Hypergeometric(c[0], c[1], c[2]) })
		})
	}
}

func TestOccupancy(t *testing.T) {
	spectest.Slow(t)
	// Ball by ball, following only the number of balls that hit a full bin.
	for _, c := range [][2]int64{{5, 3}, {40, 50}, {300, 40}, {3000, 2000}, {1e6, 1e11}, {5e7, 1e15}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			repeats := make([]float64, map[bool]int64{true: c[0] + 1, false: 14 + 1e7/c[0]*2}[c[0] < 1e4])
			repeats[0] = 1
			for thrown := range c[0] {
				for r := min(int64(len(repeats))-2, thrown); r >= 0; r-- {
					moved := repeats[r] * float64(thrown-r) / float64(c[1])
					repeats[r], repeats[r+1] = repeats[r]-moved, repeats[r+1]+moved
				}
			}
			law{0, 1, repeats}.test(t, func(r *sample.Rand) int64 { return c[0] - r.Occupancy(c[0], c[1]) })
		})
	}
	// The count of empty bins is a sum of independent indicators (Vatutin and
	// Mikhailov, 1982). At this size its law is within 10⁻⁷ of the normal with
	// the same moments, far less than these draws resolve.
	t.Run("largest", func(t *testing.T) {
		t.Parallel()
		const balls, bins = 7e14, 1e15
		load := balls / bins
		normal := distuv.Normal{Mu: -bins * math.Expm1(-load), Sigma: math.Sqrt(bins * math.Exp(-load) * (1 - (1+load)*math.Exp(-load)))}
		l := law{first: int64(normal.Mu - 6*normal.Sigma), width: int64(normal.Sigma / 10)}
		for i := range int64(120) {
			l.masses = append(l.masses, normal.CDF(float64(l.first+(i+1)*l.width))-normal.CDF(float64(l.first+i*l.width)))
		}
		l.test(t, func(r *sample.Rand) int64 { return r.Occupancy(balls, bins) })
	})
}

func TestFailures(t *testing.T) {
	for _, p := range []float64{0.4, 1e-13} {
		l := law{width: int64(0.05/p) + 1}
		for i := range 400 {
			cell := float64(l.width) * math.Log1p(-p)
			l.masses = append(l.masses, -math.Exp(float64(i)*cell)*math.Expm1(cell))
		}
		l.test(t, func(r *sample.Rand) int64 { return r.Failures(-1/math.Log1p(-p), math.MaxInt64) })
	}
}

func TestPairs(t *testing.T) {
	const first, n = 3, 5
	l := law{width: 1, masses: make([]float64, first*n)}
	for i := range l.masses {
		if i/n != i%n {
			l.masses[i] = 1. / (first * (n - 1))
		}
	}
	pair := make([]sample.Pair, 1)
	l.test(t, func(r *sample.Rand) int64 { r.Pairs(pair, first, n); return int64(pair[0].First*n + pair[0].Second) })
}

func TestBag(t *testing.T) {
	var bag sample.Bag
	r, weights := sample.New(5), make([]int64, 40)
	bag.Reset(3)
	bag.Grow(len(weights))
	for round, scale := range []int64{3, 1000, 1e12, 50, 2, 1e6} {
		for range 200 {
			i := int32(r.Below(int64(len(weights))))
			weights[i] = r.Below(scale)
			if bag.Set(i, weights[i]); bag.Total > 0 {
				bag.Draw(r)
			}
		}
		// Each item has two cells, for the halves of its offsets.
		counts, chances := make([]int, 2*len(weights)), make([]float64, 2*len(weights))
		for i, w := range weights {
			chances[2*i], chances[2*i+1] = float64(w/2)/float64(bag.Total), float64(w-w/2)/float64(bag.Total)
		}
		for range 50_000 {
			i, offset := bag.Draw(r)
			if offset >= weights[i]/2 {
				counts[2*i+1]++
			} else {
				counts[2*i]++
			}
		}
		if p := spectest.Fit(counts, chances); p < spectest.Alarm {
			t.Errorf("round %d: p = %g", round, p)
		}
	}
}

// math/rand has the same ziggurat, with its tables written out.
func TestExpAgainstTheStandardLibrary(t *testing.T) {
	ours, source := sample.New(1), sample.New(1).Source
	theirs := rand.New(&source)
	for i := range 300_000 {
		if got, want := ours.Exp(), theirs.ExpFloat64(); math.Abs(got-want) > 1e-12*want {
			t.Fatalf("draw %d is %v, want %v", i, got, want)
		}
	}
}
