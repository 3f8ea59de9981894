package check

import (
	"cmp"
	"encoding/json"
	"math/big"
	"slices"

	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/goal"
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
	// Wrong is set if the goal counts these nodes, and they do not believe the right bit.
	// If either bit may win, the right one is that which more counted nodes believe when the trace ends.
	Wrong bool `json:"wrong"`
	// ConsensusTime is the trial's τ, and nil without consensus. A trace can go on beyond it.
	ConsensusTime *float64 `json:"consensus_time"`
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

// Firing is how often a rule applied, in all trials until their outcome was known.
type Firing struct {
	Line   int `json:"line"`
	Column int `json:"column"`
	// Roles have the rule; there are several if an alias repeats it.
	Roles []string `json:"roles,omitempty"`
	Rule  string   `json:"rule"`
	Fired *big.Int `json:"fired"`
}

// addTables moves the trials' traces into one table, and adds up the rules' counts if those were asked for.
func (e *Experiment) addTables(s *Simulation) {
	for i, t := range s.Trials {
		target := goal.For(e.a, input.Lead(e.inputOf(t.Majority)))
		s.Trace = append(s.Trace, traceRows(t, e.a.Roles(), &target)...)
		s.Trials[i].Trace = nil
	}
	if e.job.opts.Rules {
		s.Rules = firings(e.job.protocol.Spec, s.Trials)
	}
}

// traceRows makes a table of a trial's samples. A group (a role with a belief) that occurs at any time gets a row
// at every time. roles has the names of the automaton's roles.
func traceRows(t sim.Trial, roles []string, target *goal.Goal) (rows []TraceRow) {
	if len(t.Trace) == 0 {
		return nil
	}
	all := groupsOf(t)
	right := rightBit(t.Trace, target)
	var consensusTime *float64
	if t.Outcome == sim.Consensus {
		consensusTime = new(t.Time)
	}
	for _, sample := range t.Trace {
		present := sample.Groups // in the order of all
		for _, g := range all {
			row := TraceRow{
				Majority:      t.Majority,
				Trial:         t.Number,
				Time:          sample.Time,
				Role:          roles[g.Role],
				Belief:        g.Belief.String(),
				Fields:        g.Label,
				Calls:         new(big.Int),
				Wrong:         target.StandOf(int32(g.Role), g.Belief).IsWrong(right),
				ConsensusTime: consensusTime,
			}
			if len(present) > 0 && compareGroups(present[0], g) == 0 {
				row.Nodes = present[0].Nodes
				row.BigNodes = present[0].BigNodes
				row.Calls = present[0].Calls
				present = present[1:]
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// rightBit is the bit that the goal asks for. If either bit may win, it is the one that leads in the last sample without a tie.
func rightBit(trace []sim.Sample, target *goal.Goal) int {
	if len(target.Winners) == 1 {
		return target.Winners[0]
	}
	for _, sample := range slices.Backward(trace) {
		var nodes [goal.Stands]float64
		for _, g := range sample.Groups {
			nodes[target.StandOf(int32(g.Role), g.Belief)] += numeral.Float(numeral.Joined(g.Nodes, g.BigNodes))
		}
		switch {
		case nodes[goal.ForZero] > nodes[goal.ForOne]:
			return 0
		case nodes[goal.ForOne] > nodes[goal.ForZero]:
			return 1
		}
	}
	return 0
}

// groupsOf lists, in order, the groups that a trial has at some time.
func groupsOf(t sim.Trial) (all []sim.Group) {
	for _, sample := range t.Trace {
		for _, g := range sample.Groups {
			if i, listed := slices.BinarySearchFunc(all, g, compareGroups); !listed {
				all = slices.Insert(all, i, g)
			}
		}
	}
	return all
}

func compareGroups(a, b sim.Group) int {
	return cmp.Or(a.Role-b.Role, int(a.Belief-b.Belief), words.Natural(a.Label, b.Label))
}

// firings adds up the trials' counts by the rules' places.
func firings(spec *specs.Spec, trials []sim.Trial) []Firing {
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
