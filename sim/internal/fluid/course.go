package fluid

// course is a count or a rate during one step: at the Runge–Kutta stages that have
// a weight in the result, and then at the step's end.
type course [len(weighted) + 1]float64

// weighted lists those stages.
var weighted = [...]int{0, 2, 3, 5}

// atEnd indexes the last value of a course.
const atEnd = len(weighted)

func (c *course) isZero() bool { return *c == course{} }

func (c *course) add(other *course) {
	for i := range c {
		c[i] += other[i]
	}
}

func (c *course) addScaled(factor float64, other *course) {
	for i := range c {
		c[i] += float64(factor * other[i])
	}
}

// meanProduct is the mean of the product of two courses over the step.
func (c *course) meanProduct(other *course) float64 {
	sum := 0.0
	for i, stage := range weighted {
		sum += float64(fifth[stage] * c[i] * other[i])
	}
	return sum
}
