package main

import (
	"math"
	"testing"
)

func TestCompare(t *testing.T) {
	before := map[string]float64{"a": 100, "b": 100, "c": 100, "d": 100, "e": math.Inf(1), "f": math.Inf(1)}
	after := map[string]float64{"a": 99.5, "b": 98, "d": 110, "e": 5, "f": math.Inf(1)}
	const want = " a -0.50% b -2.00% c lost d +10.00% e -100.00%"
	if changes, failed := compare(before, after); changes != want || failed != 3 {
		t.Errorf("%d failed, with%s", failed, changes)
	}
}
