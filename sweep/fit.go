package sweep

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// Fit says how well three orders of growth explain the mean cost of a series.
// It describes the sizes measured, and proves nothing about larger ones.
type Fit struct {
	Curves     []Curve `json:"curves"`
	Conclusion string  `json:"conclusion"`
}

// Curve is calls per node = Intercept + Slope × f(n), with Slope ≥ 0, fitted by
// weighted least squares. f is 0, log log n or log n for the three orders.
type Curve struct {
	Order     string  `json:"order"`
	Intercept float64 `json:"intercept"`
	Slope     float64 `json:"slope"`
	ChiSquare float64 `json:"chi_square"`
	Freedom   int     `json:"degrees_of_freedom"`
	// PValue is the chance of so poor a fit if the curve were right.
	PValue float64 `json:"p_value"`
	// Misfit is the largest relative gap between a mean and the curve.
	Misfit float64 `json:"misfit"`
}

// rejectBelow is the p-value at which a curve counts as not fitting.
const rejectBelow = 0.01

var orders = []struct {
	name string
	f    func(n float64) float64
}{
	{"n", nil},
	{"n log log n", func(n float64) float64 { return portable.Log2(portable.Log2(n)) }},
	{"n log n", portable.Log2},
}

func fit(rows []Row) *Fit {
	var sizes, means, weights []float64
	fewest, censored := math.MaxInt, false
	for _, r := range rows {
		censored = censored || r.Timeouts > 0
		if e := r.Communications; r.Consensus >= 3 && !slices.Contains(sizes, r.X) {
			mean := e.Mean / r.X
			// Sync trials at large n can agree to the last digit.
			stdErr := max(*e.StdErr/r.X, 1e-9*max(mean, 1))
			sizes, means, weights, fewest = append(sizes, r.X), append(means, mean), append(weights, 1/(stdErr*stdErr)), min(fewest, r.Consensus)
		}
	}
	f := &Fit{Curves: []Curve{}}
	if len(sizes) < 3 {
		f.Conclusion = "the data cannot tell n, n log log n and n log n apart: that takes 3 sizes with 3 right trials each"
		return f
	}
	if slices.Max(means) == 0 {
		f.Conclusion = "the right trials cost nothing, so there is no order of growth to fit"
		return f
	}
	for _, order := range orders {
		c, xs := Curve{Order: order.name, Intercept: weightedMean(means, weights), Freedom: len(sizes) - 1}, make([]float64, len(sizes))
		if order.f != nil {
			c.Freedom--
			for i, n := range sizes {
				xs[i] = order.f(n)
			}
			c.slope(xs, means, weights)
		}
		for i, mean := range means {
			gap := mean - c.Intercept - float64(c.Slope*xs[i])
			c.ChiSquare, c.Misfit = c.ChiSquare+float64(weights[i]*gap*gap), max(c.Misfit, math.Abs(gap)/max(mean, 1e-9))
		}
		// The weights are estimates too, which the F law allows for.
		c.PValue = stats.FTail(c.ChiSquare/float64(c.Freedom), float64(c.Freedom), float64(fewest-1))
		f.Curves = append(f.Curves, c)
	}
	if f.Conclusion = conclude(f.Curves); censored {
		f.Conclusion += " (timeouts are left out, which lowers the means)"
	}
	return f
}

func weightedMean(xs, weights []float64) float64 {
	var sum, total float64
	for i, w := range weights {
		sum, total = sum+float64(w*xs[i]), total+w
	}
	return sum / total
}

// slope fits a rising line, and leaves the constant if the best line falls.
func (c *Curve) slope(xs, ys, weights []float64) {
	// gonum's regression takes weights as frequencies, which fails when they sum to 1.
	centre := weightedMean(xs, weights)
	var along, spread float64
	for i, w := range weights {
		along, spread = along+float64(w*(xs[i]-centre)*(ys[i]-c.Intercept)), spread+float64(w*(xs[i]-centre)*(xs[i]-centre))
	}
	if along > 0 {
		c.Slope = along / spread
		c.Intercept -= float64(c.Slope * centre)
	}
}

func conclude(curves []Curve) string {
	var fitting []string
	for _, c := range curves {
		if c.PValue >= rejectBelow {
			fitting = append(fitting, c.Order)
		}
	}
	switch len(fitting) {
	case 0:
		// The least bad curve is no evidence: the most precise means decide it alone.
		return "none of the three fits within sampling error, so the data cannot tell them apart; constants that step with n can cause this"
	case 1:
		return "of the three, only " + fitting[0] + " fits these sizes"
	}
	return "the data cannot tell " + words.Join(fitting, "and") + " apart; add sizes or trials"
}
