package limit

import "fmt"

// advisedGB is the most memory that advice may ask for: about what a laptop has. It is
// not read from the machine, so that a message is the same everywhere.
const advisedGB = 15

// Memory is a limit on things that are all kept in memory.
type Memory struct {
	limit     Limit
	bytesEach uint64
}

// The limits that stand for memory, with the bytes to allow for each thing.
var (
	StatesInMemory         = Memory{States, 100}
	LiveInMemory           = Memory{Live, 200}
	ConfigurationsInMemory = Memory{Configurations, 600}
)

// Refuse is [Limit.Refuse] for a job that needs at least need things, or an unknown number if
// that is 0. It advises no value that would take more than advisedGB.
func (m Memory) Refuse(cause string, inForce, need uint64) error {
	l := m.limit
	try := l.More(inForce, need)
	if l.Flag == States.Flag {
		try = need // it is known exactly
	}
	if try > l.Ceiling {
		return l.Refuse(cause, inForce, try)
	}
	maxAdvised := advisedGB * 1e9 / m.bytesEach
	if need <= maxAdvised && inForce < maxAdvised {
		return l.Refuse(cause, inForce, min(try, maxAdvised))
	}
	// A limit without a flag names no value to try.
	what := fmt.Sprintf("%s (a --%s that is enough may take over %d GB of memory)", l.What, l.Flag, advisedGB)
	return Limit{What: what, Default: inForce, Instead: l.Instead}.Refuse(cause, inForce, 0)
}
