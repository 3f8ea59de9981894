package check

import (
	"cmp"
	"encoding/json"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// TraceRow is the nodes of one role and belief at one time of a trial, and the
// calls that such nodes have made so far.
type TraceRow struct {
	Majority int     `json:"majority"`
	Trial    int     `json:"trial"`
	Time     float64 `json:"time"`
	Role     string  `json:"role"`
	Belief   string  `json:"belief"`
	// Fields has the values of Options.TraceBy, as "f=1,g=" for a role without g.
	Fields string   `json:"fields,omitempty"`
	Nodes  int64    `json:"nodes"`
	Calls  *big.Int `json:"calls"`
	// BigNodes is set if Nodes cannot hold the count. JSON then has it as nodes.
	BigNodes *big.Int `json:"-"`
}

// MarshalJSON writes the true count of nodes.
func (r TraceRow) MarshalJSON() ([]byte, error) {
	type plain TraceRow
	if r.BigNodes == nil {
		return json.Marshal(plain(r))
	}
	return json.Marshal(struct {
		plain
		Nodes *big.Int `json:"nodes"`
	}{plain(r), r.BigNodes})
}

// rows gives every group that a trial ever has a row at every time.
func (e *Experiment) rows(t sim.Trial) (rows []TraceRow) {
	order := func(a, b sim.Group) int {
		return cmp.Or(a.Role-b.Role, int(a.Belief-b.Belief), words.Natural(a.Label, b.Label))
	}
	var all []sim.Group
	for _, sample := range t.Trace {
		for _, g := range sample.Groups {
			if i, ok := slices.BinarySearchFunc(all, g, order); !ok {
				all = slices.Insert(all, i, g)
			}
		}
	}
	for _, sample := range t.Trace {
		groups := sample.Groups // in that order too
		for _, g := range all {
			row := TraceRow{t.Majority, t.Number, sample.Time, e.a.Roles()[g.Role], g.Belief.String(), g.Label, 0, new(big.Int), nil}
			if len(groups) > 0 && groups[0].Role == g.Role && groups[0].Belief == g.Belief && groups[0].Label == g.Label {
				row.Nodes, row.BigNodes, row.Calls, groups = groups[0].Nodes, groups[0].BigNodes, groups[0].Calls, groups[1:]
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// Firing is how often a rule applied, in all trials until their outcome was known.
type Firing struct {
	Line   int `json:"line"`
	Column int `json:"column"`
	// Roles have the rule; there are several if an alias repeats it.
	Roles []string `json:"roles,omitempty"`
	Rule  string   `json:"rule"`
	Fired *big.Int `json:"fired"`
}

// firings adds up the trials' counts by the rules' places.
func firings(spec *specs.Spec, trials []sim.Trial) []Firing {
	all, index := []Firing{}, map[[2]int]int{}
	for i, rule := range spec.Rules {
		at, known := index[[2]int{rule.Line, rule.Column}]
		if !known {
			at, all = len(all), append(all, Firing{Line: rule.Line, Column: rule.Column, Rule: rule.Text, Fired: new(big.Int)})
			index[[2]int{rule.Line, rule.Column}] = at
		}
		f := &all[at]
		if role := spec.Roles[rule.Role].Name; !spec.IsTable() && !slices.Contains(f.Roles, role) {
			f.Roles = append(f.Roles, role)
		}
		for _, t := range trials {
			f.Fired.Add(f.Fired, t.Fired[i])
		}
	}
	slices.SortFunc(all, func(a, b Firing) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	return all
}
