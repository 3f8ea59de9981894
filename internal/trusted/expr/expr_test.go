package expr

import (
	"math"
	"strings"
	"testing"

	library "github.com/expr-lang/expr"

	"github.com/popbound/popbound/internal/trusted/reals"
)

// evaluate takes every name as 3: as a constant, and as a value read at run time.
func evaluate(source string) (folded, run float64, err *Error) {
	tree, err := Parse(source)
	if err != nil {
		return 0, 0, err
	}
	constant := func(*Node) Leaf { return Leaf{Constant: reals.Int(3)} }
	field := func(*Node) Leaf {
		return Leaf{Range: Range{0, 9}, Func: func(s, _, _ uint64) float64 { return float64(s) }}
	}
	return Compile(tree, constant, func() {}).Eval(0, 0, 0), Compile(tree, field, func() {}).Eval(3, 0, 0), nil
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func TestValues(t *testing.T) {
	for source, want := range map[string]float64{
		"7 / 2": 3.5, "-7 % d": 2, "7 % -d": -2, "7.5 % 2": 1.5, "-2**2": -4, "2**d**2": 512, "2^d": 8,
		"(d > 1) + (d == 3) + true": 3, "not (d == 1)": 1, "(not d) == 1": 0, "not d and d == 1": 0, "1 < d < 3": 0,
		"d ? 5 : 6": 5, "min(d, 9, 2)": 2, "max(1, peer.x)": 3, "abs(-d)": 3, "sqrt(d * 3)": 3, "log2(2**128)": 128,
		"ceil(0.5 / 0.1**2)": 50, "floor(0.3 / 0.1)": 3, "ceil(3 + 1e-9)": 4, "ceil(1e-20)": 1, "1_000": 1000,
		"ceil(d + 1e-13)": 4, "floor(d - 1e-300)": 2, "ceil(d * 1e-400)": 1, "0.1 * d == 0.3": 1, "(2**60 + d) % 2": 1, "2**53 + d > 2**53 + 2": 1,
		"d * 2**-2000 > 0": 1, "not (0.5 ** (d * 1e30))": 0, "ceil(ln(d * 9) / ln(d))": 3, "floor((d * 9) ** (1 / 3))": 3, "(-d) ** 3": -27,
		"(1 / (d - 3) > 1) * 0": math.NaN(), "floor(1 / (d - 3))": math.NaN(), "floor(sqrt(d) * 1e200) % 2": math.NaN(), "d > 2 ? 1 : 1 / 0": 1,
		"d / 0": math.NaN(), "ln(d - 3) < 1": math.NaN(), "d % 0": math.NaN(), "d < 0 and 1 / 0 > 1": 0, "d > 0 or 1 / 0": 1,
	} {
		if folded, run, err := evaluate(source); err != nil || !same(folded, want) || !same(run, want) {
			t.Errorf("%s = %v and %v (error %v), want %v", source, folded, run, err, want)
		}
	}
}

// Where the two languages agree, the library's own evaluator is a twin.
func TestAgainstLibrary(t *testing.T) {
	operators := []string{"+", "-", "*", "/", "**"}
	for _, a := range operators {
		for _, b := range operators {
			for _, c := range operators {
				source := "-1.5 " + a + " 2.0 " + b + " d " + c + " (d - 1.0)"
				want, err := library.Eval(source, map[string]float64{"d": 3})
				_, got, fault := evaluate(source)
				// The library rounds after each operation.
				near := math.Abs(got-want.(float64)) <= 1e-14*math.Abs(got)
				if err != nil || fault != nil || !near && !same(got, want.(float64)) {
					t.Errorf("%s = %v, want %v (errors %v, %v)", source, got, want, fault, err)
				}
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		"not d == 1": "add parentheses", "1 and not d + 1 > 2": "add parentheses", "not (d) == 1": "add parentheses",
		"d // 2": "floor(a / b)", "d = 1": "write ==", "log(d)": "did you mean log2?", "min(d)": "two or more", "ceil(1, 2)": "one argument",
		`"a"`: "not part of", "[1]": "not part of", "d in 1..3": "not an operator", "self.d": "only peer", " ": "empty",
		strings.Repeat("(", 200) + "1": "too deeply", strings.Repeat("1+", 200) + "1": "too deeply", strings.Repeat("1", 5000): "too long",
	} {
		if _, _, err := evaluate(source); err == nil || !strings.Contains(err.Message, want) {
			t.Errorf("%.20s: got %v, want %q", source, err, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	for _, seed := range []string{"ceil(2 * log2(log2(n)))", "d < 3 and not (peer.b == 1) ? -d % 2 : min(1, d, 2)", "1 < d <= 4 or !d ** 0.5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		folded, run, err := evaluate(source)
		if err != nil && (err.Message == "" || err.Offset < 0) || !same(folded, run) {
			t.Errorf("%q: folded to %v, ran to %v, error %v", source, folded, run, err)
		}
	})
}
