package outcome

import (
	"context"

	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Futures decides a layout from each node's future: the smallest set that holds the node's state, and all that a state
// in the set becomes by an idle step or with a partner from a neighbour's future. By induction on the events, no node
// ever leaves its future. So it can show that a wrong node is stranded even though other nodes keep changing.
func (j *GraphJudge) Futures(ctx context.Context, now Layout, budget int64) Ruling {
	l := &futures{graphLook: j.newLook(ctx, now, budget)}
	if err := l.start(); err != nil {
		return l.unfinished(err)
	}
	// Sets only grow, so a trial that part of the futures leaves open stays open. In most
	// trials it is enough to follow each wrong node until it can turn right.
	if err := l.spread(l.cannotBeRight); err != nil {
		return l.unfinished(err)
	}
	if result := l.ruling(); result.Finding == Open {
		return result
	}
	if err := l.spread(l.canGrow); err != nil {
		return l.unfinished(err)
	}
	return l.ruling()
}

// futures is a look that grows a set of states for each node.
type futures struct {
	*graphLook
	sets *stateSets
	// of has the set of each node, and full the largest that it can grow to.
	of, full []setID
	// neverRight has, for the first sets, whether no state in them is right for the first bit that may win.
	neverRight []bool
}

func (l *futures) canGrow(v uint32) bool { return l.of[v] != l.full[v] }

func (l *futures) cannotBeRight(v uint32) bool {
	for set := setID(len(l.neverRight)); set <= l.of[v]; set++ {
		bit := l.goal.Winners[0]
		stands, _ := l.sets.survey(set)
		l.neverRight = append(l.neverRight, stands.best(bit).IsWrong(bit))
	}
	return l.neverRight[l.of[v]]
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

// ruling is success if a bit meets the goal even in the worst case, and failure if none does in the best case.
func (l *futures) ruling() Ruling {
	nodes := make([]int64, len(l.sets.list)) // by set
	for _, set := range l.of {
		nodes[set]++
	}
	if l.mayBeCountedAgain(nodes) {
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
	return Ruling{Finding: Failed, Why: l.strandedNode(), Work: l.work}
}

// mayBeCountedAgain reports whether bothBits meet the goal now, and a node may be counted again. nodes is by set.
func (l *futures) mayBeCountedAgain(nodes []int64) bool {
	if metBy(l.goal, l.Configuration) != bothBits {
		return false
	}
	for set, count := range nodes {
		if stands, _ := l.sets.survey(setID(set)); count > 0 && stands != (standSet{goal.Exempt: true}) {
			return true
		}
	}
	return false
}

// strandedNode names a node that can never be right. There is one if no bit can win.
func (l *futures) strandedNode() Reason {
	v := uint32(0)
	for !l.cannotBeRight(v) {
		v++
	}
	return Reason{Stranded: l.info(v).State, Node: &v}
}
