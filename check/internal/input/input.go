// Package input turns what a user asks for into exact starting populations.
package input

import (
	"fmt"
	"math"
	"math/big"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
)

var (
	half = big.NewRat(1, 2)
	one  = big.NewRat(1, 1)
)

// Choice is the part of check.Options that chooses the inputs and eps. The fields mean the same there.
type Choice struct {
	// Aside counts those of the N nodes that have no input. It is nil if there are none.
	N, Aside         *big.Int
	P, Eps           float64
	ExactP, ExactEps *big.Rat
	Majorities       []int
	Ones             *big.Int
	Lead             string
}

// Inputs returns one for each majority, all with the same share. A tie has majority 0, whatever was asked.
func (o Choice) Inputs() (inputs []bounds.Input, err error) {
	share, majorities, err := o.split()
	if err != nil {
		return nil, err
	}
	if IsTie(bounds.Input{N: o.N, Aside: o.Aside, Share: share}) {
		majorities = []int{0}
	}
	for _, bit := range majorities {
		if bit != 0 && bit != 1 {
			return nil, option.Errorf("--majority must be 0, 1 or both")
		}
		inputs = append(inputs, bounds.Input{N: o.N, Aside: o.Aside, Share: share, Majority: bit, Drifts: o.Lead != ""})
	}
	return inputs, nil
}

// IsTie reports whether both bits have as many nodes.
func IsTie(in bounds.Input) bool { return in.Count(0).Cmp(in.Count(1)) == 0 }

// Lead is 1 if more nodes have bit 1, −1 if more have bit 0, and 0 at a tie.
func Lead(in bounds.Input) int { return in.Count(1).Cmp(in.Count(0)) }

// split returns the majority's exact share, and the majority bits that were asked for.
func (o Choice) split() (share *big.Rat, majorities []int, err error) {
	inputs := o.N
	if o.Aside != nil {
		inputs = new(big.Int).Sub(o.N, o.Aside)
	}
	switch {
	case o.Lead != "":
		lead, err := leadAt(o.Lead, o.N, inputs)
		if err != nil {
			return nil, nil, &option.ValueError{Flag: "lead", Value: o.Lead, Reason: err}
		}
		twiceMajority := new(big.Int).Add(inputs, lead)
		return new(big.Rat).SetFrac(twiceMajority, new(big.Int).Lsh(inputs, 1)), o.Majorities, nil
	case o.Ones != nil && o.Ones.Cmp(inputs) > 0:
		return nil, nil, option.Errorf("--ones must be at most %s, as the spec's start takes %s of the nodes", numeral.Big(inputs), numeral.Big(o.Aside))
	case o.Ones != nil:
		ones := new(big.Rat).SetFrac(o.Ones, inputs)
		if ones.Cmp(half) < 0 {
			return ones.Sub(one, ones), []int{0}, nil
		}
		return ones, []int{1}, nil
	case o.ExactP == nil:
		return reals.Meant(o.P), o.Majorities, nil
	case o.ExactP.Cmp(half) < 0 || o.ExactP.Cmp(one) > 0:
		return nil, nil, option.Errorf("--p is the majority's share, so it must be from 0.5 to 1, not %s", reals.Rat(o.ExactP))
	}
	return o.ExactP, o.Majorities, nil
}

// Margin returns the exact eps.
func (o Choice) Margin(share *big.Rat) (*big.Rat, error) {
	switch {
	case o.ExactEps == nil && o.Eps == 0:
		return defaultMargin(share), nil
	case o.ExactEps == nil:
		return reals.Meant(o.Eps), nil
	case o.ExactEps.Sign() <= 0 || o.ExactEps.Cmp(half) > 0:
		return nil, option.Errorf("--eps must be above 0 and at most 0.5, not %s", reals.Rat(o.ExactEps))
	}
	return o.ExactEps, nil
}

// defaultMargin is min(p − ½, 1 − p).
func defaultMargin(share *big.Rat) *big.Rat {
	lead := new(big.Rat).Sub(share, half)
	minority := new(big.Rat).Sub(one, share)
	if lead.Cmp(minority) < 0 {
		return lead
	}
	return minority
}

// InFull returns the float nearest to x. It also returns x with all its digits, unless x can be
// recovered from that float, both when it is typed as a flag and when it is read from a file.
func InFull(x *big.Rat) (nearest float64, digits string) {
	nearest, _ = x.Float64()
	if numeral.Decimal(nearest).Cmp(x) == 0 && reals.Meant(nearest).Cmp(x) == 0 {
		return nearest, ""
	}
	return nearest, reals.Digits(x)
}

// Population returns an input's n and its nodes with bit 1, capped at a size
// that every engine refuses.
func Population(in bounds.Input) (n, ones int64) {
	if !in.N.IsInt64() {
		return math.MaxInt64, 0
	}
	return in.N.Int64(), in.Count(1).Int64()
}

// leadAt evaluates a lead, and rounds it up to the parity of the nodes with an input.
func leadAt(text string, n, inputs *big.Int) (*big.Int, error) {
	tree, fault := expr.Parse(text)
	if fault != nil {
		return nil, fault
	}
	var unknown *expr.Node
	value := expr.Evaluate(tree, func(name *expr.Node) reals.Real {
		if name.Op != expr.Name || name.Name != "n" {
			unknown = name
		}
		return reals.BigInt(n)
	}).Ceil()
	if unknown != nil {
		return nil, fmt.Errorf("unknown name %s; a lead can read only n", unknown)
	}
	if !value.IsWhole() || value.Sign().Is(-1) || value.Exact().Num().Cmp(n) > 0 {
		return nil, fmt.Errorf("it is %s at n = %s; make it from 0 to n", value, numeral.Big(n))
	}
	if value.Exact().Num().Cmp(inputs) > 0 {
		return nil, fmt.Errorf("it is %s, and only %s of the nodes have an input; make it at most that", value, numeral.Big(inputs))
	}
	parity := big.NewInt(int64(value.Exact().Num().Bit(0) ^ inputs.Bit(0)))
	return parity.Add(parity, value.Exact().Num()), nil
}

// FluidBlurs reports whether the fluid engine's rounding may outweigh an input's lead.
func FluidBlurs(in bounds.Input) bool {
	const (
		exactNodes = 0x1p53 // up to here, it counts whole nodes
		rounding   = 1e-12  // beyond, what a run's roundings can add up to, as a share of n
	)
	n, minority := numeral.Float(in.N), in.Count(1-in.Majority)
	lead := numeral.Float(new(big.Int).Sub(in.Count(in.Majority), minority))
	return minority.Sign() > 0 && n > exactNodes && lead < rounding*n
}

// OnesAt scales an input to n nodes with an input, and returns how many of them have bit 1.
// The minority is rounded down so that it stays a minority, but not down to 0.
func OnesAt(in bounds.Input, n *big.Int) *big.Int {
	had := in.Count(1 - in.Majority)
	minority := new(big.Int).Mul(had, n)
	minority.Quo(minority, new(big.Int).Add(in.Count(0), in.Count(1)))
	if minority.Sign() == 0 && had.Sign() > 0 {
		minority.SetInt64(1)
	}
	if in.Majority == 1 {
		return minority.Sub(n, minority)
	}
	return minority
}
