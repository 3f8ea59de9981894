package asynccounts

import (
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// ledger holds the counts and their reaction system. It applies that system's activations to the counts, and records
// them in the population's steps, calls, trace, rules and observer.
type ledger struct {
	pop    *engine.Population
	counts []int64 // by ID
	system *system
	// rates is the result of the latest weighing. The activations that are applied must have been drawn from it.
	rates  rates
	causes causes
}

// weigh finds the rates among some of the nodes.
func (l *ledger) weigh(counts []int64, pairs pairing) {
	l.system.weigh(&l.rates, l.pop.Table.Info, counts, l.pop.N, pairs)
}

// fire applies k activations of a reaction, and returns what the gap gains.
func (l *ledger) fire(reaction int, k int64) (gain int64) {
	pop, c := l.pop, &l.system.reactions[reaction]
	pop.Steps.Add(k)
	if pop.CountsRules() {
		l.countRules(effect{c.calls, c.net}, k, 0)
	}
	if c.calls {
		pop.Calls.Add(k)
		if c.mirrored {
			pop.AttributeToEither(lazy.Pair{c.caller, c.partners}, k)
		} else {
			pop.Attribute(c.caller, k)
		}
	}
	if !c.reported {
		c.reported = true
		observe(pop, l.system.steps[reaction])
	}
	for _, ch := range c.changes[:c.n] {
		l.counts[ch.from] -= k
		l.counts[ch.to] += k
	}
	return k * int64(c.gapEffect)
}

// fireAll applies that many activations of each reaction, and returns what the gap gains.
// It spares the call of fire wherever there is nothing to record but the totals.
func (l *ledger) fireAll(byReaction []int64) (gain int64) {
	var activations, calls int64
	counts, reactions := l.counts, l.system.reactions
	totalsOnly := !l.pop.Tracing() && !l.pop.CountsRules()
	for i, k := range byReaction {
		c := &reactions[i]
		if totalsOnly && c.reported {
			// An unused change moves nodes from state 0 to itself.
			counts[c.changes[0].from] -= k
			counts[c.changes[0].to] += k
			counts[c.changes[1].from] -= k
			counts[c.changes[1].to] += k
			activations += k
			calls += k * int64(oneIf(c.calls))
			gain += k * int64(c.gapEffect)
		} else if k > 0 {
			gain += l.fire(i, k)
		}
	}
	l.pop.Steps.Add(activations)
	l.pop.Calls.Add(calls)
	return gain
}

// countNull records activations that changed nothing, in which each caller had that many partners.
func (l *ledger) countNull(activations, calls int64, partners float64) {
	l.pop.Steps.Add(activations)
	l.pop.Calls.Add(calls)
	if l.pop.CountsRules() {
		l.countRules(effect{calls: true}, calls, l.rates.nullCalls)
		l.countRules(effect{}, activations-calls, l.rates.nullIdle)
	}
	if l.pop.Tracing() && calls > 0 {
		l.pop.AttributeAtRandom(calls, l.nullCallsByCaller(partners))
	}
}

// nullCallsByCaller weighs, by ID, the calls that change nothing: all of a state's calls, less its reactions.
func (l *ledger) nullCallsByCaller(partners float64) []float64 {
	weights := make([]float64, len(l.system.covers))
	for id := range weights {
		if l.pop.Table.Info[id].Initiates {
			weights[id] = float64(l.system.sums[id]) * partners
		}
	}
	for i, c := range l.system.reactions {
		weight := l.rates.reaction[i]
		switch {
		case c.mirrored:
			weights[c.caller] -= float64(weight / 2)
			weights[c.partners] -= float64(weight / 2)
		case c.calls:
			weights[c.caller] -= weight
		}
	}
	return weights
}

// observe tells the observer of the nodes that an activation has changed.
func observe(pop *engine.Population, steps [2]change) {
	for _, ch := range steps {
		if ch.from != ch.to {
			pop.Observe(ch.from, ch.to)
		}
	}
}
