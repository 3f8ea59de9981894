package sim

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/sim/internal/outcome"
)

// steadiness tells when it is futile to wait, after consensus, for all nodes to fall dormant. In some protocols that
// is possible, but the nodes settle in an equilibrium in which many keep waking each other, and which they leave only
// after a time that is exponential in n. This test is an estimate and no proof, so a trial that it ends has
// TerminalUnknown set. It cannot affect the outcome or the cost of consensus, which are known by then.
type steadiness struct {
	// earlier is the configuration at the time since, or nil.
	earlier []outcome.StateCount
	since   float64
}

const (
	// minSteadyNodes is the count below which a state might still die out by chance.
	minSteadyNodes = 100
	// steadyDeviations is by how many times its square root a count in equilibrium is taken to vary.
	steadyDeviations = 3
)

// isSteady takes a configuration from which no new state can arise. Each time that the time has doubled, it compares
// the configuration with the last one. It reports whether the same states are present, all have many nodes, and the
// nodes that are awake could not fall dormant by maxTime even at the fastest pace that the comparison allows.
func (s *steadiness) isSteady(config []outcome.StateCount, now, maxTime float64) bool {
	if s.earlier != nil && now <= 2*s.since {
		return false
	}
	earlier, elapsed := s.earlier, now-s.since
	s.earlier, s.since = config, now
	var awake, drift float64
	isAlike := slices.EqualFunc(earlier, config, func(before, after outcome.StateCount) bool {
		change := math.Abs(float64(after.Nodes - before.Nodes))
		if !after.Dormant {
			awake += float64(after.Nodes)
			drift += change
		}
		isNoise := change <= 2*steadyDeviations*math.Sqrt(float64(after.Nodes)) // both counts vary
		return before.State == after.State && after.Nodes >= minSteadyNodes && isNoise
	})
	pace := (drift + float64(steadyDeviations*math.Sqrt(awake))) / elapsed
	// Nodes that fall dormant independently do so ever more slowly, and the last of them takes ln(awake) times as long.
	return isAlike && pace*(maxTime-now) < awake*portable.Log(awake)
}
