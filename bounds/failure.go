package bounds

import (
	"math"
	"math/big"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/reach"
)

// maxN ends the search for an n at which failure is proved.
const maxN = 0x1p128

// failure tries to prove that some node gets stuck in a wrong state. Whether or not it succeeds
// at this n, it records the smallest n from which on it does.
func (p *prover) failure(s *states) (proved bool) {
	if _, ok := p.r.First(reach.Stuck(p.Majority)); !ok {
		return false
	}
	l, stuck := p.findStuck(s, p.n)
	// Failure is certain if nodes start stuck. That claim has δ = 0, so it extends only to the n at which they do.
	sure := l != nil && l.phase == 0
	minN := 0.0
	// At p = ½ every even n is a tie, whose majority is 0.
	if p.fixed && (p.Majority == 0 || p.Share.Cmp(big.NewRat(1, 2)) > 0) {
		minN = p.minFailingN(s, l != nil, sure)
	}
	if l == nil {
		reason := prose.Textf("no stuck node is guaranteed at this $n$")
		if minN > 0 {
			reason = prose.Textf("%s, only from $n = %s$", reason, numeral.AtLeast(minN))
		}
		skipped := newSkipped("failure", p.Majority, reason)
		skipped.LeastN = minN
		p.skipped = append(p.skipped, skipped)
		return false
	}
	d, delta := p.explainStuck(l, stuck), p.delta
	if sure {
		delta = 0
	}
	d.assume(prose.Textf("A stuck node is never right again"), "no steps lead from %s to belief %d", d.States[0], p.Majority)
	d.step(0, "So $P(consensus) ≤ %s$.", numeral.Up(delta, 3))
	p.conclude("density", math.Inf(1), delta, d)
	p.bounds[len(p.bounds)-1].LeastN = minN
	return true
}

// explainStuck starts a derivation from the results of findStuck.
func (p *prover) explainStuck(l *recurrence, stuck []mass) Derivation {
	if stuck != nil {
		return p.guarantee(l, stuck, "a stuck state")
	}
	s := l.facts(l.stuckState)
	d := Derivation{States: []string{p.a.Name(s.State)}, Guarantee: p.counts(l, nil)}
	d.assume(prose.Textf("Nodes reach a stuck state"), "%s is in $A(%d)$", d.States[0], s.Level)
	expected := down(l.stuckRate * l.n)
	d.step(l.delta, "Density lemma: over %s, the chances that a ring puts a node into a stuck state add up to at least $μ = %s$.", l.elapsed(), numeral.Down(expected, 4))
	d.step(p.delta-l.delta, "$P$(no ring does) $≤ e^(−μ) ≤ %s$.", numeral.Up(p.delta-l.delta, 3))
	return d
}

// findStuck returns the first recurrence on n nodes that guarantees a stuck node, or nil. The guarantee comes from the counts
// of the stuck states, which it then returns too, or from P(no activation makes one) ≤ e^(−stuckRate·n).
func (p *prover) findStuck(s *states, n float64) (*recurrence, []mass) {
	for _, length := range p.phaseLengths() {
		l := newRecurrence(s, p.Input, n, p.delta/2, length)
		for more := true; more; more = l.advance() {
			stuck, _ := l.statesWith(func(s reach.Facts) bool { return s.Is(l.stuck) })
			if stuck != nil {
				return l, stuck
			}
			if down(l.stuckRate*n) >= up(-portable.Log(p.delta-l.delta)) {
				return l, nil
			}
		}
	}
	return nil, nil
}

// minFailingN bisects for the smallest n at which findStuck succeeds, or returns 0.
// The proof carries over to every larger n.
func (p *prover) minFailingN(s *states, holdsHere, sure bool) float64 {
	holds := func(n float64) bool {
		l, _ := p.findStuck(s, n)
		return l != nil && (!sure || l.phase == 0)
	}
	fails, works := 1.0, p.n
	if !holdsHere {
		fails, works = bracket(p.n, holds)
		if works == 0 {
			return 0
		}
	}
	minN := bisect(fails, works, holds)
	if p.Majority == 0 {
		return minN
	}
	// Below n = 1/(2p − 1), rounding can make a tie, whose majority is 0.
	excess, _ := new(big.Rat).Sub(p.Share, big.NewRat(1, 2)).Float64()
	return max(minN, math.Ceil(up(1/(2*excess))))
}

// bracket starts from an n at which holds is false, and returns such an n with a larger one at which it is true.
// The second is 0 if there is none. Squaring finds the magnitude in a few tries, most of them cheap.
func bracket(n float64, holds func(n float64) bool) (fails, works float64) {
	const minSquared = 16 // a smaller n would grow slowly
	fails = n
	next := max(n, minSquared)
	for {
		next = min(next*next, maxN)
		if holds(next) {
			return fails, next
		}
		if next == maxN {
			return 0, 0
		}
		fails = next
	}
}

// bisect narrows a bracket by geometric means, and returns the end that works.
func bisect(fails, works float64, holds func(n float64) bool) float64 {
	const (
		roughFrom  = 1e12   // from here on, the last digits are not worth their tries
		roughRatio = 1.0001 // and the ends may stay this far apart
	)
	for works-fails > 1 {
		if works >= roughFrom && works <= fails*roughRatio {
			break
		}
		mid := math.Floor(math.Sqrt(fails * works))
		mid = min(max(mid, fails+1), works-1)
		if holds(mid) {
			works = mid
		} else {
			fails = mid
		}
	}
	return works
}
