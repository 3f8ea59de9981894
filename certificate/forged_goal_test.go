package certificate_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// In fading, every B turns to A at its first activation, and every A calls. So 1 has 70% at the start, and soon nobody.
const fading = "initial: {0: A, 1: B}\nstates: {A: {belief: 0}, B: {belief: 1, initiates: false}}\nidle: [B -> A]\n"

// fades claims something of that spec under a goal, by one step of some time. Such a goal makes a class of each state.
func fades(goal string, kind proved.Kind, calls *float64, time float64) func() *file {
	return func() *file {
		claim := certfile.Claim{Kind: kind, Communications: calls, Delta: 0.3, Evidence: proved.Evidence{Ending: &envelope.Ending{Steps: 1, Part: 1, Theta: 0.25}}}
		return enveloped(fading+goal, claim, time, "A", "B")
	}
}

// Each forgery below changes the goal of one of these, or one number.
func TestTheHonestGoalsVerify(t *testing.T) {
	for name, base := range map[string]func() *file{
		"lower":   fades("goal: {share: 0.51}", proved.Lower, new(20.0), 4),
		"failure": fades("goal: {share: 0.51}", proved.Failure, nil, 4),
		"upper":   fades("goal: {share: 0.51, holds: once}", proved.Upper, new(100.0), 0.01),
	} {
		if !follows(t, base()) {
			t.Errorf("the honest %s does not verify", name)
		}
	}
}

func TestForgedGoals(t *testing.T) {
	const once = "goal: {share: 0.51, holds: once}"
	withSpec := func(more string) func(*file) { return func(f *file) { f.Spec.Text += more } }
	reject(t, false, []forgery{
		// The goal is met at time 0, for nothing.
		{name: "lower after the goal", base: fades(once, proved.Lower, new(20.0), 4), want: "step 1 allow that the goal is met"},
		{name: "failure after the goal", base: fades(once, proved.Failure, nil, 4), want: "step 1 allow that the goal is met"},
		// It does not last.
		{name: "a passing share", base: fades("goal: {share: 0.51}", proved.Upper, new(100.0), 0.01), want: "gives only δ = 1"},
		// Bit 0 gets there.
		{name: "the other winner", base: fades("goal: {share: 0.51, winner: either}", proved.Failure, nil, 4), want: "gives only δ = 1"},
		{
			name: "met without ranges", base: fades("goal: {share: 0.51, winner: 0}", proved.Upper, new(0.0), 4),
			alter: func(f *file) { ending(f).Met = 1 }, want: "step 1 do not show that the goal is met",
		},
		{name: "met before time 0", base: fades(once, proved.Upper, new(100.0), 0.01), alter: func(f *file) { ending(f).Met = 2 }, want: "a met from 0 to"},
		{name: "met below 0", base: fades(once, proved.Upper, new(100.0), 0.01), alter: func(f *file) { ending(f).Met = -1 }, want: "a met from 0 to"},
		{name: "stuck and exempt", base: stuck, alter: withSpec("goal: {exempt: A}"), want: "A, which is exempt"},
		{name: "a census of another goal", base: frozenFails, alter: withSpec("goal: {share: 0.6}"), want: "a census is for the default ones"},
		{name: "a start that grows", base: fourState, alter: withSpec("\nstart: {state: a, nodes: 'n == 5 ? 1 : 0'}"), want: "the start or the goal depends on n"},
		{
			name: "a proof without its extra node", base: fourState, want: "for majority",
			alter: func(f *file) {
				f.Spec.Text += "\nstart: {state: B, nodes: 1}"
				f.Flags.N, f.Flags.Nodes = "101", "70"
			},
		},
	})
}

func TestWhatIsProvedOfAGoalVerifies(t *testing.T) {
	t.Parallel()
	claims := 0
	for seed := range spectest.Size(40, 200) {
		text, count := written(t, spectest.Conditioned(t, seed, "3"), func(o *check.Options) {
			o.N = big.NewInt(5000)
			o.Model = spectest.Models[seed%2]
		})
		if count > 0 {
			mustHold(t, fmt.Sprint("seed ", seed), string(text))
		}
		claims += count
	}
	if claims < 20 {
		t.Errorf("only %d claims were made", claims)
	}
}
