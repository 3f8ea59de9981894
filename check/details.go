package check

import (
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/reach"
)

// Details is what a proof-support report shows beyond a plain check.
type Details struct {
	// Table is set if the roles are the states of a table.
	Table bool       `json:"table"`
	Roles []RoleText `json:"roles"`
	// Coins has each coin with its chance, as written.
	Coins []string `json:"coins,omitempty"`
	// Initial names the initial state of each bit, unless states have no numbers.
	Initial []string `json:"initial"`
	// Diagram is nil if the sets were left out.
	Diagram *Diagram `json:"diagram"`
	// Witnesses has one for each state that the verdict or a bound uses.
	Witnesses []Witness `json:"witnesses"`
	// Trace follows the first trial of each majority.
	Trace []TraceRow `json:"trace"`
	// Workings has the numbers that go into each lemma, for package report. What it holds may change between releases.
	Workings *workings.Workings `json:"-"`
}

// RoleText is a role, or a state of a table, as the spec writes it.
type RoleText struct {
	Name      string `json:"name"`
	Fields    string `json:"fields,omitempty"`
	Belief    string `json:"belief"`
	Initiates string `json:"initiates"`
	// Rules is indexed by automaton.Side. A table's lines go with their caller.
	Rules [3][]string `json:"rules"`
}

func (j *job) details(r *Result, analysis *reach.Analysis, theory bounds.Theory) *Details {
	spec := j.protocol.Spec
	d := &Details{Table: spec.IsTable(), Coins: spec.Coins(), Witnesses: []Witness{}}
	for _, role := range spec.Roles {
		d.Roles = append(d.Roles, RoleText{Name: role.Name, Fields: role.Fields, Belief: role.Belief, Initiates: role.Initiates})
	}
	for _, rule := range spec.Rules {
		rules := &d.Roles[rule.Role].Rules[rule.Side]
		*rules = append(*rules, rule.Text)
	}
	if a, err := j.protocol.Automaton(); err == nil {
		d.Initial = []string{a.Name(a.Initial(0)), a.Name(a.Initial(1))}
	}
	if r.Simulation != nil {
		d.Trace = r.Simulation.Trace
	}
	if analysis == nil {
		return d
	}
	d.Diagram = diagram(spec, analysis)
	var used []string
	if theory.Verdict == bounds.Incorrect {
		used = append(used, theory.Stuck)
	}
	for _, b := range r.Bounds {
		used = append(used, b.Derivation.States...)
	}
	for i, name := range used {
		if s, err := analysis.Automaton().Lookup(name); err == nil && slices.Index(used, name) == i {
			d.Witnesses = append(d.Witnesses, *witnessOf(analysis, s))
		}
	}
	return d
}
