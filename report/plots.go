package report

import (
	"errors"
	"io"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/report/internal/plots"
)

// DiagramSVG draws the steps between states, or roles, with the levels as rows and a key to the rules.
func DiagramSVG(w io.Writer, d *check.Diagram) error { return plots.Diagram(d).WriteSVG(w) }

// DiagramPDF draws the same as one PDF page.
func DiagramPDF(w io.Writer, d *check.Diagram) error { return plots.Diagram(d).WritePDF(w) }

// DiagramDOT writes the whole graph for Graphviz, with the numbers and the key of [DiagramSVG].
func DiagramDOT(w io.Writer, d *check.Diagram) error { return write(w, plots.DOT(d)) }

var errNoPicture = errors.New("the result has no picture; set Options.Picture, and run at least one trial")

// PictureSVG draws the beliefs on a network at a few moments of the first trial.
func PictureSVG(w io.Writer, r *check.SimulationResult) error {
	if r.Picture == nil {
		return errNoPicture
	}
	return plots.Network(r).WriteSVG(w)
}

// PicturePDF draws the same as one PDF page.
func PicturePDF(w io.Writer, r *check.SimulationResult) error {
	if r.Picture == nil {
		return errNoPicture
	}
	return plots.Network(r).WritePDF(w)
}

// Rival is a protocol, or a family of them, to draw beside a frontier. It must be measured in the same setting.
type Rival struct {
	Label  string
	Points []RivalPoint
}

// RivalPoint is a mean cost, with the half-width of its 95% interval.
type RivalPoint struct {
	States                  int
	CallsPerNode, HalfWidth float64
}

// SearchSVG draws cost against memory: the frontier, and its proved bounds.
func SearchSVG(w io.Writer, r *design.SearchResult) error { return SearchSVGWith(w, r, nil) }

// SearchSVGWith is [SearchSVG] with other protocols beside the frontier.
func SearchSVGWith(w io.Writer, r *design.SearchResult, rivals []Rival) error {
	if len(r.Frontier) == 0 {
		return errors.New("the frontier is empty, so there is nothing to draw")
	}
	var others []plots.RivalCurve
	for _, rival := range rivals {
		other := plots.RivalCurve{Label: rival.Label}
		for _, p := range rival.Points {
			other.Points = append(other.Points, plots.CostPoint(p.States, p.CallsPerNode, p.HalfWidth))
		}
		others = append(others, other)
	}
	return plots.Search(r, others).WriteSVG(w)
}

// TraceSVG draws one trial of each majority: the first without consensus, or else the first.
func TraceSVG(w io.Writer, r *check.SimulationResult) error { return plots.Trace(r).WriteSVG(w) }

// TracePDF draws the same as one PDF page.
func TracePDF(w io.Writer, r *check.SimulationResult) error { return plots.Trace(r).WritePDF(w) }
