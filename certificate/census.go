package certificate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/census"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/work/limit"
)

// checkCensus checks that a claim's census, if it has one, is well formed and is its only evidence.
func (d *document) checkCensus(path string, c certfile.Claim) error {
	if c.Census == nil {
		return nil
	}
	path += ".census"
	if c.Kind == proved.ExactMajority {
		return d.errorAt(path, "is no part of exact-majority; remove it")
	}
	if c.Ending != nil {
		return d.errorAt(path, "stands beside an ending; keep one of the two")
	}
	if c.Census.Cutoff < 1 || c.Census.Cutoff > census.MassBits {
		return d.errorAt(path+".cutoff", "is %d; write a number from 1 to %d", c.Census.Cutoff, census.MassBits)
	}
	if c.Census.Calls < 0 {
		return d.errorAt(path+".calls", "is below 0; give the calls to follow")
	}
	if c.Census.Calls > int(limit.CensusCalls.Default) {
		return limit.CensusCalls.Refuse("its census has "+words.Count(c.Census.Calls, "call"), 0, 0)
	}
	return nil
}

// censusChecker takes each census that a claim names once, and those of the two majorities side by side.
func (v *verifier) censusChecker(ctx context.Context) checker {
	type result struct {
		totals []census.Totals
		err    error
	}
	taken := [2]map[census.Evidence]result{{}, {}}
	var majorities sync.WaitGroup
	for majority, known := range taken {
		majorities.Go(func() {
			for _, c := range v.Claims {
				if c.Census == nil || *c.Majority != majority {
					continue
				}
				if _, done := known[*c.Census]; !done {
					totals, err := v.takeCensus(ctx, majority, *c.Census)
					known[*c.Census] = result{totals, err}
				}
			}
		})
	}
	majorities.Wait()
	return func(c proved.Claim) error {
		r := taken[c.Majority][*c.Census]
		if r.err != nil {
			return r.err
		}
		return checkTotals(c, r.totals)
	}
}

func (v *verifier) takeCensus(ctx context.Context, majority int, e census.Evidence) ([]census.Totals, error) {
	// A census has the moves of single activations.
	if v.Model != automaton.Async {
		return nil, errors.New("the model is sync, and a census is for async")
	}
	if v.n.Cmp(new(big.Int).SetUint64(limit.CensusNodes.Default)) > 0 {
		return nil, limit.CensusNodes.Refuse("its population is too large", 0, 0)
	}
	start, err := v.start(majority)
	if err != nil {
		return nil, err
	}
	if !goal.IsThePapers(v.automaton, start.Lead()) {
		return nil, errors.New("the spec has a start or a goal of its own, and a census is for the default ones")
	}
	nodes := [2]int{int(start[0].Nodes.Int64()), int(start[1].Nodes.Int64())}
	rules, err := census.NewRules(v.automaton, [2]bool{nodes[0] > 0, nodes[1] > 0}, majority)
	if err != nil {
		return nil, err
	}
	c := census.New(rules, nodes, e.Cutoff)
	for range e.Calls + 1 {
		if err := c.Advance(ctx, limit.CensusWork.Default); err != nil {
			return nil, err
		}
	}
	return c.Totals, nil
}

// checkTotals returns why a claim does not follow from the totals of its census, or nil.
func checkTotals(c proved.Claim, byCalls []census.Totals) error {
	// The totals after k calls speak of N < k + 1, and of N > k. N is a whole number.
	k, riskOf := float64(c.Census.Calls), census.Totals.Failure
	switch c.Kind {
	case proved.Lower:
		k, riskOf = max(math.Ceil(c.Calls)-1, 0), census.Totals.Lower
	case proved.Upper:
		k, riskOf = math.Floor(c.Calls), census.Totals.Upper
	}
	if k > float64(c.Census.Calls) {
		return fmt.Errorf("its census ends after %s, which is too early", words.Count(c.Census.Calls, "call"))
	}
	totals := byCalls[int(k)]
	risk := riskOf(totals).Up()
	if risk > c.Delta {
		return fmt.Errorf("the evidence gives only δ = %s (the census has dropped %s)", chance(risk), chance(totals.Dropped().Up()))
	}
	return nil
}
