package bounds

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds/internal/canvass"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/ordered"
)

// CensusName is the name of the bounds that a census gives.
const CensusName = "census"

// Census is the law of a small population, followed from call to call. docs/census.md has the method.
type Census struct {
	Input
	Delta float64

	// A claim is nil unless it is proved and better than all other bounds.
	Lower, Upper, Failure *CensusClaim
	// A mass below 2^−Cutoff was dropped, and the claims need the calls up to Calls. A certificate holds these two.
	Cutoff, Calls int
	// Configurations is the number that it met.
	Configurations int
}

// CensusClaim is a claim that follows from a census.
type CensusClaim struct {
	// Calls is the bound on N. For a failure, it is the calls that were followed.
	Calls float64
	// Risks are the parts of δ: the runs that were dropped, and those that were followed and may break the claim.
	Risks [2]float64
}

const (
	// sharpRatio is an upper over a lower bound that leaves a census too little to gain.
	sharpRatio = 1.5
	// leastCensusDelta is about what a census of a thousand calls loses to rounding.
	leastCensusDelta = 1e-7
)

// canvassed is the census of one input, or why there is none.
type canvassed struct {
	input  int
	found  *canvass.Result
	reason string
}

// addCensuses improves the costs of some inputs side by side. If ctx ends, it adds what is proved so far.
func addCensuses(ctx context.Context, a automaton.Automaton, inputs []Input, costs []Cost, o Options) error {
	reasons := make([]string, len(inputs))
	for i, in := range inputs {
		reasons[i] = costs[i].whyNoCensus(a, in, o)
	}
	job := func(ctx context.Context, i int) (canvassed, error) {
		if reasons[i] != "" {
			return canvassed{input: i, reason: reasons[i]}, nil
		}
		in := inputs[i]
		nodes := [2]int{int(in.Count(0).Int64()), int(in.Count(1).Int64())}
		found, err := canvass.Prove(ctx, a, canvass.Task{Nodes: nodes, Majority: in.Majority, Delta: o.Delta, Effort: o.Effort})
		switch {
		case found != nil:
			return canvassed{input: i, found: found}, nil
		case errors.Is(err, canvass.ErrWork):
			return canvassed{input: i, reason: "it would take more work than this effort allows"}, nil
		case errors.Is(err, automaton.ErrLimit):
			return canvassed{input: i, reason: fmt.Sprintf("more than %d states are reachable", limit.CensusStates.Default)}, nil
		}
		return canvassed{}, err
	}
	collect := func(c canvassed) error {
		in, cost := inputs[c.input], &costs[c.input]
		if c.found == nil {
			cost.skipCensus(in, c.reason)
		} else {
			cost.addCensus(in, o.Delta, c.found)
		}
		return nil
	}
	if err := ordered.Map(ctx, len(inputs), o.Jobs, job, collect); err != nil {
		return err
	}
	return ctx.Err()
}

// whyNoCensus is a clause, or empty if one is worth a try.
func (c *Cost) whyNoCensus(a automaton.Automaton, in Input, o Options) string {
	switch {
	case a.Model() != automaton.Async:
		return "it is an async bound"
	case !in.isThePapers(a):
		return notThePapers
	case in.N.Cmp(new(big.Int).SetUint64(limit.CensusNodes.Default)) > 0:
		return "it is for at most " + numeral.Int(limit.CensusNodes.Default) + " nodes"
	case o.Delta < leastCensusDelta:
		return "its rounding is too coarse for so small a δ"
	case c.Fails():
		return "failure is proved without it"
	case c.Upper != nil && c.Upper.Communications <= sharpRatio*c.bestLower():
		return "the other bounds leave it little to gain"
	}
	return ""
}

// bestLower is 0 if there is no lower bound.
func (c *Cost) bestLower() float64 {
	if len(c.Lower) == 0 {
		return 0
	}
	return c.Lower[0].Value()
}

func (c *Cost) skipCensus(in Input, reason string) {
	c.Skipped = append(c.Skipped, Skipped{Name: CensusName, Majority: in.Majority, Reason: reason})
}

// addCensus takes the claims that beat the bounds so far.
func (c *Cost) addCensus(in Input, delta float64, found *canvass.Result) {
	s := &Census{Input: in, Delta: delta, Cutoff: found.Cutoff, Configurations: found.Configurations}
	if found.Failure != nil {
		s.Failure = s.claim(found.Failure)
	} else if found.Lower != nil && found.Lower.Calls > c.bestLower() {
		s.Lower = s.claim(found.Lower)
	}
	if found.Upper != nil && (c.Upper == nil || found.Upper.Calls < c.Upper.Communications) {
		s.Upper = s.claim(found.Upper)
		c.Upper = s.upperBound()
	}
	if lower := s.lowerBound(); lower != nil {
		c.Lower = slices.Insert(c.Lower, 0, *lower)
	} else if !found.Complete {
		c.skipCensus(in, "it was cut short before it gave a better lower bound than the others")
	} else {
		c.skipCensus(in, "it gives no better lower bound than the others")
	}
	if s.Lower != nil || s.Upper != nil || s.Failure != nil {
		c.Census = s
	}
	// A complete census has left an envelope next to nothing to gain.
	if found.Complete {
		c.Envelope.MayImprove = false
	}
}

// claim takes in a proof, and has the census reach as far as that needs.
func (s *Census) claim(p *proved.Claim) *CensusClaim {
	s.Calls = max(s.Calls, p.Census.Calls)
	return &CensusClaim{Calls: p.Calls, Risks: [2]float64(p.Risks[:])}
}

// lowerBound is the census's failure or lower bound, or nil.
func (s *Census) lowerBound() *Bound {
	b := &Bound{Name: CensusName, Grade: Proved, Majority: s.Majority, Delta: s.Delta}
	switch {
	case s.Failure != nil:
		b.Failure = true
		b.Derivation = s.derive(s.Failure, "After at most %s, some node is wrong for ever (Lemma L).")
	case s.Lower != nil:
		b.Communications = new(s.Lower.Calls)
		b.Derivation = s.derive(s.Lower, "Some node is wrong for ever, or is wrong just before the last of the first %s (Lemma L).")
	default:
		return nil
	}
	return b
}

func (s *Census) upperBound() *UpperBound {
	d := s.derive(s.Upper, "After at most %s, all nodes are right for ever (Lemma L).")
	return &UpperBound{Name: CensusName, Majority: s.Majority, Communications: s.Upper.Calls, Delta: s.Delta, Derivation: d}
}

// derive gives a claim's proof. atEnd is its last sentence, with a place for the calls.
func (s *Census) derive(c *CensusClaim, atEnd string) Derivation {
	var d Derivation
	d.assume("the counts of the states are a Markov chain", "the model is async")
	d.step(c.Risks[0], "The run is among those that a census follows from call to call, through %s. It drops each mass whose first %d binary places are 0.",
		words.Count(s.Configurations, "configuration"), s.Cutoff)
	d.step(c.Risks[1], atEnd, words.Count(int(c.Calls), "call"))
	return d
}
