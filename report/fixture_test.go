package report_test

import (
	"bytes"
	"encoding/json"
	"io"
	"math/big"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
	"github.com/popbound/popbound/sweep"
)

// Each of these would be code or markup in some format.
const (
	specName    = `=1+1 <script>alert(1)</script>`
	description = `<img src=x onerror=alert(2)> \input{/x} 5% a_b | "q" **x** [l](u) & # $x$ ~ ^ é Ж 空`
	stateA      = `=<b>"A\N`
	stateB      = `</svg>|%_}`
	stateU      = "空]]>&`"
	// A terminal would obey the escape and reorder text after the override.
	source = "\x1b[31mred \u202e"
)

func hostile(t *testing.T) *specs.Spec {
	type state struct {
		Belief int `json:"belief"`
	}
	line := strings.NewReplacer("A", stateA, "B", stateB, "U", stateU).Replace
	return spectest.Parse(t, string(spectest.Must(json.Marshal(struct {
		Name         string           `json:"name"`
		Description  string           `json:"description"`
		Source       string           `json:"source"`
		States       map[string]state `json:"states"`
		Initial      map[int]string   `json:"initial"`
		Interactions []string         `json:"interactions"`
	}{specName, description, source, map[string]state{stateA: {0}, stateB: {1}, stateU: {-1}}, map[int]string{0: stateA, 1: stateB},
		[]string{line("A + B -> A + U"), line("B + A -> B + U"), line("A + U -> A + A"), line("B + U -> B + B")}}))(t)))
}

func small() check.Options {
	o := quick()
	o.N, o.Trials, o.Details = big.NewInt(1000), 5, true
	return o
}

func result(t *testing.T, spec *specs.Spec) *check.Result {
	return spectest.Must(check.Run(t.Context(), spec, small()))(t)
}

func swept(t *testing.T, spec *specs.Spec) *sweep.Summary {
	g := sweep.Grid{Specs: []*specs.Spec{spec}, N: []*big.Int{big.NewInt(100), big.NewInt(1000), big.NewInt(10_000)}, P: []float64{0.7}, Options: small()}
	return sweep.Summarize(spectest.Must(spectest.Must(sweep.NewPlan(g))(t).Run(t.Context(), sweep.Shard{}, "", nil))(t))
}

func render[T any](t *testing.T, write func(io.Writer, T) error, value T) string {
	t.Helper()
	var b bytes.Buffer
	if err := write(&b, value); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// program finds a program, or skips the test. The project's CI has them all.
func program(t *testing.T, names ...string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("POPBOUND_NO_SKIP") != "" {
		t.Fatal(names[0], "is missing")
	}
	t.Skip(names[0], "is missing")
	return ""
}

func holds(t *testing.T, what, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q", what, want)
		}
	}
}

func quick() check.Options {
	o := check.Defaults()
	o.Effort = spectest.Effort
	return o
}
