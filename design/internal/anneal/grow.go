package anneal

import (
	"github.com/popbound/popbound/design/internal/table"
)

// growTo adds states until the table has that many.
func (e editor) growTo(size table.State) {
	for e.Size < size {
		hasRoomForPair := size-e.Size >= 2
		original := e.stateThat(func(s table.State) bool { return hasRoomForPair || e.IsNeutral(s) })
		switch {
		case !hasRoomForPair && !e.IsNeutral(original):
			e.addBlank()
		case e.coin():
			e.split(original)
		default:
			e.delay(original)
		}
	}
}

// twin adds a state that does all that another does, and to which nothing leads.
func (e editor) twin(original table.State) table.State {
	var twin table.State
	if e.IsNeutral(original) {
		twin = e.AddNeutral()
	} else {
		twin = e.AddPair(e.Belief[original])
	}
	e.SetCalls(twin, e.Calls[original])
	e.SetIdle(twin, e.Idle[original])
	for other := range twin {
		e.setResult(twin, other, e.Meet[original][other])
		e.setResult(other, twin, e.Meet[other][original])
	}
	e.setResult(twin, twin, e.Meet[original][original])
	e.setResult(twin, e.Mirror[twin], e.Meet[original][e.Mirror[original]])
	return twin
}

// split redirects some of the calls that give a state to its twin. The cost is the same, but the two can diverge.
func (e editor) split(original table.State) {
	e.replaceResults(original, e.twin(original), func(table.State) bool { return e.coin() })
}

// delay puts an idle step before a state: some or all of the calls that gave it now give a listening twin.
// If the state listens, that makes a chain of idle steps one longer.
func (e editor) delay(original table.State) {
	twin := e.twin(original)
	e.SetCalls(twin, false)
	e.SetIdle(twin, table.Pair{original, original})
	all := e.coin()
	e.replaceResults(original, twin, func(table.State) bool { return all || e.coin() })
}

// addBlank adds a first neutral state, which one call gives, and which takes the belief of its partner.
func (e editor) addBlank() {
	caller, responder := e.call()
	blank := e.AddNeutral()
	e.SetCalls(blank, e.coin())
	for s := range blank {
		e.setResult(s, blank, table.Pair{s, s})
		e.setResult(blank, s, table.Pair{s, s})
	}
	e.SetMeet(caller, responder, e.end(), blank)
}

// scramble replaces the table by a random one of a size.
func (e editor) scramble(size table.State) {
	*e.Table = table.New(e.Class)
	for e.Size < size {
		const oddsOfNeutral = 4
		if size-e.Size == 1 || e.below(oddsOfNeutral) == 0 {
			e.AddNeutral()
		} else {
			e.AddPair(0)
		}
	}
	for s := range size {
		e.SetCalls(s, e.coin())
		to := table.Pair{e.state(), e.state()}
		if !e.Coins || e.coin() {
			to[1] = to[0]
		}
		e.SetIdle(s, to)
		for responder := range size {
			e.setResult(s, responder, table.Pair{e.state(), e.state()})
		}
	}
}
