package check

import (
	"encoding/json"
	"math/big"

	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/check/internal/tally"
	"github.com/popbound/popbound/internal/trusted/goal"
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
		in := e.inputOf(t.Majority)
		for _, row := range tally.Trace(t, e.a.Roles(), new(goal.For(e.a, input.Lead(in)))) {
			s.Trace = append(s.Trace, TraceRow(row))
		}
		s.Trials[i].Trace = nil
	}
	if !e.job.opts.Rules {
		return
	}
	s.Rules = []Firing{}
	for _, f := range tally.Firings(e.job.protocol.Spec, s.Trials) {
		s.Rules = append(s.Rules, Firing(f))
	}
}
