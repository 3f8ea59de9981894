package check

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
)

var (
	half = big.NewRat(1, 2)
	one  = big.NewRat(1, 1)
)

// split returns the majority's exact share, and the majority bits that were asked for.
func (o Options) split() (share *big.Rat, majorities []int, err error) {
	switch {
	case o.Lead != "":
		lead, err := leadAt(o.Lead, o.N)
		if err != nil {
			return nil, nil, fmt.Errorf("--lead %s: %w", o.Lead, err)
		}
		twiceMajority := new(big.Int).Add(o.N, lead)
		return new(big.Rat).SetFrac(twiceMajority, new(big.Int).Lsh(o.N, 1)), o.Majorities, nil
	case o.Ones != nil:
		ones := new(big.Rat).SetFrac(o.Ones, o.N)
		if ones.Cmp(half) < 0 {
			return ones.Sub(one, ones), []int{0}, nil
		}
		return ones, []int{1}, nil
	case o.ExactP == nil:
		return reals.Meant(o.P), o.Majorities, nil
	case o.ExactP.Cmp(half) < 0 || o.ExactP.Cmp(one) > 0:
		return nil, nil, fmt.Errorf("--p is the majority's share, so it must be from 0.5 to 1, not %s", reals.Rat(o.ExactP))
	}
	return o.ExactP, o.Majorities, nil
}

// margin returns the exact eps.
func (o Options) margin(share *big.Rat) (*big.Rat, error) {
	switch {
	case o.ExactEps == nil && o.Eps == 0:
		return defaultMargin(share), nil
	case o.ExactEps == nil:
		return reals.Meant(o.Eps), nil
	case o.ExactEps.Sign() <= 0 || o.ExactEps.Cmp(half) > 0:
		return nil, fmt.Errorf("--eps must be above 0 and at most 0.5, not %s", reals.Rat(o.ExactEps))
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

// inFull gives the float nearest to x, and all digits of x unless the float gives
// them back, whether it is typed as a flag or read from a file.
func inFull(x *big.Rat) (nearest float64, digits string) {
	nearest, _ = x.Float64()
	if numeral.Decimal(nearest).Cmp(x) == 0 && reals.Meant(nearest).Cmp(x) == 0 {
		return nearest, ""
	}
	return nearest, reals.Digits(x)
}

// chooseInputs returns the majority's share. A tie has majority 0, whatever was asked.
func (j *job) chooseInputs() (*big.Rat, error) {
	o := j.opts
	share, majorities, err := o.split()
	if err != nil {
		return nil, err
	}
	sizes := bounds.Input{N: o.N, Share: share}
	j.tie = sizes.Count(0).Cmp(sizes.Count(1)) == 0
	if j.tie {
		majorities = []int{0}
	}
	for _, bit := range majorities {
		if bit != 0 && bit != 1 {
			return nil, errors.New("--majority must be 0, 1 or both")
		}
		j.inputs = append(j.inputs, bounds.Input{N: o.N, Share: share, Majority: bit, Drifts: o.Lead != ""})
	}
	return share, nil
}

// population returns an input's n and its nodes with bit 1, capped at a size
// that every engine refuses.
func population(in bounds.Input) (n, ones int64) {
	if !in.N.IsInt64() {
		return math.MaxInt64, 0
	}
	return in.N.Int64(), in.Count(1).Int64()
}

// leadAt evaluates a lead, and rounds it up to the parity of n.
func leadAt(text string, n *big.Int) (*big.Int, error) {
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
	parity := big.NewInt(int64(value.Exact().Num().Bit(0) ^ n.Bit(0)))
	return parity.Add(parity, value.Exact().Num()), nil
}
