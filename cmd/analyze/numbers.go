package main

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

var (
	grouped     = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+$`)
	dotGrouped  = regexp.MustCompile(`^[1-9]\d{0,2}(\.\d{3})+$`)
	plainNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$`)
	power       = regexp.MustCompile(`^(\d{1,6})(?:\^|\*\*)(-?\d{1,3})$`)
	separators  = strings.NewReplacer("_", "", " ", "", "'", "", "\u00a0", "", "\u202f", "")
)

// parseRat reads a number exactly: 1e9, 2^40, 1_000, 1,000, 60%, 3/5 or 0,6.
func parseRat(s string) (*big.Rat, error) {
	s = separators.Replace(s)
	if top, bottom, ok := strings.Cut(strings.Replace(s, "%", "/100", 1), "/"); ok && !strings.Contains(bottom, "/") {
		a, errA := parseRat(top)
		b, errB := parseRat(bottom)
		if errA == nil && errB == nil && b.Sign() != 0 {
			return a.Quo(a, b), nil
		}
	}
	if m := power.FindStringSubmatch(s); m != nil {
		base, _ := new(big.Int).SetString(m[1], 10)
		exponent, _ := new(big.Int).SetString(m[2], 10)
		x := new(big.Rat).SetInt(base.Exp(base, new(big.Int).Abs(exponent), nil))
		if exponent.Sign() < 0 && x.Sign() != 0 {
			x.Inv(x)
		}
		return x, nil
	}
	if grouped.MatchString(s) {
		s = strings.ReplaceAll(s, ",", "")
	} else if strings.HasPrefix(s, "0,") {
		s = "0." + s[2:]
	}
	if plainNumber.MatchString(s) {
		if x, ok := new(big.Rat).SetString(s); ok {
			return x, nil
		}
	}
	return nil, errors.New("this is not a number; write one like 1000000, 1e6, 2^20, 0.6 or 60%")
}

func parseWhole(s string) (*big.Int, error) {
	if dotGrouped.MatchString(s) {
		return nil, fmt.Errorf("a dot is a decimal point; write %s if that is meant", strings.ReplaceAll(s, ".", ""))
	}
	x, err := parseRat(s)
	if err != nil {
		return nil, err
	}
	if !x.IsInt() {
		return nil, errors.New("write a whole number")
	}
	return x.Num(), nil
}

func wholeIn[T int | int64 | uint64](least, most uint64) func(string) (T, error) {
	return func(s string) (T, error) {
		x, err := parseWhole(s)
		if err != nil {
			return 0, err
		}
		if !x.IsUint64() || x.Uint64() < least || x.Uint64() > most {
			return 0, fmt.Errorf("write a whole number from %d to %d", least, most)
		}
		return T(x.Uint64()), nil
	}
}

func parseReal(s string) (float64, error) {
	x, err := parseRat(s)
	if err != nil {
		return 0, err
	}
	f, _ := x.Float64()
	return f, nil
}

func parsePositive(s string) (float64, error) {
	x, err := parseReal(s)
	if err == nil && (x <= 0 || math.IsInf(x, 0)) {
		err = errors.New("write a positive number")
	}
	return x, err
}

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
			items, start = append(items, strings.TrimSpace(s[start:i])), i+1
		}
	}
	return items
}

var laterGroup = regexp.MustCompile(`^0\d\d(\.\.|:|$)`)

// parseSizes reads a list of n. A comma before three digits that start with 0
// can only group thousands, and any other separates sizes.
func parseSizes(s string) (sizes []*big.Int, err error) {
	if grouped.MatchString(s) && strings.Contains(s, ",0") {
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
			n, err := parseWhole(item)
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
	items, err := steppedList(s, "0.05")
	shares := make([]float64, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		shares[i], err = parseReal(items[i])
	}
	return shares, err
}

// expand lists the range low..high or low..high:step, both ends included.
func expand(item, step string, next func(z, x, step *big.Rat) *big.Rat) (values []*big.Rat, err error) {
	const most = 1000
	ends, given, ok := strings.Cut(item, ":")
	if ok {
		step = given
	}
	low, high, _ := strings.Cut(ends, "..")
	var parts [3]*big.Rat
	for i, s := range []string{low, high, step} {
		if parts[i], err = parseRat(s); err != nil {
			return nil, err
		}
	}
	if parts[0].Cmp(parts[1]) > 0 {
		return nil, errors.New("the range is empty; write low..high")
	}
	for x := parts[0]; x.Cmp(parts[1]) < 0; x = next(new(big.Rat), x, parts[2]) {
		if values = append(values, x); len(values) >= most {
			return nil, fmt.Errorf("the range has more than %d values; write a larger step, as low..high:step", most)
		}
	}
	return append(values, parts[1]), nil
}
