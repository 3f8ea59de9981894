package figure

import (
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/popbound/popbound/internal/text/safe"
)

// Journals ask for text of at least 7 pt, and these are the sizes at a figure's own width.
var (
	smallText = textStyle(7)
	plainText = textStyle(8)
	titleText = textStyle(9)
)

const (
	// leading is the distance between two lines of small text.
	leading = 9
	// ascent is how far below the top of such a line its baseline lies.
	ascent = 7
)

func textStyle(size vg.Length) text.Style {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return text.Style{Color: color.Black, Font: face, Handler: plot.DefaultTextHandler}
}

// width measures a text. It adds an em for each character that the font may lack.
func width(style text.Style, s string) vg.Length {
	const firstEastAsian = 0x2E80
	w := vg.Length(style.Width(s).Points()) // the conversion keeps the sum below from being fused
	for _, r := range s {
		if r >= firstEastAsian {
			w += style.Font.Size
		}
	}
	return w
}

// widest is the width of some lines, in whole points.
func widest(style text.Style, lines ...string) int {
	maxRunes := 0
	for _, line := range lines {
		maxRunes = max(maxRunes, int(math.Ceil(width(style, line).Points())))
	}
	return maxRunes
}

// fitting counts how many of the first characters fit into a width, but at least one.
func fitting(style text.Style, runes []rune, room vg.Length) int {
	// No character worth showing is narrower than a point, which bounds the work on a huge text.
	maxRunes := min(len(runes), int(room))
	count := 1
	for count < maxRunes && width(style, string(runes[:count+1])) <= room {
		count++
	}
	return min(count, len(runes))
}

// fit makes a spec's text safe, and cuts it to a width.
func fit(style text.Style, s string, room vg.Length) string {
	return strings.Join(wrap(style, s, room, 1), "")
}

// wrap makes a spec's text safe, and breaks it into lines, after a space or a comma if it
// can. If the lines allowed cannot hold it, the last ends in an ellipsis.
func wrap(style text.Style, s string, room vg.Length, maxLines int) []string {
	var lines []string
	for rest := []rune(safe.Line(s)); len(rest) > 0; {
		count := fitting(style, rest, room)
		if count == len(rest) {
			return append(lines, string(rest))
		}
		if len(lines) == maxLines-1 {
			count = fitting(style, rest, room-width(style, "…"))
			return append(lines, string(rest[:count])+"…")
		}
		count = breakBefore(rest, count)
		lines = append(lines, strings.TrimRight(string(rest[:count]), " "))
		rest = []rune(strings.TrimLeft(string(rest[count:]), " "))
	}
	return lines
}

// breakBefore finds a good end for a line of at most maxRunes characters: the end of a
// clause if the line stays half full, or else the end of a word.
func breakBefore(runes []rune, maxRunes int) int {
	for end := maxRunes; end > maxRunes/2; end-- {
		if runes[end] == ' ' && strings.ContainsRune(",;:.", runes[end-1]) {
			return end
		}
	}
	for end := maxRunes; end > 0; end-- {
		if runes[end] == ' ' || runes[end-1] == ',' || runes[end-1] == '–' {
			return end
		}
	}
	return maxRunes
}

// powers is a text handler for ticks, which writes 10^6 with a raised exponent.
// It measures the caret too, which only leaves a little more room.
type powers struct{ text.Handler }

// Draw implements text.Handler, for text that is not rotated.
func (p powers) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	const raise = 3
	if style.YAlign == text.YTop {
		at.Y -= raise + 1 // or an exponent would touch the ticks above it
	}
	base, exponent, isPower := strings.Cut(s, "^")
	if !isPower {
		p.Handler.Draw(c, s, style, at)
		return
	}
	raised := style
	raised.Font.Size = smallText.Font.Size
	at.X += vg.Length(style.XAlign) * (style.Width(base) + raised.Width(exponent))
	style.XAlign, raised.XAlign = text.XLeft, text.XLeft
	p.Handler.Draw(c, base, style, at)
	p.Handler.Draw(c, exponent, raised, at.Add(vg.Point{X: style.Width(base), Y: raise}))
}
