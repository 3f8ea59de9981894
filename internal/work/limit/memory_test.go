package limit

import (
	"errors"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/text/option"
)

func TestAdviceStaysWithinMemory(t *testing.T) {
	const tooMuch = "over 15 GB"
	for _, c := range []struct {
		memory        Memory
		inForce, need uint64
		want          string
	}{
		{ConfigurationsInMemory, 3e6, 0, "try --max-configurations 12e6,"},
		{ConfigurationsInMemory, 3e6, 25e6, "try --max-configurations 25e6,"}, // at 600 bytes, just 15 GB
		{ConfigurationsInMemory, 3e6, 25e6 + 1, tooMuch},
		{ConfigurationsInMemory, 25e6, 0, tooMuch},
		{ConfigurationsInMemory, 3e6, 5e9, "goes no higher"},
		{LiveInMemory, 2e7, 0, "try --max-live-states 75e6,"},
		{LiveInMemory, 75e6, 0, tooMuch},
		{StatesInMemory, 5e7, 6e7, "try --max-states 6e7,"},
		{StatesInMemory, 5e7, 2e8, tooMuch},
	} {
		var r *Refusal
		if !errors.As(c.memory.Refuse("too many", c.inForce, c.need), &r) {
			t.Fatalf("%+v gives no refusal", c)
		}
		got := r.Render(option.Shell)
		if !strings.Contains(got, c.want) || c.want == tooMuch && strings.Contains(got, "try") {
			t.Errorf("%+v: %s", c, got)
		}
	}
}
