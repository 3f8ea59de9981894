// Package goal defines where the nodes of a run start, and when the run has met its goal. The engines, the exact chain, the
// exports and the provers all use it. docs/concepts.md has the definitions.
//
// A group is a set of nodes that start in the same state. The stand of a state is all that the goal can tell about it: the
// state is for 0, for 1, undecided, or exempt from being counted.
package goal

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"

	"github.com/popbound/popbound/automaton"
)

// Stand is all that a goal can tell about a state.
type Stand uint8

// The stands. The first two are equal to their bits.
const (
	ForZero Stand = iota
	ForOne
	Undecided
	Exempt
	// Stands is their number.
	Stands
)

// IsWrong reports whether a node is counted, and does not believe the bit.
func (s Stand) IsWrong(bit int) bool { return s != Stand(bit) && s != Exempt }

// Tally counts the nodes of each stand.
type Tally [Stands]int64

// Bits is a set of bits: 1 for the bit 0, and 2 for the bit 1.
type Bits uint8

// Only is the set of one bit.
func Only(bit int) Bits { return 1 << bit }

// Has reports whether a bit is in the set.
func (b Bits) Has(bit int) bool { return b&Only(bit) != 0 }

// Goal is an automaton's goal on one input.
type Goal struct {
	// Winners are the bits that may win: one, or both.
	Winners []int
	// Share is above ½ and at most 1.
	Share *big.Rat
	Once  bool

	exempt []bool // by role; nil if no role is
}

// For returns the goal on an input. lead has the sign of the number of nodes with input 1 minus the number with input 0.
func For(a automaton.Automaton, lead int) Goal {
	written := automaton.ConditionsOf(a).Goal
	g := Goal{
		Winners: winners(written, lead),
		Share:   cmp.Or(written.Share, big.NewRat(1, 1)),
		Once:    written.Once,
	}
	if len(written.Exempt) > 0 {
		g.exempt = make([]bool, len(a.Roles()))
	}
	for _, role := range written.Exempt {
		g.exempt[role] = true
	}
	return g
}

func winners(g automaton.Goal, lead int) []int {
	majority := 0
	if lead > 0 {
		majority = 1
	}
	winner := cmp.Or(g.Winner, automaton.MajorityWins)
	followsInputs := winner == automaton.MajorityWins || winner == automaton.MinorityWins
	if followsInputs && lead == 0 {
		winner = cmp.Or(g.Ties, automaton.ZeroWins)
	}
	switch winner {
	case automaton.MajorityWins:
		return []int{majority}
	case automaton.MinorityWins:
		return []int{1 - majority}
	case automaton.ZeroWins:
		return []int{0}
	case automaton.OneWins:
		return []int{1}
	}
	return []int{0, 1}
}

// StandOf is the stand of a state with that role and belief.
func (g *Goal) StandOf(role int32, belief automaton.Belief) Stand {
	switch {
	case g.exempt != nil && g.exempt[role]:
		return Exempt
	case belief == automaton.None:
		return Undecided
	}
	return Stand(belief)
}

// HasExempt reports whether some role is not counted.
func (g *Goal) HasExempt() bool { return g.exempt != nil }

// IsUnanimous reports whether all nodes that are counted must be right.
func (g *Goal) IsUnanimous() bool { return g.Share.IsInt() }

// IsSimple reports whether the goal is met exactly when no node is wrong for the one bit that may win.
func (g *Goal) IsSimple() bool { return g.IsUnanimous() && len(g.Winners) == 1 }

// Shortfall is how many more nodes would have to believe a bit for it to meet the goal.
// It is at most 0 if the bit does, as it does if no node is counted.
func (g *Goal) Shortfall(t *Tally, bit int) int64 {
	counted := t[ForZero] + t[ForOne] + t[Undecided]
	return g.needed(counted) - t[bit]
}

// needed is ⌈share·counted⌉, exactly.
func (g *Goal) needed(counted int64) int64 {
	if g.IsUnanimous() {
		return counted
	}
	above, below := g.Share.Num(), g.Share.Denom()
	if below.IsUint64() { // the usual case, which engines ask about at every change
		// The share is at most 1, so the quotient is at most counted, and Div64 cannot overflow.
		high, low := bits.Mul64(above.Uint64(), uint64(counted))
		whole, rest := bits.Div64(high, low, below.Uint64())
		if rest > 0 {
			whole++
		}
		return int64(whole)
	}
	product := new(big.Int).Mul(above, big.NewInt(counted))
	whole, rest := new(big.Int).QuoRem(product, below, new(big.Int))
	return whole.Int64() + int64(rest.Sign())
}

// Met returns the winners that meet the goal. As the share is above ½, both do only if no node is counted.
func (g *Goal) Met(t *Tally) (met Bits) {
	for _, bit := range g.Winners {
		if g.Shortfall(t, bit) <= 0 {
			met |= Only(bit)
		}
	}
	return met
}

// Distance returns a d ≥ 1 such that fewer than d changes of a node's stand cannot change the result of Met.
//
// A shortfall is share·counted − believers, rounded up. One change moves that number by at most 1.
func (g *Goal) Distance(t *Tally) int64 {
	distance := int64(math.MaxInt64) // there is always a winner, which lowers it
	for _, bit := range g.Winners {
		shortfall := g.Shortfall(t, bit)
		if shortfall > 0 {
			distance = min(distance, shortfall)
		} else {
			distance = min(distance, 1-shortfall)
		}
	}
	return distance
}

// IsThePapers reports whether a run has the start and the goal of Fanti et al., on an input with that lead. The quick bounds
// and the census apply only to such runs.
func IsThePapers(a automaton.Automaton, lead int) bool {
	g := For(a, lead)
	majorityWins := g.IsSimple() && g.Winners[0] == max(lead, 0)
	return majorityWins && !g.HasExempt() && !g.Once && len(automaton.ConditionsOf(a).Start) == 0
}
