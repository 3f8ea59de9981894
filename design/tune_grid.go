package design

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/specs"
)

// paramGrid numbers the candidates from 0, like digits: the last param changes fastest.
type paramGrid []Range

// newParamGrid checks the ranges against the spec's params and those that are fixed.
func newParamGrid(spec *specs.Spec, ranges []Range, fixed map[string]string) (paramGrid, error) {
	params := spec.Params()
	if len(params) == 0 {
		return nil, fmt.Errorf("%s has no params to tune; name a number of its rules under params", spec.Name)
	}
	if len(ranges) == 0 {
		return nil, fmt.Errorf("there is nothing to tune; vary a param of %s, which has %s", spec.Name, words.Join(params, "and"))
	}
	var grid paramGrid
	for _, r := range ranges {
		if !slices.Contains(params, r.Param) {
			return nil, fmt.Errorf("%s has no param %s to vary; %s", spec.Name, r.Param, words.Suggest(r.Param, params))
		}
		if slices.ContainsFunc(grid, func(earlier Range) bool { return earlier.Param == r.Param }) {
			return nil, fmt.Errorf("%s is varied twice; give all its values in one list", r.Param)
		}
		if _, isFixed := fixed[r.Param]; isFixed {
			return nil, fmt.Errorf("%s is both set and varied; do one or the other", r.Param)
		}
		values, err := arrangeValues(r.Values)
		if err != nil {
			return nil, fmt.Errorf("cannot vary %s: %w", r.Param, err)
		}
		grid = append(grid, Range{r.Param, values})
		if grid.size() > int(limit.Candidates.Default) {
			return nil, limit.Candidates.Refuse("the ranges make too many candidates", 0, 0)
		}
	}
	return grid, nil
}

// arrangeValues drops repeats, and sorts the values if all are numbers.
func arrangeValues(values []string) ([]string, error) {
	if len(values) == 0 {
		return nil, errors.New("it has no values; give at least one")
	}
	var distinct []string
	numbers := map[string]*big.Float{}
	for _, value := range values {
		value = strings.TrimSpace(value)
		if value == "" {
			return nil, errors.New("one of its values is empty; write a number or an expression")
		}
		if slices.Contains(distinct, value) {
			continue
		}
		distinct = append(distinct, value)
		if number, isNumber := new(big.Float).SetString(value); isNumber {
			numbers[value] = number
		}
	}
	if len(numbers) == len(distinct) {
		slices.SortStableFunc(distinct, func(a, b string) int { return numbers[a].Cmp(numbers[b]) })
	}
	return distinct, nil
}

func (g paramGrid) size() int {
	size := 1
	for _, r := range g {
		size *= len(r.Values)
	}
	return size
}

// stride is the distance between the numbers of neighbours along an axis.
func (g paramGrid) stride(axis int) int { return g[axis+1:].size() }

// position is the place of a candidate's value in the range of an axis.
func (g paramGrid) position(candidate, axis int) int {
	return candidate / g.stride(axis) % len(g[axis].Values)
}

// set gives a candidate's values by name.
func (g paramGrid) set(candidate int) map[string]string {
	set := map[string]string{}
	for axis, r := range g {
		set[r.Param] = r.Values[g.position(candidate, axis)]
	}
	return set
}

// label names a candidate in a message.
func (g paramGrid) label(candidate int) string {
	set := g.set(candidate)
	var parts []string
	for _, r := range g {
		parts = append(parts, r.Param+" = "+set[r.Param])
	}
	return strings.Join(parts, ", ")
}

// ray lists the candidates that lie beyond one along an axis, nearest first. direction is −1 or 1.
func (g paramGrid) ray(candidate, axis, direction int) (beyond []int) {
	for at := g.position(candidate, axis) + direction; 0 <= at && at < len(g[axis].Values); at += direction {
		candidate += direction * g.stride(axis)
		beyond = append(beyond, candidate)
	}
	return beyond
}
