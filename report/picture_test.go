package report_test

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
	"github.com/popbound/popbound/sweep"
)

// drawing is what an SVG file shows, read without the code that laid it out. Its y grows upwards.
type drawing struct {
	width, height float64
	labels        []label
	strokes       [][]xy
}

type xy struct{ x, y float64 }

// label is a level text, with the corners of its ink.
type label struct {
	text      string
	low, high xy
}

var (
	fontSize  = regexp.MustCompile(`font-size:([\d.]+)px`)
	pathPoint = regexp.MustCompile(`[ML]([^,]+),([^MLZ]+)`)
)

func readDrawing(t *testing.T, svg string) drawing {
	t.Helper()
	// How far the letters reach above and below their baseline, in ems.
	const ascent, descent = 0.73, 0.21
	var file struct {
		Width  string `xml:"width,attr"`
		Height string `xml:"height,attr"`
		Texts  []struct {
			X      float64 `xml:"x,attr"`
			Y      float64 `xml:"y,attr"`
			Length float64 `xml:"textLength,attr"`
			Style  string  `xml:"style,attr"`
			Text   string  `xml:",chardata"`
		} `xml:"g>text"`
		Paths []struct {
			D     string `xml:"d,attr"`
			Style string `xml:"style,attr"`
		} `xml:"g>path"`
	}
	if err := xml.Unmarshal([]byte(svg), &file); err != nil {
		t.Fatal(err)
	}
	number := func(s string) float64 { return spectest.Must(strconv.ParseFloat(strings.TrimSuffix(s, "pt"), 64))(t) }
	d := drawing{width: number(file.Width), height: number(file.Height)}
	for _, text := range file.Texts {
		size := number(fontSize.FindStringSubmatch(text.Style)[1])
		if text.Length == 0 || size < 7 {
			t.Fatalf("%q has a length of %v and a size of %v", text.Text, text.Length, size)
		}
		d.labels = append(d.labels, label{text.Text, xy{text.X, -text.Y - descent*size}, xy{text.X + text.Length, -text.Y + ascent*size}})
	}
	for _, path := range file.Paths {
		if !strings.Contains(path.Style, "stroke:") {
			continue
		}
		var stroke []xy
		for _, point := range pathPoint.FindAllStringSubmatch(path.D, -1) {
			stroke = append(stroke, xy{number(point[1]), number(point[2])})
		}
		d.strokes = append(d.strokes, stroke)
	}
	if len(d.labels) == 0 || len(d.strokes) == 0 {
		t.Fatal("the picture is empty")
	}
	return d
}

// meets reports whether the rectangle with two opposite corners overlaps the label. A curve
// comes in short pieces, so each stands close to its rectangle.
func (l label) meets(a, b xy) bool {
	across := min(a.x, b.x) < l.high.x && l.low.x < max(a.x, b.x)
	down := min(a.y, b.y) < l.high.y && l.low.y < max(a.y, b.y)
	return across && down
}

// clash names a label that leaves the sheet, or touches another label or a line.
func (d drawing) clash() string {
	for i, l := range d.labels {
		if min(l.low.x, l.low.y) < 0 || l.high.x > d.width || l.high.y > d.height {
			return fmt.Sprintf("%q leaves the sheet", l.text)
		}
		for _, other := range d.labels[:i] {
			if l.meets(other.low, other.high) {
				return fmt.Sprintf("%q touches %q", l.text, other.text)
			}
		}
		for _, stroke := range d.strokes {
			for k := 1; k < len(stroke); k++ {
				if l.meets(stroke[k-1], stroke[k]) {
					return fmt.Sprintf("%q touches a line at %v", l.text, stroke[k])
				}
			}
		}
	}
	return ""
}

func (d drawing) text() string {
	var texts []string
	for _, l := range d.labels {
		texts = append(texts, l.text)
	}
	return strings.Join(texts, " ")
}

func diagramOf(t *testing.T, spec *specs.Spec) *check.Diagram {
	o := small()
	o.N = big.NewInt(100)
	return spectest.Must(check.Analyze(t.Context(), spec, o, ""))(t).Diagram
}

// readable fails unless a diagram has no clash, and each arrow has rules.
func readable(t *testing.T, name string, spec *specs.Spec) {
	t.Helper()
	diagram := diagramOf(t, spec)
	if clash := readDrawing(t, render(t, report.DiagramSVG, diagram)).clash(); clash != "" {
		t.Errorf("%s in %s", clash, name)
	}
	for _, e := range diagram.Edges {
		if len(e.Rules) == 0 {
			t.Errorf("no rule leads from %s to %s in %s", diagram.Nodes[e.From].Name, diagram.Nodes[e.To].Name, name)
		}
	}
}

func TestNoLabelTouchesAnotherInBundledSpecs(t *testing.T) {
	spectest.Slow(t)
	for _, name := range specs.Names() {
		readable(t, name, spectest.Load(t, name))
	}
}

func TestNoLabelTouchesAnotherInRandomSpecs(t *testing.T) {
	for seed := range spectest.Size(20, 400) {
		dice := spectest.Seeded(seed)
		text := dice.Spec()
		if seed%5 == 0 {
			text = dice.AnyTable(7 + dice(22)) // most of these become a matrix
		}
		readable(t, text, spectest.Parse(t, text))
	}
}

func TestArrowsNameTheirRules(t *testing.T) {
	d := diagramOf(t, spectest.Parse(t, `
initial: {0: A, 1: B}
states: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}, unused: {belief: 0}}
interactions:
  - unused + A -> A + A
  - A + B -> U + U
  - B + U -> B + B
`))
	var got []string
	for _, e := range d.Edges {
		for _, number := range e.Rules {
			got = append(got, fmt.Sprintf("%s to %s by %d, %s", d.Nodes[e.From].Name, d.Nodes[e.To].Name, number, d.Rules[number-1]))
		}
	}
	want := []string{"A to U by 1, A + B → U + U", "B to U by 1, A + B → U + U", "U to B by 2, B + U → B + B"}
	if !slices.Equal(got, want) {
		t.Errorf("the arrows are %q", got)
	}
}

// madeUpSeries has ten trials at each of some sizes, of which so many reach consensus at 10 calls per node.
func madeUpSeries(name string, upper float64, consensus ...int) sweep.Series {
	series := sweep.Series{Label: name, Majority: 1}
	for i, count := range consensus {
		n := math.Pow10(i + 2)
		lower, upper := 5*n, upper*n
		row := sweep.Row{X: n, Point: sweep.Point{N: int64(n), P: 0.7, Model: "async"}, Proved: sweep.Proved{Calls: &lower, Upper: &upper, Delta: 0.01}}
		row.Summary = check.Summary{Majority: 1, Trials: 10, Consensus: count}
		if count > 0 {
			row.Communications = &check.Estimate{Mean: 10 * n}
		}
		series.Rows = append(series.Rows, row)
	}
	return series
}

func TestSweepPlotSaysWhatItShows(t *testing.T) {
	const ownPanel, some, none, preset = "proved calls per node", "consensus in some trials", "consensus in no trial", "Preset vast"
	for name, c := range map[string]struct {
		flags  string
		series []sweep.Series
		want   []string
	}{
		"close bounds": {"", []sweep.Series{madeUpSeries("a", 20, 10, 10)}, nil},
		"loose bounds": {"", []sweep.Series{madeUpSeries("a", 900, 10, 3)}, []string{ownPanel, some}},
		"no consensus": {"", []sweep.Series{madeUpSeries("a", 20, 0)}, []string{ownPanel, none}},
		"two specs":    {"--preset vast --engine fluid", []sweep.Series{madeUpSeries("a", 20, 10, 10), madeUpSeries("b", 20, 0, 10)}, []string{ownPanel, none, preset}},
	} {
		svg := render(t, report.SweepSVG, &sweep.Summary{Axis: "n", Flags: c.flags, Series: c.series})
		holds(t, name, readDrawing(t, svg).text(), "10 trials a point", "p = 0.7")
		for _, phrase := range []string{ownPanel, some, none, preset} {
			if shown := strings.Contains(svg, phrase); shown != slices.Contains(c.want, phrase) {
				t.Errorf("%s: that the plot says %q is %t", name, phrase, shown)
			}
		}
	}
}
