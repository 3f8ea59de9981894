package specs

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// Settings choose one protocol from the family that a spec describes.
type Settings struct {
	// N and Eps are what expressions read as n and eps. Eps is read as its shortest decimal, or as the simple fraction
	// that rounds to it: 0.1 is 1/10, and 1.0/6 is 1/6.
	N, Eps float64
	// ExactN and ExactEps, if set, replace them, for values that a float cannot hold.
	ExactN   *big.Int
	ExactEps *big.Rat
	// EpsVaries says that Eps is not the same at every n.
	EpsVaries bool
	// Model, if set, replaces the spec's.
	Model  automaton.Model
	Preset string
	// Set gives params new expressions. It overrides the preset.
	Set map[string]string
}

func (set Settings) n() reals.Real {
	if set.ExactN != nil {
		return reals.BigInt(set.ExactN)
	}
	return reals.Float(set.N)
}

// eps returns the exact value of eps, or nil if it is not a number.
func (set Settings) eps() *big.Rat {
	if set.ExactEps != nil {
		return set.ExactEps
	}
	return reals.Meant(set.Eps)
}

// Protocol is a spec at one n.
type Protocol struct {
	automaton.Family
	Spec *Spec
	// Params are the floats nearest to the spec's params. [Protocol.Premises] has all digits.
	Params map[string]float64
	// MaxTime is a time limit that is long enough for a run of this protocol.
	MaxTime float64

	machine   machine // nil when the states do not fit a machine word
	table     *table  // the machine's, in table form
	constants constants
	settings  Settings
	// readsEps is set if the automaton or its goal depends on eps.
	readsEps bool
	// startReadsN and shareReadsN say why ConditionsDependOnN is set.
	startReadsN, shareReadsN bool
	// startNodes has the number of nodes of each entry of start.
	startNodes []*big.Int
	goal       automaton.Goal
}

type machine interface {
	automaton.Conditioned
	ruletext.Rules
	startState(entry int) automaton.State
	setConditions(automaton.Conditions)
}

// Automaton returns the protocol's automaton. It fails only when the declared
// states are too many to number.
func (p *Protocol) Automaton() (automaton.Automaton, error) {
	if p.machine == nil {
		return nil, limit.Numbered.Refuse(fmt.Sprintf("%s declares %s states", p.Spec.Name, numeral.Big(p.Declared)), 0, 0)
	}
	return p.machine, nil
}

// Matching lists the rules, as indexes into Spec.Rules, that match an event.
// The first of them applies. With chance, this is for the event's first toss.
func (p *Protocol) Matching(s automaton.State, side automaton.Side, partner automaton.State) []int {
	if side == automaton.Responder && p.Spec.IsTable() {
		s, side, partner = partner, automaton.Caller, s
	}
	return p.machine.Matching(s, side, partner, 0)
}

// Build makes the protocol for the settings. A fault of the spec is reported as
// [Diagnostics], and a fault of the settings as a plain error.
func (s *Spec) Build(set Settings) (*Protocol, error) {
	p := &Protocol{Spec: s, Params: map[string]float64{}, settings: set}
	p.Model = cmp.Or(set.Model, s.Model)
	if p.Model != automaton.Async && p.Model != automaton.Sync {
		return nil, fmt.Errorf("there is no model %s; use async or sync", p.Model)
	}
	if set.eps() == nil {
		return nil, fmt.Errorf("eps cannot be %g; make it from 0 to 0.5", set.Eps)
	}
	p.N = set.n().Float64()
	p.MaxTime = baseTime + float64(timePerDoubling*math.Ceil(portable.Log2(p.N)))

	var err error
	p.constants, err = s.constants(set)
	if err != nil {
		return nil, err
	}
	for _, name := range s.Params() {
		p.Params[name] = p.constants.named[name].value.Float64()
	}
	buildRules := p.buildRoles
	if s.table != nil {
		buildRules = p.buildTable
	}
	if err := buildRules(); err != nil {
		return nil, err
	}
	if err := p.buildConditions(); err != nil {
		return nil, err
	}
	if err := p.raiseMaxTime(); err != nil {
		return nil, err
	}
	return p, nil
}

// The default time limit is ample for a protocol that takes logarithmic time, and lets a counter run through its range
// a few times.
const (
	baseTime        = 1000
	timePerDoubling = 100
	timePerValue    = 4
	// maxTimedValues keeps a field of 2^53 values from making the limit endless.
	maxTimedValues = 1e6
)

// raiseMaxTime applies the spec's max_time, if it has one.
func (p *Protocol) raiseMaxTime() error {
	f := p.Spec.maxTime
	if f == nil {
		return nil
	}
	// A tie here changes no rule, so it is not logged.
	cs := constants{named: p.constants.named}
	time := cs.evaluate(f).value.Float64()
	if !(time > 0) || math.IsInf(time, 0) {
		return Diagnostics{f.errorf("param", "max_time = %s is not a positive number%s; change the expression", f.text, cs.inputs(f))}
	}
	p.MaxTime = max(p.MaxTime, math.Ceil(time))
	return nil
}

func (p *Protocol) buildTable() error {
	t := *p.Spec.table
	t.model = p.Model
	t.starts = mapped(p.Spec.start, func(x extra) automaton.State { return x.state })
	if slices.ContainsFunc(t.lines, func(l *line) bool { return l.formula != nil }) {
		if err := p.rebuildOutcomes(&t); err != nil {
			return err
		}
	}
	p.Declared = new(big.Int).SetUint64(t.Size())
	p.AlwaysInitiates = !slices.ContainsFunc(t.traits, func(t automaton.Traits) bool { return !t.Initiates })
	p.table, p.machine = &t, &t
	if t.random() {
		p.Chance = true
		p.machine = randomTable{&t}
	}
	return nil
}
