package main

import (
	"errors"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/work/limit"
)

// The lists and ranges that a sweep's flags take.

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
		if values = append(values, x); len(values) >= int(limit.Range.Default) {
			return nil, errors.New("the range is too long: " + limit.Range.Passed())
		}
	}
	return append(values, parts[1]), nil
}
