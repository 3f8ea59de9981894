package claim

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/trusted/proved"
)

func rat(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func TestNothingIsRoundedInAClaimsFavour(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		// Values next to short decimals are the ones that rounding gets wrong.
		x := math.Nextafter(float64(1+rng.IntN(20_000))*math.Pow10(rng.IntN(44)-22), float64(rng.IntN(2))*1e300)
		exact, n := new(big.Rat).SetFloat64(x), big.NewInt(int64(math.Pow10(rng.IntN(12))))
		if shown := rat(Delta(x)); shown.Cmp(exact) < 0 && shown.Cmp(rat(strconv.FormatFloat(x, 'e', -1, 64))) != 0 {
			t.Fatalf("δ = %v is shown as %s", x, Delta(x))
		}
		shown := rat(strconv.FormatFloat(PerNode(x, n, 4), 'e', -1, 64))
		if shown.Mul(shown, new(big.Rat).SetInt(n)); shown.Cmp(exact) > 0 || shown.Mul(shown, big.NewRat(1002, 1000)).Cmp(exact) < 0 {
			t.Fatalf("%v calls of %d nodes are shown as %v each", x, n, PerNode(x, n, 4))
		}
		bound := x * math.Pow(10, -14*rng.Float64())
		if above, isBound := strings.CutPrefix(Exact(x, bound).String(), "< "); isBound {
			if new(big.Rat).Add(exact, new(big.Rat).SetFloat64(bound)).Cmp(rat(above)) >= 0 {
				t.Fatalf("%v ± %v is shown as < %s", x, bound, above)
			}
			continue
		}
		value, margin, _ := strings.Cut(Exact(x, bound).String(), " ± ")
		if off := new(big.Rat).Sub(rat(value), exact); off.Abs(off).Add(off, new(big.Rat).SetFloat64(bound)).Cmp(rat(margin)) > 0 {
			t.Fatalf("%v ± %v is shown as %s", x, bound, Exact(x, bound))
		}
		if !new(big.Rat).Quo(rat(value), rat(margin)).IsInt() {
			t.Fatalf("%s has digits below its margin", Exact(x, bound))
		}
	}
}

func TestAValueAndItsMarginShareANotation(t *testing.T) {
	for got, want := range map[prose.Text]string{
		Measured(5.47e7, 2.3e6):  "5.47e7 ± 0.23e7",
		Measured(5.47e7, 2.31e4): "5.4700e7 ± 0.0024e7",
		Measured(1.2e9, 3.4e10):  "1e9 (0 to 36e9)",
		Measured(637.2, 933.1):   "637 (0 to 1571)",
		Measured(10.4, 10.3):     "10 (0 to 21)",
		Exact(0, 3e-288):         "< 1e-287",
		Measured(335.2, 43.1):    "335 ± 44",
		Measured(5.47e7, 0):      "5.47e7 ± 0",
		Exact(5.75403661e13, 40): "5.75403661e13 ± 1e5",
	} {
		if got.String() != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOneCallIsNoPlural(t *testing.T) {
	if got := Statement(proved.Claim{Kind: proved.Lower, Calls: 100}, big.NewInt(100), 0).String(); !strings.HasSuffix(got, " 1 call per node.") {
		t.Error(got)
	}
}

func TestTheIntervalOfAShareIsRoundedOutwardsAndKeepsItsDigits(t *testing.T) {
	if low, high := stats.Proportion(49_950, 49_950, 50_000); Percentages([2]float64{low, high}, 0) != "99.86–99.93%" {
		t.Errorf("49,950 of 50,000 are shown as %s", Percentages([2]float64{low, high}, 0))
	}
	for _, trials := range []int{1, 2, 20, 200, 50_000, 10_000_000} {
		for _, right := range []int{0, 1, trials / 3, trials - trials/1000, trials - 1, trials} {
			low, high := stats.Proportion(right, right, trials)
			text := Percentages([2]float64{low, high}, 0)
			from, to, _ := strings.Cut(strings.TrimSuffix(text, "%"), "–")
			shownLow, _ := rat(from + "e-2").Float64()
			shownHigh, _ := rat(to + "e-2").Float64()
			covers := shownLow <= low && high <= shownHigh
			isTight := shownHigh-shownLow <= 1.4*(high-low)
			keepsEnds := (shownLow == 0) == (right == 0) && (shownHigh == 1) == (right == trials)
			if !covers || !isTight || !keepsEnds {
				t.Errorf("%d of %d: [%v, %v] is shown as %s", right, trials, low, high, text)
			}
		}
	}
}
