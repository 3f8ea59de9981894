package bounds

import (
	"math"
	"math/big"

	"github.com/popbound/popbound/internal/portable"
	"github.com/popbound/popbound/internal/words"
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
	f, stuck := p.strand(s, p.n)
	least := 0.0
	if p.fixed {
		least = p.leastN(s, f != nil)
	}
	if f == nil {
		reason := "no stuck node is guaranteed at this n"
		if least > 0 {
			reason += ", only from n = " + words.AtLeast(least)
		}
		p.skipped = append(p.skipped, Skipped{Name: "failure", Majority: p.Majority, Reason: reason, LeastN: least})
		return false
	}
	d, delta := p.explainStranding(f, stuck), p.delta
	if f.phase == 0 {
		delta = 0
	}
	d.assume("A stuck node is never right again", "no steps lead from %s to belief %d", d.States[0], p.Majority)
	d.step(0, "So P(consensus) ≤ %s.", words.Round(delta, 3))
	p.conclude("density", math.Inf(1), delta, d)
	p.bounds[len(p.bounds)-1].LeastN = least
	return true
}

func (p *prover) explainStranding(f *field, stuck []mass) Derivation {
	if stuck != nil {
		return p.guarantee(f, stuck, "a stuck state")
	}
	s := f.facts(f.entered)
	d := Derivation{States: []string{p.a.Name(s.State)}, Guarantee: p.counts(f, nil)}
	d.assume("Nodes reach a stuck state", "%s is in A(%d)", d.States[0], s.Level)
	expected := down(f.stranding * f.n)
	d.step(f.delta, "Density lemma: over %s, the chances that a ring puts a node into a stuck state add up to at least μ = %s.", f.elapsed(), words.Down(expected, 4))
	d.step(p.delta-f.delta, "P(no ring does) ≤ e^(−μ) ≤ %s.", words.Round(p.delta-f.delta, 3))
	return d
}

// strand returns the first field at size n that guarantees a stuck node: by the
// counts of the stuck states, which it then returns too, or by P(no ring makes
// one) ≤ e^(−stranding·n).
func (p *prover) strand(s *states, n float64) (*field, []mass) {
	for _, length := range p.phaseLengths() {
		f := newField(s, p.Input, n, p.delta/2, length)
		for more := true; more; more = f.advance() {
			if stuck, _ := f.having(func(s reach.Facts) bool { return s.Is(reach.Stuck(p.Majority)) }); stuck != nil {
				return f, stuck
			}
			if down(f.stranding*n) >= up(-portable.Log(p.delta-f.delta)) {
				return f, nil
			}
		}
	}
	return nil, nil
}

// leastN bisects for the least n at which strand succeeds, or returns 0. A
// field's proof carries over to every larger n.
func (p *prover) leastN(s *states, holdsHere bool) float64 {
	holds := func(n float64) bool { f, _ := p.strand(s, n); return f != nil }
	fails, works := 1.0, p.n
	if !holdsHere {
		// Squaring finds the magnitude in a few tries, most of them cheap.
		for works = max(p.n, 16); ; fails = works {
			if works = min(works*works, largestN); holds(works) {
				break
			}
			if works == largestN {
				return 0
			}
		}
		fails = max(fails, p.n)
	}
	for works-fails > 1 && (works < 1e12 || works > fails*1.0001) {
		mid := min(max(math.Floor(math.Sqrt(fails*works)), fails+1), works-1)
		if holds(mid) {
			works = mid
		} else {
			fails = mid
		}
	}
	if lead := new(big.Rat).Sub(p.Share, big.NewRat(1, 2)); p.Majority == 1 && lead.Sign() > 0 {
		// Below this, rounding can make a tie, whose majority is 0.
		x, _ := lead.Float64()
		works = max(works, math.Ceil(up(1/(2*x))))
	}
	return works
}
