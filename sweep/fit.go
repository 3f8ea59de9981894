package sweep

import (
	"cmp"
	"fmt"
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

const (
	// With minSizes, a fitted line has one degree of freedom left. With minTrials, a standard error has two.
	minSizes  = 3
	minTrials = 3
	// negligible stands in for a divisor of 0: sync trials at large n can agree to the last digit.
	negligible = 1e-9
)

var orders = []struct {
	name string
	f    func(n float64) float64
}{
	{"n", nil},
	{"n log log n", func(n float64) float64 { return portable.Log2(portable.Log2(n)) }},
	{"n log n", portable.Log2},
}

// sample has, for each size with enough right trials, their mean calls per node and its weight.
type sample struct {
	sizes, means, weights []float64
	// fewest is the least number of trials behind a mean.
	fewest int
}

func sampleOf(rows []Row) sample {
	s := sample{fewest: math.MaxInt}
	for _, r := range rows {
		if r.Consensus < minTrials || slices.Contains(s.sizes, r.X) {
			continue
		}
		mean := r.Communications.Mean / r.X
		stdErr := max(*r.Communications.StdErr/r.X, negligible*max(mean, 1))
		s.sizes = append(s.sizes, r.X)
		s.means = append(s.means, mean)
		s.weights = append(s.weights, 1/(stdErr*stdErr))
		s.fewest = min(s.fewest, r.Consensus)
	}
	return s
}

// onTimeouts is the only advice that the records alone support. [Plan.TimeoutNotes] has the specs, and can say more.
const onTimeouts = "if they were only slow, raise --max-time"

func fit(rows []Row) *Fit {
	s := sampleOf(rows)
	f := &Fit{Curves: []Curve{}}
	hasTimeouts := slices.ContainsFunc(rows, func(r Row) bool { return r.Timeouts > 0 })
	if len(s.sizes) < minSizes {
		f.Conclusion = fmt.Sprintf("the data cannot tell n, n log log n and n log n apart: that takes %d sizes with %d right trials each", minSizes, minTrials)
		if hasTimeouts {
			f.Conclusion += " (timeouts are left out; " + onTimeouts + ")"
		}
		return f
	}
	if slices.Max(s.means) == 0 {
		f.Conclusion = "the right trials cost nothing, so there is no order of growth to fit"
		return f
	}
	for _, order := range orders {
		f.Curves = append(f.Curves, s.curve(order.name, order.f))
	}
	f.Conclusion = conclude(f.Curves, hasTimeouts)
	if hasTimeouts {
		f.Conclusion += " (timeouts are left out, which lowers the means; " + onTimeouts + ")"
	}
	return f
}

// curve fits a line in f(n), or a constant if f is nil, and tests the fit.
func (s sample) curve(order string, f func(n float64) float64) Curve {
	c := Curve{Order: order, Intercept: weightedMean(s.means, s.weights), Freedom: len(s.sizes) - 1}
	xs := make([]float64, len(s.sizes))
	if f != nil {
		c.Freedom--
		for i, n := range s.sizes {
			xs[i] = f(n)
		}
		c.slope(xs, s.means, s.weights)
	}
	for i, mean := range s.means {
		gap := mean - c.Intercept - float64(c.Slope*xs[i])
		c.ChiSquare += float64(s.weights[i] * gap * gap)
		c.Misfit = max(c.Misfit, math.Abs(gap)/max(mean, negligible))
	}
	// The weights are estimates too, which the F law allows for.
	c.PValue = stats.FTail(c.ChiSquare/float64(c.Freedom), float64(c.Freedom), float64(s.fewest-1))
	return c
}

func weightedMean(xs, weights []float64) float64 {
	var sum, total float64
	for i, w := range weights {
		sum += float64(w * xs[i])
		total += w
	}
	return sum / total
}

// slope fits a rising line, and leaves the constant if the best line falls.
func (c *Curve) slope(xs, ys, weights []float64) {
	// gonum's regression takes weights as frequencies, which fails when they sum to 1.
	centre := weightedMean(xs, weights)
	var along, spread float64
	for i, w := range weights {
		dx := xs[i] - centre
		along += float64(w * dx * (ys[i] - c.Intercept))
		spread += float64(w * dx * dx)
	}
	if along > 0 {
		c.Slope = along / spread
		c.Intercept -= float64(c.Slope * centre)
	}
}

func conclude(curves []Curve, hasTimeouts bool) string {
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
	undecided := "the data cannot tell " + words.Join(fitting, "and") + " apart"
	if hasTimeouts {
		return undecided // more trials would only measure the lowered means better
	}
	return undecided + "; add sizes or trials"
}

// Threshold brackets the place on the axis where a series goes from mostly reaching consensus in
// time to mostly not, or back. At Low and at High, the 95% interval of that share lies wholly on one side of ½.
type Threshold struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Rising is set if it is at High that most trials reach consensus.
	Rising bool `json:"rising"`
}

// threshold is nil unless the rows that are clearly on one side of ½ change sides exactly once.
// A timeout counts as no consensus, since below a threshold trials often never end.
func threshold(rows []Row) (found *Threshold) {
	byPlace := slices.SortedStableFunc(slices.Values(rows), func(a, b Row) int { return cmp.Compare(a.X, b.X) })
	var last *Threshold // Low is the last clear row, and Rising says that it is below ½
	for _, r := range byPlace {
		low, high := stats.Proportion(r.Consensus, r.Consensus, r.Trials)
		isAbove, isBelow := low > 0.5, high < 0.5
		if !isAbove && !isBelow {
			continue
		}
		if last != nil && last.Rising == isAbove {
			if found != nil {
				return nil
			}
			found = &Threshold{Low: last.Low, High: r.X, Rising: isAbove}
		}
		last = &Threshold{Low: r.X, Rising: isBelow}
	}
	return found
}
