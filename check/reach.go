package check

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/witness"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Reach is the sets of an automaton. Sets is nil if they were left out.
type Reach struct {
	Declared *big.Int `json:"declared"`
	*Sets
}

// Sets describes the reachable states.
type Sets struct {
	Reachable int `json:"reachable"`
	Depth     int `json:"depth"`
	Period    int `json:"period"`
	// IdleGap is nil if a node can stay idle for any time.
	IdleGap *int          `json:"idle_gap"`
	Sizes   []int         `json:"sizes"`
	Counts  Counts        `json:"counts"`
	Roles   []RoleSummary `json:"roles"`
	// Names is nil above 200 reachable states, unless Options.Full is set.
	*Names
}

// Counts are numbers of reachable states.
type Counts struct {
	Passive  int `json:"passive"`
	Aware    int `json:"aware"`
	Terminal int `json:"terminal"`
	// Stuck is by the bit that a state cannot reach.
	Stuck [2]int `json:"stuck"`
}

// Names lists states, sorted bytewise.
type Names struct {
	Levels   [][]string  `json:"sets"`
	Passive  []string    `json:"passive"`
	Aware    []string    `json:"aware"`
	Terminal []string    `json:"terminal"`
	Stuck    [2][]string `json:"stuck"`
}

// RoleSummary is the reachable states of one role, or one state of a table.
type RoleSummary struct {
	Name      string `json:"name"`
	Reachable int    `json:"reachable"`
	Counts
	// Example is a state of the role's first level, Level.
	Example string `json:"example"`
	Level   int    `json:"level"`
}

// ReachResult is the result of [Analyze].
type ReachResult struct {
	Header
	Reach
	Why     *Witness `json:"why,omitempty"`
	Diagram *Diagram `json:"diagram,omitempty"`
}

// Analyze computes the sets alone. If why names a state, a role or some fields,
// the result explains the first such state, or why there is none; with Options.Details it has the diagram.
func Analyze(ctx context.Context, spec *specs.Spec, o Options, why string) (*ReachResult, error) {
	j, err := newJob(spec, o)
	if err != nil {
		return nil, err
	}
	var q *witness.Inquiry
	if a, tooLarge := j.protocol.Automaton(); tooLarge == nil && why != "" {
		if q, err = witness.NewInquiry(spec, a, why); err != nil {
			return nil, option.Errorf("--why: %w", err)
		}
	}
	analysis, err := j.analyze(ctx, nil)
	if err != nil {
		return nil, err
	}
	r := &ReachResult{Header: j.Header}
	if q != nil {
		if r.Why, err = j.answer(ctx, q, analysis); err != nil {
			return nil, err
		}
	}
	if o.Details {
		r.Diagram = diagram(spec, analysis)
	}
	r.Reach, err = j.summarize(analysis)
	return r, err
}

func (j *job) reachOptions() reach.Options {
	return reach.Options{MaxStates: j.opts.MaxStates, MaxSteps: j.opts.MaxSteps, MaxSetSizes: j.opts.MaxSetSizes}
}

func (j *job) analyze(ctx context.Context, visit func(automaton.State, automaton.Side, automaton.State)) (*reach.Analysis, error) {
	opts := j.reachOptions()
	if err := opts.Fits(j.protocol.Family); err != nil {
		return nil, err
	}
	a, err := j.protocol.Automaton()
	if err != nil {
		return nil, err
	}
	opts.Visit = visit
	analysis, err := reach.Analyze(ctx, a, opts)
	var d specs.Diagnostic
	if fault := new(reach.Fault); errors.As(err, &fault) && errors.As(err, &d) {
		d.Notes = witness.Arises(a, fault.State, fault.Origin)
		if fault.PartnerOrigin != nil {
			d.Notes = append(d.Notes, witness.Arises(a, fault.Partner, fault.PartnerOrigin)...)
		}
		return nil, specs.Diagnostics{d}
	}
	return analysis, err
}

// explain gives a fault that a run met the steps by which its state arises, if
// the automaton is small enough to find them.
func (j *job) explain(ctx context.Context, err error) error {
	var met specs.Diagnostic
	if !errors.As(err, &met) {
		return err
	}
	var explained specs.Diagnostics
	if _, err := j.analyze(ctx, nil); errors.As(err, &explained) {
		return explained
	}
	return specs.Diagnostics{met}
}

func (c *Counts) add(f reach.Facts) {
	for _, k := range [...]struct {
		kind  reach.Kind
		count *int
	}{{reach.Passive, &c.Passive}, {reach.Aware, &c.Aware}, {reach.Terminal, &c.Terminal}, {reach.Stuck(0), &c.Stuck[0]}, {reach.Stuck(1), &c.Stuck[1]}} {
		if f.Is(k.kind) {
			*k.count++
		}
	}
}

// byRole summarises the reachable roles, by their number.
func byRole(r *reach.Analysis) (roles []RoleSummary, total Counts) {
	a := r.Automaton()
	roles = make([]RoleSummary, len(a.Roles()))
	for f := range r.States() {
		role := &roles[f.Role]
		if role.Reachable++; role.Reachable == 1 {
			role.Name, role.Example, role.Level = a.Roles()[f.Role], a.Name(f.State), f.Level
		}
		role.add(f)
		total.add(f)
	}
	return roles, total
}

func (j *job) summarize(r *reach.Analysis) (Reach, error) {
	const mostListed = 200
	mostNames := int(limit.Listed.Default)
	s := &Sets{Reachable: r.Reachable(), Depth: r.Depth, Period: r.Period, Sizes: r.Sizes}
	if gap := r.IdleGap; gap >= 0 {
		s.IdleGap = &gap
	}
	s.Roles, s.Counts = byRole(r)
	s.Roles = slices.DeleteFunc(s.Roles, func(role RoleSummary) bool { return role.Reachable == 0 })
	names := 0
	for _, size := range r.Sizes {
		names += size
	}
	switch {
	case names > mostNames && j.opts.Full:
		return Reach{}, limit.Listed.Refuse("the sets hold "+numeral.Int(names)+" names in all", 0, 0)
	case names <= mostNames && (j.opts.Full || s.Reachable <= mostListed):
		s.Names = listNames(r)
	}
	return Reach{j.protocol.Declared, s}, nil
}

func listNames(r *reach.Analysis) *Names {
	name := map[automaton.State]string{}
	for f := range r.States() {
		name[f.State] = r.Automaton().Name(f.State)
	}
	having := func(kind reach.Kind) []string {
		list := []string{}
		for f := range r.States() {
			if f.Is(kind) {
				list = append(list, name[f.State])
			}
		}
		slices.Sort(list)
		return list
	}
	n := &Names{Passive: having(reach.Passive), Aware: having(reach.Aware), Terminal: having(reach.Terminal),
		Stuck: [2][]string{having(reach.Stuck(0)), having(reach.Stuck(1))}, Levels: make([][]string, r.Depth+1)}
	for k := range n.Levels {
		for f := range r.Set(k) {
			n.Levels[k] = append(n.Levels[k], name[f.State])
		}
		slices.Sort(n.Levels[k])
	}
	return n
}
