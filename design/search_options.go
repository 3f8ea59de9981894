package design

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// SearchOptions say what [Search] looks for. Start from [SearchDefaults].
// Each is the flag of the same name in docs/experiments.md.
type SearchOptions struct {
	// States has the numbers of states to report on.
	States []int           `json:"states"`
	N      *big.Int        `json:"n"`
	P      float64         `json:"p"`
	Model  automaton.Model `json:"model"`
	// NoCoins restricts the search to deterministic tables. It is valid only in the async model.
	NoCoins bool `json:"no_coins"`
	// Success is the share of trials that must reach the right consensus, for each bit.
	Success float64 `json:"success"`
	// Trials is the number of trials, for each bit, that measure a table. If 0, it is derived from Success.
	Trials int `json:"trials"`
	// Effort multiplies the work of the search; 0 means 1.
	Effort float64 `json:"effort"`
	// Delta is the chance that a proved bound may fail.
	Delta float64 `json:"delta"`
	Seed  uint64  `json:"seed"`
	// Jobs is the number of parallel jobs, or 0 for one per CPU. It does not affect the result.
	Jobs int `json:"-"`
}

// SearchDefaults are the options of the command line without flags.
func SearchDefaults() SearchOptions {
	return SearchOptions{
		States:  []int{3, 4, 5, 6, 7, 8},
		N:       big.NewInt(100_000),
		P:       0.7,
		Model:   automaton.Async,
		Success: DefaultSuccess,
		Delta:   0.01,
		Seed:    1,
	}
}

const (
	// minSearchNodes leaves ten nodes in a tenth of n.
	minSearchNodes = 100
	// usualSearchTrials, for each bit, measure a cost to about 1%. More are run if Success
	// is too near 1 for so few to show a shortfall, up to maxSearchTrials.
	usualSearchTrials, maxSearchTrials = 200, 2000
)

// Validate returns the error with which [Search] would refuse the options.
func (o SearchOptions) Validate() error {
	switch {
	case len(o.States) == 0:
		return option.Errorf("--states needs a number of states, or several")
	case slices.Min(o.States) < 2:
		return option.Errorf("--states must be at least 2, one for each bit, not %d", slices.Min(o.States))
	case slices.Max(o.States) > int(limit.SearchStates.Default):
		return option.Errorf("%w: --states must be at most %d, not %d", automaton.ErrLimit, limit.SearchStates.Default, slices.Max(o.States))
	case o.N == nil || o.N.Cmp(big.NewInt(minSearchNodes)) < 0:
		return option.Errorf("--n must be at least %d, as a table must work at a tenth of it too", minSearchNodes)
	case o.N.Cmp(limit.MaxNodes()) > 0:
		return option.Errorf("%w: --n must be at most 2^128", automaton.ErrLimit)
	case !(o.P > 0.5 && o.P < 1):
		return option.Errorf("--p must be above 0.5 and below 1, not %g: a search needs a majority and a minority", o.P)
	case !o.hasMinority():
		return option.Errorf("--p %g leaves no node in the minority at n = %s; lower it, or raise --n", o.P, numeral.Big(o.N))
	case o.Model != "" && o.Model != automaton.Async && o.Model != automaton.Sync:
		return option.Errorf("--model must be async or sync, not %s", o.Model)
	case o.Model == automaton.Sync && o.NoCoins:
		return option.Errorf("--no-coins cannot work in the sync model: all nodes would call in the same rounds, and no call would be answered")
	case !(o.Success > 0 && o.Success <= 1):
		return option.Errorf("--success is a share of the runs, so it must be above 0 and at most 1, not %g", o.Success)
	case o.Trials < 0 || o.Trials > int(limit.Trials.Default):
		return option.Errorf("--trials must be from 1 to %s", numeral.Int(limit.Trials.Default))
	case !(o.Effort >= 0 && o.Effort <= float64(limit.Effort.Default)):
		return option.Errorf("--effort must be above 0 and at most %s, not %g", numeral.Int(limit.Effort.Default), o.Effort)
	case !(o.Delta >= limit.MinDelta && o.Delta < 1):
		return option.Errorf("--delta is a probability, so it must be above 0 and below 1, not %g", o.Delta)
	}
	return nil
}

// hasMinority reports whether some node starts with the other bit.
func (o SearchOptions) hasMinority() bool {
	in := bounds.Input{N: o.N, Share: reals.Meant(o.P), Majority: 1}
	return in.Count(0).Sign() > 0
}

// filled returns the options with defaults in place of zeros, and with States sorted and free of repeats.
func (o SearchOptions) filled() SearchOptions {
	o.States = slices.Compact(slices.Sorted(slices.Values(o.States)))
	o.Model = cmp.Or(o.Model, automaton.Async)
	o.Effort = cmp.Or(o.Effort, 1)
	o.Trials = cmp.Or(o.Trials, o.defaultTrials())
	return o
}

// defaultTrials returns the number of trials in which Success allows two failures, within the usual limits.
func (o SearchOptions) defaultTrials() int {
	return int(min(max(math.Round(2/(1-o.Success)), usualSearchTrials), maxSearchTrials))
}

func (o SearchOptions) class() table.Class {
	return table.Class{Sync: o.Model == automaton.Sync, Coins: !o.NoCoins}
}

// command returns the command line that repeats the search. The options must be filled.
func (o SearchOptions) command() string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	parts := []string{"analyze search", "--states " + rangeText(o.States), "--n " + o.N.String(), "--p " + number(o.P)}
	addIf := func(given bool, flag string) {
		if given {
			parts = append(parts, flag)
		}
	}
	addIf(o.Model == automaton.Sync, "--model sync")
	addIf(o.NoCoins, "--no-coins")
	addIf(o.Success != DefaultSuccess, "--success "+number(o.Success))
	addIf(o.Trials != o.defaultTrials(), "--trials "+strconv.Itoa(o.Trials))
	addIf(o.Effort != 1, "--effort "+number(o.Effort))
	return strings.Join(append(parts, "--seed "+strconv.FormatUint(o.Seed, 10)), " ")
}

// rangeText writes rising numbers as a range if they leave no gap, and else as a list.
func rangeText(numbers []int) string {
	var texts []string
	for _, n := range numbers {
		texts = append(texts, strconv.Itoa(n))
	}
	last := len(numbers) - 1
	if last > 0 && numbers[last]-numbers[0] == last {
		return texts[0] + ".." + texts[last]
	}
	return strings.Join(texts, ",")
}
