package specs

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
)

// param is a named formula: a param, or a coin with its chance.
type param struct {
	name    string
	formula *formula
}

// preset is a named set of formulas that replace those of some params.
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
		r.fail(e.key, Limit, "there are %s %s, and %s", numeral.Int(len(all)), e.key.Value, limit.Names.Passed())
		return nil
	}
	return all
}

// readParams reads the params and the presets. All names are declared before any formula is read.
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
	visible := slices.Clone(s.params[:i])
	for _, later := range s.params[i:] {
		if _, isWord := keyword(later.name); !isWord {
			visible = append(visible, later)
		}
	}
	return scope{params: visible}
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
			return nil, &option.ValueError{Flag: "set", Param: name, Value: set.Set[name], Reason: errors.New(r.diagnostics[0].Message)}
		}
	}
	return formulas, nil
}
