package specs

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/expr"
	"github.com/popbound/popbound/internal/growth"
	"github.com/popbound/popbound/internal/words"
)

// maxNames bounds the params of a spec and the fields of a role.
const maxNames = 256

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
	if len(all) > maxNames {
		r.fail(e.key, Limit, "there are more %s than the limit of %d; use fewer", e.key.Value, maxNames)
		return nil
	}
	return all
}

func (r *reader) readParams(s *Spec, top record) {
	for _, e := range r.names(top["params"]) {
		r.declare(e.key, "param", nil)
		s.params = append(s.params, param{e.key.Value, r.formula(e.value, scope{params: s.params})})
	}
	names := paramNames(s.params)
	for _, p := range r.entries(top.value("presets"), "presets") {
		formulas := map[string]*formula{}
		for _, e := range r.entries(p.value, "preset "+p.key.Value) {
			if i := slices.Index(names, e.key.Value); i >= 0 {
				formulas[e.key.Value] = r.formula(e.value, scope{params: s.params[:i]})
			} else {
				r.unknown(r.at(e.key), "param", e.key.Value, names)
			}
		}
		s.presets = append(s.presets, preset{p.key.Value, formulas})
	}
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
		formulas[name] = r.expression(set.Set[name], func(int) Place { return Place{} }, scope{params: s.params[:i]})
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
	for _, p := range s.params {
		f := p.formula
		if o := overrides[p.name]; o != nil {
			f = o
		}
		c := cs.evaluate(f)
		if math.IsNaN(c.value) || math.IsInf(c.value, 0) {
			fix := "change the expression or the flags"
			if set.Eps == 0 && strings.Contains(f.text, "eps") {
				fix = "eps defaults to min(p − ½, 1 − p), so give --eps"
			}
			d := f.errorf("param", "param %s = %s is not a number (NaN)%s; %s", p.name, f.text, cs.inputs(f), fix)
			if f.Line == 0 {
				return nil, fmt.Errorf("--set: %s", d.Message)
			}
			return nil, Diagnostics{d}
		}
		cs[p.name] = c
	}
	return cs, nil
}
