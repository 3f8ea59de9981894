package specs

import (
	"math"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/specs/internal/growth"
)

// constant is the value of n, eps, a param, or a formula in them, for one build.
type constant struct {
	value  reals.Real
	growth growth.Value
	// These say whether it depends on n and on eps, directly or through a param.
	readsN, readsEps bool
	// formula is the formula in force, for a param.
	formula *formula
}

// constants holds the named constants: n, eps and the params. The zero value can evaluate a formula without names.
type constants struct {
	named map[string]constant
	ties  *tieLog
}

func (cs constants) evaluate(f *formula) constant {
	c := constant{
		value:   expr.Evaluate(f.tree, func(n *expr.Node) reals.Real { return cs.named[n.Name].value }),
		growth:  growth.Of(f.tree, func(name string) growth.Value { return cs.named[name].growth }),
		formula: f,
	}
	c.readsN, c.readsEps = cs.reads(f)
	if c.value.Assumed() {
		cs.ties.add(f)
	}
	return c
}

// reads reports whether a formula depends on n, and whether on eps.
func (cs constants) reads(f *formula) (n, eps bool) {
	for _, name := range f.names() {
		n = n || cs.named[name].readsN
		eps = eps || cs.named[name].readsEps
	}
	return n, eps
}

// inputs says which values went into the formulas, for a message.
func (cs constants) inputs(formulas ...*formula) string {
	var parts []string
	for _, f := range formulas {
		for _, name := range f.names() {
			c, isConstant := cs.named[name]
			if !isConstant {
				continue
			}
			if part := name + " = " + c.value.Rough(); !slices.Contains(parts, part) {
				parts = append(parts, part)
			}
		}
	}
	if parts == nil {
		return ""
	}
	return " with " + words.Join(parts, "and")
}

// constants evaluates n, eps and the params, all of which must be numbers.
func (s *Spec) constants(set Settings) (constants, error) {
	cs, params, err := s.evaluateParams(set)
	if err != nil {
		return constants{}, err
	}
	for _, p := range params {
		if x := cs.named[p.name].value.Float64(); math.IsNaN(x) || math.IsInf(x, 0) {
			return constants{}, cs.notANumber(p)
		}
	}
	return cs, nil
}

// evaluateParams also returns the params in force, each after those that it reads.
func (s *Spec) evaluateParams(set Settings) (constants, []param, error) {
	overrides, err := s.overrides(set)
	if err != nil {
		return constants{}, nil, err
	}
	params, err := s.inOrder(overrides)
	if err != nil {
		return constants{}, nil, err
	}
	eps := constant{value: reals.Rat(set.eps()), readsN: set.EpsVaries, readsEps: true}
	if !set.EpsVaries {
		eps.growth = growth.Constant(eps.value)
	}
	cs := constants{ties: &tieLog{met: map[Tie]bool{}}, named: map[string]constant{
		"n":   {value: set.n(), growth: growth.N(), readsN: true},
		"eps": eps,
	}}
	for _, p := range params {
		cs.named[p.name] = cs.evaluate(p.formula)
	}
	return cs, params, nil
}

// notANumber is the fault of a param that is undefined or beyond a float.
func (cs constants) notANumber(p param) error {
	f, fix := p.formula, "change the expression or the flags"
	if cs.named["eps"].value.Is(0) && strings.Contains(f.text, "eps") {
		fix = "eps defaults to min(p − ½, 1 − p), so give --eps"
	}
	d := f.errorf("param", "param %s = %s is not a number (NaN)%s; %s", p.name, f.text, cs.inputs(f), fix)
	return paramFault(d)
}

// paramFault blames the flag if the formula is not from the file.
func paramFault(d Diagnostic) error {
	if d.Line == 0 {
		return option.FieldErrorf("--set: %s", d.Message)
	}
	return Diagnostics{d}
}
