package search

import (
	"context"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// bestEnvelope tries covers alone and, where those fall short, a tube. It takes
// the tube's claims only if none of them is weaker.
func bestEnvelope(ctx context.Context, m *envelope.Model, t Task) (*Result, error) {
	p := newProver(ctx, m, t, nil)
	if m.Sync {
		return bestOfCovers(ctx, p)
	}
	// Covers go first if they can reach the end, as they then often leave nothing to gain.
	var covers *Result
	var err error
	if p.coversReach(p.forecast.length()) {
		covers, err = bestOfCovers(ctx, p)
		if err != nil || p.isSharp(covers) {
			return covers, err
		}
		t.offer(covers)
	}
	tubed, err := bestWithTube(ctx, p, covers)
	if err != nil {
		return nil, err
	}
	if covers == nil {
		if tubed != nil && p.outrunsCovers(tubed) {
			return tubed, nil
		}
		t.offer(tubed)
		covers, err = bestOfCovers(ctx, p)
		if err != nil {
			return nil, err
		}
	}
	if tubed != nil && tubed.dominates(covers) {
		return tubed, nil
	}
	return covers, nil
}

// outrunsCovers reports whether r's lower bound ends over twice as late as covers alone could get.
// Theirs would then count only some of its calls, and they would prove nothing else.
func (p *prover) outrunsCovers(r *Result) bool {
	return r.Lower != nil && !p.coversReach(r.Lower.Time/2)
}

// coversReach reports whether the work allows covers to get to a time, on the coarsest grid.
func (p *prover) coversReach(time float64) bool {
	g := p.grid
	g.resolution = coarsest
	return g.fits(p, time, p.budget)
}

// sharpness is how near a bound must be to the ideal one, for a tube not to be worth its work.
const sharpness = 0.06

// isSharp reports whether no other envelope could prove much more than r does.
func (p *prover) isSharp(r *Result) bool {
	if r.Failure != nil {
		return true
	}
	if r.Lower == nil || r.Upper == nil {
		return false
	}
	lower, upper := p.ideal()
	return r.Lower.Calls >= (1-sharpness)*lower && r.Upper.Calls <= (1+sharpness)*upper
}

// ideal is about the bounds that the lemmas would give if the ranges were those of the forecast itself.
func (p *prover) ideal() (lower, upper float64) {
	f := p.forecast
	// Lemma E needs so many wrong nodes, in the mean.
	needed := -portable.Log(p.Delta) / p.Gamma
	lower = f.calls[f.at(f.lastWith(needed))] * p.N
	if f.settles() {
		upper = f.calls[f.settled] * p.N
	}
	return lower, upper
}

// dominates reports whether r has each claim that the other has, and none weaker.
func (r *Result) dominates(other *Result) bool {
	if r.Failure != nil || other.Failure != nil {
		return other.Failure == nil
	}
	lowerHolds := other.Lower == nil || r.Lower != nil && r.Lower.Calls >= other.Lower.Calls
	upperHolds := other.Upper == nil || r.Upper != nil && r.Upper.Calls <= other.Upper.Calls
	return lowerHolds && upperHolds
}
