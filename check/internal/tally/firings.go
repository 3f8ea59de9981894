package tally

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Firing converts to check.Firing, which describes the fields.
type Firing struct {
	Line   int
	Column int
	Roles  []string
	Rule   string
	Fired  *big.Int
}

// Firings adds up the trials' counts by the rules' places.
func Firings(spec *specs.Spec, trials []sim.Trial) []Firing {
	type place struct{ line, column int }
	all := []Firing{}
	index := map[place]int{}
	for i, rule := range spec.Rules {
		at := place{rule.Line, rule.Column}
		if _, known := index[at]; !known {
			index[at] = len(all)
			all = append(all, Firing{Line: rule.Line, Column: rule.Column, Rule: rule.Text, Fired: new(big.Int)})
		}
		f := &all[index[at]]
		role := spec.Roles[rule.Role].Name
		if !spec.IsTable() && !slices.Contains(f.Roles, role) {
			f.Roles = append(f.Roles, role)
		}
		for _, t := range trials {
			f.Fired.Add(f.Fired, t.Fired[i])
		}
	}
	slices.SortFunc(all, func(a, b Firing) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	return all
}
