package exact

import (
	"context"
	"fmt"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/work/limit"
)

// This file bounds the size of a chain from below, without building it.
//
// Split the nodes into k groups that start alike. Any group may happen to keep its
// calls to itself, so each sum of k configurations of one group is a configuration
// of the whole. Sync groups move in step, so there the sums are of transitions that
// start in the same round, and each is a transition of the whole.

// sampleSize is the most configurations of a group that are explored. They take some milliseconds.
const sampleSize = 4000

// refuseEarly refuses a chain that is surely over the limit, and no other.
func refuseEarly(ctx context.Context, a automaton.Automaton, p Problem) error {
	whole, err := newBuilder(a, p)
	if err != nil {
		return err
	}
	// The groups have only inputs, go on past the goal, and count no switches.
	if len(automaton.ConditionsOf(a).Start) > 0 || whole.goal.Once || maySwitch(a) {
		return nil
	}
	atLeast := minSize(ctx, a, p, min(sampleSize, whole.limit))
	what := "configurations"
	allowed, need := whole.limit, atLeast
	if whole.sync {
		what = fmt.Sprintf("transitions, and may have %d for each configuration allowed", transitionsEach)
		allowed, need = whole.maxTransitions(), atLeast/transitionsEach
	}
	if atLeast <= float64(allowed) {
		return nil
	}
	inForce := uint64(whole.limit)
	cause := fmt.Sprintf("the chain has at least %s %s (allow 600 bytes for each)", numeral.Whole(atLeast), what)
	return limit.ConfigurationsInMemory.Refuse(cause, inForce, uint64(min(need, 1<<62)))
}

// maySwitch reports whether either bit may win on some input, as it then may on a tie.
func maySwitch(a automaton.Automaton) bool { return len(goal.For(a, 0).Winners) > 1 }

// minSize is a lower bound on the configurations (async) or the transitions (sync) of a chain.
// It tries ever larger groups, until one has more configurations than sample.
func minSize(ctx context.Context, a automaton.Automaton, p Problem, sample int) (atLeast float64) {
	for groups := p.N / 2; groups >= 2 && ctx.Err() == nil; groups /= 2 {
		ones, zeros := p.Ones/groups, (p.N-p.Ones)/groups
		group, err := newBuilder(a, Problem{N: ones + zeros, Ones: ones, MaxConfigurations: sample})
		if err != nil {
			continue // a group of one node
		}
		complete := group.explorePart()
		if group.table.Err != nil {
			break // building the chain reports the fault
		}
		atLeast = max(atLeast, group.minSizeOfWhole(groups, p.N))
		if !complete {
			break
		}
	}
	return atLeast
}

// explorePart explores as far as the limit allows, and reports whether that was all.
func (b *builder) explorePart() bool {
	for x := 0; x < len(b.keys) && b.excess() == ""; x++ {
		b.expand(x, decode(nil, b.keys[x]), func() bool { return b.excess() == "" })
	}
	return b.excess() == ""
}

// minSizeOfWhole is minSize for n nodes that contain that many groups with this chain.
func (c *chain) minSizeOfWhole(groups, n int64) (atLeast float64) {
	if !c.sync {
		var all pointSet
		for _, key := range c.keys {
			all.add(key, "")
		}
		return all.minSums(groups)
	}
	// A single node that is left over may have to call, so it joins a group.
	if n-groups*c.n == 1 {
		groups--
	}
	// The numbering is breadth first, so the configurations first met in one round are a range.
	explored := len(c.first) - 1
	for from, to := 0, 1; from < min(to, explored); {
		var round pointSet
		next := to
		for x := from; x < min(to, explored); x++ {
			for _, y := range c.to[c.first[x]:c.first[x+1]] {
				round.add(c.keys[x], c.keys[y])
				next = max(next, int(y)+1)
			}
		}
		atLeast = max(atLeast, round.minSums(groups))
		from, to = to, next
	}
	return atLeast
}

// A point has the counts of two configurations, with the states folded into so many
// coordinates, modulo a prime. Both can only lower a dimension, which weakens the bound.
const (
	foldedStates = 16
	prime        = 1<<31 - 1
)

type point [2 * foldedStates]int64

// pointSet counts distinct points, and finds the dimension of the space that they span.
type pointSet struct {
	size   int
	origin point
	// basis is in echelon form: each vector is 0 at the first coordinates of those before it.
	basis []point
}

// add takes in a new point, given as the keys of two configurations.
func (s *pointSet) add(first, second string) {
	var v point
	for half, key := range [2]string{first, second} {
		for _, p := range decode(nil, key) {
			v[half*foldedStates+int(p.id)%foldedStates] += int64(p.nodes)
		}
	}
	if s.size == 0 {
		s.origin = v
	}
	s.size++
	for i := range v {
		v[i] -= s.origin[i]
	}
	for _, b := range s.basis {
		pivot := slices.IndexFunc(b[:], func(x int64) bool { return x != 0 })
		multiple := v[pivot]
		for i := range v {
			v[i] = (v[i]*b[pivot] - b[i]*multiple) % prime
		}
	}
	if v != (point{}) {
		s.basis = append(s.basis, v)
	}
}

// minSums is a lower bound on the number of distinct sums of k of the points, with repeats.
//
// In d dimensions, the corners of a simplex have C(k+d, d) sums. The other points can be
// added to them in an order in which each lies beyond a facet of the hull so far. Its sums
// with itself and d corners of that facet lie beyond all earlier ones, and are C(k−1+d, d).
func (s *pointSet) minSums(k int64) float64 {
	d := len(s.basis)
	sums := func(terms int64) float64 {
		count := 1.0
		for i := 1; i <= d; i++ {
			count = count * float64(terms+int64(i)) / float64(i)
		}
		return count
	}
	const rounding = 1 - 1e-12
	return rounding * (sums(k) + float64(float64(s.size-d-1)*sums(k-1)))
}
