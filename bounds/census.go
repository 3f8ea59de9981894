package bounds

import (
	"context"
	"errors"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds/internal/canvass"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/work/limit"
)

// CensusName is the name of the bounds that a census gives.
const CensusName = canvass.Method

// Census is the law of a small population, followed from call to call. docs/proofs.md has the method.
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
	// minCensusDelta is about what a census of a thousand calls loses to rounding.
	minCensusDelta = 1e-7
)

// censusMethod takes a census where the earlier methods leave it something to gain.
// If it is interrupted, it offers what it has proved by then.
type censusMethod struct{}

func (censusMethod) parallel() bool { return true }

func (censusMethod) prove(ctx context.Context, q question, known Cost, offer func(finding)) error {
	a := q.analysis.Automaton()
	skip := func(reason prose.Text) error {
		offer(func(c *Cost, _ bool) { c.skipCensus(q.Input, reason) })
		return nil
	}
	if reason := known.whyNoCensus(a, q.Input, q.Options); !reason.IsEmpty() {
		return skip(reason)
	}
	nodes := [2]int{int(q.Count(0).Int64()), int(q.Count(1).Int64())}
	found, err := canvass.Prove(ctx, a, canvass.Task{Nodes: nodes, Majority: q.Majority, Delta: q.Delta, Effort: q.Effort})
	switch {
	case found != nil:
		offer(func(c *Cost, _ bool) { c.addCensus(q.Input, q.Delta, found) })
		return nil
	case errors.Is(err, canvass.ErrWork):
		return skip(prose.Plain("it would take more work than this effort allows"))
	case errors.Is(err, automaton.ErrLimit):
		return skip(prose.Textf("more than %d states are reachable", limit.CensusStates.Default))
	}
	return err
}

// whyNoCensus is a clause, or empty if one is worth a try.
func (c *Cost) whyNoCensus(a automaton.Automaton, in Input, o Options) prose.Text {
	switch {
	case a.Model() != automaton.Async:
		return prose.Textf("it is an async bound")
	case !in.isThePapers(a):
		return prose.Plain(notThePapers)
	case in.N.Cmp(new(big.Int).SetUint64(limit.CensusNodes.Default)) > 0:
		return prose.Textf("it is for at most %s nodes", numeral.Int(limit.CensusNodes.Default))
	case o.Delta < minCensusDelta:
		return prose.Textf("its rounding is too coarse for so small a $δ$")
	case c.Fails():
		return prose.Textf("failure is proved without it")
	case c.Upper != nil && c.Upper.Communications <= sharpRatio*c.bestLower():
		return prose.Textf("the other bounds leave it little to gain")
	}
	return prose.Text{}
}

// bestLower is 0 if there is no lower bound.
func (c *Cost) bestLower() float64 {
	if len(c.Lower) == 0 {
		return 0
	}
	return c.Lower[0].Value()
}

func (c *Cost) skipCensus(in Input, reason prose.Text) {
	c.Skipped = append(c.Skipped, newSkipped(CensusName, in.Majority, reason))
}

// addCensus adds those claims of a census that are better than the bounds so far.
func (c *Cost) addCensus(in Input, delta float64, found *canvass.Result) {
	better := found.Claims
	if better.Failure != nil || better.Lower != nil && better.Lower.Calls <= c.bestLower() {
		better.Lower = nil
	}
	if better.Upper != nil && c.Upper != nil && better.Upper.Calls >= c.Upper.Communications {
		better.Upper = nil
	}
	s := &Census{
		Input: in, Delta: delta, Cutoff: found.Cutoff, Configurations: found.Configurations,
		Lower: censusClaimOf(better.Lower), Upper: censusClaimOf(better.Upper), Failure: censusClaimOf(better.Failure),
	}
	// The claims all name the longest census that any of them needs, so that verify takes only one.
	for _, claim := range better.All() {
		s.Calls = max(s.Calls, claim.Census.Calls)
	}
	for _, claim := range better.All() {
		claim.Census.Calls = s.Calls
		c.add(claim, s.derive(claim))
		c.Census = s
	}
	switch {
	case better.Lower != nil || better.Failure != nil:
	case found.Complete:
		c.skipCensus(in, prose.Plain("it gives no better lower bound than the others"))
	default:
		c.skipCensus(in, prose.Plain("it was cut short before it gave a better lower bound than the others"))
	}
	// After a complete census, a longer envelope has next to nothing to gain.
	if found.Complete {
		c.Envelope.MayImprove = false
	}
}

func censusClaimOf(c *proved.Claim) *CensusClaim {
	if c == nil {
		return nil
	}
	return &CensusClaim{Calls: c.Calls, Risks: [2]float64(c.Risks[:])}
}

// censusEndings has the last sentence of each kind of claim's proof, with a place for the calls.
var censusEndings = map[proved.Kind]prose.Format{
	proved.Lower:   "Some node is wrong for ever, or is wrong just before the last of the first %s[ (Lemma L)].",
	proved.Upper:   "After at most %s, all nodes are right for ever[ (Lemma L)].",
	proved.Failure: "After at most %s, some node is wrong for ever[ (Lemma L)].",
}

// derive gives a claim's proof.
func (s *Census) derive(c proved.Claim) Derivation {
	var d Derivation
	d.assume(prose.Textf("the counts of the states are a Markov chain"), "the model is async")
	d.step(c.Risks[0], "The run is among those that a census follows from call to call, through %s. It drops each mass whose first %d binary places are 0.",
		words.Count(s.Configurations, "configuration"), s.Cutoff)
	d.step(c.Risks[1], censusEndings[c.Kind], words.Count(int(c.Calls), "call"))
	return d
}
