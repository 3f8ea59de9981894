// Package flags turns flags, as people type them, into options, and options back into flags.
// [Table] has a row for each. The command line, the playground, reports and sweeps share it.
package flags

import (
	"errors"
	"slices"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
)

// Given is the flags that a user gave, by their names without dashes.
type Given interface {
	IsSet(name string) bool
	String(name string) string
	StringSlice(name string) []string
	Bool(name string) bool
}

// Reader keeps the first error, so that flags can be read in a row.
type Reader struct {
	Given
	Err error
}

// Refuse keeps an error, unless there is one already.
func (r *Reader) Refuse(err error) {
	if r.Err == nil {
		r.Err = err
	}
}

// Read stores a flag's value, if the flag is given.
func Read[T any](r *Reader, name string, into *T, parse func(string) (T, error)) {
	if r.Err != nil || !r.IsSet(name) {
		return
	}
	var err error
	if *into, err = parse(strings.TrimSpace(r.String(name))); err != nil {
		r.Err = &option.ValueError{Flag: name, Value: r.String(name), Reason: err}
	}
}

// OneOf returns a reader of one of some words.
func OneOf[T ~string](options ...string) func(string) (T, error) {
	return func(s string) (T, error) {
		s = strings.ToLower(s)
		if !slices.Contains(options, s) {
			return "", errors.New("there is no such choice; " + words.Suggest(s, options))
		}
		return T(s), nil
	}
}

// ReadOptions reads the flags of the table, apart from those that the caller reads itself, as a sweep does its lists.
func ReadOptions(r *Reader, except ...string) check.Options {
	o := check.Defaults()
	for _, f := range Table {
		if !slices.Contains(except, f.Name) {
			f.read(r, &o)
		}
	}
	if r.IsSet("lead") && (r.IsSet("p") || strings.TrimSpace(r.String("lead")) == "") {
		r.Refuse(option.Errorf("--lead takes an expression in n, and replaces --p; give one or the other"))
	}
	if r.IsSet("ones") && (r.IsSet("p") || r.IsSet("majority")) {
		r.Refuse(option.Errorf("--ones replaces --p and --majority; give one or the other"))
	}
	return o
}

// Options reads the flags of a command about one n and one input.
func Options(given Given) (check.Options, error) {
	r := &Reader{Given: given}
	o := ReadOptions(r)
	return o, r.Err
}

// releasedOrder is the order in which flags are written. A saved sweep is known by the text of its
// flags, so this list must not change. Any other flag comes after these, in the order of the table.
var releasedOrder = []string{"n", "ones", "lead", "p", "trials", "seed", "delta", "majority", "eps", "model", "preset",
	"engine", "max-time", "max-states", "effort", "max-steps", "max-set-sizes", "set"}

// Arguments writes the flags that decide a result, as the words of a command line.
// The values in replaced stand for those of their flags, and an empty list leaves its flag out.
func Arguments(o check.Options, replaced map[string][]string) (args []string) {
	rank := func(f Flag) int {
		if place := slices.Index(releasedOrder, f.Name); place >= 0 {
			return place
		}
		return len(releasedOrder)
	}
	for _, f := range slices.SortedStableFunc(slices.Values(Table), func(a, b Flag) int { return rank(a) - rank(b) }) {
		values, isReplaced := replaced[f.Name]
		if !isReplaced && f.write != nil {
			values = f.write(o)
		}
		for _, value := range values {
			args = append(args, "--"+f.Name)
			if f.Kind != Switch {
				args = append(args, value)
			}
		}
	}
	return args
}
