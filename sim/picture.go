package sim

import (
	"context"
	"errors"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/sim/internal/generate"
)

// Picture is the beliefs of one trial on a network in the plane, at a few moments.
// Of a large network it has an even sample of the nodes.
type Picture struct {
	// Columns is set for a grid or a torus, whose nodes are shown row by row.
	Columns int
	// Places is set for a geometric network. It has x and y, from 0 to 1, of each node shown.
	Places [][2]float64
	Frames []Frame
}

// Frame is one moment of a Picture.
type Frame struct {
	Time float64
	// Beliefs has one for each node shown.
	Beliefs []automaton.Belief
	// Nodes counts all nodes, shown or not, with no belief, with 0 and with 1.
	Nodes [3]int64
}

// These bound the size of a picture. A frame is about 3 cm wide, so finer detail would not show.
const (
	maxPictureColumns = 100
	maxPicturePlaces  = 4000
)

// frameTimes are shares of a trial's time. They are denser at the start, where most changes happen.
var frameTimes = []float64{0, 1.0 / 16, 1.0 / 4, 1.0 / 2, 1}

// CanDraw returns nil if [Draw] can show the trials of this Config, and otherwise an error that says why not.
func (c Config) CanDraw() error {
	if c.Graph == nil || c.Graph.recipe == nil || !c.Graph.recipe.HasPlane() {
		return option.FieldErrorf("--picture needs nodes that have places in the plane; make --graph grid, torus or geometric:D")
	}
	return nil
}

// Draw replays a trial of that Config up to its Time, and returns up to five frames. They are taken only where the
// original run paused, so the replay is identical to it.
func Draw(ctx context.Context, a automaton.Automaton, c Config, t Trial) (*Picture, error) {
	if err := c.CanDraw(); err != nil {
		return nil, err
	}
	c, err := c.Resolve(a)
	if err != nil {
		return nil, err
	}
	if t.Majority != c.Majority() {
		return nil, errors.New("the trial has another majority than the Config")
	}
	c.Trace = false
	c.Observer = nil
	r, err := newGraphRun(ctx, a, c, t.Number, trialStream)
	if err != nil {
		return nil, err
	}
	picture, shown := newPicture(r.network)
	for _, share := range frameTimes {
		isNew := len(picture.Frames) == 0
		for r.time(r.pop.Steps) < share*t.Time && !r.isAtEnd() {
			isNew = true
			if err := r.toCheckpoint(ctx); err != nil {
				return nil, err
			}
		}
		if isNew {
			picture.Frames = append(picture.Frames, r.frame(shown))
		}
	}
	return picture, nil
}

// newPicture chooses the nodes to show: every k-th of a geometric network, or of every k-th row of a lattice.
func newPicture(network generate.Network) (p *Picture, shown []uint32) {
	p = &Picture{}
	n, columns := network.Nodes(), network.Columns
	if columns == 0 {
		for v := 0; v < n; v += ceilDiv(n, maxPicturePlaces) {
			at := network.Points[v]
			p.Places = append(p.Places, [2]float64{float64(at.X) / generate.Side, float64(at.Y) / generate.Side})
			shown = append(shown, uint32(v))
		}
		return p, shown
	}
	stride := ceilDiv(columns, maxPictureColumns)
	p.Columns = ceilDiv(columns, stride)
	for first := 0; first < n; first += stride * columns {
		for v := first; v < min(first+columns, n); v += stride {
			shown = append(shown, uint32(v))
		}
	}
	return p, shown
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func (r *graphRun) frame(shown []uint32) Frame {
	f := Frame{Time: r.time(r.pop.Steps)}
	for _, v := range shown {
		f.Beliefs = append(f.Beliefs, r.pop.Table.Info[r.nodes.State(v)].Belief)
	}
	for _, p := range r.configuration() {
		f.Nodes[p.Belief+1] += p.Nodes
	}
	return f
}
