package flags

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
)

var (
	grouped     = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+$`)
	dotGrouped  = regexp.MustCompile(`^[1-9]\d{0,2}(\.\d{3})+$`)
	plainNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$`)
	power       = regexp.MustCompile(`^(\d{1,6})(?:\^|\*\*)(-?\d{1,3})$`)
	separators  = strings.NewReplacer("_", "", " ", "", "'", "", "\u00a0", "", "\u202f", "")
)

// IsGrouped reports whether s is a whole number with commas between its thousands.
func IsGrouped(s string) bool { return grouped.MatchString(s) }

// Rat reads a number exactly: 1e9, 2^40, 1_000, 1,000, 60%, 3/5 or 0,6.
func Rat(s string) (*big.Rat, error) {
	s = separators.Replace(s)
	if percent, ok := strings.CutSuffix(s, "%"); ok {
		s = percent + "/100"
	}
	top, bottom, isFraction := strings.Cut(s, "/")
	if isFraction && !strings.Contains(bottom, "/") {
		a, errA := Rat(top)
		b, errB := Rat(bottom)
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
	if IsGrouped(s) {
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

// Whole reads a whole number, in any form that [Rat] takes.
func Whole(s string) (*big.Int, error) {
	if dotGrouped.MatchString(s) {
		return nil, fmt.Errorf("a dot is a decimal point; write %s if that is meant", strings.ReplaceAll(s, ".", ""))
	}
	x, err := Rat(s)
	if err != nil {
		return nil, err
	}
	if !x.IsInt() {
		return nil, errors.New("write a whole number")
	}
	return x.Num(), nil
}

// WholeIn returns a reader of whole numbers within a range.
func WholeIn[T int | int64 | uint64](least, most uint64) func(string) (T, error) {
	return func(s string) (T, error) {
		x, err := Whole(s)
		if err != nil {
			return 0, err
		}
		if !x.IsUint64() || x.Uint64() < least || x.Uint64() > most {
			return 0, fmt.Errorf("write a whole number from %d to %d", least, most)
		}
		return T(x.Uint64()), nil
	}
}

// Real reads a number, and rounds it to a float.
func Real(s string) (float64, error) {
	x, err := Rat(s)
	if err != nil {
		return 0, err
	}
	f, _ := x.Float64()
	if math.IsInf(f, 0) {
		return 0, errors.New("this number is too large")
	}
	return f, nil
}

// Positive reads a finite number above 0.
func Positive(s string) (float64, error) {
	x, err := Real(s)
	if err == nil && x <= 0 {
		err = errors.New("write a positive number")
	}
	return x, err
}

// writtenForPeople matches a number with a comma, a separator of thousands or a percent sign. No expression has this form.
var writtenForPeople = regexp.MustCompile(`^[\d.]+(([,' \x{a0}\x{202f}][\d.]+)+ ?%?| ?%)$`)

// AsExpression rewrites a number such as 1,000, 0,1 or 5% as a decimal, so that the lead and the params
// take numbers as n and p do. It returns any other text unchanged.
func AsExpression(text string) string {
	x, err := Rat(text)
	if err != nil || !writtenForPeople.MatchString(text) {
		return text
	}
	digits, _ := x.FloatPrec() // exact, as the denominator divides a power of ten
	return x.FloatString(digits)
}
