package main

import (
	"fmt"
	"testing"

	"github.com/popbound/popbound/internal/flags"
)

func checkParser[T any](t *testing.T, parse func(string) (T, error), cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		value, err := parse(text)
		if got := fmt.Sprint(value); err == nil && got != want || err != nil && want != "error" {
			t.Errorf("%q reads as %s (%v), want %s", text, got, err, want)
		}
	}
}

func TestNumbersAsPeopleTypeThem(t *testing.T) {
	checkParser(t, flags.Whole, map[string]string{
		"1e9": "1000000000", "2^40": "1099511627776", "2**10": "1024", "1_000": "1000", "1,000,000": "1000000", "1 000": "1000", "2.5e3": "2500",
		"2^128": "340282366920938463463374607431768211456", "1.000": "error", "1,00": "error", "1.5": "error", "": "error", "NaN": "error", "1e99999": "error",
	})
	checkParser(t, flags.Real, map[string]string{"60%": "0.6", "60 %": "0.6", "3/5": "0.6", "0,6": "0.6", ".6": "0.6", "2^-3": "0.125", "1/0": "error", "7%2": "error", "1e999": "error"})
	checkParser(t, parseSizes, map[string]string{
		"1e3,1e4": "[1000 10000]", "1e3..1e5": "[1000 10000 100000]", "2^3..2^5": "[8 16 32]", "10..100:4": "[10 40 100]",
		"1,000,000": "[1000000]", "1,000..10,000": "[1000 10000]", "100,200": "[100 200]", "1e5..1e3": "error", "1..10:1": "error",
	})
	checkParser(t, parseShares, map[string]string{"0.6..0.7": "[0.6 0.65 0.7]", "60%,70%": "[0.6 0.7]", "0.5..0.8:0.1": "[0.5 0.6 0.7 0.8]", "0.6..0.7:0": "error"})
}
