package specs

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// NoInput is the Check of the [Diagnostic] for a start that leaves no node with an input.
const NoInput = "no-input"

// Aside returns the number of nodes that start without an input. It ignores the eps of the settings, so it can be
// called before the inputs, which determine the default eps, are chosen.
func (s *Spec) Aside(set Settings) (*big.Int, error) {
	if len(s.start) == 0 {
		return new(big.Int), nil
	}
	set.ExactEps = new(big.Rat)
	cs, _, err := s.evaluateParams(set)
	if err != nil {
		return nil, err
	}
	_, aside, err := s.startNodes(cs)
	return aside, err
}

// startNodes evaluates the nodes of each entry of start, and their sum. At least one node must be left.
func (s *Spec) startNodes(cs constants) (nodes []*big.Int, sum *big.Int, err error) {
	sum = new(big.Int)
	n := cs.named["n"].value
	for _, x := range s.start {
		k, fault := x.nodesAt(cs)
		if fault != nil {
			return nil, nil, Diagnostics{*fault}
		}
		nodes = append(nodes, k)
		sum.Add(sum, k)
		if reals.BigInt(sum).Compare(n).Is(-1) {
			continue
		}
		return nil, nil, Diagnostics{x.nodes.errorf(NoInput, "start sets aside %s, which leaves none of n = %s to have an input; raise n, or lower nodes",
			words.Noun(numeral.Big(sum), "node"), n.Rough())}
	}
	return nodes, sum, nil
}

func (x extra) nodesAt(cs constants) (*big.Int, *Diagnostic) {
	c := cs.evaluate(x.nodes)
	value := c.value.Settle()
	fault := func(problem string) (*big.Int, *Diagnostic) {
		return nil, new(x.nodes.errorf("start", "nodes is %s%s; %s", value.Rough(), cs.inputs(x.nodes), problem))
	}
	switch {
	case c.readsEps:
		return nil, new(x.nodes.errorf("start", "nodes reads eps, whose default follows the inputs, and those divide what start leaves; read a param of its own"))
	case !value.IsWhole():
		return fault("it takes a whole number, so write a share as ceil(0.05 * n)")
	case value.Sign().Is(-1):
		return fault("make it at least 0")
	}
	if value.Assumed() {
		cs.ties.add(x.nodes)
	}
	return value.Exact().Num(), nil
}

// buildConditions evaluates the start and the goal. It gives them to the machine, if there is one.
func (p *Protocol) buildConditions() (err error) {
	s := p.Spec
	p.startNodes, _, err = s.startNodes(p.constants)
	if err != nil {
		return err
	}
	p.goal = s.goal.Goal
	if p.goal.Share, err = p.share(); err != nil {
		return err
	}
	for _, x := range s.start {
		readsN, _ := p.constants.reads(x.nodes)
		p.startReadsN = p.startReadsN || readsN
	}
	p.ConditionsDependOnN = p.startReadsN || p.shareReadsN
	p.Departure = p.departure()
	if p.machine == nil {
		return nil
	}
	conditions := automaton.Conditions{Goal: p.goal}
	for i, nodes := range p.startNodes {
		if nodes.Sign() > 0 {
			conditions.Start = append(conditions.Start, automaton.Extra{State: p.machine.startState(i), Nodes: nodes})
		}
	}
	p.machine.setConditions(conditions)
	return p.checkSomeNodeIsCounted([2]bool{true, true})
}

// HowToFixConditions says, as a clause, how to make the start and the goal independent of n. It is "" if they are.
func (p *Protocol) HowToFixConditions() string {
	var fixes []string
	if p.startReadsN {
		fixes = append(fixes, "give start a constant number of nodes")
	}
	if p.shareReadsN {
		fixes = append(fixes, "give the goal a constant share")
	}
	return words.Join(fixes, "and")
}

// share returns the goal's share of the nodes, or nil if that is 1.
func (p *Protocol) share() (*big.Rat, error) {
	f := p.Spec.goal.share
	if f == nil {
		return nil, nil
	}
	c := p.constants.evaluate(f)
	p.shareReadsN = c.readsN
	p.readsEps = p.readsEps || c.readsEps
	fault := func(fix string) (*big.Rat, error) {
		return nil, Diagnostics{f.errorf("goal", "share is %s%s; %s", c.value.Rough(), p.constants.inputs(f), fix)}
	}
	share := c.value.Exact()
	switch {
	case !c.value.Defined():
		return fault(guardFix)
	case share == nil:
		return fault("it must be a fraction to be exact, so round it, as in floor(1000 * x) / 1000")
	case share.Cmp(big.NewRat(1, 2)) <= 0 || share.Cmp(big.NewRat(1, 1)) > 0:
		return fault("make it above 0.5, so that only one bit can have it, and at most 1")
	case share.IsInt():
		return nil, nil
	}
	return share, nil
}

// departure returns the value of automaton.Family.Departure: how the start or the goal differs from the default.
func (p *Protocol) departure() string {
	g := p.goal
	switch {
	case slices.ContainsFunc(p.startNodes, func(nodes *big.Int) bool { return nodes.Sign() > 0 }):
		return "the spec starts nodes without an input"
	case cmp.Or(g.Winner, automaton.MajorityWins) != automaton.MajorityWins:
		return "the goal's winner is not the majority"
	case g.Exempt != nil:
		return "the goal does not count every node"
	case len(p.Spec.start) > 0:
		return "the spec has a start, though that is empty here"
	case g.Share != nil || p.ConditionsDependOnN:
		return "the goal asks only for a share of the nodes"
	case g.Once:
		return "the goal need only be met once"
	}
	return ""
}

// CheckInputs returns [Diagnostics] if, with these numbers of nodes on each input, the goal would count no node at the
// start. Such a goal would be met before anything happens.
func (p *Protocol) CheckInputs(zeros, ones *big.Int) error {
	if p.machine == nil {
		return nil
	}
	return p.checkSomeNodeIsCounted([2]bool{zeros.Sign() > 0, ones.Sign() > 0})
}

func (p *Protocol) checkSomeNodeIsCounted(present [2]bool) error {
	if p.goal.Exempt == nil {
		return nil
	}
	var states []automaton.State
	for bit := range present {
		if present[bit] {
			states = append(states, p.machine.Initial(bit))
		}
	}
	for _, x := range p.machine.Conditions().Start {
		states = append(states, x.State)
	}
	var names []string
	for _, state := range states {
		traits, _ := p.machine.Traits(state) // a fault is for the analysis to report, and leaves the role right
		if !slices.Contains(p.goal.Exempt, traits.Role) {
			return nil
		}
		if name := p.Spec.Roles[traits.Role].Name; !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	fix := "take a " + p.Spec.roleWord() + " off the list"
	if present[0] != present[1] {
		fix = "all inputs are alike here, so lower p, or " + fix
	}
	return Diagnostics{p.Spec.goal.exemptAt.errorf("goal", "exempt leaves nobody to count, as every node starts in %s; %s", words.Join(names, "or"), fix)}
}

// startAndGoal holds the start and the goal, for both forms of machine.
type startAndGoal struct {
	conditions automaton.Conditions
	// starts has the state of each entry of start.
	starts []automaton.State
}

func (s *startAndGoal) Conditions() automaton.Conditions     { return s.conditions }
func (s *startAndGoal) setConditions(c automaton.Conditions) { s.conditions = c }
func (s *startAndGoal) startState(entry int) automaton.State { return s.starts[entry] }
