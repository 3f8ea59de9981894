// Package export writes a protocol for another tool, so that a reader can get a
// second opinion. What a tool cannot express is refused, never changed.
package export

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/words"
)

// Problem is a protocol and a starting population.
type Problem struct {
	Automaton automaton.Automaton
	// Title names the protocol in a comment.
	Title string
	// Ones of the N nodes start with bit 1. A tie has majority 0.
	N, Ones int64
	// MaxTime ends a run, in a tool that simulates.
	MaxTime float64
}

// system is the states that a problem's nodes can reach, numbered by their ID.
type system struct {
	Problem
	*lazy.Table
	start    []int64
	majority int
}

func explore(p Problem, tool string, states limit.Limit, mostNodes int64) (*system, error) {
	switch {
	case p.Automaton.Model() != automaton.Async:
		return nil, fmt.Errorf("%s takes one call at a time, and cannot express the rounds of the sync model; only an async spec can be exported", tool)
	case p.N < 2 || p.Ones < 0 || p.Ones > p.N:
		return nil, errors.New("an export needs N ≥ 2 and 0 ≤ Ones ≤ N")
	case p.N > mostNodes:
		return nil, fmt.Errorf("%w: %s counts up to %s nodes; lower --n", automaton.ErrLimit, tool, words.Int(mostNodes))
	}
	s := &system{Problem: p, Table: lazy.NewTable(p.Automaton)}
	if p.Ones > p.N-p.Ones {
		s.majority = 1
	}
	for bit, k := range [2]int64{p.N - p.Ones, p.Ones} {
		if k > 0 {
			id := s.Intern(p.Automaton.Initial(bit))
			s.start = lazy.Cover(s.start, int(id))
			s.start[id] += k
		}
	}
	for a := lazy.ID(0); int(a) < len(s.Info) && s.Err == nil; a++ {
		if !s.Info[a].Initiates {
			s.Law(a, automaton.Idle, a)
		}
		for b := range a + 1 {
			for _, pair := range []lazy.Pair{{a, b}, {b, a}} {
				if s.Info[pair[0]].Initiates {
					s.Call(pair[0], pair[1])
				}
			}
		}
		if uint64(len(s.Info)) > states.Default {
			return nil, states.Refuse(tool+" needs a rule for each pair of states, and these are too many", 0, 0)
		}
	}
	s.start = lazy.Cover(s.start, len(s.Info)-1)
	return s, s.Err
}

func (s *system) name(id lazy.ID) string { return s.Automaton.Name(s.Info[id].State) }

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
