package envelope

import "github.com/popbound/popbound/internal/trusted/portable"

// This file is Lemma F, for both models.

// meetings bounds the law of a node's partner. Each side has a cell for nobody, and then one for each class.
type meetings struct{ listener, caller shares }

// nobody is the cell for a round without an exchange. In the async model, its share is 0.
const nobody = 0

// cellOf is the cell of a class in meetings.
func cellOf[T int | int32](class T) T { return class + 1 }

// of has the shares for a node that calls, or for one that listens.
func (m *meetings) of(calls bool) *shares {
	if calls {
		return &m.caller
	}
	return &m.listener
}

// targets bounds the share F of each class among the other nodes, in async:
//
//	(floor − 1)/(n − 1) ≤ F ≤ ceiling/(n − 1).
//
// The floor loses one, as the node itself is no partner.
func (c *Chain) targets(low, high []float64) shares {
	others := c.N - 1
	s := newShares(1 + len(low))
	for class := range low {
		s.low[cellOf(class)] = down((down(low[class]) - 1) / others)
		s.high[cellOf(class)] = up(high[class] / others)
	}
	return s
}

// inOrder lists the shares of the classes by their place in an order.
func (s *shares) inOrder(order []int32) shares {
	running := newShares(len(order))
	for i, class := range order {
		running.low[i] = s.low[cellOf(class)]
		running.high[i] = s.high[cellOf(class)]
	}
	return running
}

// differences takes the shares G(i) of the classes up to place i of an order,
// and bounds those of the single classes, G(i) − G(i − 1).
func (s *shares) differences(order []int32) shares {
	single := newShares(1 + len(order))
	for i, class := range order {
		low, high := s.low[i], s.high[i]
		if i > 0 {
			low = down(low - s.high[i-1])
			high = up(high - s.low[i-1])
		}
		single.low[cellOf(class)] = low
		single.high[cellOf(class)] = high
	}
	return single
}

// merged adds up the shares of the classes in each cell of a split. Cell 0 has that of nobody too.
func (s *shares) merged(split Split) shares {
	sum := newShares(split.Cells)
	sum.low[0] = max(s.low[nobody], 0)
	sum.high[0] = s.high[nobody]
	for class, cell := range split.Cell {
		if cell != noCell {
			sum.low[cell] += max(s.low[cellOf(class)], 0)
			sum.high[cell] += s.high[cellOf(class)]
		}
	}
	return sum
}

// exchanges bounds the chances of a sync node's partners. With C callers, a node meets a class of
// k nodes on the other side with chance k·ρ(C). A listener meets nobody with chance
// (1 − 1/(n−1))^C, and a caller with 1 − (n − C)·ρ(C). Each is monotone in C.
func (c *Chain) exchanges(l *Layer, low, high []float64) meetings {
	few, many := c.callers(l, low, high)
	minRho, maxRho := c.rho(many), c.rho(few)
	meet := meetings{listener: newShares(1 + len(low)), caller: newShares(1 + len(low))}
	for class := range low {
		otherSide := meet.of(!l.classCalls(class))
		otherSide.low[cellOf(class)] = down(low[class] * minRho)
		otherSide.high[cellOf(class)] = up(high[class] * maxRho)
	}
	meet.listener.low[nobody] = down(portable.Exp(c.logUncalled(many)))
	meet.listener.high[nobody] = up(portable.Exp(c.logUncalled(few)))

	maxListeners := up(c.N) - few
	minListeners := max(0, down(c.N)-many)
	meet.caller.low[nobody] = 1 - up(maxListeners*maxRho)
	meet.caller.high[nobody] = 1 - down(minListeners*minRho)
	return meet
}

// callers bounds C: by the ranges of the classes that call, and by n less those of the others.
func (c *Chain) callers(l *Layer, low, high []float64) (few, many float64) {
	var callers, listeners struct{ min, max float64 }
	for class := range low {
		side := &listeners
		if l.classCalls(class) {
			side = &callers
		}
		side.min += low[class]
		side.max += high[class]
	}
	few = max(0, down(callers.min), down(c.N)-up(listeners.max))
	many = min(up(callers.max), up(c.N)-down(listeners.min))
	return few, many
}

// rho is ρ(C) = (1 − (1 − 1/(n−1))^C)/C, the chance that a given caller and listener exchange.
// It falls as C grows. Given that there is a caller, C is at least 1.
func (c *Chain) rho(callers float64) float64 {
	callers = max(callers, 1)
	return -portable.Expm1(c.logUncalled(callers)) / callers
}

// logUncalled is C·ln(1 − 1/(n−1)), the logarithm of the chance that nobody dials a given listener.
func (c *Chain) logUncalled(callers float64) float64 {
	if callers <= 0 {
		return 0 // at n = 2, the product would be 0·∞
	}
	return callers * portable.Log1p(-1/(c.N-1))
}
