package main

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/limit"
)

// The lists and ranges that a sweep's flags take.

// The steps of a range that gives none.
const (
	shareStep = "0.05"
	leadStep  = "2" // a lead has the parity of n
	paramStep = "1"
)

// splitList cuts at the commas outside parentheses.
func splitList(s string) (items []string) {
	depth, start := 0, 0
	for i, r := range s + "," {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && (depth <= 0 || i == len(s)):
			items = append(items, strings.TrimSpace(s[start:i]))
			start = i + 1
		}
	}
	return items
}

var laterGroup = regexp.MustCompile(`^0\d\d(\.\.|:|$)`)

// parseSizes reads a list of n. A comma before three digits that start with 0
// can only group thousands, and any other separates sizes.
func parseSizes(s string) (sizes []*big.Int, err error) {
	if flags.IsGrouped(s) && strings.Contains(s, ",0") {
		s = strings.ReplaceAll(s, ",", "")
	}
	var items []string
	for _, item := range splitList(s) {
		if len(items) > 0 && laterGroup.MatchString(item) {
			items[len(items)-1] += item
		} else {
			items = append(items, item)
		}
	}
	for _, item := range items {
		if !strings.Contains(item, "..") {
			n, err := flags.Whole(item)
			if err != nil {
				return nil, err
			}
			sizes = append(sizes, n)
			continue
		}
		factor := "10"
		if strings.HasPrefix(item, "2^") {
			factor = "2"
		}
		values, err := expand(item, factor, (*big.Rat).Mul)
		if err != nil {
			return nil, err
		}
		for _, x := range values {
			n, _ := new(big.Int).SetString(x.FloatString(0), 10)
			sizes = append(sizes, n)
		}
	}
	return sizes, nil
}

// steppedList reads a list whose ranges add a step, and returns its items as text.
func steppedList(s, step string) (items []string, err error) {
	for _, item := range splitList(s) {
		if !strings.Contains(item, "..") {
			items = append(items, item)
			continue
		}
		values, err := expand(item, step, (*big.Rat).Add)
		if err != nil {
			return nil, err
		}
		for _, x := range values {
			f, _ := x.Float64()
			items = append(items, strconv.FormatFloat(f, 'f', -1, 64))
		}
	}
	return items, nil
}

func parseShares(s string) ([]float64, error) {
	items, err := steppedList(s, shareStep)
	shares := make([]float64, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		shares[i], err = flags.Real(items[i])
	}
	return shares, err
}

// expand lists the range low..high or low..high:step, both ends included.
func expand(item, step string, next func(z, x, step *big.Rat) *big.Rat) (values []*big.Rat, err error) {
	ends, given, ok := strings.Cut(item, ":")
	if ok {
		step = given
	}
	lowText, highText, _ := strings.Cut(ends, "..")
	low, errLow := flags.Rat(lowText)
	high, errHigh := flags.Rat(highText)
	by, errStep := flags.Rat(step)
	if err := cmp.Or(errLow, errHigh, errStep); err != nil {
		return nil, err
	}
	if low.Cmp(high) > 0 {
		return nil, errors.New("the range is empty; write low..high")
	}
	rises := func(step *big.Rat) bool { return next(new(big.Rat), low, step).Cmp(low) > 0 }
	if low.Cmp(high) < 0 && !rises(by) {
		// If 2 does not rise, the steps are factors and low is not positive.
		if !rises(big.NewRat(2, 1)) {
			return nil, fmt.Errorf("no factor leads up from %s; start the range higher", lowText)
		}
		return nil, fmt.Errorf("the step %s does not lead up from %s; write a larger one, as low..high:step", step, lowText)
	}
	for x := low; x.Cmp(high) < 0; x = next(new(big.Rat), x, by) {
		values = append(values, x)
		if len(values) >= int(limit.Range.Default) {
			return nil, errors.New("the range is too long: " + limit.Range.Passed())
		}
	}
	return append(values, high), nil
}

// readParamLists reads the values of a flag that gives a param a list, as in K=2..6.
func readParamLists(r *flags.Reader, flag, form string, take func(param string, values []string)) {
	flags.Assignments(r, flag, form, func(param, list string) {
		values, err := steppedList(list, paramStep)
		if err != nil {
			r.Refuse(&option.ValueError{Flag: flag, Param: param, Value: list, Reason: err})
		}
		take(param, values)
	})
}
