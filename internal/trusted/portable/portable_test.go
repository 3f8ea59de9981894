package portable

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAgainstPackageMath(t *testing.T) {
	power := func(pow func(x, y float64) float64) func(float64) float64 {
		return func(x float64) float64 { return pow(x, -1.75) }
	}
	rng := rand.New(rand.NewPCG(1, 2))
	inputs := []float64{0, 1, -1, 2, math.Sqrt2, math.Sqrt2 / 2, 709, -740, 900, -900, math.Inf(1), math.Inf(-1), math.NaN()}
	for range 100_000 {
		inputs = append(inputs, math.Ldexp(rng.NormFloat64(), rng.IntN(70)-62), 1+rng.NormFloat64()/4)
	}
	for name, c := range map[string]struct {
		got, want func(float64) float64
		ulps      float64
	}{
		"Log": {Log, math.Log, 3}, "Log1p": {Log1p, math.Log1p, 3}, "Exp": {Exp, math.Exp, 3}, "Expm1": {Expm1, math.Expm1, 5},
		"Log2": {Log2, func(x float64) float64 { return math.Log(x) / math.Ln2 }, 4}, "Pow": {power(Pow), power(math.Pow), 100},
	} {
		for _, x := range inputs {
			got, want := c.got(x), c.want(x)
			if got != want && !(math.IsNaN(got) && math.IsNaN(want)) && !(math.Abs(got-want) <= c.ulps*0x1p-52*math.Abs(want)+1e-322) {
				t.Fatalf("%s(%v) = %v, want %v", name, x, got, want)
			}
		}
	}
	for k := range 2000 {
		if want, _ := math.Lgamma(float64(k + 1)); math.Abs(LogFactorial(k)-want) > 1e-15*(want+1) {
			t.Fatalf("ln %d! = %v, want %v", k, LogFactorial(k), want)
		}
		if e := k - 1074; Log2(math.Ldexp(1, e)) != float64(e) {
			t.Fatalf("log2 of 2^%d is %v", e, Log2(math.Ldexp(1, e)))
		}
	}
}
