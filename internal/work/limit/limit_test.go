package limit

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/text/numeral"
)

func TestTheManualHasEveryLimit(t *testing.T) {
	table := "| what | limit | to raise it |\n| --- | --- | --- |\n"
	for _, l := range All {
		raise := ""
		if l.Flag != "" {
			raise = fmt.Sprintf("`--%s`, up to %s ", l.Flag, numeral.Int(l.Ceiling))
		}
		table += fmt.Sprintf("| %s | %s | %s|\n", l.What, numeral.Int(l.Default), raise)
	}
	if page, err := os.ReadFile("../../../docs/commands.md"); err != nil || !strings.Contains(string(page), table+"\n") {
		t.Errorf("docs/commands.md must have this table (%v):\n%s", err, table)
	}
}

func TestAdviceNamesAValueThatTheFlagTakes(t *testing.T) {
	for try, want := range map[uint64]string{1234: "--max-states 1300,", 123_456_789: "--max-states 13e7,", 1<<30 - 5: "--max-states 1073741824,", 1<<30 + 1: "goes no higher"} {
		if got := States.Advice(1000, try); !strings.Contains(got, want) {
			t.Errorf("for %d: %s", try, got)
		}
	}
}
