package fluid

// survey sums the large states' counts by face and by view, and has the rates that follow from them.
type survey struct {
	// byFace and bySlot count nodes.
	byFace, bySlot []float64
	// rateNow has the value of each of the system's rates.
	rateNow []float64
	// callers counts the nodes that initiate.
	callers float64
}

func newSurvey(p *System) survey {
	return survey{byFace: make([]float64, p.faces), bySlot: make([]float64, p.slots), rateNow: make([]float64, len(p.rates))}
}

// take surveys the counts x of the states that are large in c.
func (v *survey) take(p *System, c *configuration, x []float64) {
	clear(v.byFace)
	clear(v.bySlot)
	v.callers = 0
	for _, s := range c.large {
		info := &p.states[s]
		v.byFace[info.Face] += x[s]
		if info.Initiates {
			v.callers += x[s]
		}
	}
	for _, slots := range p.views {
		for face, nodes := range v.byFace {
			if slot := slots[face]; nodes != 0 && slot != noSlot {
				v.bySlot[slot] += nodes
			}
		}
	}
	v.bySlot[idleSlot] = c.n - 1
	for i, parts := range p.rates {
		sum := 0.0
		for _, part := range parts {
			sum += float64(part.chance * v.bySlot[part.slot])
		}
		v.rateNow[i] = sum / (c.n - 1)
	}
}
