package workings

import (
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/trusted/everyn"
)

// EveryN is a proof for every n, with all that each step shows. States and moves go by their numbers in the net.
type EveryN struct {
	Net   *everyn.Net
	Cases []Case
}

// Case is the proof for one family of inputs.
type Case struct {
	everyn.Case
	// Start is what is known before any step.
	Start Findings
	Lines []Line
}

// Line is one use of a rule. A split has two: one for each branch.
type Line struct {
	// Depth is the number of suppositions that it is within.
	Depth   int
	Rule    everyn.Rule
	Weights everyn.Weights
	// Moves are those that a rank or layer bars, or that a run fires.
	Moves []int
	// State and AtLeast are those of a split, and Fewer marks its second branch.
	State   int
	AtLeast int
	Fewer   bool
	// An invariant is at least Start at the input, and at most End in C. Conserved is set if no move changes it.
	Start, End *big.Int
	Conserved  bool
	// Known and Reached are the nodes before and after a run.
	Known, Reached []int32
	Findings
}

// Findings are what follows from a line without further evidence.
type Findings struct {
	// Barred has the moves that are newly barred, beyond the line's own.
	Barred []int
	// These are the states that are newly known to be empty: Never throughout the run, Gone throughout the final class,
	// and Absent in the configuration C. Each is in the first list that applies. Single states have at most one node in C.
	Never, Gone, Absent, Single []int
	Closed                      everyn.Contradiction
	Culprit                     int
}

// NewEveryN replays arguments that the checker has accepted.
func NewEveryN(net *everyn.Net, arguments []everyn.Argument) (*EveryN, error) {
	proof := &EveryN{Net: net}
	for _, argument := range arguments {
		f := net.Begin(argument.Case)
		r := &replay{steps: argument.Steps}
		c := Case{Case: argument.Case, Start: findings(nil, f, nil)}
		if err := r.branch(f, 0); err != nil {
			return nil, err
		}
		c.Lines = r.lines
		proof.Cases = append(proof.Cases, c)
	}
	return proof, nil
}

// replay takes the steps of one argument.
type replay struct {
	// steps are those still to come.
	steps []everyn.Step
	lines []Line
}

// branch applies steps until the facts contain a contradiction.
func (r *replay) branch(f *everyn.Facts, depth int) error {
	for f.Closed == everyn.Open {
		step := r.steps[0]
		r.steps = r.steps[1:]
		before := f.Clone()
		fewer, err := f.Apply(step)
		if err != nil {
			return err
		}
		line, err := evidence(step, before)
		if err != nil {
			return err
		}
		line.Depth = depth
		line.Findings = findings(before, f, line.Moves)
		r.lines = append(r.lines, line)
		if fewer == nil {
			continue
		}
		if err := r.branch(f, depth+1); err != nil {
			return err
		}
		f = fewer
		before.Max[line.State] = min(before.Max[line.State], step.AtLeast-1) // the line says so itself
		line.Fewer = true
		line.Findings = findings(before, f, nil)
		r.lines = append(r.lines, line)
	}
	return nil
}

// evidence returns the line for a step, without its findings. f has the facts before the step.
func evidence(step everyn.Step, f *everyn.Facts) (Line, error) {
	weights, moves, err := f.Read(step)
	if err != nil {
		return Line{}, err
	}
	line := Line{Rule: step.Rule, Weights: weights}
	for _, named := range moves {
		same := func(m everyn.Move) bool { return slices.Equal(m.From, named.From) && slices.Equal(m.To, named.To) }
		line.Moves = append(line.Moves, slices.IndexFunc(f.Moves, same))
	}
	switch step.Rule {
	case everyn.Rank:
		for i, m := range f.Moves {
			if f.Live(m) && weights.Change(m) < 0 {
				line.Moves = append(line.Moves, i)
			}
		}
	case everyn.Split:
		line.State = slices.Index(f.Names, step.State)
		line.AtLeast = int(step.AtLeast)
	case everyn.Invariant:
		line.Start, line.End = f.Extremes(weights)
		line.Conserved = !slices.ContainsFunc(f.Moves, func(m everyn.Move) bool { return f.Used(m) && weights.Change(m) != 0 })
	case everyn.Run:
		line.Known = f.Known()
		line.Reached = line.Known
		for _, m := range moves {
			line.Reached = m.Fire(line.Reached)
		}
	case everyn.Layer:
	}
	return line, nil
}

// findings compares the facts after a step with those before it, which are nil at the start.
func findings(before, after *everyn.Facts, own []int) Findings {
	found := Findings{Closed: after.Closed, Culprit: int(after.Culprit)}
	isStart := before == nil
	for i, m := range after.Moves {
		wasLive := isStart || before.Live(m)
		if wasLive && !after.Live(m) && !slices.Contains(own, i) {
			found.Barred = append(found.Barred, i)
		}
	}
	for p := range after.Names {
		switch {
		case after.Never[p] && (isStart || !before.Never[p]):
			found.Never = append(found.Never, p)
		case after.Gone[p] && (isStart || !before.Gone[p]):
			found.Gone = append(found.Gone, p)
		case after.Max[p] == 0 && (isStart || before.Max[p] > 0):
			found.Absent = append(found.Absent, p)
		case after.Max[p] == 1 && (isStart || before.Max[p] > 1):
			found.Single = append(found.Single, p)
		}
	}
	return found
}
