package reals_test

import (
	"math/big"
	"testing"

	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
)

func value(t *testing.T, source string) reals.Real {
	tree, err := expr.Parse(source)
	if err != nil {
		t.Fatal(err)
	}
	return expr.Evaluate(tree, nil)
}

// The 110 digits are from Python's decimal module. They are far finer than an
// interval, so they must lie within it, and 80 digits must be told from it.
func TestIntervalsHoldTheTrueValue(t *testing.T) {
	for source, digits := range map[string]string{
		"ln(2)":               "6.9314718055994530941723212145817656807550013436025525412068000949339362196969471560586332699641868754200148102e-1",
		"ln(0.7)":             "-3.5667494393873237891263871124118447796401675904691178757393775102999274692528321244833870650172677134890608984e-1",
		"ln(1.39)":            "3.2930374714260038915280200950681536724039368309760796360742270290810964616538016055498765112901370206087601552e-1",
		"ln(1e300)":           "6.9077552789821370520539743640530926228033044658863189280999837029027178290320574407079916152687948950259033521e2",
		"ln(1 + 1e-200)":      "1.0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000e-200",
		"log2(10)":            "3.3219280948873623478703194294893901758648313930245806120547563958159347766086252158501397433593701550996573717e0",
		"sqrt(2)":             "1.4142135623730950488016887242096980785696718753769480731766797379907324784621070388503875343276415727350138462e0",
		"0.3 ** 7.25":         "1.6185610934246278429895696560003111238070481375866334147764740817377380035503758578091145488094202789692088127e-4",
		"3 ** -20000.5":       "2.1694266925184331282538012924644049211248089915679994136005178037514134913437153364891486267986931123049425823e-9543",
		"(1 - 1e-30) ** 1e30": "3.6787944117144232159552377016127692772522540987097007262275599462218834612890025370577457226906941999941066859e-1",
	} {
		ratio := value(t, source).Div(reals.Parse(digits))
		if sign := ratio.Compare(reals.Int(1)); !sign.Is(0) || !sign.Assumed() {
			t.Errorf("%s is %s times its true value", source, ratio)
		}
		for off, want := range map[string]int64{"1 + 1e-80": -1, "1 - 1e-80": 1} {
			if sign := ratio.Compare(value(t, off)); !sign.Is(want) || sign.Assumed() {
				t.Errorf("%s is not told from %s times itself", source, off)
			}
		}
	}
}

func TestDecisions(t *testing.T) {
	type decided struct {
		text    string
		assumed bool
	}
	for source, want := range map[string]decided{
		"sqrt(9 / 4)":                  {"1.5", false},
		"1e6 ** (2 / 3)":               {"10000", false},
		"(2 ** 120) ** (1 / 40)":       {"8", false},
		"log2(1 / 1024)":               {"-10", false},
		"(-1) ** (2 ** 100 + 1)":       {"-1", false},
		"0 ** 0":                       {"1", false},
		"ceil(2 ** -(2 ** 100))":       {"1", false},
		"floor(1 - 2 ** -(2 ** 100))":  {"0", false},
		"floor(-sqrt(2))":              {"-2", false},
		"ceil(2 ** 128 / 3)":           {"113427455640312821154458202477256070486", false},
		"-7.5 % 2":                     {"0.5", false},
		"min(1, sqrt(2))":              {"1", false},
		"1 ? 2 : sqrt(2) ** 2 == 2":    {"2", false},
		"ceil(ln(8) / ln(2))":          {"3", true},
		"floor(sqrt(2) ** 2)":          {"2", true},
		"min(1, ln(3) / ln(3))":        {"1", true},
		"2 ** 70000":                   {"NaN", false},
		"1 / (ln(3) - ln(3))":          {"NaN", false},
		"sqrt(2) * 1e99 > sqrt(2e198)": {"NaN", false},
		"(-8) ** (1 / 3)":              {"NaN", false},
		"0 ** -1":                      {"NaN", false},
		"1 / 3e10":                     {"1/30000000000", false},
		"-2.5e-13":                     {"-2.5e-13", false},
		"1 - 1e-13":                    {"0.9999999999999", false},
		"1 + 2 ** -2000":               {"about 1 + 8.70981e-603", false},
	} {
		x := value(t, source)
		if got := (decided{x.String(), x.Assumed()}); got != want {
			t.Errorf("%s: got %v, want %v", source, got, want)
		}
	}
}

func TestMeant(t *testing.T) {
	twoThirds := 2.0 / 3
	for x, want := range map[float64]string{
		0.7: "7/10", 0: "0", twoThirds: "2/3", twoThirds - 0.5: "1/6", 1.0 / 22: "1/22",
		0.333333333333333: "0.333333333333333", 1e-20: "1e-20", 0.5000000000000123: "0.5000000000000123",
	} {
		exact, _ := new(big.Rat).SetString(want)
		if got := reals.Meant(x); got.Cmp(exact) != 0 {
			t.Errorf("%v stands for %s, want %s", x, got, want)
		}
	}
}
