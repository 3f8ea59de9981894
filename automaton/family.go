package automaton

import (
	"math/big"
	"strconv"
	"strings"
)

// Order is an order of growth: the exponents of n, log n, log log n and
// log log log n. The zero Order is Θ(1).
type Order [4]float64

// Compare returns -1, 0 or 1 as o grows slower than, like or faster than p.
func (o Order) Compare(p Order) int {
	const rounding = 1e-9 // exponents such as 3 × 1/3 are computed
	for i := range o {
		switch d := o[i] - p[i]; {
		case d > rounding:
			return 1
		case d < -rounding:
			return -1
		}
	}
	return 0
}

// String writes the order as a product, such as "(log n)^2" or "1".
func (o Order) String() string {
	var factors []string
	for i, e := range o {
		base, power := strings.Repeat("log ", i)+"n", strconv.FormatFloat(e, 'g', 4, 64)
		switch {
		case e == 0:
		case power == "1":
			factors = append(factors, base)
		case i == 0:
			factors = append(factors, base+"^"+power)
		default:
			factors = append(factors, "("+base+")^"+power)
		}
	}
	if len(factors) == 0 {
		return "1"
	}
	return strings.Join(factors, " · ")
}

// Family is what is known of a protocol's memory without enumerating a state.
type Family struct {
	Model Model
	// N is the population size that the automaton was built for.
	N float64
	// Declared is the number of declared states at this n.
	Declared *big.Int
	// DependsOnN is false when the automaton is the same for every n.
	DependsOnN bool
	// Chance is set if, at some n, an event may turn out in more than one way.
	Chance bool
	// AlwaysInitiates is set if every state is known to initiate, at every n.
	AlwaysInitiates bool
	// Growth is the order of the declared size s(n). It means nothing when
	// Underived is set.
	Growth Order
	// Underived is the range whose order of growth could not be derived.
	Underived string
	// Departure says, as a clause, how the start or the goal differs from the paper's.
	// It is empty if they differ at most in who wins a tie.
	Departure string
	// ConditionsDependOnN is false when the extra nodes and the goal are the same for every n.
	ConditionsDependOnN bool
}
