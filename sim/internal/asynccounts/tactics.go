package asynccounts

// Tactics makes the choices that affect only the speed. Each method is given what the engine's estimates advise. The
// simulation is exact whatever it answers, so a test can use poor answers to drive a small population down paths that
// are rare in a large one.
type Tactics interface {
	// Jump says whether to jump, when that is possible.
	Jump(advised bool) bool
	// Dense says whether to make a dense run, when that is possible.
	Dense(advised bool) bool
	// BatchMargin says how many nodes a batch keeps out of its core.
	BatchMargin(advised Margin) Margin
	// DenseFlux says what share of each count a dense run should expect to take part in an activation.
	DenseFlux(advised float64) float64
	// Rebuild says whether to build a new system. If lacking is set, some node is outside the present one.
	Rebuild(advised Rebuild, lacking bool) Rebuild
}

// Margin says how many of a state's nodes stay out of a batch's core: those that the
// batch is expected to take, and some standard deviations more.
type Margin struct {
	// ActivationsPerPair turns a number of ordered pairs of nodes into the activations expected among them.
	ActivationsPerPair float64
	Deviations         float64
}

// Rebuild is a decision on the system.
type Rebuild struct {
	Wanted bool
	// MinCount is the count from which the new system covers a state.
	MinCount float64
}

// AsAdvised is the Tactics that follows every estimate.
type AsAdvised struct{}

func (AsAdvised) Jump(advised bool) bool                  { return advised }
func (AsAdvised) Dense(advised bool) bool                 { return advised }
func (AsAdvised) BatchMargin(advised Margin) Margin       { return advised }
func (AsAdvised) DenseFlux(advised float64) float64       { return advised }
func (AsAdvised) Rebuild(advised Rebuild, _ bool) Rebuild { return advised }
