// Package export writes a protocol as input for another tool, so that a reader can check popbound's results
// independently: [PRISM] writes a Markov chain for that model checker, and [PPSim] a Python script for that simulator.
// A protocol that a tool cannot express is refused, never approximated.
package export

import (
	"context"
	"fmt"
	"math/big"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// Problem is a protocol and a starting population.
type Problem struct {
	Automaton automaton.Automaton
	// Title names the protocol in a comment.
	Title string
	// N counts all nodes, including the automaton's extra ones, which have no input. Ones start with bit 1.
	N, Ones int64
	// MaxTime ends a run, in a tool that simulates.
	MaxTime float64
}

// minNormal is the smallest float64 that has full precision.
const minNormal = 0x1p-1022

// system is the states that a problem's nodes can reach, numbered by their ID.
type system struct {
	Problem
	*lazy.Table
	tool     string
	start    []int64 // the nodes of each state at time 0
	majority int
	goal     goal.Goal
}

// explore numbers all states that the problem's nodes can reach, or says why the tool cannot take it.
func explore(ctx context.Context, p Problem, tool string, states limit.Limit, maxNodes int64) (*system, error) {
	start, misfit := goal.Divide(p.Automaton, big.NewInt(p.N), big.NewInt(p.Ones))
	switch {
	case p.Automaton.Model() != automaton.Async:
		return nil, fmt.Errorf("%s takes one call at a time, and cannot express the rounds of the sync model; only an async spec can be exported", tool)
	case misfit != nil:
		return nil, fmt.Errorf("no export: %w", misfit)
	case p.N > maxNodes:
		return nil, option.FieldErrorf("%w: %s counts up to %s nodes; lower --n", automaton.ErrLimit, tool, numeral.Int(maxNodes))
	}
	s := &system{Problem: p, Table: lazy.NewTable(p.Automaton), tool: tool}
	s.majority, s.goal = start.Majority(), goal.For(p.Automaton, start.Lead())
	for _, group := range start.Present() {
		id := s.Intern(group.State)
		s.start = lazy.Cover(s.start, int(id))
		s.start[id] += group.Nodes.Int64()
	}
	for a := lazy.ID(0); int(a) < len(s.Info) && s.Err == nil; a++ {
		if err := s.visit(ctx, a); err != nil {
			return nil, err
		}
		if uint64(len(s.Info)) > states.Default {
			return nil, states.Refuse(tool+" needs a rule for each pair of states, and these are too many", 0, 0)
		}
	}
	s.start = lazy.Cover(s.start, len(s.Info)-1)
	return s, s.Err
}

// visit numbers the states that come of a's own steps, and of its calls with itself
// and with the states before it.
func (s *system) visit(ctx context.Context, a lazy.ID) error {
	if err := progress.Report(ctx, "listing state %d of %d so far", a+1, len(s.Info)); err != nil {
		return err
	}
	if !s.Info[a].Initiates {
		for _, r := range s.Law(a, automaton.Idle, a) {
			if s.tooRare(r.Chance) {
				return s.refuseRare("an idle step of " + s.name(a))
			}
		}
	}
	for b := range a + 1 {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, pair := range []lazy.Pair{{a, b}, {b, a}} {
			if !s.Info[pair[0]].Initiates {
				continue
			}
			for _, r := range s.Call(pair[0], pair[1]) {
				if s.tooRare(r.Chance) {
					return s.refuseRare("a call from " + s.name(pair[0]) + " to " + s.name(pair[1]))
				}
			}
		}
	}
	return nil
}

// tooRare reports whether a tool could round an outcome to impossible. Both tools
// multiply its chance by that of the nodes' meeting, which is at least 1/n².
func (s *system) tooRare(chance float64) bool {
	n := float64(s.N)
	return chance/n/n < minNormal
}

func (s *system) refuseRare(event string) error {
	return fmt.Errorf("%s has an outcome so rare that %s could round its chance to 0; raise that chance", event, s.tool)
}

func (s *system) stand(id int) goal.Stand { return s.goal.StandOf(s.Info[id].Role, s.Info[id].Belief) }

func (s *system) name(id lazy.ID) string { return s.Automaton.Name(s.Info[id].State) }

// number has the fewest digits that read back as x.
func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
