package figure

import (
	"math"

	"gonum.org/v1/plot"

	"github.com/popbound/popbound/internal/text/numeral"
)

func (a Axis) apply(to *plot.Axis) {
	label, tick := textStyle(10), textStyle(9)
	to.Label.Text, to.Label.TextStyle.Font, to.Tick.Label.Font = fit(label, a.Label, 300), label.Font, tick.Font
	to.Label.Padding, to.Padding, to.Min, to.Max = 4, 5, a.Min, a.Max
	to.Tick.Marker = plot.TickerFunc(linearTicks)
	switch {
	case a.Log:
		if to.Scale, to.Tick.Marker = (plot.LogScale{}), plot.TickerFunc(logTicks); !(a.Max > a.Min) {
			to.Min, to.Max = a.Min/2, a.Min*2
		}
	case !(a.Max > a.Min):
		to.Max = a.Min + max(1, math.Abs(a.Min))
	}
}

// linearTicks steps by 1, 2 or 5 times a power of ten; gonum's own ticks often
// label only three odd values.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	rough := (high - low) / 7
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	for i := math.Ceil(low/step - 1e-9); i <= high/step+1e-9 && len(ticks) < 20; i++ {
		ticks = append(ticks, plot.Tick{Value: min(max(i*step, low), high), Label: numeral.Round(i*step+0, 7)})
	}
	return ticks
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high / low)
	every := int(decades/10) + 1
	for e := int(math.Floor(math.Log10(low))); math.Pow10(e) <= high; e++ {
		for m := 1.0; m < 10 && (m == 1 || decades < 8); m++ {
			t := plot.Tick{Value: m * math.Pow10(e)}
			if m == 1 && e%every == 0 || decades < 2.5 && (m == 2 || m == 5) || decades < 0.7 {
				if t.Label = numeral.Round(t.Value, 2); e >= 3 {
					t.Label = numeral.Round(m, 1) + "e" + numeral.Int(e)
				}
			}
			if t.Value >= low && t.Value <= high {
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}
