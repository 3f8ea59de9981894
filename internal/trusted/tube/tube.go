package tube

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
)

// Tube follows a run, leg by leg.
type Tube struct {
	*system
	tick *tick
	// history has a frame for each tick so far, while anchors is set.
	history history
	anchors bool
	// unions has the classes that the range of each class counts.
	unions []set

	nodes float64
	// nodesPerEvent is the maximum number of nodes that one activation changes.
	nodesPerEvent float64
	// shares is the forecast by state, and radii are indexed by followed set, both at the end of the last leg.
	shares []wide
	radii  []float64
}

// ErrLarge says that a sum would have more terms than the margins cover.
var ErrLarge = errors.New("it has legs, and the spec is too large for them")

// New returns a tube at time 0. If order is not nil, the range of a class counts all classes up to it, as in an envelope. Legs
// may have anchors only if anchors is set.
func New(m *envelope.Model, order []int32, anchors bool) (*Tube, error) {
	if m.Sync {
		return nil, errors.New("it has legs, which are only for async")
	}
	w := newSystem(m.Layers[0])
	if max(w.states, w.countFlows()) > maxTerms || anchors && w.countMoves() > maxTerms {
		return nil, ErrLarge
	}
	t := &Tube{system: w, tick: newTick(newForecast(w)), anchors: anchors, nodesPerEvent: 1 / m.Gamma}
	n := m.Groups.N()
	t.nodes, _ = n.Float64()

	t.shares = make([]wide, w.states)
	start := make([]float64, w.states)
	for i, group := range m.Groups {
		share := wideOf(new(big.Rat).SetFrac(group.Nodes, n))
		state := m.Start[i]
		t.shares[state] = t.shares[state].plus(share)
		start[state] += up(wideMargin * share.high)
	}
	t.radii = make([]float64, len(w.followed))
	w.ofFollowed(start, t.radii)
	if anchors {
		t.history = newHistory(w, start)
	}

	t.unions = make([]set, len(w.members))
	for class := range t.unions {
		t.unions[class] = unionOf([]int32{int32(class)})
	}
	for i, class := range order {
		t.unions[class] = unionOf(order[:i+1])
	}
	return t, nil
}

// Inspect returns copies of the radii after the last leg, by state and by class, and of the defects in its last
// tick, by state. guesses counts all guesses at the radii so far. No proof uses it.
func (t *Tube) Inspect() (states, classes, defects []float64, guesses int) {
	for _, set := range t.classSet {
		classes = append(classes, t.radii[set])
	}
	return slices.Clone(t.radii[:t.states]), classes, slices.Clone(t.tick.defect), t.tick.guesses
}

// EndAnchors frees what anchors need. No later leg may have one.
func (t *Tube) EndAnchors() { t.history, t.anchors = history{}, false }

// Extend crosses a leg, and returns the ranges that hold throughout it, by class. Their risk bounds
// the chance that the tube is first broken in this leg. After an error the tube is as it was before.
func (t *Tube) Extend(ctx context.Context, leg Leg) (envelope.Given, error) {
	if err := leg.Check(); err != nil {
		return envelope.Given{}, err
	}
	shares, radii, past := slices.Clone(t.shares), slices.Clone(t.radii), t.history
	ranges, err := t.cross(ctx, leg)
	if err != nil {
		t.shares, t.radii, t.history = shares, radii, past
	}
	return ranges, err
}

func (t *Tube) cross(ctx context.Context, leg Leg) (envelope.Given, error) {
	ranges := envelope.Given{
		Time: leg.Time,
		Low:  slices.Repeat([]float64{math.Inf(1)}, len(t.unions)),
		High: make([]float64, len(t.unions)),
	}
	t.tick.time = leg.tickTime()
	t.tick.tail = newTail(t.nodes, t.nodesPerEvent, leg.Risk)
	for range leg.Ticks() {
		if err := ctx.Err(); err != nil {
			return envelope.Given{}, err
		}
		t.tick.expand(t.shares, t.tick.time, leg.Degree)
		risk, err := t.tick.closeRadii(t.radii)
		if err != nil {
			return envelope.Given{}, err
		}
		ranges.Risk = up(ranges.Risk + risk)
		t.widen(&ranges)
		t.advance()
	}
	if leg.Anchor > 0 {
		if err := t.anchor(ctx, leg); err != nil {
			return envelope.Given{}, err
		}
		ranges.Risk = up(ranges.Risk + float64(leg.Anchor*float64(len(t.anchored(leg)))))
	}
	return ranges, nil
}

// widen extends the ranges so that they also hold during the present tick.
func (t *Tube) widen(ranges *envelope.Given) {
	s := t.tick
	all := sumAt(s.radius, t.classSet)
	sum := make([]wide, s.degree+1)
	for class, union := range t.unions {
		var size, inside float64
		clear(sum)
		for _, p := range union {
			number := t.classSet[p.class]
			for i, term := range s.of(number) {
				sum[i] = sum[i].plus(term)
			}
			size += s.sizesOf(number)[0]
			inside += s.radius[number]
		}
		radius := up(min(inside, excess(all, inside)+s.leak))
		low, high := span(sum, size)
		// Nodes are whole.
		floor := math.Ceil(down(t.nodes * down(low-radius)))
		ceiling := math.Floor(up(t.nodes * min(up(high+radius), 1)))
		ranges.Low[class] = min(ranges.Low[class], max(floor, 0))
		ranges.High[class] = max(ranges.High[class], ceiling)
	}
}

// advance moves the forecast and the radii to the end of the present tick.
func (t *Tube) advance() {
	s := t.tick
	slips := make([]float64, t.states)
	for state := range slips {
		t.shares[state], slips[state] = s.forecast.end(int32(state))
	}
	if t.anchors {
		t.history.frames = append(t.history.frames, s.frame(&t.history, slips))
	}
	// The sets of radius.go may give a followed set a better radius than its own.
	t.spread(s.end, s.leak, s.radius)
	t.ofFollowed(slips, t.radii)
	for set := range t.radii {
		if s.maxShare[set] == 0 {
			s.radius[set] = min(s.radius[set], s.size(int32(set)))
		}
		t.radii[set] = up(t.radii[set] + s.radius[set])
	}
}

// anchor lowers the radii to those of Lemma J.
func (t *Tube) anchor(ctx context.Context, leg Leg) error {
	if !t.anchors {
		return errors.New("it has an anchor, and the tube has kept no history")
	}
	sets := t.anchored(leg)
	radii, err := t.history.anchor(ctx, sets, newTail(t.nodes, t.nodesPerEvent, leg.Anchor))
	if err != nil {
		return err
	}
	for i, radius := range radii {
		set := sets[i]
		// Written so that a NaN, from weights that overflow, changes nothing.
		if radius < t.radii[set] {
			t.radii[set] = radius
		}
	}
	return nil
}

// anchored lists the sets that a leg gives to Lemma J.
func (t *Tube) anchored(leg Leg) []int32 {
	if !leg.Deep {
		return t.classSet
	}
	all := make([]int32, len(t.followed))
	for set := range all {
		all[set] = int32(set)
	}
	return all
}
