// Package canvass decides whether a census is worth its work, and chooses its cutoff and its length.
// Package census does all the arithmetic that a claim rests on, so a fault here can only lose or weaken one.
//
// The work is predicted from pilots: censuses of smaller populations, each twice as large as the one before.
package canvass

import (
	"context"
	"errors"
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/census"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/work/limit"
)

// Task is one input, and how hard to try.
type Task struct {
	// Nodes is how many start with each bit.
	Nodes    [2]int
	Majority int
	// Delta is the chance with which a run may break a claim.
	Delta float64
	// Effort multiplies the work allowed.
	Effort float64
}

// Method names the claims that this package proves.
const Method = "census"

// Result is what one census proves.
type Result struct {
	// A claim has two risks: the mass that was dropped, and the mass that was followed and may break it.
	// The Calls of a failure are those that were followed.
	proved.Claims
	Cutoff         int
	Configurations int
	// Complete is set if more calls would prove no more.
	Complete bool

	work    float64
	dropped float64
	// spent is set if a limit on the work or the memory ended it.
	spent bool
}

// ErrWork says that a census would take more work than the effort allows.
var ErrWork = errors.New("too much work")

const (
	// defaultWork is allowed at an effort of 1, in the units of census.Census.Work. It takes five to ten seconds.
	defaultWork = 8e8
	// overrun is the factor by which a census that was predicted to fit may exceed the allowed work.
	overrun = 1.25
	// minPilot is the size below which a population says nothing of a larger one.
	minPilot = 4
	// From steadyPilot nodes on, twice the nodes take about steadyGrowth times the work or more, on the bundled protocols.
	// That is so even that the pilot of half the size can be left out.
	steadyPilot, steadyGrowth = 100, 3.7
	// Below that size, the growth can fall to 1/slowing of itself from one pilot to the next.
	slowing = 2
	// Twice the nodes make twice the calls, over a law that is √2 times as wide in at least one direction.
	minGrowth = 2 * math.Sqrt2
	// firstWork and firstGrowth are guesses, until pilots have given the work and its growth.
	firstWork, firstGrowth = 1e5, 8
	// surprise is the factor by which a census may exceed its predicted work. It stops idle steps that cycle for ever without a
	// call.
	surprise = 200
)

// Prove takes a census, or returns ErrWork. If ctx ends, it returns what is proved so far, which may be nil, with the error.
func Prove(ctx context.Context, a automaton.Automaton, t Task) (*Result, error) {
	rules, err := census.NewRules(a, [2]bool{t.Nodes[0] > 0, t.Nodes[1] > 0}, t.Majority)
	if err != nil {
		return nil, err
	}
	s := searcher{Task: t, rules: rules}
	allowed := min(t.Effort*defaultWork, float64(limit.CensusWork.Default)/overrun)
	guess, err := s.predict(ctx, allowed)
	if err != nil {
		return nil, err
	}
	return s.take(ctx, t.Nodes, guess, overrun*allowed)
}

type searcher struct {
	Task
	rules *census.Rules
}

// predict guesses the work of the census, or returns ErrWork as soon as a pilot shows that it is more than is allowed.
func (s searcher) predict(ctx context.Context, allowed float64) (guess float64, err error) {
	n := s.Nodes[0] + s.Nodes[1]
	halvings := 0
	for n>>(halvings+1) >= minPilot {
		halvings++
	}
	guess = firstWork
	var before float64 // the work of the last pilot
	growth := minGrowth
	for ; halvings > 0; halvings-- {
		size := n >> halvings
		// A pilot that takes more than this leaves too little for the doublings that remain.
		room := allowed / max(portable.Pow(minGrowth, float64(halvings)), growth/slowing)
		if before > 0 && guess/slowing > room {
			return 0, ErrWork
		}
		pilot, err := s.take(ctx, s.scaled(size), guess, room)
		if err != nil {
			return 0, err
		}
		if pilot.spent {
			return 0, ErrWork
		}
		growth = firstGrowth
		if before > 0 {
			growth = max(pilot.work/before, minGrowth)
		}
		before = pilot.work
		guess = pilot.work * growth
		if size < steadyPilot {
			continue
		}
		if pilot.work*portable.Pow(steadyGrowth, float64(halvings)) > allowed {
			return 0, ErrWork
		}
		if halvings == 2 {
			growth = max(growth, steadyGrowth)
			guess = pilot.work * growth * growth
			break
		}
	}
	if before > 0 && guess > allowed {
		return 0, ErrWork
	}
	return guess, nil
}

// scaled is a population of some size with about the same shares. It keeps a minority, and a strict majority.
func (s searcher) scaled(size int) (nodes [2]int) {
	majority, minority := s.Nodes[s.Majority], s.Nodes[1-s.Majority]
	few := int(int64(minority) * int64(size) / int64(majority+minority))
	if minority > 0 {
		few = max(few, 1)
	}
	nodes[s.Majority], nodes[1-s.Majority] = size-few, few
	return nodes
}

const (
	// dropRate is about the mass that a unit of work drops, as a part of the least mass that is kept.
	// It is from 0.001 to 0.005 on the bundled protocols.
	dropRate = 0.003
	// A census aims to drop aimedDrop of δ, and is taken again if it drops more than maxDrop.
	aimedDrop, maxDrop = 0.1, 0.4
	maxTries           = 3
)

// take takes a census whose cutoff suits a guess of its work, and again with a finer one if it drops too much.
func (s searcher) take(ctx context.Context, nodes [2]int, guess, allowed float64) (*Result, error) {
	var last *Result
	for range maxTries {
		minMass := aimedDrop * s.Delta / (dropRate * max(guess, firstWork))
		cutoff := min(int(math.Ceil(-portable.Log2(minMass))), census.MassBits)
		r, err := s.follow(ctx, nodes, cutoff, min(allowed, surprise*max(guess, firstWork)))
		if last != nil && (r.spent || err != nil) {
			last.spent = r.spent
			last.Complete = false
			return last, err
		}
		if r.spent || err != nil || r.dropped <= maxDrop*s.Delta {
			return r, err
		}
		last = r
		allowed -= r.work
		guess = max(r.work, guess*r.dropped/(aimedDrop*s.Delta))
	}
	last.Complete = false
	return last, nil
}

// maxCalls ends the census of a protocol that does not settle. A random walk of the counts takes about n² calls,
// and the second term leaves room for rules with a small chance.
func maxCalls(nodes [2]int) int {
	const perPair, perNode = 20, 200
	n := int64(nodes[0] + nodes[1])
	return int(min(perPair*n*n+perNode*n, int64(limit.CensusCalls.Default)))
}

// follow takes one census, until no later call can give a claim or a better one.
func (s searcher) follow(ctx context.Context, nodes [2]int, cutoff int, allowed float64) (*Result, error) {
	c := census.New(s.rules, nodes, cutoff)
	r := &Result{Cutoff: cutoff}
	var err error
	for k := 0; k <= maxCalls(nodes) && !r.Complete; k++ {
		err = c.Advance(ctx, uint64(max(allowed, 0)))
		if err != nil {
			break
		}
		r.conclude(k, c.Totals[k], s.Task)
	}
	r.work = float64(c.Work)
	r.Configurations = c.Configurations()
	if errors.Is(err, automaton.ErrLimit) {
		r.spent = true
		return r, nil
	}
	return r, err
}

// conclude records the claims that follow from the totals after k calls.
func (r *Result) conclude(k int, t census.Totals, task Task) {
	dropped, delta := t.Dropped(), task.Delta
	proof := func(kind proved.Kind, calls int, risk census.Mass) *proved.Claim {
		if risk.Up() > delta {
			return nil
		}
		return &proved.Claim{
			Kind: kind, Method: Method, Majority: task.Majority, Calls: float64(calls), Delta: delta,
			Evidence: proved.Evidence{Census: &census.Evidence{Cutoff: r.Cutoff, Calls: k}},
			Risks:    [3]float64{dropped.Up(), (risk - dropped).Up()},
		}
	}
	if lower := proof(proved.Lower, k+1, t.Lower()); lower != nil {
		r.Lower = lower
	}
	r.Upper = proof(proved.Upper, k, t.Upper())
	r.Failure = proof(proved.Failure, k, t.Failure())
	r.dropped = dropped.Up()

	// Mass that has settled counts against every later lower bound and failure, and doomed mass against every upper bound.
	noLower := (t.Settled + dropped).Up() > delta
	noUpper := (t.Doomed + dropped).Up() > delta
	r.Complete = r.Upper != nil || r.Failure != nil || noLower && noUpper
}
