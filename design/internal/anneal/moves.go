package anneal

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/maths/sample"
)

// editor makes random changes to a table.
type editor struct {
	*table.Table
	random *sample.Rand
}

// moves has each kind of change, and how often it is tried. Those that change many rules alike matter most in a
// large table, where one rule alone has little effect.
var moves = []struct {
	weight int
	apply  func(editor)
}{
	{8, editor.changeOneEnd},
	{3, editor.changeBothEnds},
	{2, editor.swapEnds},
	{3, editor.copyRule},
	{4, editor.changeForBelief},
	{2, editor.redirect},
	{3, editor.changeIdle},
	{1, editor.changeRole},
	{1, editor.changeBelief},
	{1, editor.imitateAnother},
}

// change applies one move, and sometimes more, since some gains need two changes at once.
func (e editor) change() {
	const oddsOfAnother = 4
	e.move()
	for e.below(oddsOfAnother) == 0 {
		e.move()
	}
}

func (e editor) move() {
	total := 0
	for _, m := range moves {
		total += m.weight
	}
	draw := e.below(total)
	for _, m := range moves {
		draw -= m.weight
		if draw < 0 {
			m.apply(e)
			return
		}
	}
}

func (e editor) below(n int) int    { return int(e.random.Below(int64(n))) }
func (e editor) coin() bool         { return e.below(2) == 0 }
func (e editor) end() int           { return e.below(2) }
func (e editor) state() table.State { return table.State(e.below(int(e.Size))) }

// stateThat draws a state that passes a test, or any state if it finds none soon.
func (e editor) stateThat(test func(table.State) bool) table.State {
	const triesPerState = 4
	s := e.state()
	for tries := triesPerState * int(e.Size); tries > 0 && !test(s); tries-- {
		s = e.state()
	}
	return s
}

// call draws two states that can meet.
func (e editor) call() (caller, responder table.State) {
	caller = e.stateThat(func(s table.State) bool { return e.Calls[s] })
	responder = e.stateThat(func(s table.State) bool { return e.CanMeet(caller, s) })
	return caller, responder
}

// insteadOf draws a new result. Half the time it has the belief of the old one, which is less often fatal.
func (e editor) insteadOf(old table.State) table.State {
	if e.coin() {
		return e.state()
	}
	return e.stateThat(func(s table.State) bool { return s != old && e.Belief[s] == e.Belief[old] })
}

func (e editor) setResult(caller, responder table.State, to table.Pair) {
	e.SetMeet(caller, responder, table.Caller, to[table.Caller])
	e.SetMeet(caller, responder, table.Responder, to[table.Responder])
}

func (e editor) changeOneEnd() {
	caller, responder := e.call()
	end := e.end()
	e.SetMeet(caller, responder, end, e.insteadOf(e.Meet[caller][responder][end]))
}

func (e editor) changeBothEnds() {
	caller, responder := e.call()
	old := e.Meet[caller][responder]
	to := table.Pair{e.insteadOf(old[0]), e.insteadOf(old[1])}
	if e.coin() {
		to[1] = to[0]
	}
	e.setResult(caller, responder, to)
}

// swapEnds leaves the flow as it is, so it makes a second change too. It matters to later moves, and to which states
// are stuck.
func (e editor) swapEnds() {
	caller, responder := e.call()
	old := e.Meet[caller][responder]
	e.setResult(caller, responder, table.Pair{old[1], old[0]})
	e.changeOneEnd()
}

// copyRule gives a call the result of another among the same beliefs.
func (e editor) copyRule() {
	caller, responder := e.call()
	otherCaller := e.stateThat(func(s table.State) bool { return e.Calls[s] && e.Belief[s] == e.Belief[caller] })
	otherResponder := e.stateThat(func(s table.State) bool { return e.CanMeet(caller, s) && e.Belief[s] == e.Belief[responder] })
	e.setResult(caller, responder, e.Meet[otherCaller][otherResponder])
}

// changeForBelief changes one end of a state's calls to all responders of one belief.
func (e editor) changeForBelief() {
	caller, responder := e.call()
	end := e.end()
	to := e.insteadOf(e.Meet[caller][responder][end])
	stays := end == table.Responder && e.coin()
	for s := range e.Size {
		if e.Belief[s] != e.Belief[responder] {
			continue
		}
		if stays {
			to = s
		}
		e.SetMeet(caller, s, end, to)
	}
}

// redirect sends elsewhere the calls that give one state: all of them, or those of one caller.
func (e editor) redirect() {
	caller, responder := e.call()
	old := e.Meet[caller][responder][e.end()]
	to := e.insteadOf(old)
	everyCaller := e.coin()
	e.replaceResults(old, to, func(s table.State) bool { return everyCaller || s == caller })
}

// replaceResults replaces a state in the results of the calls that chosen accepts, by their caller.
func (e editor) replaceResults(old, to table.State, chosen func(caller table.State) bool) {
	before := e.Meet
	for caller := range e.Size {
		for responder := range e.Size {
			for end, result := range before[caller][responder] {
				if result == old && chosen(caller) {
					e.SetMeet(caller, responder, end, to)
				}
			}
		}
	}
}

func (e editor) changeIdle() {
	s := e.stateThat(e.CanIdle)
	to := e.insteadOf(e.Idle[s][0])
	result := table.Pair{to, to}
	if e.Coins && e.coin() {
		result[1] = e.Idle[s][e.end()]
	}
	e.SetIdle(s, result)
}

// changeRole turns a caller into a listener that idles somewhere, or a listener into a caller that acts like another.
func (e editor) changeRole() {
	s := e.state()
	if e.Calls[s] {
		to := e.insteadOf(s)
		e.SetIdle(s, table.Pair{to, to})
	} else {
		model := e.stateThat(func(other table.State) bool { return e.Calls[other] && e.Belief[other] == e.Belief[s] })
		for responder := range e.Size {
			e.setResult(s, responder, e.Meet[model][responder])
		}
	}
	e.SetCalls(s, !e.Calls[s])
}

func (e editor) changeBelief() {
	s := e.state()
	const initialStates = 2
	if s >= initialStates && !e.IsNeutral(s) {
		beliefs := [...]automaton.Belief{0, 1, automaton.None}
		e.SetBelief(s, beliefs[e.below(len(beliefs))])
	}
}

// imitateAnother makes a state answer calls as another does.
func (e editor) imitateAnother() {
	s := e.state()
	model := e.insteadOf(s)
	for caller := range e.Size {
		e.setResult(caller, s, e.Meet[caller][model])
	}
}
