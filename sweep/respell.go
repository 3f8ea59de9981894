package sweep

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

// A program that saves JSON again may hold every number as a float64. It then
// writes 10000 as 1e4 or 10000.0, and rounds whole numbers above 2⁵³.

// firstInexact is the least whole number that a float64 shares with another.
const firstInexact = 1 << 53

// decode reads a record, and reports whether its numbers were spelt in another way.
func decode(text []byte) (record Record, respelt bool, err error) {
	err = record.UnmarshalJSON(text)
	if err == nil && record.BigN == nil && record.N < firstInexact && record.Seed < firstInexact {
		return record, false, nil
	}
	if !json.Valid(text) {
		return record, false, err
	}
	plain := token.ReplaceAllFunc(text, spellOut)
	plain = restore(plain)
	record = Record{}
	err = record.UnmarshalJSON(plain)
	return record, !bytes.Equal(plain, text), err
}

// token matches a string, so that no digits in it are taken for a number, or a number.
var token = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?[0-9][0-9.eE+-]*`)

// modest matches a number whose exponent is small enough to be written out.
var modest = regexp.MustCompile(`^-?[0-9.]+(?:[eE][+-]?0*[0-9]{1,2})?$`)

// spellOut writes a whole number in plain digits, and leaves any other token as it is.
func spellOut(token []byte) []byte {
	if !modest.Match(token) {
		return token
	}
	value, ok := new(big.Rat).SetString(string(token))
	if !ok || !value.IsInt() {
		return token
	}
	return value.Num().Append(nil, 10)
}

// restore gives a rounded n or seed the digits that it has in the record's flags.
// A rounded count of calls stays rounded, which changes it by one part in 10¹⁶ at most.
func restore(text []byte) []byte {
	var context struct {
		Flags string `json:"flags"`
		Point uint   `json:"point"`
	}
	var keys map[string]json.RawMessage
	if json.Unmarshal(text, &context) != nil || json.Unmarshal(text, &keys) != nil {
		return text
	}
	flags := strings.Fields(context.Flags)
	changed := false
	for _, key := range []string{"n", "seed"} {
		at := slices.Index(flags, "--"+key)
		if at < 0 || at+1 == len(flags) {
			continue
		}
		// The points of a sweep take the values of n in turn.
		values := strings.Split(flags[at+1], ",")
		given := spellOut([]byte(values[context.Point%uint(len(values))]))
		if !bytes.Equal(given, keys[key]) && sameFloat(given, keys[key]) {
			keys[key] = given
			changed = true
		}
	}
	if !changed {
		return text
	}
	restored, err := json.Marshal(keys)
	if err != nil {
		return text
	}
	return restored
}

func sameFloat(a, b []byte) bool {
	var x, y float64
	return json.Unmarshal(a, &x) == nil && json.Unmarshal(b, &y) == nil && x == y
}

// encodeKeeping is a record's line, followed by the keys of its old text that a
// Record has no place for, such as a user's notes.
func encodeKeeping(record Record, old []byte) ([]byte, error) {
	line, err := json.Marshal(record)
	if err != nil || bytes.Equal(line, old) {
		return line, err
	}
	var written, had map[string]json.RawMessage
	if err := json.Unmarshal(line, &written); err != nil {
		return nil, err
	}
	if err := json.Unmarshal(old, &had); err != nil {
		return nil, err
	}
	maps.DeleteFunc(had, func(key string, _ json.RawMessage) bool { return written[key] != nil })
	if len(had) == 0 {
		return line, nil
	}
	others, err := json.Marshal(had)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, "%s,%s", bytes.TrimSuffix(line, []byte("}")), bytes.TrimPrefix(others, []byte("{"))), nil
}
