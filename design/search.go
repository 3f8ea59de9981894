package design

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design/internal/anneal"
	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/specs"
)

// SearchResult is what [Search] found.
type SearchResult struct {
	Format int `json:"format"`
	// Flags are the options with their defaults filled in, and Command repeats the search.
	Flags   SearchOptions `json:"flags"`
	Command string        `json:"command"`
	// Frontier has a row for each size at which a table was confirmed. Its costs never rise.
	Frontier []FoundTable `json:"frontier"`
	// NoneFound has the sizes at which none was.
	NoneFound []int `json:"none_found"`
	// Screened counts the tables that the mean flow scored. Listed counts those of them that
	// came from listing every table of up to ListedUpTo states.
	Screened   int64 `json:"screened"`
	Listed     int64 `json:"listed"`
	ListedUpTo int   `json:"listed_up_to"`
	// Rejected counts the tables that passed the screen, and then failed in trials.
	Rejected    int  `json:"rejected"`
	Interrupted bool `json:"interrupted,omitempty"`
	// Unconfirmed is set if an interrupted search had a table that looks cheaper than all of the frontier.
	Unconfirmed *UnconfirmedTable `json:"unconfirmed,omitempty"`
}

// FoundTable is the cheapest table found with at most this many states.
type FoundTable struct {
	States int `json:"states"`
	// StatesUsed is less than States if more states gave no cheaper table.
	StatesUsed int `json:"states_used"`
	// Spec is the table as YAML.
	Spec string `json:"spec"`
	// CallsPerNode is the mean of the trials of both bits that reached consensus, on a seed that took no part in
	// the choice. HalfWidth is that of its 95% interval, and nil for a single trial.
	CallsPerNode float64  `json:"calls_per_node"`
	HalfWidth    *float64 `json:"half_width"`
	// Interval is CallsPerNode ± HalfWidth, cut off at 0.
	Interval *[2]float64 `json:"interval"`
	// SuccessRate is the share of those trials that reached the right consensus, for the worse bit.
	SuccessRate float64      `json:"success_rate"`
	Grade       bounds.Grade `json:"grade"`
	// Exhaustive is set if every table of up to States states was screened.
	Exhaustive bool `json:"exhaustive"`
	// Checks has the trials behind those figures, and then those at n/10, at half of p's margin over ½, and at 10n.
	Checks []TableCheck `json:"checks"`
	// Lower and Upper are proved bounds on the calls per node for majority 1, or nil. Each fails with
	// probability at most Flags.Delta. They hold for majority 0 too, by symmetry.
	Lower *float64 `json:"proved_lower"`
	Upper *float64 `json:"proved_upper"`
	// Certificate has the evidence for Upper, and for Lower if an envelope or a census gave it. It is nil without a claim.
	Certificate *check.Certificate `json:"-"`
}

// TableCheck is the trials of a table in one setting.
type TableCheck struct {
	N     *big.Int     `json:"n"`
	P     float64      `json:"p"`
	Seed  uint64       `json:"seed"`
	Grade bounds.Grade `json:"grade"`
	// Summaries has one for each majority bit.
	Summaries []check.Summary `json:"summary"`
}

// UnconfirmedTable is a table that has passed the screen but has not been confirmed by trials. It may not work.
type UnconfirmedTable struct {
	States int    `json:"states"`
	Spec   string `json:"spec"`
	// Estimate is the calls per node by the mean flow.
	Estimate float64 `json:"estimate"`
}

// searcher is the state of one search.
type searcher struct {
	SearchOptions
	result *SearchResult
	ladder anneal.Ladder
	// best is the table of the frontier's last row, or nil.
	best *contender
	// piloted has the tables that have had a pilot. Those that are out of the race are nil.
	piloted map[table.Table]*contender
}

// Search finds a cheap table for each number of states, among those that treat both bits alike.
// It screens tables by their mean flow, confirms the best by trials, and proves bounds on their cost.
// docs/experiments.md has the method.
//
// If ctx ends, Search returns what it has so far, along with the context's error.
func Search(ctx context.Context, o SearchOptions) (*SearchResult, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	o = o.filled()
	s := &searcher{
		SearchOptions: o,
		result:        &SearchResult{Format: check.Format, Flags: o, Command: o.command(), Frontier: []FoundTable{}, NoneFound: []int{}},
		ladder:        anneal.Ladder{N: numeral.Float(o.N), P: o.P, Class: o.class(), Effort: o.Effort, Seed: o.Seed, Jobs: o.Jobs},
		piloted:       map[table.Table]*contender{},
	}
	err := s.climb(ctx)
	if err == nil {
		err = s.certifyAll(ctx)
	}
	if err == nil {
		return s.result, nil
	}
	if ctx.Err() == nil {
		return nil, err
	}
	s.result.Interrupted = true
	s.result.Unconfirmed = s.unconfirmed()
	return s.result, ctx.Err()
}

// climb searches every size up to the largest, even those not asked for, since tables are grown from smaller ones.
func (s *searcher) climb(ctx context.Context) error {
	for size := 2; size <= slices.Max(s.States); size++ {
		tried, err := s.ladder.Climb(ctx, size)
		s.result.Screened += tried
		if size <= table.MaxListed {
			s.result.Listed += tried
			s.result.ListedUpTo = size
		}
		if err != nil {
			return err
		}
		if !slices.Contains(s.States, size) {
			continue
		}
		if err := s.choose(ctx, size); err != nil {
			return err
		}
		if s.best == nil {
			s.result.NoneFound = append(s.result.NoneFound, size)
			continue
		}
		row := s.best.row
		row.States = size
		row.Exhaustive = size <= table.MaxListed
		s.result.Frontier = append(s.result.Frontier, row)
	}
	return nil
}

func (s *searcher) unconfirmed() *UnconfirmedTable {
	for _, c := range s.ladder.Finalists(table.MaxStates) {
		if s.best != nil && c.Cost >= s.best.Cost {
			break
		}
		if known, piloted := s.piloted[c.Table]; !piloted || known != nil {
			text := s.specText(&c.Table, "Screened, but not confirmed by trials: a table")
			return &UnconfirmedTable{States: int(c.Table.Size), Spec: text, Estimate: c.Cost}
		}
	}
	return nil
}

// specText writes a table as a spec. what begins its description.
func (s *searcher) specText(t *table.Table, what string) string {
	name := "found"
	if t.Sync {
		name += "-sync"
	}
	if !t.Coins {
		name += "-plain"
	}
	return fmt.Sprintf("# %s\n# %s\nversion: 1\nname: %s-%d\ndescription: %q\nsource: %q\n%s",
		s.result.Command, table.NameKey, name, t.Size,
		fmt.Sprintf("%s with %d states, for n = %s and p = %g.", what, t.Size, numeral.Big(s.N), s.P),
		"Found by popbound: "+s.result.Command, t.Rules())
}

// certifyAll proves bounds for each table of the frontier once.
func (s *searcher) certifyAll(ctx context.Context) error {
	rows := s.result.Frontier
	distinct := slices.CompactFunc(slices.Clone(rows), func(a, b FoundTable) bool { return a.Spec == b.Spec })
	type proved struct {
		text   string
		result *check.Result
	}
	prove := func(ctx context.Context, i int) (proved, error) {
		if err := progress.Report(ctx, "proving bounds, table %d of %d", i+1, len(distinct)); err != nil {
			return proved{}, err
		}
		r, err := s.proveBounds(ctx, distinct[i].Spec)
		return proved{distinct[i].Spec, r}, err
	}
	return ordered.Map(ctx, len(distinct), s.Jobs, prove, func(p proved) error {
		for i := range rows {
			if rows[i].Spec == p.text {
				rows[i].addBounds(p.result)
			}
		}
		return nil
	})
}

// provedBit is the one majority for which bounds are proved. The other's runs are their mirror image.
const provedBit = 1

// proveBounds tries at the default effort at most, and again at full effort only if that may add an upper bound.
func (s *searcher) proveBounds(ctx context.Context, text string) (*check.Result, error) {
	spec, err := specs.Parse("", []byte(text))
	if err != nil {
		return nil, err
	}
	o := s.checkOptions(s.N, s.P)
	o.Majorities = []int{provedBit}
	o.Trials = 0
	o.Effort = min(s.Effort, 1)
	r, err := check.Run(ctx, spec, o)
	if err != nil || s.Effort <= 1 || r.Upper(provedBit) != nil {
		return r, err
	}
	if !slices.ContainsFunc(r.Envelopes, func(e check.Envelope) bool { return e.MoreEffort }) {
		return r, nil
	}
	o.Effort = s.Effort
	return check.Run(ctx, spec, o)
}

func (row *FoundTable) addBounds(r *check.Result) {
	if lower := r.Best(provedBit); lower != nil && lower.Communications != nil {
		row.Lower = new(claim.PerNode(*lower.Communications, r.Flags.N, provedDigits))
	}
	if upper := r.Upper(provedBit); upper != nil {
		row.Upper = new(claim.PerNodeUp(upper.Communications, r.Flags.N, provedDigits))
	}
	if r.Certificate.Claims() > 0 {
		row.Certificate = r.Certificate
	}
}

// provedDigits are the digits to which a bound is rounded outwards, as check does.
const provedDigits = 4

func (s *searcher) checkOptions(n *big.Int, p float64) check.Options {
	o := check.Defaults()
	o.N = n
	o.P = p
	o.Delta = s.Delta
	o.Jobs = s.Jobs
	o.StopAtConsensus = true
	return o
}
