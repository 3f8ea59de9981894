package specs

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/expr"
	"github.com/popbound/popbound/internal/growth"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/words"
)

type param struct {
	name    string
	formula *formula
}

type preset struct {
	name     string
	formulas map[string]*formula
}

func paramNames(params []param) []string {
	names := make([]string, len(params))
	for i, p := range params {
		names[i] = p.name
	}
	return names
}

// names is entries for a mapping that declares params or fields.
func (r *reader) names(e entry) []entry {
	if e.key == nil {
		return nil
	}
	all := r.entries(e.value, e.key.Value)
	if len(all) > int(limit.Names.Default) {
		r.fail(e.key, Limit, "there are %s %s, and %s", words.Int(len(all)), e.key.Value, limit.Names.Passed())
		return nil
	}
	return all
}

func (r *reader) readParams(s *Spec, top record) {
	declared := r.names(top["params"])
	for _, e := range declared {
		r.declare(e.key, "param", nil)
		s.params = append(s.params, param{name: e.key.Value})
	}
	for i, e := range declared {
		s.params[i].formula = r.formula(e.value, s.paramScope(i))
	}
	names := paramNames(s.params)
	for _, p := range r.entries(top.value("presets"), "presets") {
		formulas := map[string]*formula{}
		for _, e := range r.entries(p.value, "preset "+p.key.Value) {
			if i := slices.Index(names, e.key.Value); i >= 0 {
				formulas[e.key.Value] = r.formula(e.value, s.paramScope(i))
			} else {
				r.unknown(r.at(e.key), "param", e.key.Value, names)
			}
		}
		s.presets = append(s.presets, preset{p.key.Value, formulas})
	}
}

// paramScope lets a param read every other, since a merge key leaves them in no
// clear order. A word such as "on" names a param only after its declaration.
func (s *Spec) paramScope(i int) scope {
	later := slices.DeleteFunc(slices.Clone(s.params[i:]), func(p param) bool { _, isWord := keyword(p.name); return isWord })
	return scope{params: slices.Concat(s.params[:i], later)}
}

// Params lists the names of the spec's params.
func (s *Spec) Params() []string { return paramNames(s.params) }

// Presets lists the names of the spec's presets.
func (s *Spec) Presets() []string {
	var names []string
	for _, p := range s.presets {
		names = append(names, p.name)
	}
	return names
}

// constant is n, eps or a param, for one build.
type constant struct {
	value  float64
	growth growth.Value
	readsN bool
}

type constants map[string]constant

func (cs constants) evaluate(f *formula) constant {
	return constant{
		value:  expr.Compile(f.tree, func(n *expr.Node) expr.Code { return expr.Code{Value: cs[n.Name].value} }).Value,
		growth: growth.Of(f.tree, func(name string) growth.Value { return cs[name].growth }),
		readsN: cs.readsN(f),
	}
}

func (cs constants) readsN(f *formula) (reads bool) {
	f.tree.Walk(func(n *expr.Node) { reads = reads || n.Op == expr.Name && cs[n.Name].readsN })
	return reads
}

// inputs says which values went into the formulas, for a message.
func (cs constants) inputs(formulas ...*formula) string {
	var parts []string
	for _, f := range formulas {
		f.tree.Walk(func(n *expr.Node) {
			if c, ok := cs[n.Name]; ok && n.Op == expr.Name {
				if part := n.Name + " = " + words.Round(c.value, 7); !slices.Contains(parts, part) {
					parts = append(parts, part)
				}
			}
		})
	}
	if parts == nil {
		return ""
	}
	return " with " + words.Join(parts, "and")
}

// overrides returns the formulas that replace params: the preset's, and over
// them those that are set.
func (s *Spec) overrides(set Settings) (map[string]*formula, error) {
	formulas := map[string]*formula{}
	if set.Preset != "" {
		i := slices.Index(s.Presets(), set.Preset)
		if i < 0 {
			return nil, fmt.Errorf("%s has no preset %s; %s", s.Name, set.Preset, words.Suggest(set.Preset, s.Presets()))
		}
		maps.Copy(formulas, s.presets[i].formulas)
	}
	for _, name := range slices.Sorted(maps.Keys(set.Set)) {
		i := slices.Index(s.Params(), name)
		if i < 0 {
			return nil, fmt.Errorf("%s has no param %s; %s", s.Name, name, words.Suggest(name, s.Params()))
		}
		r := &reader{}
		formulas[name] = r.expression(set.Set[name], func(int) Place { return Place{} }, s.paramScope(i))
		if len(r.diagnostics) > 0 {
			return nil, fmt.Errorf("--set %s=%s: %s", name, set.Set[name], r.diagnostics[0].Message)
		}
	}
	return formulas, nil
}

func (s *Spec) constants(set Settings) (constants, error) {
	overrides, err := s.overrides(set)
	if err != nil {
		return nil, err
	}
	cs := constants{"n": {set.N, growth.N(), true}, "eps": {set.Eps, growth.Constant(set.Eps), false}}
	if set.EpsVaries {
		cs["eps"] = constant{value: set.Eps, readsN: true}
	}
	params, err := s.inOrder(overrides)
	if err != nil {
		return nil, err
	}
	for _, p := range params {
		f := p.formula
		c := cs.evaluate(f)
		if math.IsNaN(c.value) || math.IsInf(c.value, 0) {
			fix := "change the expression or the flags"
			if set.Eps == 0 && strings.Contains(f.text, "eps") {
				fix = "eps defaults to min(p − ½, 1 − p), so give --eps"
			}
			return nil, paramFault(f.errorf("param", "param %s = %s is not a number (NaN)%s; %s", p.name, f.text, cs.inputs(f), fix))
		}
		cs[p.name] = c
	}
	return cs, nil
}

// paramFault blames the flag if the formula is not from the file.
func paramFault(d Diagnostic) error {
	if d.Line == 0 {
		return fmt.Errorf("--set: %s", d.Message)
	}
	return Diagnostics{d}
}
