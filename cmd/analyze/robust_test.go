package main

import (
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
)

// analyze runs the program on some standard input, and returns all that it prints.
func analyze(t *testing.T, stdin string, args ...string) (string, int) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "analyze", args...)
	command.Stdin = strings.NewReader(stdin)
	out, err := command.CombinedOutput()
	if exit := new(exec.ExitError); err != nil && !errors.As(err, &exit) {
		t.Fatal(err)
	}
	return string(out), command.ProcessState.ExitCode()
}

// A valid spec may be over a limit, and must otherwise get its result. check
// also fails if the default engine's runs contradict the analysis. These specs are
// too wide for a brute force; answers_test.go checks the answers on small ones.
func TestEveryCommandOnRandomSpecs(t *testing.T) {
	spectest.Slow(t)
	for seed := range spectest.Size(4, 50) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			dice, model := spectest.Seeded(seed), spectest.Models[seed%2]
			spec, n := dice.Wide([]string{"3", "40", "100000", "ceil(log2(n))"}[dice(4)]), []string{"2", "17", "600", "40000"}[dice(4)]
			if model == "sync" && dice(3) == 0 {
				n = "1e12"
			}
			flags := strings.Fields(fmt.Sprintf("- --model %s --trials 1 --effort 0.02 --max-time 8 --max-steps 3e5 --delta 1e-9 --p %s", model, []string{"0.5", "0.7", "0.7", "1"}[dice(4)]))
			for _, command := range []string{"check --verbose --n N", "report -o - --format html --n N", "reach --format svg --n N", "validate --n N",
				"simulate --trace - --trace-by b --rules --n N", "reach --why r0(v=1,b=0) --n N", "sweep -o - --n 3,N", "exact --max-configurations 3000 --n 5", "exact --max-configurations 3000 --up-to 3"} {
				out, status := analyze(t, spec, append(strings.Fields(strings.Replace(command, "N", n, 1)), flags...)...)
				if status != done && (status != couldNotRun || !strings.Contains(out, "over a limit")) {
					t.Errorf("%s %v with N = %s exits with %d:\n%.2000s\n%s", command, flags, n, status, out, spec)
				}
			}
		})
	}
}
