package specs

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dominikbraun/graph"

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
	return mapped(params, func(p param) string { return p.name })
}

// mapped returns the result of f for each item, or nil if there are no items.
func mapped[T, U any](items []T, f func(T) U) (results []U) {
	for _, item := range items {
		results = append(results, f(item))
	}
	return results
}

// limitedEntries returns the entries of the mapping under a key. It returns none if they are more than a limit allows.
func (r *reader) limitedEntries(e entry, allowed limit.Limit) []entry {
	if e.key == nil {
		return nil
	}
	all := r.entries(e.value, e.key.Value)
	if len(all) > int(allowed.Default) {
		r.fail(e.key, Limit, "there are %s %s, and %s", numeral.Int(len(all)), e.key.Value, allowed.Passed())
		return nil
	}
	return all
}

// readParams reads the params and the presets. All names are declared before any formula is read.
func (r *reader) readParams(s *Spec, top record) {
	declared := r.limitedEntries(top["params"], limit.Names)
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

// Params lists the names of the spec's params. It is never nil.
func (s *Spec) Params() []string { return append([]string{}, paramNames(s.params)...) }

// Presets lists the names of the spec's presets.
func (s *Spec) Presets() []string { return mapped(s.presets, func(p preset) string { return p.name }) }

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

// inOrder lists the params with the formulas in force, each after those it reads.
func (s *Spec) inOrder(overrides map[string]*formula) ([]param, error) {
	params, names := slices.Clone(s.params), s.Params()
	feeds := graph.New(graph.IntHash, graph.Directed(), graph.PreventCycles())
	for i := range params {
		params[i].formula = cmp.Or(overrides[names[i]], params[i].formula)
		_ = feeds.AddVertex(i) // it is new
	}
	for i, p := range params {
		read := p.formula.names()
		for j, name := range names {
			if !slices.Contains(read, name) || feeds.AddEdge(j, i) == nil {
				continue
			}
			path, _ := graph.ShortestPath(feeds, i, j) // there is one, as the edge closes a cycle
			cycle := []string{p.name}
			for _, k := range slices.Backward(path) {
				cycle = append(cycle, names[k])
			}
			fault := p.formula.errorf("param", "param %s depends on itself (%s); break the cycle", p.name, strings.Join(cycle, " reads "))
			return nil, paramFault(fault)
		}
	}
	order, err := graph.StableTopologicalSort(feeds, cmp.Less[int])
	return mapped(order, func(i int) param { return params[i] }), err
}
