package figure

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/popbound/popbound/internal/text/numeral"
)

// Axis spans Min to Max.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	// Binary puts the ticks of a logarithmic axis at powers of two.
	Binary bool
	// Whole keeps the ticks of a linear axis at whole numbers.
	Whole bool
}

// apply sets up gonum's axis, for a length and the room that each labelled tick needs.
func (a Axis) apply(to *plot.Axis, length, tickRoom vg.Length) {
	const tickLimit = 10
	to.Label.Text = fit(plainText, a.Label, length)
	to.Label.TextStyle.Font = plainText.Font
	to.Label.Padding = 6
	to.Padding = 6
	to.Tick.Length = 4
	to.Tick.Label.Font = plainText.Font
	to.Tick.Label.Handler = powers{to.Tick.Label.Handler}
	to.Min, to.Max = a.span()
	maxTicks := min(max(int(length/tickRoom), 2), tickLimit)
	if a.Whole {
		// With no more ticks than units, their step is at least 1.
		units := max(int(to.Max-to.Min), 1)
		maxTicks = min(maxTicks, units)
	}
	switch {
	case !a.Log:
		to.Tick.Marker = linearTicks(to.Min, to.Max, maxTicks)
	case a.Binary:
		to.Scale = plot.LogScale{}
		to.Tick.Marker = binaryTicks(to.Min, to.Max, maxTicks)
	default:
		to.Scale = plot.LogScale{}
		to.Tick.Marker = decimalTicks(to.Min, to.Max, maxTicks)
	}
}

// span widens an axis that has only one value.
func (a Axis) span() (low, high float64) {
	switch {
	case a.Max > a.Min:
		return a.Min, a.Max
	case a.Log:
		return a.Min / 2, a.Min * 2
	}
	return a.Min, a.Min + max(1, math.Abs(a.Min))
}

// linearTicks steps by 1, 2 or 5 times a power of ten; gonum's own ticks often
// label only three odd values.
func linearTicks(low, high float64, maxTicks int) plot.ConstantTicks {
	const (
		slack  = 1e-9 // keeps a tick at the axis's end from being lost to rounding
		digits = 7
	)
	rough := (high - low) / float64(maxTicks)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	var ticks plot.ConstantTicks
	for i := math.Ceil(low/step - slack); i <= high/step+slack && len(ticks) <= maxTicks; i++ {
		value := i*step + 0 // −0 + 0 is 0
		ticks = append(ticks, plot.Tick{Value: min(max(value, low), high), Label: numeral.Round(value, digits)})
	}
	return ticks
}

// binaryTicks labels the powers of two whose exponents are multiples of some power of two.
func binaryTicks(low, high float64, maxTicks int) plot.ConstantTicks {
	first, last := math.Ilogb(low), math.Ilogb(high)
	every := 1
	for (last-first)/every >= maxTicks {
		every *= 2
	}
	var ticks plot.ConstantTicks
	for e := first; e <= last; e++ {
		if value := math.Ldexp(1, e); e%every == 0 && value >= low {
			ticks = append(ticks, plot.Tick{Value: value, Label: "2^" + strconv.Itoa(e)})
		}
	}
	return ticks
}

// decimalTicks labels powers of ten and, on a short axis, some of their multiples.
func decimalTicks(low, high float64, maxTicks int) plot.ConstantTicks {
	// With fewer decades than these, an axis gets, in turn: minor ticks, labels at 2 and 5, and labels at all multiples.
	const forMinorTicks, forTwoAndFive, forAllLabels = 5.5, 1.9, 0.45
	decades := math.Log10(high / low)
	// A whole number of decades is common. Adding a half keeps it away from a rounding boundary.
	every := int((decades+0.5)/float64(maxTicks)) + 1
	var ticks plot.ConstantTicks
	for e := int(math.Floor(math.Log10(low))) - 1; math.Pow10(e) <= high; e++ {
		for multiple := 1; multiple < 10; multiple++ {
			tick := plot.Tick{Value: float64(multiple) * math.Pow10(e)}
			labelled := decades < forAllLabels
			switch multiple {
			case 1:
				labelled = e%every == 0
			case 2, 5:
				labelled = decades < forTwoAndFive
			}
			if labelled {
				tick.Label = decimalLabel(multiple, e)
			}
			onAxis := low <= tick.Value && tick.Value <= high
			if onAxis && (multiple == 1 || decades < forMinorTicks) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// decimalLabel writes multiple × 10^exponent, in digits below a thousand.
func decimalLabel(multiple, exponent int) string {
	switch {
	case exponent < 3:
		return numeral.Round(float64(multiple)*math.Pow10(exponent), 2)
	case multiple == 1:
		return "10^" + strconv.Itoa(exponent)
	}
	return strconv.Itoa(multiple) + "·10^" + strconv.Itoa(exponent)
}
