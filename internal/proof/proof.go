// Package proof searches for a proof that an async protocol reaches the right consensus at
// every n, and puts it into words. Package everyn takes every step, so a fault here can
// only lose a proof. docs/prove.md has the method.
package proof

import (
	"context"
	"encoding/json"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// Result is an argument for each case, or what stood in the way.
type Result struct {
	// Arguments is nil unless all cases were proved.
	Arguments []everyn.Argument
	// Lacking says what could not be shown, as a clause.
	Lacking string
	// Spent is set if the work ran out.
	Spent bool
	// Suspects are inputs, by bit, that the flow equation lets go wrong.
	Suspects [][2]int64
}

type search struct {
	Result
	ctx   context.Context
	work  float64
	known []everyn.Weights
	steps []everyn.Step
}

// Prove tries some cases, with so much work. A unit is about one product of two small numbers.
func Prove(ctx context.Context, n *everyn.Net, cases []everyn.Case, work float64) (Result, error) {
	s := &search{ctx: ctx, work: work}
	for _, c := range cases {
		if s.steps = []everyn.Step{}; !s.refute(n.Begin(c), true) {
			s.Arguments = nil
			break
		}
		s.Arguments = append(s.Arguments, everyn.Argument{Case: c, Steps: s.steps})
	}
	return s.Result, ctx.Err()
}

// take applies a step, and records it if it holds.
func (s *search) take(f *everyn.Facts, step everyn.Step, w everyn.Weights, moves []everyn.Move) (other *everyn.Facts, ok bool) {
	for p, x := range w {
		if x.Sign() != 0 {
			if step.Weights == nil {
				step.Weights = map[string]json.Number{}
			}
			step.Weights[f.Names[p]] = json.Number(x.String())
		}
	}
	for _, m := range moves {
		step.Moves = append(step.Moves, everyn.NamedMove{From: names(f.Net, m.From), To: names(f.Net, m.To)})
	}
	other, err := f.Apply(step)
	if s.work -= float64(4*len(f.Moves) + 100); err == nil {
		s.steps = append(s.steps, step)
	}
	return other, err == nil
}

func liveMoves(f *everyn.Facts) (live int) {
	for _, m := range f.Moves {
		if f.Live(m) {
			live++
		}
	}
	return live
}

// refute closes a branch, and reports whether it could. fresh says that fewer moves are live than when it was last ranked.
func (s *search) refute(f *everyn.Facts, fresh bool) bool {
	for f.Closed == everyn.Open {
		if len(s.steps) >= int(limit.ProofSteps.Default) {
			s.Lacking = "the proof grew too long for any effort: " + limit.ProofSteps.Passed()
			return false
		}
		s.Spent = s.work <= 0
		if s.Spent || progress.Report(s.ctx, "the proof for majority %d has %s", f.Majority, words.Count(len(s.steps), "step")) != nil {
			s.Lacking = "the search for a proof ran out of effort"
			return false
		}
		wrongNode := slices.ContainsFunc(f.Known(), func(p int32) bool { return f.Wrong(int(p)) })
		var found *flow
		if wrongNode {
			var w everyn.Weights
			if w, found = s.invariant(f); w != nil {
				if _, ok := s.take(f, everyn.Step{Rule: everyn.Invariant}, w, nil); ok {
					break
				}
			}
		}
		if fresh {
			if fresh = s.silence(f); fresh {
				continue
			}
		}
		if run := s.run(f); run != nil {
			s.take(f, everyn.Step{Rule: everyn.Run}, nil, run)
			break
		}
		p, nodes := choose(f, wrongNode, found)
		if p < 0 && s.work > 0 {
			s.giveUp(f, found)
			return false
		} else if p < 0 {
			continue
		}
		live := liveMoves(f)
		fewer, _ := s.take(f, everyn.Step{Rule: everyn.Split, State: f.Names[p], AtLeast: nodes}, nil, nil)
		if !s.refute(f, liveMoves(f) < live) {
			return false
		}
		f, fresh = fewer, liveMoves(fewer) < live
	}
	return true
}

// silence shows that more moves do not fire in the class, if it can.
func (s *search) silence(f *everyn.Facts) bool {
	if w := s.ranking(f); w != nil {
		if _, ok := s.take(f, everyn.Step{Rule: everyn.Rank}, w, nil); ok {
			return true
		}
	}
	// A layer is likely to lower the wrong nodes, or to empty or fill one state.
	for candidate := -1; candidate < 2*len(f.Names) && s.work > 0; candidate++ {
		w := make(everyn.Weights, len(f.Names))
		for p := range w {
			if w[p] = new(big.Int); candidate < 0 && f.Wrong(p) && !f.Gone[p] || candidate >= 0 && p == candidate/2 {
				w[p].SetInt64(int64(1 - 2*(max(candidate, 0)%2)))
			}
		}
		layer := slices.DeleteFunc(slices.Clone(f.Moves), func(m everyn.Move) bool { return !f.Live(m) || w.Change(m) >= 0 })
		for s.work -= float64(len(f.Moves) / 4); len(layer) > 0; {
			woken := f.Woken(layer)
			if s.work -= float64(len(layer) * liveMoves(f)); woken == nil {
				_, ok := s.take(f, everyn.Step{Rule: everyn.Layer}, w, layer)
				return ok
			}
			for _, i := range slices.Backward(woken) {
				layer = slices.Delete(layer, i, i+1)
			}
		}
	}
	return false
}

// run searches, breadth first, for moves that take the known nodes to barred ones.
func (s *search) run(f *everyn.Facts) []everyn.Move {
	const most = 2000
	type visit struct {
		nodes []int32
		moves []everyn.Move
	}
	live := slices.DeleteFunc(slices.Clone(f.Moves), func(m everyn.Move) bool { return !f.Live(m) })
	queue, seen := []visit{{nodes: f.Known()}}, map[string]bool{}
	for i := 0; i < min(len(queue), most); i++ {
		s.work -= float64(len(live))
		for _, m := range live {
			if !slices.Contains(queue[i].nodes, m.From[0]) {
				continue
			}
			if nodes := m.Fire(queue[i].nodes); nodes != nil && !seen[fmt.Sprint(nodes)] {
				moves := append(slices.Clip(queue[i].moves), m)
				if f.Barred(nodes) {
					return moves
				}
				seen[fmt.Sprint(nodes)], queue, s.work = true, append(queue, visit{nodes, moves}), s.work-30
			}
		}
	}
	return nil
}

// choose picks a split that the flow does not survive, or else any that tells more. Without one, p is −1.
func choose(f *everyn.Facts, wrongNode bool, found *flow) (p int, nodes int32) {
	open := func(p int, nodes int32) bool {
		return f.Least[p] < nodes && nodes <= min(f.Most[p], everyn.MostAtLeast)
	}
	for p := range f.Names {
		if !wrongNode && f.Wrong(p) && open(p, 1) {
			return p, 1
		}
	}
	if found == nil {
		return -1, 0
	}
	used := func(p int) bool { return found.end[p].Sign() > 0 }
	for _, wanted := range []func(p int) int32{
		func(p int) int32 { // it is apart from another state of the flow
			for q := range f.Names {
				if used(p) && used(q) && p != q && f.Barred([]int32{int32(p), int32(q)}) {
					return 1
				}
			}
			return 0
		},
		func(p int) int32 { return int32(found.end[p].Sign()) },
		func(int) int32 { return 1 },
		func(p int) int32 { // a move needs two of it
			if slices.ContainsFunc(f.Moves, func(m everyn.Move) bool { return f.Live(m) && slices.Equal(m.From, []int32{int32(p), int32(p)}) }) {
				return 2
			}
			return 0
		},
		func(p int) int32 { // the flow has a part of a node there
			if x, _ := found.end[p].Float64(); !found.end[p].IsInt() && x < 4 {
				return int32(x) + 1
			}
			return 0
		},
	} {
		for p := range f.Names {
			if nodes := wanted(p); open(p, nodes) {
				return p, nodes
			}
		}
	}
	return -1, 0
}

func (s *search) giveUp(f *everyn.Facts, found *flow) {
	s.Lacking = fmt.Sprintf("with %s, nothing rules out that a run keeps returning to nodes in just %s", inputs(f.Case), list(names(f.Net, slices.Compact(f.Known()))))
	if found == nil {
		return
	}
	// The flow's own input, rounded up, and some multiples of it.
	for _, times := range []int64{1, 2, 4} {
		var nodes [2]int64
		for bit, x := range found.input {
			x := new(big.Rat).Mul(x, big.NewRat(times, 1))
			whole := new(big.Int).Add(x.Num(), x.Denom())
			if whole.Sub(whole, big.NewInt(1)).Quo(whole, x.Denom()); whole.BitLen() > 20 {
				return
			}
			nodes[bit] = whole.Int64()
		}
		s.Suspects = append(s.Suspects, nodes)
	}
}
