package search

import "github.com/popbound/popbound/internal/trusted/proved"

// interimGrowth is the factor by which the work grows from one interim result to the next,
// so that all of them together cost a few times what the last does.
const interimGrowth = 1.5

// firstInterim is the work of a few seconds. Shorter work is seldom interrupted.
const firstInterim = 5e8

// onlyBetter wraps a callback so that it skips any result that is weaker than an earlier one. It returns nil for nil.
func onlyBetter(interim func(*Result)) func(*Result) {
	if interim == nil {
		return nil
	}
	best := &Result{}
	return func(r *Result) {
		if r.stepsUsed() > 0 && r.dominates(best) {
			best = r
			interim(r)
		}
	}
}

// offer hands a finished attempt, or nil, to Interim, as more work is to follow.
func (t Task) offer(r *Result) {
	if t.Interim != nil && r != nil {
		t.Interim(r)
	}
}

// offerInterim passes a lower bound from the steps so far to Interim, if one is due after that much work. It does not count
// its own work, so the later steps and claims are unaffected.
func (p *prover) offerInterim(work float64) error {
	if !p.interimDue(work) {
		return nil
	}
	defer p.meter.Store(p.meter.Load())
	return p.offerLower(p.lastWithWrong(), work)
}

func (p *prover) interimDue(work float64) bool {
	return p.Interim != nil && work >= max(p.nextInterim, firstInterim)
}

// offerLower is offerInterim for a caller that has the result of lastWithWrong.
func (p *prover) offerLower(last int, work float64) error {
	if last < 0 || !p.interimDue(work) {
		return nil
	}
	p.nextInterim = interimGrowth * work
	defer p.meter.Store(p.meter.Load())
	lower, err := p.lower(last)
	if err != nil || lower == nil {
		return err // passes that are cut short give NaN, and so no proof
	}
	r := &Result{Claims: proved.Claims{Lower: lower}}
	p.fillIn(r)
	p.Interim(r)
	return nil
}

// lastWithWrong is a number of steps after which some node is likely enough to be
// wrong, and after the next none. It is −1 if no node is wrong even at the start.
func (p *prover) lastWithWrong() int {
	if p.isUnmet(p.Len(), 1) {
		return p.Len()
	}
	last, none := -1, p.Len()
	for last+1 < none {
		middle := (last + none) / 2
		if p.isUnmet(middle, 1) {
			last = middle
		} else {
			none = middle
		}
	}
	return last
}
