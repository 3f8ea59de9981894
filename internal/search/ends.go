package search

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// left is what the end of a claim may spend, after the envelope's first k steps and the calls.
func (p *prover) left(k int) float64 { return float64(p.Delta*(1-callsShare)) - p.Risks[k] }

// someIn reports whether a node is likely enough to be in the set at an end.
func (p *prover) someIn(set envelope.Set, k int, part float64) bool {
	return p.Until(k, part).NoneIn(set) <= p.left(k)
}

// lastPart finds where in an async step a test turns from true to false, and the parts around that.
func (p *prover) lastPart(holds func(part float64) bool) (yes, no float64) {
	yes, no = 0, 1
	for i := 0; i < 5 && !p.Sync; i++ {
		if middle := float64((yes + no) / 2); holds(middle) {
			yes = middle
		} else {
			no = middle
		}
	}
	return yes, no
}

// calls is the count on one side that what is left of δ can pay for, and its θ.
func (p *prover) calls(side envelope.Side, at envelope.Ending, spent float64) (count, theta float64) {
	c := p.Until(at.Steps, at.Part)
	needed := -portable.Log((p.Delta - spent) * (1 - 1e-3))
	expected := max(p.forecast.calls[p.forecast.at(c.Time())], 0.1) * p.N
	theta = max(short(math.Sqrt(4*needed/min(p.Gamma, 0.5)/expected)), 0x1p-12)
	if theta = min(theta, 1); side == envelope.Ceiling && at.Steps == 0 {
		return 0, theta
	}
	gamma, logMoment := c.CallMoment(side, theta)
	count = (logMoment + needed/gamma) / theta
	return float64(side) * math.Floor(count+float64(1e-6*math.Abs(count))), theta
}

// lower ends at the last moment at which a node is likely enough to be wrong.
func (p *prover) lower(k int) (*Proof, error) {
	at := envelope.Ending{Steps: k, Part: 1}
	if k < p.Len() {
		if part, _ := p.lastPart(func(part float64) bool { return p.someIn(p.wrong, k+1, part) }); part > 0 {
			at.Steps, at.Part = k+1, part
		}
	}
	proof := &Proof{Ending: at}
	proof.Calls, proof.Theta = p.calls(envelope.Floor, at, p.Risks[at.Steps]+p.Until(at.Steps, at.Part).NoneIn(p.wrong))
	var err error
	if proof.Risks, err = p.Lower(p.Majority, proof.Calls, proof.Ending); !(proof.Calls >= 1) {
		return nil, err
	}
	return p.accept(proof), err
}

func (p *prover) failure() (proof *Proof, err error) {
	proof = &Proof{Ending: envelope.Ending{Steps: p.Len(), Part: 1, States: p.names(p.Layer(p.Len()), p.stuck)}}
	proof.Risks, err = p.Failure(p.Majority, proof.Ending)
	return p.accept(proof), err
}

// accept keeps a proof only if the checker's own arithmetic does.
func (p *prover) accept(proof *Proof) *Proof {
	if !(proof.Risks.Sum() <= p.Delta) || math.IsInf(proof.Calls, 0) {
		return nil
	}
	proof.Time = p.Until(proof.Steps, proof.Part).Time()
	return proof
}

// way is a choice of Lemma U's bulk, and of the step from which it counts.
type way struct {
	bulk envelope.Set
	from int
}

func (p *prover) outside(w way, k int, part float64) float64 {
	if w.from > k || w.from == k && part < 1 {
		return math.Inf(1)
	}
	return p.Until(k, part).Outside(p.right, w.bulk, w.from)
}

// bestWay is the one that leaves the fewest nodes outside the right states after k steps.
func (p *prover) bestWay(k int) (best way, least float64) {
	least = math.Inf(1)
	for i, set := range []envelope.Set{p.right, p.core} {
		if i == 1 && within(p.right, p.core) {
			break
		}
		for _, eighths := range []int{8, 7, 6, 5, 4, 3} {
			w := way{from: p.stepAt(p.Until(k, 1).Time() * float64(eighths) / 8)}
			w.bulk = p.Closure(p.Layer(w.from), members(p.Layer(w.from), set), false)
			if risk := p.outside(w, k, 1); risk < least {
				best, least = w, risk
			} else if risk > 100*least {
				break
			}
		}
	}
	return best, least
}

func (p *prover) stepAt(time float64) (k int) {
	for ; k < len(p.steps) && time >= p.steps[k].Time; k++ {
		time -= p.steps[k].Time
	}
	return k
}

// upper ends at the first moment after step failed at which all nodes are likely enough to be right for good.
func (p *prover) upper(failed int) (*Proof, error) {
	k := p.Len()
	w, risk := p.bestWay(k)
	if !(risk <= p.left(k)) {
		return nil, nil
	}
	for failed+1 < k {
		if middle := (failed + k) / 2; p.outside(w, middle, 1) <= p.left(middle) {
			k = middle
		} else {
			failed = middle
		}
	}
	at := envelope.Ending{Steps: k, Part: 1, From: w.from, Bulk: p.names(p.Layer(w.from), w.bulk), States: p.names(p.Layer(k), p.right)}
	if k > 0 {
		_, at.Part = p.lastPart(func(part float64) bool { return !(p.outside(w, k, part) <= p.left(k)) })
	}
	proof := &Proof{Ending: at}
	proof.Calls, proof.Theta = p.calls(envelope.Ceiling, at, p.Risks[k]+p.outside(w, k, at.Part))
	var err error
	proof.Risks, err = p.Upper(p.Majority, proof.Calls, proof.Ending)
	return p.accept(proof), err
}
