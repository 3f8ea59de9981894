package check

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check/internal/witness"
	"github.com/popbound/popbound/internal/text/numeral"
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
	inquiry, err := j.inquiry(why)
	if err != nil {
		return nil, err
	}
	analysis, err := j.analyze(ctx, nil)
	if err != nil {
		return nil, err
	}
	r := &ReachResult{Header: j.Header}
	if inquiry != nil {
		r.Why, err = j.answer(ctx, inquiry, analysis)
		if err != nil {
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
	if limit.IsInBrowser(ctx) {
		opts = reach.Options{MaxStates: limit.BrowserStates.Default, MaxSteps: limit.BrowserSteps.Default, MaxSetSizes: limit.BrowserSets.Default}
	}
	if err := opts.Fits(j.protocol.Family); err != nil {
		return nil, err
	}
	a, err := j.protocol.Automaton()
	if err != nil {
		return nil, err
	}
	opts.Visit = visit
	analysis, err := reach.Analyze(ctx, a, opts)
	return analysis, withOrigins(err, a)
}

// withOrigins adds to a fault of the spec the steps by which its states arise. It returns any other error unchanged.
func withOrigins(err error, a automaton.Automaton) error {
	var fault *reach.Fault
	if !errors.As(err, &fault) {
		return err
	}
	var d specs.Diagnostic
	if !errors.As(err, &d) {
		return err
	}
	d.Notes = witness.Arises(a, fault.State, fault.Origin)
	if fault.PartnerOrigin != nil {
		d.Notes = append(d.Notes, witness.Arises(a, fault.Partner, fault.PartnerOrigin)...)
	}
	if fault.PartnerOrigin != nil && mayBeAlone(a, fault.State) && mayBeAlone(a, fault.Partner) {
		d.Notes = append(d.Notes, "the sets ignore how many nodes there are, so a lone node of start meets its like; keep the rule from that partner with peer")
	}
	return specs.Diagnostics{d}
}

// mayBeAlone reports whether a state has the role of a single node of the start.
func mayBeAlone(a automaton.Automaton, s automaton.State) bool {
	roleOf := func(s automaton.State) int {
		traits, _ := a.Traits(s) // the role is right even with a fault
		return traits.Role
	}
	return slices.ContainsFunc(automaton.ConditionsOf(a).Start, func(extra automaton.Extra) bool {
		return extra.Nodes.Cmp(big.NewInt(1)) == 0 && roleOf(extra.State) == roleOf(s)
	})
}

// explain takes a fault of the spec that a run has met, and adds the steps by which the faulty
// state arises, if the automaton is small enough to find them.
func (j *job) explain(ctx context.Context, err error) error {
	var met specs.Diagnostic
	if !errors.As(err, &met) {
		return err
	}
	_, err = j.analyze(ctx, nil)
	var explained specs.Diagnostics
	if errors.As(err, &explained) {
		return explained
	}
	return specs.Diagnostics{met}
}

func (c *Counts) add(f reach.Facts) {
	if f.Is(reach.Passive) {
		c.Passive++
	}
	if f.Is(reach.Aware) {
		c.Aware++
	}
	if f.Is(reach.Terminal) {
		c.Terminal++
	}
	if f.Is(reach.Stuck(0)) {
		c.Stuck[0]++
	}
	if f.Is(reach.Stuck(1)) {
		c.Stuck[1]++
	}
}

// byRole summarises the reachable roles, by their number.
func byRole(r *reach.Analysis) (roles []RoleSummary, total Counts) {
	a := r.Automaton()
	roles = make([]RoleSummary, len(a.Roles()))
	for f := range r.States() {
		role := &roles[f.Role]
		if role.Reachable == 0 { // states come by level, so this one is of the role's first
			role.Name = a.Roles()[f.Role]
			role.Example = a.Name(f.State)
			role.Level = f.Level
		}
		role.Reachable++
		role.add(f)
		total.add(f)
	}
	return roles, total
}

func (j *job) summarize(r *reach.Analysis) (Reach, error) {
	s := &Sets{Reachable: r.Reachable(), Depth: r.Depth, Period: r.Period, Sizes: r.Sizes}
	if gap := r.IdleGap; gap >= 0 {
		s.IdleGap = &gap
	}
	s.Roles, s.Counts = byRole(r)
	s.Roles = slices.DeleteFunc(s.Roles, func(role RoleSummary) bool { return role.Reachable == 0 })
	names, err := j.names(r)
	if err != nil {
		return Reach{}, err
	}
	s.Names = names
	return Reach{Declared: j.protocol.Declared, Sets: s}, nil
}

// maxListed is the number of reachable states up to which a result names them without Options.Full. More would bury the rest of it.
const maxListed = 200

// names lists the states if they are few, or if Options.Full asks for it. Otherwise it is nil.
func (j *job) names(r *reach.Analysis) (*Names, error) {
	total := 0
	for _, size := range r.Sizes {
		total += size
	}
	fits := total <= int(limit.Listed.Default)
	if j.opts.Full {
		if !fits {
			return nil, limit.Listed.Refuse("the sets hold "+numeral.Int(total)+" names in all", 0, 0)
		}
		return listNames(r), nil
	}
	if fits && r.Reachable() <= maxListed {
		return listNames(r), nil
	}
	return nil, nil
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
	n := &Names{
		Levels:   make([][]string, r.Depth+1),
		Passive:  having(reach.Passive),
		Aware:    having(reach.Aware),
		Terminal: having(reach.Terminal),
		Stuck:    [2][]string{having(reach.Stuck(0)), having(reach.Stuck(1))},
	}
	for k := range n.Levels {
		for f := range r.Set(k) {
			n.Levels[k] = append(n.Levels[k], name[f.State])
		}
		slices.Sort(n.Levels[k])
	}
	return n
}
