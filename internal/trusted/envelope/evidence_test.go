package envelope

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/popbound/popbound/internal/spectest"
)

// A law within the shares never has a mean above the bound, in exact arithmetic, and the best one is near it.
func TestMostAgainstGreedyInFractions(t *testing.T) {
	r, exact := rand.New(rand.NewPCG(1, 2)), func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for range 2000 {
		cells, sign := 2+r.IntN(5), float64(2*r.IntN(2)-1)
		var s shares
		var v []float64
		var to []int32
		for i, left := 0, 1.0; i < cells; i++ {
			x := left
			if i < cells-1 {
				x *= math.Pow(r.Float64(), float64(1+r.IntN(20)))
			}
			s.low, s.high, left = append(s.low, x*r.Float64()), append(s.high, x*(1+r.Float64())), left-x
			v, to = append(v, sign*math.Pow(r.Float64(), float64(r.IntN(30)))), append(to, int32(i))
		}
		s = s.rounded()
		mean, left := new(big.Rat), big.NewRat(1, 1)
		for i := range v {
			mean.Add(mean, new(big.Rat).Mul(exact(s.low[i]), exact(v[i])))
			left.Sub(left, exact(s.low[i]))
		}
		for _, i := range slices.SortedFunc(slices.Values(to), func(a, b int32) int { return exact(v[b]).Cmp(exact(v[a])) }) {
			more := new(big.Rat).Sub(exact(s.high[i]), exact(s.low[i]))
			if more.Cmp(left) > 0 {
				more.Set(left)
			}
			left.Sub(left, more)
			mean.Add(mean, more.Mul(more, exact(v[i])))
		}
		want, _ := mean.Float64()
		// A pass may start from any pivot, even that of a longer row.
		stale := int32(r.IntN(2 * cells))
		bounds := []float64{s.maxMean(v, to), s.maxMeanFrom(&stale, v, to)}
		if cells == 2 {
			bounds = append(bounds, 0)
			s.maxMeansOfTwo(v, to, bounds[2:])
		}
		for i, got := range bounds {
			if exact(got).Cmp(mean) < 0 || cells > 2 && got > want+1e-9 {
				t.Fatalf("%+v on %v: bound %d is %g, and the best law gives %g", s, v, i, got, want)
			}
		}
	}
}

// A node counts its own activations, so P(it has reached 3 by time t) is a Poisson tail.
func TestPassesAgainstPoisson(t *testing.T) {
	spec := spectest.Parse(t, `
initial: {become: r, set: {k: 0}}
roles:
  r: {fields: {k: 0..3}, belief: k == 3, on_reply: [{when: k < 3, set: {k: k + 1}}]}`)
	a := spectest.Build(t, spec, 100, "")
	m := spectest.Must(NewModel(t.Context(), a, spectest.Start(a, 30, 70), 1000))(t)
	c := NewChain(t.Context(), m)
	for _, time := range []float64{0.25, 2, 0.01, 1.5} {
		c = c.Then(Step{Time: time, Ranges: []Range{{High: Edge{Count: 100}}}}, false)
		x := c.Time()
		late := math.Exp(-x) * (1 + x + x*x/2)
		right := m.NewSet(func(l *Layer, s int) bool { return l.States[s].Belief == 1 })
		if got := c.Outside(right, right, c.Len()); got < 100*late || got > 100*late+1e-5 {
			t.Errorf("at time %g, %g nodes are late, not %g", x, 100*late, got)
		}
		if got, want := c.noneIn(m.Wrong(1)).Risk, math.Pow(1-late, 100); got < want || math.Log(got) > 0.98*math.Log(want+1e-199) {
			t.Errorf("at time %g none is late with chance %g, not %g", x, want, got)
		}
		for _, side := range Sides {
			count, calls := math.Round(100*x+float64(side)*20*math.Sqrt(x)), distuv.Poisson{Lambda: 100 * x}
			want := map[Side]float64{Floor: calls.CDF(count - 1), Ceiling: calls.Survival(count)}[side]
			if got := c.callsPass(side, count, 0.125); got < want || got > 0.7 {
				t.Errorf("at time %g the calls pass %g with chance %g, not %g", x, count, want, got)
			}
			if _, got := c.CallMoment(side, 0.5); got < 100*x*math.Expm1(float64(side)/2) || got > 100*x*math.Expm1(float64(side)/2)+1e-5 {
				t.Errorf("at time %g the calls have the log moment %g on side %g", x, got, side)
			}
		}
	}
}

func TestModelStopsWhenItsWorkIsSpent(t *testing.T) {
	a := spectest.Build(t, spectest.Load(t, "three-state"), 100, "")
	const pairs = 3 * 3
	if _, err := NewModel(t.Context(), a, spectest.Start(a, 1, 1), pairs); err != nil {
		t.Errorf("with work for every pair: %v", err)
	}
	if _, err := NewModel(t.Context(), a, spectest.Start(a, 1, 1), pairs-1); !errors.Is(err, ErrWork) {
		t.Errorf("with less: %v", err)
	}
}

// worstRatio is the largest E Π U^γ / Π (E U)^γ of one round, over random functions U
// of a node's partner. Nodes below callers call; the last outcome is no exchange.
func worstRatio(n, callers int, gamma float64, r *rand.Rand) (worst float64) {
	law := map[[6]int]float64{}
	var dial func(partners [6]int, left []int, chance float64)
	dial = func(partners [6]int, left []int, chance float64) {
		if len(left) == 0 {
			law[partners] += chance
		}
		for i, caller := range left { // a listener takes the first call, in a uniform order
			for target := range n {
				next := partners
				if target >= callers && next[target] == n {
					next[target], next[caller] = caller, target
				}
				if target != caller {
					dial(next, slices.Delete(slices.Clone(left), i, i+1), chance/float64(len(left)*(n-1)))
				}
			}
		}
	}
	dial([6]int{n, n, n, n, n, n}, []int{0, 1, 2, 3}[:callers], 1)
	for range 500 {
		var u [6][7]float64
		var means [6]float64
		for i := range n * (n + 1) {
			u[i%n][i/n] = math.Exp(r.NormFloat64() * []float64{0.1, 1, 5}[r.IntN(3)])
		}
		joint, apart := 0.0, 1.0
		for partners, chance := range law {
			product := chance
			for i := range n {
				product, means[i] = product*math.Pow(u[i][partners[i]], gamma), means[i]+chance*u[i][partners[i]]
			}
			joint += product
		}
		for _, mean := range means[:n] {
			apart *= math.Pow(mean, gamma)
		}
		worst = max(worst, joint/apart)
	}
	return worst
}

func TestLemmaSByBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, c := range [][2]int{{2, 1}, {3, 1}, {3, 2}, {4, 2}, {5, 2}, {5, 3}, {6, 3}, {6, 4}} {
		if worst := worstRatio(c[0], c[1], 0.25, r); worst > 1+1e-12 {
			t.Errorf("%d nodes, %d callers: the ratio is %g", c[0], c[1], worst)
		}
	}
	if worstRatio(4, 2, 1, r) <= 1.01 {
		t.Error("the test cannot tell a false exponent")
	}
}

func TestMostInOrderCoversEveryLaw(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 2000 {
		classes := 2 + r.IntN(6)
		var s shares
		var order, cell []int32
		v, to, running, mean := []float64{r.Float64(), r.Float64(), r.Float64()}, []int32{2, 0, 1}, 0.0, 0.0
		for _, class := range r.Perm(classes) {
			order, cell = append(order, int32(class)), append(cell, r.Int32N(3))
		}
		slack := float64(r.IntN(2)) / 10
		for i, class := range order {
			share := (1 - running) * max(r.Float64(), float64((i+1)/classes))
			running, mean = running+share, mean+share*v[to[cell[class]]]
			s.low, s.high = append(s.low, running-slack*r.Float64()), append(s.high, running+slack*r.Float64())
		}
		s = s.rounded()
		if got := s.maxMeanInOrder(v, to, cell, order); got < mean-1e-15 || slack == 0 && got > mean+1e-9 {
			t.Fatalf("%+v: %g, and a law gives %g", s, got, mean)
		}
	}
}
