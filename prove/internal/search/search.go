// Package search looks for a proof that an async protocol reaches the right consensus at every n, and puts it into words.
// Package everyn defines the terms and checks every step, so a fault here can only lose a proof. docs/proofs.md has the method.
package search

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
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
	// Suspects are inputs, as the nodes of each bit, from which the flow equation allows a wrong outcome.
	Suspects [][2]int64
}

// search refutes, case by case, that a run ends in a class of configurations with a wrong node.
type search struct {
	Result
	ctx context.Context
	// work is what is left.
	work float64
	// known are weights that served in other branches, the latest first.
	known []everyn.Weights
	// steps are the proof of the present case so far.
	steps []everyn.Step
}

// What the parts of the search are charged. They need only be right within a small factor.
const (
	stepWork        = 100
	stepWorkPerMove = 4
	// visitWork is for one more set of nodes in the search for a run.
	visitWork = 30
	// effectWork is for filing a move's effect.
	effectWork = 20
	// A unit pays for looking at movesPerUnit moves.
	movesPerUnit = 4
)

// Prove tries some cases, with so much work. A unit is about one product of two small numbers.
func Prove(ctx context.Context, n *everyn.Net, cases []everyn.Case, work float64) (Result, error) {
	s := &search{ctx: ctx, work: work}
	for _, c := range cases {
		s.steps = []everyn.Step{}
		if !s.refute(n.Begin(c), true) {
			s.Arguments = nil
			break
		}
		s.Arguments = append(s.Arguments, everyn.Argument{Case: c, Steps: s.steps})
	}
	return s.Result, ctx.Err()
}

// refute closes a branch, and reports whether it could. It tries the rules that end a branch or
// rule out moves before it splits. fresh says that fewer moves are live than when it was last ranked.
func (s *search) refute(f *everyn.Facts, fresh bool) bool {
	for f.Closed == everyn.Open {
		if !s.mayGoOn(f) {
			return false
		}
		var found *flow
		if hasWrongNode(f) {
			var w everyn.Weights
			w, found = s.invariant(f)
			if w != nil && s.holds(f, stepOf(f, everyn.Invariant, w, nil)) {
				return true
			}
		}
		if fresh && s.silence(f) {
			continue
		}
		fresh = false
		if run := s.run(f); run != nil {
			return s.holds(f, stepOf(f, everyn.Run, nil, run))
		}
		at, ok := chooseSplit(f, found)
		if !ok && s.work <= 0 {
			continue // for mayGoOn to say so
		}
		if !ok {
			s.giveUp(f, found)
			return false
		}
		live := len(f.LiveMoves())
		fewer, _ := s.take(f, everyn.Step{Rule: everyn.Split, State: f.Names[at.state], AtLeast: at.nodes})
		if !s.refute(f, len(f.LiveMoves()) < live) {
			return false
		}
		f = fewer
		fresh = len(f.LiveMoves()) < live
	}
	return true
}

// mayGoOn reports whether there is room and work for another step. If not, it notes why.
func (s *search) mayGoOn(f *everyn.Facts) bool {
	if len(s.steps) >= int(limit.ProofSteps.Default) {
		s.Lacking = "the proof grew too long for any effort: " + limit.ProofSteps.Passed()
		return false
	}
	s.Spent = s.work <= 0
	interrupted := progress.Report(s.ctx, "the proof for majority %d has %s", f.Majority, words.Count(len(s.steps), "step")) != nil
	if s.Spent || interrupted {
		s.Lacking = "the search for a proof ran out of effort"
		return false
	}
	return true
}

// stepOf writes a step as a certificate has it.
func stepOf(f *everyn.Facts, rule everyn.Rule, w everyn.Weights, moves []everyn.Move) everyn.Step {
	step := everyn.Step{Rule: rule}
	for p, x := range w {
		if x.Sign() == 0 {
			continue
		}
		if step.Weights == nil {
			step.Weights = map[string]json.Number{}
		}
		step.Weights[f.Names[p]] = json.Number(x.String())
	}
	for _, m := range moves {
		step.Moves = append(step.Moves, everyn.NamedMove{From: names(f.Net, m.From), To: names(f.Net, m.To)})
	}
	return step
}

// take applies a step, and records it if it holds. A split also gives its other branch.
func (s *search) take(f *everyn.Facts, step everyn.Step) (other *everyn.Facts, ok bool) {
	s.work -= float64(stepWorkPerMove*len(f.Moves) + stepWork)
	other, err := f.Apply(step)
	if err != nil {
		return nil, false
	}
	s.steps = append(s.steps, step)
	return other, true
}

// holds is take for a step that is no split.
func (s *search) holds(f *everyn.Facts, step everyn.Step) bool {
	_, ok := s.take(f, step)
	return ok
}

// hasWrongNode reports whether C is known to have one, whichever bit wins.
func hasWrongNode(f *everyn.Facts) bool { return len(unrefuted(f)) == 0 }

// unrefuted lists the bits that may win, and for which C is not known to have a wrong node.
func unrefuted(f *everyn.Facts) []int {
	return slices.DeleteFunc(slices.Clone(f.Winners()), func(bit int) bool {
		return slices.ContainsFunc(f.Known(), func(p int32) bool { return f.Wrong(int(p), bit) })
	})
}

// silence tries to bar more moves, by a rank or a layer, and reports whether it did.
func (s *search) silence(f *everyn.Facts) bool {
	if w := s.ranking(f); w != nil && s.holds(f, stepOf(f, everyn.Rank, w, nil)) {
		return true
	}
	for w := range layerWeights(f) {
		if s.work <= 0 {
			break
		}
		if layer := s.layer(f, w); layer != nil {
			return s.holds(f, stepOf(f, everyn.Layer, w, layer))
		}
	}
	return false
}

// layerWeights yields the sums that a layer is likely to lower: the wrong nodes, and then
// the nodes in each state and the nodes outside it.
func layerWeights(f *everyn.Facts) iter.Seq[everyn.Weights] {
	counting := func(weight int64, counts func(p int) bool) everyn.Weights {
		w := make(everyn.Weights, len(f.Names))
		for p := range w {
			w[p] = new(big.Int)
			if counts(p) {
				w[p].SetInt64(weight)
			}
		}
		return w
	}
	return func(yield func(everyn.Weights) bool) {
		if !yield(counting(1, func(p int) bool { return f.Wrong(p, f.Winners()[0]) && !f.Gone[p] })) {
			return
		}
		for state := range f.Names {
			isState := func(p int) bool { return p == state }
			if !yield(counting(1, isState)) || !yield(counting(-1, isState)) {
				return
			}
		}
	}
}

// layer is the live moves that lower the weights, less those that another move can wake, or nil.
func (s *search) layer(f *everyn.Facts, w everyn.Weights) []everyn.Move {
	s.work -= float64(len(f.Moves) / movesPerUnit)
	layer := f.LiveMoves()
	live := len(layer)
	layer = slices.DeleteFunc(layer, func(m everyn.Move) bool { return w.Change(m) >= 0 })
	for len(layer) > 0 {
		s.work -= float64(len(layer) * live)
		woken := f.Woken(layer)
		if woken == nil {
			return layer
		}
		for _, i := range slices.Backward(woken) {
			layer = slices.Delete(layer, i, i+1)
		}
	}
	return nil
}

// run searches, breadth first, for moves that take the known nodes to barred ones.
func (s *search) run(f *everyn.Facts) []everyn.Move {
	const maxVisits = 2000 // the known nodes are few, so a run that exists is short
	type visit struct {
		nodes []int32
		moves []everyn.Move
		hash  uint64
	}
	live := f.LiveMoves()
	queue := []visit{{nodes: f.Known(), hash: hashOf(f.Known())}}
	seen := map[uint64]bool{}
	for i := 0; i < min(len(queue), maxVisits); i++ {
		s.work -= float64(len(live))
		from := queue[i]
		for _, m := range live {
			if !slices.Contains(from.nodes, m.From[0]) || !slices.Contains(from.nodes, m.From[len(m.From)-1]) {
				continue
			}
			after := from.hash + hashOf(m.To) - hashOf(m.From)
			if seen[after] {
				continue
			}
			nodes := m.Fire(from.nodes)
			if nodes == nil {
				continue
			}
			moves := append(slices.Clip(from.moves), m)
			if f.Barred(nodes) {
				return moves
			}
			s.work -= visitWork
			seen[after] = true
			queue = append(queue, visit{nodes, moves, after})
		}
	}
	return nil
}

// hashOf adds up a pseudorandom number for each node, so that the hash after a move follows from the one before.
// If two sets of nodes have the same hash, the search can only miss a run.
func hashOf(nodes []int32) (sum uint64) {
	const odd = 0x9E3779B97F4A7C15 // 2^64 over the golden ratio
	for _, p := range nodes {
		x := uint64(p+1) * odd
		x = (x ^ x>>32) * odd
		sum += x ^ x>>32
	}
	return sum
}

// giveUp records what could not be shown. If there is a flow, its input and some multiples of it become suspects.
func (s *search) giveUp(f *everyn.Facts, found *flow) {
	const maxBits = 20 // no chain of more nodes could be searched
	states := names(f.Net, slices.Compact(f.Known()))
	s.Lacking = fmt.Sprintf("with %s, nothing rules out that a run keeps returning to nodes in just %s", inputs(f.Case), list(states))
	if found == nil {
		return
	}
	for _, times := range []int64{1, 2, 4} {
		var nodes [2]int64
		for bit, x := range found.input {
			whole := ceiling(new(big.Rat).Mul(x, big.NewRat(times, 1)))
			if whole.BitLen() > maxBits {
				return
			}
			nodes[bit] = whole.Int64()
		}
		s.Suspects = append(s.Suspects, nodes)
	}
}

// ceiling rounds up a fraction that is not negative.
func ceiling(x *big.Rat) *big.Int {
	whole := new(big.Int).Add(x.Num(), x.Denom())
	whole.Sub(whole, big.NewInt(1))
	return whole.Quo(whole, x.Denom())
}
