package growth

import (
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/trusted/expr"
)

func TestWidth(t *testing.T) {
	const unknown = "unknown"
	of := func(source string) Value {
		tree, err := expr.Parse(strings.NewReplacer("LLL", "log2(log2(log2(n)))", "LL", "log2(log2(n))").Replace(source))
		if err != nil {
			t.Fatal(err)
		}
		return Of(tree, func(string) Value { return N() })
	}
	for interval, want := range map[string]string{
		"1..7":                                "1",
		"1..ceil(12.5 * log2(n))":             "log n",
		"-ceil(LL)..ceil(LL)":                 "log log n",
		"1..ceil(LL**2) * (2 * ceil(LL) + 7)": "(log log n)^3",
		"1..ceil(sqrt(LL))":                   "(log log n)^0.5",
		"1..ceil(LL / LLL)":                   "log log n · (log log log n)^-1",
		"1..ceil(ln(n**2 * ln(n)))":           "log n",
		"1..floor(n / log2(n))":               "n · (log n)^-1",
		"1..2**ceil(LL)":                      "log n",
		"1..4**ceil(LLL)":                     "(log log n)^2",
		"1..max(3, ceil(LL / 2))":             "log log n",
		"1..min(50, ceil(log2(n)))":           "1",
		"1..n > 100 ? 5 : n":                  "1",
		"1..n < 100 ? 5 : n":                  "n",
		"n..n + 3":                            "1",
		"ceil(LL)..ceil(LL) + 3":              "1",
		"0..n % 5":                            "1",
		"1..ceil(1000 / n)":                   "1",
		"1..ceil(LL) - 1 + ceil(LL) % 2":      "log log n",
		"0..ceil(log2(2 * n) - log2(n))":      "1",
		// No rounding hides a term, or moves an exponent to the other side of a regime.
		"0..ceil(n * (1 + 1e-20) - n)":   "n",
		"0..ceil((1 - (1 - 1e-20)) * n)": "n",
		"0..ceil(n * 2**-2000)":          "n",
		"1..ceil((LL ** (1 / 3)) ** 3)":  "log log n",
		"1..ceil(n ** 1e-10)":            unknown,
		"1..ceil(LL ** (1 - 1e-12))":     unknown,
		// These could be anything from 1 up, or lie outside the scale.
		"n..n + ceil(LL)":           unknown,
		"0..n % ceil(LL)":           unknown,
		"1..n % 2 ? 1 : n":          unknown,
		"1..2**n":                   unknown,
		"1..ceil(2**sqrt(log2(n)))": unknown,
		"1..ceil(log2(LLL))":        unknown,
	} {
		low, high, _ := strings.Cut(interval, "..")
		got := unknown
		order, derived := Width(of(low), of(high))
		if rounded, fits := order.Rounded(); derived && fits {
			got = rounded.String()
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", interval, got, want)
		}
	}
}
