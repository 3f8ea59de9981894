package bounds

import (
	"math"
	"math/big"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/reach"
)

// largestN ends the search for an n at which failure is proved.
const largestN = 0x1p128

// failure proves, if it can, that a node gets stuck. Either way it says from
// which n on it can.
func (p *prover) failure(s *states) (proved bool) {
	if _, ok := p.r.First(reach.Stuck(p.Majority)); !ok {
		return false
	}
	l, stuck := p.strand(s, p.n)
	// A sure failure is sure only where nodes start stuck, so its n is sought among those.
	sure := l != nil && l.phase == 0
	least := 0.0
	// At p = ½ every even n is a tie, whose majority is 0.
	if p.fixed && (p.Majority == 0 || p.Share.Cmp(big.NewRat(1, 2)) > 0) {
		least = p.leastN(s, l != nil, sure)
	}
	if l == nil {
		reason := prose.Textf("no stuck node is guaranteed at this $n$")
		if least > 0 {
			reason = prose.Textf("%s, only from $n = %s$", reason, numeral.AtLeast(least))
		}
		skipped := newSkipped("failure", p.Majority, reason)
		skipped.LeastN = least
		p.skipped = append(p.skipped, skipped)
		return false
	}
	d, delta := p.explainStranding(l, stuck), p.delta
	if sure {
		delta = 0
	}
	d.assume(prose.Textf("A stuck node is never right again"), "no steps lead from %s to belief %d", d.States[0], p.Majority)
	d.step(0, "So $P(consensus) ≤ %s$.", numeral.Up(delta, 3))
	p.conclude("density", math.Inf(1), delta, d)
	p.bounds[len(p.bounds)-1].LeastN = least
	return true
}

// explainStranding starts a derivation from what strand found.
func (p *prover) explainStranding(l *lemma, stuck []mass) Derivation {
	if stuck != nil {
		return p.guarantee(l, stuck, "a stuck state")
	}
	s := l.facts(l.entered)
	d := Derivation{States: []string{p.a.Name(s.State)}, Guarantee: p.counts(l, nil)}
	d.assume(prose.Textf("Nodes reach a stuck state"), "%s is in $A(%d)$", d.States[0], s.Level)
	expected := down(l.stranding * l.n)
	d.step(l.delta, "Density lemma: over %s, the chances that a ring puts a node into a stuck state add up to at least $μ = %s$.", l.elapsed(), numeral.Down(expected, 4))
	d.step(p.delta-l.delta, "$P$(no ring does) $≤ e^(−μ) ≤ %s$.", numeral.Up(p.delta-l.delta, 3))
	return d
}

// strand returns the first lemma at size n that guarantees a stuck node: by the
// counts of the stuck states, which it then returns too, or by P(no ring makes
// one) ≤ e^(−stranding·n).
func (p *prover) strand(s *states, n float64) (*lemma, []mass) {
	for _, length := range p.phaseLengths() {
		l := newLemma(s, p.Input, n, p.delta/2, length)
		for more := true; more; more = l.advance() {
			stuck, _ := l.having(func(s reach.Facts) bool { return s.Is(l.stuck) })
			if stuck != nil {
				return l, stuck
			}
			if down(l.stranding*n) >= up(-portable.Log(p.delta-l.delta)) {
				return l, nil
			}
		}
	}
	return nil, nil
}

// leastN bisects for the least n at which strand succeeds, or returns 0. The
// lemma's proof carries over to every larger n.
func (p *prover) leastN(s *states, holdsHere, sure bool) float64 {
	holds := func(n float64) bool {
		l, _ := p.strand(s, n)
		return l != nil && (!sure || l.phase == 0)
	}
	fails, works := 1.0, p.n
	if !holdsHere {
		fails, works = bracket(p.n, holds)
		if works == 0 {
			return 0
		}
	}
	least := bisect(fails, works, holds)
	if p.Majority == 0 {
		return least
	}
	// Below n = 1/(2p − 1), rounding can make a tie, whose majority is 0.
	excess, _ := new(big.Rat).Sub(p.Share, big.NewRat(1, 2)).Float64()
	return max(least, math.Ceil(up(1/(2*excess))))
}

// bracket goes up from an n that fails to one that works, which is 0 if none does.
// Squaring finds the magnitude in a few tries, most of them cheap.
func bracket(n float64, holds func(n float64) bool) (fails, works float64) {
	const leastSquared = 16 // a smaller n would grow slowly
	fails = n
	next := max(n, leastSquared)
	for {
		next = min(next*next, largestN)
		if holds(next) {
			return fails, next
		}
		if next == largestN {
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
