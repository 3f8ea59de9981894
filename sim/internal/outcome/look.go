package outcome

import (
	"context"
	"errors"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/progress"
)

// look is one call of Decide: the rules, and the steps that it may try.
type look struct {
	ctx           context.Context
	a             automaton.Automaton
	goal          *goal.Goal
	stepper       *lazy.Stepper
	spent, budget int64
}

var errOverBudget = errors.New("over budget")

// stepsPerReport is so many that only a long look reports its progress.
const stepsPerReport = 1 << 20

// spend counts a step, and returns an error if the look must end.
func (l *look) spend() error {
	l.spent++
	if l.spent > l.budget {
		return errOverBudget
	}
	if l.spent%stepsPerReport == 0 {
		return progress.Report(l.ctx, "deciding a trial: %s steps tried", numeral.Int(l.spent))
	}
	return nil
}

// findingAfter returns the finding of a look that ended with an error. A fault of the protocol only leaves the trial
// open, since it may lie in a step that never happens: C can pair states of different rounds, or of distant nodes.
func findingAfter(ctx context.Context, err error) Finding {
	if errors.Is(err, errOverBudget) || ctx.Err() != nil {
		return Unknown
	}
	return Open
}

// stays reports whether an event surely leaves a state as it is. It is false once the look must end.
func (l *look) stays(s automaton.State, side automaton.Side, partner automaton.State) bool {
	return l.spend() == nil && l.stepper.Stays(s, side, partner)
}

// isFrozen reports whether no event can change the configuration.
func (l *look) isFrozen(config []StateCount) bool {
	return l.idleStepsStay(config) && l.callsStay(config)
}

// idleStepsStay reports whether no idle step that can happen changes a state.
func (l *look) idleStepsStay(config []StateCount) bool {
	var n, callers int64
	for _, p := range config {
		n += p.Nodes
		if p.Initiates {
			callers += p.Nodes
		}
	}
	// A lone sync caller is never rejected, and at n = 2 it never misses its listener.
	sync := l.a.Model() == automaton.Sync
	callersIdle := sync && callers > 1
	listenersIdle := !sync || callers != 1 || n > 2
	for _, p := range config {
		idles := listenersIdle
		if p.Initiates {
			idles = callersIdle
		}
		if idles && !l.stays(p.State, automaton.Idle, p.State) {
			return false
		}
	}
	return true
}

// callsStay reports whether no call that can happen changes a state.
func (l *look) callsStay(config []StateCount) bool {
	sync := l.a.Model() == automaton.Sync
	for i, caller := range config {
		if !caller.Initiates {
			continue
		}
		for k, responder := range config {
			isItself := k == i && caller.Nodes == 1
			isBusy := sync && responder.Initiates
			if isItself || isBusy {
				continue
			}
			if !l.stays(caller.State, automaton.Caller, responder.State) {
				return false
			}
			if !l.stays(responder.State, automaton.Responder, caller.State) {
				return false
			}
		}
	}
	return true
}
