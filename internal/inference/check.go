package inference

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/progress"
)

// Argument is the proof of one case. A split is followed by the steps of its first branch, and then those of the other.
type Argument struct {
	Case
	Steps []Step `json:"steps"`
}

// Rule names a method of Facts.
type Rule string

// The rules.
const (
	Rank      Rule = "rank"
	Layer     Rule = "layer"
	Split     Rule = "split"
	Invariant Rule = "invariant"
	Run       Rule = "run"
)

// Step is a rule with its evidence.
type Step struct {
	Rule Rule `json:"rule"`
	// Weights is by state, and 0 where it has none.
	Weights map[string]json.Number `json:"weights,omitempty"`
	Moves   []NamedMove            `json:"moves,omitempty"`
	State   string                 `json:"state,omitempty"`
	AtLeast int32                  `json:"at_least,omitempty"`
}

// NamedMove is a Move as a file has it.
type NamedMove struct {
	From []string `json:"from"`
	To   []string `json:"to"`
}

// MostAtLeast and MostDigits keep the numbers of a step small.
const MostAtLeast, MostDigits = 16, 200

// Check says why an argument does not prove its case, or nil.
func (n *Net) Check(ctx context.Context, a Argument) error {
	if len(a.Steps) > int(limit.ProofSteps.Default) {
		return limit.ProofSteps.Refuse("it is too long", 0, 0)
	}
	branches := []*Facts{n.Begin(a.Case)}
	for i := 0; ; i++ {
		for len(branches) > 0 && branches[len(branches)-1].Closed != Open {
			branches = branches[:len(branches)-1]
		}
		switch {
		case len(branches) == 0:
			return nil
		case i == len(a.Steps):
			return errors.New("its steps end before every branch is closed")
		case len(branches) > MostAtLeast*len(n.Names):
			return errors.New("it splits more often than there are cases")
		}
		f := branches[len(branches)-1]
		other, err := f.Apply(a.Steps[i])
		if err != nil {
			return fmt.Errorf("step %d fails, as %w", i+1, err)
		}
		if other != nil {
			branches = append(branches[:len(branches)-1], other, f)
		}
		if err := progress.Report(ctx, "checking step %d of %d", i+1, len(a.Steps)); err != nil {
			return err
		}
	}
}

// Apply takes a step. For a split, it returns the other branch.
func (f *Facts) Apply(s Step) (other *Facts, err error) {
	w, moves, err := f.Read(s)
	if err != nil {
		return nil, err
	}
	switch p := slices.Index(f.Names, s.State); {
	case s.Rule == Rank:
		return nil, f.Rank(w)
	case s.Rule == Layer:
		return nil, f.Layer(w, moves)
	case s.Rule == Invariant:
		return nil, f.Invariant(w)
	case s.Rule == Run:
		return nil, f.Run(moves)
	case s.Rule == Split && p >= 0 && s.AtLeast >= 1 && s.AtLeast <= MostAtLeast:
		return f.Split(int32(p), s.AtLeast), nil
	}
	return nil, fmt.Errorf("it is no rank, layer, invariant or run, and no split on 1 to %d nodes of a reachable state", MostAtLeast)
}

// Read turns the names in a step into numbers.
func (n *Net) Read(s Step) (w Weights, moves []Move, err error) {
	w, found := make(Weights, len(n.Names)), 0
	for p, name := range n.Names {
		w[p] = new(big.Int)
		if text, ok := s.Weights[name]; ok && len(text) <= MostDigits {
			if _, whole := w[p].SetString(string(text), 10); whole {
				found++
			}
		}
	}
	if found < len(s.Weights) {
		return nil, nil, errors.New("a weight is no whole number, or is for no reachable state")
	}
	numbers := func(names []string) (states []int32) {
		for _, name := range names {
			states = append(states, int32(slices.Index(n.Names, name)))
		}
		slices.Sort(states)
		return states
	}
	for _, named := range s.Moves {
		m := Move{numbers(named.From), numbers(named.To)}
		if !slices.ContainsFunc(n.Moves, func(known Move) bool { return slices.Equal(known.From, m.From) && slices.Equal(known.To, m.To) }) {
			return nil, nil, errors.New("it names a move that the spec does not have")
		}
		moves = append(moves, m)
	}
	return w, moves, nil
}
