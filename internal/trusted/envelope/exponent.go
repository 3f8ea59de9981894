package envelope

// setExponent chooses γ so that ∏ U^γ over the nodes is a supermartingale for each cover U > 0.
// In the async model, it also chooses λ.
func (m *Model) setExponent() {
	if m.Sync {
		m.Gamma = syncExponent(m.Layers)
		return
	}
	l := m.Layers[0]
	responders := l.changes(l.Called, false)
	m.Gamma = asyncExponent(l.changes(l.Own, true), responders)
	// Lemma T: a node is activated at rate 1, and is a target at rate 1.
	m.Rate = 2
	if len(responders) == 0 {
		// Being called is then no event. Each of those rows has one cell.
		m.Rate = 1
		l.Called = nil
		l.Size -= len(l.States)
	}
}

// syncExponent is γ of Lemma S: ¼, or ½ if on one side no move depends on the partner or on having one.
func syncExponent(layers []*Layer) float64 {
	var callersDepend, listenersDepend bool
	for _, l := range layers {
		for state, row := range l.Own {
			if len(row.To) == 1 {
				continue
			}
			if l.States[state].Initiates {
				callersDepend = true
			} else {
				listenersDepend = true
			}
		}
	}
	if callersDepend && listenersDepend {
		return 0.25
	}
	return 0.5
}

// asyncExponent is γ of Lemma A: ½, or 1 if no call changes both of its nodes.
func asyncExponent(callers, responders map[encounter]bool) float64 {
	for call := range callers {
		if responders[encounter{node: call.partner, partner: call.node}] {
			return 0.5
		}
	}
	return 1
}

// encounter has the class of a node, and that of its partner.
type encounter struct{ node, partner int32 }

// changes has the encounters in which some async rows can change the node.
func (l *Layer) changes(rows []Row, callersOnly bool) map[encounter]bool {
	changing := map[encounter]bool{}
	for state, row := range rows {
		if callersOnly && !l.States[state].Initiates {
			continue
		}
		for partner, cell := range l.Splits[row.Split].Cell {
			if row.To[cell] != int32(state) {
				changing[encounter{node: l.Class[state], partner: int32(partner)}] = true
			}
		}
	}
	return changing
}
