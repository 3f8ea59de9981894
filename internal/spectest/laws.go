package spectest

import (
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Alarm is the p-value below which a seeded statistical test fails.
const Alarm = 1e-5

// Fit is the p-value of Pearson's test of counts against probabilities that sum
// to 1. Neighbouring cells are pooled until each expects 20.
func Fit(counts []int, probabilities []float64) float64 {
	total := 0.0
	for _, k := range counts {
		total += float64(k)
	}
	got, want := []float64{0}, []float64{0}
	for i, p := range probabilities {
		if p == 0 && counts[i] > 0 {
			return 0
		}
		if want[len(want)-1] >= 20 {
			got, want = append(got, 0), append(want, 0)
		}
		got[len(got)-1] += float64(counts[i])
		want[len(want)-1] += p * total
	}
	if last := len(want) - 1; last > 0 && want[last] < 20 {
		got[last-1], want[last-1] = got[last-1]+got[last], want[last-1]+want[last]
		got, want = got[:last], want[:last]
	}
	if len(want) == 1 {
		return 1
	}
	return distuv.ChiSquared{K: float64(len(want) - 1)}.Survival(stat.ChiSquare(got, want))
}
