package fluid

// survey is what the large states look like to a partner.
type survey struct {
	byFace, bySlot, rateNow []float64
	// callers counts the nodes that initiate.
	callers float64
}

func newSurvey(p *Network) survey {
	return survey{byFace: make([]float64, p.faces), bySlot: make([]float64, p.slots), rateNow: make([]float64, len(p.rates))}
}

// take surveys the counts x.
func (v *survey) take(e *flow, x []float64) {
	clear(v.byFace)
	clear(v.bySlot)
	v.callers = 0
	for _, s := range e.large {
		info := &e.states[s]
		v.byFace[info.Face] += x[s]
		if info.Initiates {
			v.callers += x[s]
		}
	}
	for _, slots := range e.views {
		for face, nodes := range v.byFace {
			if slot := slots[face]; nodes != 0 && slot >= 0 {
				v.bySlot[slot] += nodes
			}
		}
	}
	v.bySlot[0] = e.n - 1
	for i, parts := range e.rates {
		sum := 0.0
		for _, p := range parts {
			sum += float64(p.chance * v.bySlot[p.slot])
		}
		v.rateNow[i] = sum / (e.n - 1)
	}
}
