package asynccounts

// Tactics has the last word on the choices that affect only the speed. Each method is
// given what the engine's estimates advise. The rings have the model's law whatever it
// answers, so a poor answer can steer a small population into the paths that are rare in a large one.
type Tactics interface {
	// Jump says whether to jump, when that is possible.
	Jump(advised bool) bool
	// Dense says whether to make a dense run, when that is possible.
	Dense(advised bool) bool
	// BatchMargin says how many nodes a batch keeps out of its core.
	BatchMargin(advised Margin) Margin
	// DenseFlux says what share of each count a dense run should expect to take part in a ring.
	DenseFlux(advised float64) float64
	// Rebuild says whether to build a new network. If lacking is set, some node is outside the present one.
	Rebuild(advised Rebuild, lacking bool) Rebuild
}

// Margin says how many of a state's nodes stay out of a batch's core: those that the
// batch is expected to take, and some standard deviations more.
type Margin struct {
	// RingsPerPair turns a number of ordered pairs of nodes into the rings expected among them.
	RingsPerPair float64
	Deviations   float64
}

// Rebuild is a decision on the network.
type Rebuild struct {
	Wanted bool
	// LeastCount is the count from which the new network covers a state.
	LeastCount float64
}

// AsAdvised is the Tactics that follows every estimate.
type AsAdvised struct{}

func (AsAdvised) Jump(advised bool) bool                  { return advised }
func (AsAdvised) Dense(advised bool) bool                 { return advised }
func (AsAdvised) BatchMargin(advised Margin) Margin       { return advised }
func (AsAdvised) DenseFlux(advised float64) float64       { return advised }
func (AsAdvised) Rebuild(advised Rebuild, _ bool) Rebuild { return advised }
