package search

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// callsShare is the fraction of δ that is reserved for the bound on the calls.
const callsShare = 0.05

// remainingRisk is the part of δ that is left for a claim's ending, after the envelope's first k steps and the calls.
func (p *prover) remainingRisk(k int) float64 { return float64(p.Delta*(1-callsShare)) - p.Risks[k] }

// turningPoint bisects for the fraction of an async step at which a test turns from true to false. A sync round is not
// divided.
func (p *prover) turningPoint(holds func(part float64) bool) (yes, no float64) {
	const halvings = 5 // each costs a pass, and a step is a small part of the calls
	yes, no = 0, 1
	if p.Sync {
		return yes, no
	}
	for range halvings {
		middle := float64((yes + no) / 2)
		if holds(middle) {
			yes = middle
		} else {
			no = middle
		}
	}
	return yes, no
}

const (
	// The calls leave riskMargin of their risk unspent, and move their count by countMargin, for the checker's rounding.
	riskMargin  = 1e-3
	countMargin = 1e-6
	// minCalls, a number of calls per node, keeps θ finite where the forecast has no calls.
	minCalls = 0.1
	// Below minCallsTheta, the tolerance of a pass would outweigh the moment of the calls.
	minCallsTheta = 0x1p-12
)

// calls returns the tightest bound on the calls that Lemma C proves with the rest of δ, and its θ.
func (p *prover) calls(side envelope.Side, at envelope.Ending, spent float64) (count, theta float64) {
	c := p.Until(at.Steps, at.Part).UntilMet(at)
	needed := -portable.Log((p.Delta - spent) * (1 - riskMargin))
	expected := max(p.forecast.calls[p.forecast.at(c.Time())], minCalls) * p.N
	// For Poisson calls the best θ is √(2·needed/γ′/expected). Rounding down from √2 times that stays within a factor of √2.
	callsGamma := min(p.Gamma, 0.5)
	theta = powerOfTwo(math.Sqrt(4 * needed / callsGamma / expected))
	theta = min(max(theta, minCallsTheta), 1)
	if side == envelope.Ceiling && c.Len() == 0 {
		return 0, theta // no time, no calls
	}
	gamma, logMoment := c.CallMoment(side, theta)
	signed := (logMoment + needed/gamma) / theta
	return float64(side) * math.Floor(signed+float64(countMargin*math.Abs(signed))), theta
}

// lower ends at the last moment at which a node is likely enough to be wrong: after step k, or within the next.
func (p *prover) lower(k int) (*proved.Claim, error) {
	at := envelope.Ending{Steps: k, Part: 1}
	if k < p.Len() {
		part, _ := p.turningPoint(func(part float64) bool { return p.isUnmet(k+1, part) })
		if part > 0 {
			at = envelope.Ending{Steps: k + 1, Part: part}
		}
	}
	spent := p.Risks[at.Steps] + p.chanceMet(at.Steps, at.Part, presentBurden)
	var calls float64
	calls, at.Theta = p.calls(envelope.Floor, at, spent)
	risks, err := p.Lower(calls, at)
	if err != nil {
		return nil, err
	}
	if !(calls >= 1) {
		return nil, nil
	}
	return p.accept(proved.Lower, calls, at, risks), nil
}

// failure ends after the last step, if a node is likely enough to be stuck there. Otherwise it is nil.
func (p *prover) failure() (*proved.Claim, error) {
	k := p.Len()
	mayWin := func(a aim) bool { return isEmpty(a.best.Full) }
	if slices.ContainsFunc(p.aims, mayWin) || !(p.chanceMet(k, 1, lastingBurden) <= p.remainingRisk(k)) {
		return nil, nil
	}
	at := envelope.Ending{Steps: k, Part: 1}
	if p.Goal.IsSimple() {
		at.States = p.names(p.Layer(k), p.aims[0].best.Full)
	}
	risks, err := p.Failure(at)
	if err != nil {
		return nil, err
	}
	return p.accept(proved.Failure, 0, at, risks), nil
}

// accept returns the claim if the checker's own arithmetic proves it, and nil otherwise. A NaN fails the test.
func (p *prover) accept(kind proved.Kind, calls float64, at envelope.Ending, risks envelope.Risks) *proved.Claim {
	if !(risks.Sum() <= p.Delta) || math.IsInf(calls, 0) {
		return nil
	}
	return &proved.Claim{
		Kind: kind, Method: Method, Majority: p.Groups.Majority(), Calls: calls, Delta: p.Delta,
		Evidence: proved.Evidence{Ending: &at}, Time: p.Until(at.Steps, at.Part).Time(), Risks: risks,
	}
}

// bulk is a choice of Lemma U's set Q, and of the step from which it counts.
type bulk struct {
	states envelope.Set
	from   int
}

// outside bounds the chance that a node is outside the right states after a part of step k.
func (p *prover) outside(b bulk, k int, part float64) float64 {
	startsLater := b.from > k || b.from == k && part < 1
	if startsLater {
		return math.Inf(1)
	}
	return p.Until(k, part).Outside(p.right, b.states, b.from)
}

// bestBulk returns the bulk with the smallest risk after k steps. It stops early at one whose risk is at most enough.
func (p *prover) bestBulk(k int, enough float64) (best bulk, minRisk float64) {
	const (
		// It may start at each eighth of the time, from the end back to the earliest.
		eighths, earliest = 8, 3
		// Once a start is hopeless times worse than the best, the earlier ones are not tried.
		hopeless = 100
	)
	candidates := []envelope.Set{p.right}
	if !within(p.right, p.core) {
		candidates = append(candidates, p.core)
	}
	time := p.Until(k, 1).Time()
	minRisk = math.Inf(1)
	for _, set := range candidates {
		for start := eighths; start >= earliest; start-- {
			from := p.stepAt(time * float64(start) / eighths)
			l := p.Layer(from)
			b := bulk{states: p.Closure(l, members(l, set), false), from: from}
			risk := p.outside(b, k, 1)
			if risk <= enough {
				return b, risk
			}
			if risk < minRisk {
				best, minRisk = b, risk
			} else if risk > hopeless*minRisk {
				break
			}
		}
	}
	return best, minRisk
}

// stepAt is the number of steps that are over at a time.
func (p *prover) stepAt(time float64) int {
	k := 0
	for k < len(p.steps) && time >= p.steps[k].Time {
		time -= p.steps[k].Time
		k++
	}
	return k
}

// gainsLittle reports whether the calls at the ends of two legs are nearly equal, as they are once nodes have stopped calling.
// Searching between the two would then cost passes through a long tube and hardly improve the claim.
func (p *prover) gainsLittle(from, to int) bool {
	const littleShare = 1e-3
	if from < 0 || to > len(p.legs) {
		return false
	}
	callsAfter := func(k int) float64 { return p.forecast.calls[p.forecast.at(p.Until(k, 1).Time())] }
	return callsAfter(from) > (1-littleShare)*callsAfter(to)
}

// bestUpper tries a share first, which is reached no later than all nodes are right.
func (p *prover) bestUpper(open int) (*proved.Claim, error) {
	if !p.Goal.IsUnanimous() {
		if proof, err := p.upperByShare(open); proof != nil || err != nil {
			return proof, err
		}
	}
	if p.right == nil {
		return nil, nil
	}
	return p.upper(open)
}

// upper ends at the first moment at which all nodes are likely enough to be right for good.
// That is known not to be so after step open. It is nil if it is not so after the last step either.
func (p *prover) upper(open int) (*proved.Claim, error) {
	k := p.Len()
	enough := -1.0
	if p.gainsLittle(open, k) {
		enough = p.remainingRisk(k)
	}
	b, risk := p.bestBulk(k, enough)
	if !(risk <= p.remainingRisk(k)) {
		return nil, nil
	}
	allRight := func(k int, part float64) bool { return p.outside(b, k, part) <= p.remainingRisk(k) }
	for open+1 < k && !p.gainsLittle(open, k) {
		middle := (open + k) / 2
		if allRight(middle, 1) {
			k = middle
		} else {
			open = middle
		}
	}
	at := envelope.Ending{
		Steps:  k,
		Part:   1,
		States: p.names(p.Layer(k), p.right),
		Bulk:   p.names(p.Layer(b.from), b.states),
		From:   b.from,
	}
	if k > 0 && !p.gainsLittle(k-1, k) {
		_, at.Part = p.turningPoint(func(part float64) bool { return !allRight(k, part) })
	}
	return p.endUpper(at, p.outside(b, k, at.Part))
}

// endUpper counts the calls of an ending at which the goal is missed with at most that chance.
func (p *prover) endUpper(at envelope.Ending, missed float64) (*proved.Claim, error) {
	at.Met = p.stepsMet(at.Steps)
	var calls float64
	calls, at.Theta = p.calls(envelope.Ceiling, at, p.Risks[at.Steps]+missed)
	risks, err := p.Upper(calls, at)
	if err != nil {
		return nil, err
	}
	return p.accept(proved.Upper, calls, at, risks), nil
}
