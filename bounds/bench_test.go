package bounds_test

import (
	"math/big"
	"runtime"
	"testing"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// slowBackoff is backoff in which a node heeds only one in so many rings, so its run is that much longer.
const slowBackoff = `
params: {L: 45, slower: 1}
coins: {heeds: 1 / slower}
initial: {become: node, set: {b: bit, d: 0}}
roles:
  node:
    fields: {b: 0..1, d: 0..L}
    belief: b
    initiates: d == 0
    on_meet:
      - {when: heeds and peer.belief == 1 - b, become: blank}
      - {when: heeds and peer.belief == b, set: {d: L}}
    on_idle: [{when: heeds, set: {d: d - 1}}]
  blank:
    belief: none
    on_meet: [{when: heeds and peer.belief != none, become: node, set: {b: peer.belief, d: 0}}]`

// The work of an envelope against the length of the run, with the same states.
func BenchmarkEnvelopeByLength(b *testing.B) {
	in := bounds.Input{N: new(big.Int).Lsh(big.NewInt(1), 64), Share: big.NewRat(7, 10), Majority: 1}
	for _, slower := range []string{"2", "20"} {
		b.Run("slower="+slower, func(b *testing.B) {
			settings := specs.Settings{N: 0x1p64, Set: map[string]string{"slower": slower}}
			a := spectest.Must(spectest.Must(spectest.Parse(b, slowBackoff).Build(settings))(b).Automaton())(b)
			var e *bounds.Envelope
			for b.Loop() {
				e = spectest.Must(bounds.Follow(b.Context(), a, in, bounds.Options{Delta: 0.01, Effort: 10}))(b)
			}
			if e.Upper == nil {
				b.Fatalf("it ended at time %g, as %s", e.Time, e.Ended)
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(e.Upper.Time, "length")
			b.ReportMetric(float64(memory.Sys)/1e6, "MB-held")
		})
	}
}
