package fluid

// trajectory is a count or a rate during one step: at the Runge–Kutta stages that have
// a weight in the result, and then at the step's end.
type trajectory [len(weighted) + 1]float64

// weighted lists those stages.
var weighted = [...]int{0, 2, 3, 5}

// atEnd indexes the last value of a trajectory.
const atEnd = len(weighted)

func (c *trajectory) isZero() bool { return *c == trajectory{} }

func (c *trajectory) add(other *trajectory) {
	for i := range c {
		c[i] += other[i]
	}
}

func (c *trajectory) addScaled(factor float64, other *trajectory) {
	for i := range c {
		c[i] += float64(factor * other[i])
	}
}

// meanProduct is the mean of the product of two trajectories over the step.
func (c *trajectory) meanProduct(other *trajectory) float64 {
	sum := 0.0
	for i, stage := range weighted {
		sum += float64(fifth[stage] * c[i] * other[i])
	}
	return sum
}
