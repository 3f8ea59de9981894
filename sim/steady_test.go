package sim_test

import (
	"testing"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
)

// In all these protocols every node is right from the start, and they differ in when the last caller falls silent.
func TestATrialWaitsForSilenceUnlessTheNodesAreInEquilibrium(t *testing.T) {
	const states = "states: {A: {belief: 0}, B: {belief: 0}, S: {belief: 0, initiates: false}}\ninitial: {0: A, 1: B}\n"
	const maxTime = 3000
	for rules, fallsSilent := range map[string]bool{
		"[A + S -> A + A, A + A -> S + S, B + S -> B + B, B + B -> S + S]":                 false, // callers wake the silent nodes
		"[A + A -> S + A @ 1/200, A + S -> S + S @ 1/200, B + A -> A + A, B + S -> A + S]": true,  // a slow decay
		// An equilibrium between A and B, until a rare event starts an epidemic of silence.
		"[A + A -> B + A, B + B -> A + B, A + B -> S + B @ 0.0000002, A + S -> S + S, B + S -> S + S]": true,
	} {
		for _, engine := range engines {
			a := spectest.Build(t, spectest.Parse(t, states+"interactions: "+rules), 20_000, "")
			trial := run(t, a, sim.Config{N: 20_000, Ones: 5000, Seed: 1, Engine: engine, MaxTime: maxTime, Trace: true}, 1, 1)[0]
			end := trial.Trace[len(trial.Trace)-1].Time
			if trial.Outcome != sim.Consensus || (trial.TerminalCommunications != nil) != fallsSilent || trial.TerminalUnknown == fallsSilent {
				t.Errorf("%s on %s: %s at time %g, with terminal calls %v", rules, engine, trial.Outcome, end, trial.TerminalCommunications)
			}
			if !fallsSilent && end > maxTime/5 {
				t.Errorf("%s on %s was followed until time %g", rules, engine, end)
			}
		}
	}
}
