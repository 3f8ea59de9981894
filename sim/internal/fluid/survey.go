package fluid

import "github.com/popbound/popbound/internal/lazy"

// survey is what the large states look like to a partner.
type survey struct {
	byFace, bySlot, rateNow []float64
	// These have one state each, drawn by its count.
	ofFace, ofSlot []lazy.ID
	// callers counts the nodes that initiate.
	callers float64
}

func newSurvey(p *Network) survey {
	return survey{byFace: make([]float64, p.faces), bySlot: make([]float64, p.slots), rateNow: make([]float64, len(p.rates)),
		ofFace: make([]lazy.ID, p.faces), ofSlot: make([]lazy.ID, p.slots)}
}

// take surveys the counts x, and draws examples if asked.
func (v *survey) take(e *flow, x []float64, examples bool) {
	clear(v.byFace)
	clear(v.bySlot)
	v.callers = 0
	for _, s := range e.large {
		info, nodes := &e.states[s], x[s]
		if examples {
			nodes = max(nodes, 0)
		}
		if v.byFace[info.Face] += nodes; info.Initiates {
			v.callers += nodes
		}
		if examples && e.Rand.Float()*v.byFace[info.Face] < nodes {
			v.ofFace[info.Face] = s
		}
	}
	for _, slots := range e.views {
		for face, nodes := range v.byFace {
			if slot := slots[face]; nodes != 0 && slot >= 0 {
				if v.bySlot[slot] += nodes; examples && e.Rand.Float()*v.bySlot[slot] < nodes {
					v.ofSlot[slot] = v.ofFace[face]
				}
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

// partner draws a large state by its part in a rate, which must be positive.
func (v *survey) partner(e *flow, rate int32) (s lazy.ID) {
	u := float64(e.Rand.Float() * v.rateNow[rate] * (e.n - 1))
	for _, p := range e.rates[rate] {
		if weight := float64(p.chance * v.bySlot[p.slot]); weight > 0 {
			if s, u = v.ofSlot[p.slot], u-weight; u < 0 {
				break
			}
		}
	}
	return s
}
