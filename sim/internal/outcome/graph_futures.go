package outcome

import (
	"context"

	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Futures is C for each node on its own. A node's future is the least set that holds its state, and all
// that a state in it becomes by an idle step or with a partner from a neighbour's future. By induction on
// the events, no node ever leaves its future. So a wrong node is seen to be walled in though others keep moving.
func (j *GraphJudge) Futures(ctx context.Context, now Layout, budget int64) Ruling {
	l := &futures{graphLook: j.newLook(ctx, now, budget)}
	if err := l.start(); err != nil {
		return l.unfinished(err)
	}
	// Sets only grow, so a trial that part of the futures leaves open stays open. In most
	// trials it is enough to follow each wrong node until it can turn right.
	if err := l.spread(l.isHopeless); err != nil {
		return l.unfinished(err)
	}
	if ruling := l.rule(); ruling.Finding == Open {
		return ruling
	}
	if err := l.spread(l.canGrow); err != nil {
		return l.unfinished(err)
	}
	return l.rule()
}

// futures is a look that grows a set of states for each node.
type futures struct {
	*graphLook
	sets *stateSets
	// of has the set of each node, and full the largest that it can grow to.
	of, full []setID
	// hopeless has, for the first sets, whether no state in them is right for the first bit that may win.
	hopeless []bool
}

func (l *futures) canGrow(v uint32) bool { return l.of[v] != l.full[v] }

func (l *futures) isHopeless(v uint32) bool {
	for set := setID(len(l.hopeless)); set <= l.of[v]; set++ {
		bit := l.goal.Winners[0]
		stands, _ := l.sets.survey(set)
		l.hopeless = append(l.hopeless, stands.best(bit).IsWrong(bit))
	}
	return l.hopeless[l.of[v]]
}

// start gives each node the set of its own state.
func (l *futures) start() error {
	var err error
	if l.sets, err = newStateSets(l.graphLook); err != nil {
		return err
	}
	n := l.graph.Nodes()
	l.of = make([]setID, n)
	l.full = make([]setID, n)
	l.work += int64(n)
	var own, full []setID // by the ID of a state
	for v := range uint32(n) {
		id := l.State(v)
		own = lazy.Cover(own, int(id))
		full = lazy.Cover(full, int(id))
		if own[id] == noSet {
			own[id] = l.sets.only(l.Info[id].State)
			full[id] = l.sets.among(own[id], l.sets.whole)
		}
		l.of[v] = own[id]
		l.full[v] = full[id]
	}
	return l.check()
}

// spread grows the sets of the nodes that are wanted, until none of those changes.
func (l *futures) spread(isWanted func(v uint32) bool) error {
	var wave []uint32
	isQueued := make([]bool, len(l.of))
	enqueue := func(v uint32) {
		if !isQueued[v] && isWanted(v) {
			isQueued[v] = true
			wave = append(wave, v)
		}
	}
	for v := range uint32(len(l.of)) {
		if !isWanted(v) {
			continue
		}
		l.grow(v)
		enqueue(v)
		if err := l.check(); err != nil {
			return err
		}
	}
	for len(wave) > 0 {
		current := wave
		wave = nil
		for _, v := range current {
			isQueued[v] = false
			if l.grow(v) {
				// The new states may react with the neighbours that came earlier, so v is due again too.
				enqueue(v)
				l.work += int64(len(l.graph.Neighbours(v)))
				for _, w := range l.graph.Neighbours(v) {
					enqueue(w)
				}
			}
			if err := l.check(); err != nil {
				return err
			}
		}
	}
	return nil
}

// grow lets a node meet each neighbour's set, and reports whether its own has changed.
func (l *futures) grow(v uint32) bool {
	before := l.of[v]
	set := before
	for _, w := range l.graph.Neighbours(v) {
		if set == l.full[v] {
			break
		}
		l.work++
		set = l.sets.among(set, l.of[w])
	}
	l.of[v] = set
	return set != before
}

// rule finds success if some bit meets the goal when each node does its worst, and failure if none does when each does its best.
func (l *futures) rule() Ruling {
	nodes := make([]int64, len(l.sets.list)) // by set
	for _, set := range l.of {
		nodes[set]++
	}
	if l.mayPartBothBits(nodes) {
		return Ruling{Finding: Open, Work: l.work}
	}
	canWin := false
	for _, bit := range l.goal.Winners {
		var worst, best goal.Tally
		mayRest := true
		for set, count := range nodes {
			if count == 0 {
				continue
			}
			stands, hasDormant := l.sets.survey(setID(set))
			worst[stands.worst(bit)] += count
			best[stands.best(bit)] += count
			mayRest = mayRest && hasDormant
		}
		isSure := l.goal.Shortfall(&worst, bit) <= 0
		if isSure && mayRest {
			return Ruling{Finding: Right, Work: l.work}
		}
		if isSure {
			return Ruling{Finding: Settled, Work: l.work}
		}
		canWin = canWin || l.goal.Shortfall(&best, bit) <= 0
	}
	if canWin {
		return Ruling{Finding: Open, Work: l.work}
	}
	return Ruling{Finding: Failed, Why: l.walledIn(), Work: l.work}
}

// mayPartBothBits reports whether bothBits meet the goal now, and a node may be counted again. nodes is by set.
func (l *futures) mayPartBothBits(nodes []int64) bool {
	var now goal.Tally
	for _, p := range l.Piles {
		now[l.goal.StandOf(p.Role, p.Belief)] += p.Nodes
	}
	if l.goal.Met(&now) != bothBits {
		return false
	}
	for set, count := range nodes {
		if stands, _ := l.sets.survey(setID(set)); count > 0 && stands != (prospect{goal.Exempt: true}) {
			return true
		}
	}
	return false
}

// walledIn names a node that is hopeless. There is one if no bit can win.
func (l *futures) walledIn() Reason {
	v := uint32(0)
	for !l.isHopeless(v) {
		v++
	}
	return Reason{Stranded: l.info(v).State, Node: &v}
}
