package specs

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dominikbraun/graph"
)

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
