package specs

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/expr"
	"github.com/popbound/popbound/internal/growth"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/portable"
	"github.com/popbound/popbound/internal/source"
	"github.com/popbound/popbound/internal/words"
)

// Settings choose one automaton of a spec's family.
type Settings struct {
	N, Eps float64
	// EpsVaries says that Eps is not the same at every n.
	EpsVaries bool
	// Model, if set, replaces the spec's.
	Model  automaton.Model
	Preset string
	// Set gives params new expressions. It wins over the preset.
	Set map[string]string
}

// Protocol is a spec at one n.
type Protocol struct {
	automaton.Family
	Spec *Spec
	// Params are the values of the spec's params.
	Params map[string]float64
	// MaxTime is a time limit that leaves room for a run of this protocol.
	MaxTime float64

	machine machine // nil when the states do not fit a machine word
}

type machine interface {
	automaton.Automaton
	source.Rules
}

// Automaton returns the protocol's automaton. It fails only when the declared
// states are too many to number.
func (p *Protocol) Automaton() (automaton.Automaton, error) {
	if p.machine == nil {
		return nil, limit.Numbered.Refuse(fmt.Sprintf("%s declares %s states", p.Spec.Name, words.Big(p.Declared)), 0, 0)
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
	p := &Protocol{Spec: s, Params: map[string]float64{}, MaxTime: 1000 + float64(100*math.Ceil(portable.Log2(set.N)))}
	p.Model, p.N = cmp.Or(set.Model, s.Model), set.N
	if p.Model != automaton.Async && p.Model != automaton.Sync {
		return nil, fmt.Errorf("there is no model %s; use async or sync", p.Model)
	}
	cs, err := s.constants(set)
	if err != nil {
		return nil, err
	}
	for _, name := range s.Params() {
		p.Params[name] = cs[name].value
	}
	if s.table != nil {
		t := *s.table
		t.model = p.Model
		p.machine, p.Declared = &t, new(big.Int).SetUint64(t.Size())
		if p.Chance = t.random(); p.Chance {
			p.machine = randomTable{&t}
		}
		p.AlwaysInitiates = !slices.ContainsFunc(t.traits, func(t automaton.Traits) bool { return !t.Initiates })
	} else if err := p.buildRoles(cs); err != nil {
		return nil, err
	}
	if f := s.maxTime; f != nil {
		t := cs.evaluate(f).value
		if !(t > 0) || math.IsInf(t, 0) {
			return nil, Diagnostics{f.errorf("param", "max_time = %s is not a positive number%s; change the expression", f.text, cs.inputs(f))}
		}
		p.MaxTime = max(p.MaxTime, math.Ceil(t))
	}
	return p, nil
}

// bounds evaluates a field's range.
func (f field) bounds(cs constants) (low, high constant, fault *Diagnostic) {
	low, high = cs.evaluate(f.low), cs.evaluate(f.high)
	low.value, high.value = expr.Snap(low.value), expr.Snap(high.value)
	var problem string
	switch {
	case !whole(low.value) || !whole(high.value):
		problem = "a range takes whole numbers, so round with ceil or floor"
	case low.value > high.value:
		problem = "the range is empty, so raise its upper end (max(a, b) helps at small n)"
	default:
		return low, high, nil
	}
	d := f.low.errorf("range", "field %s ranges over %s..%s%s; %s",
		f.name, words.Round(low.value, 7), words.Round(high.value, 7), cs.inputs(f.low, f.high), problem)
	return low, high, &d
}

func whole(x float64) bool { return x == math.Trunc(x) && !math.IsInf(x, 0) }

// buildRoles sizes the roles, and compiles them if their states fit a word.
func (p *Protocol) buildRoles(cs constants) error {
	var faults Diagnostics
	form := p.Spec.roles
	ranges := make([][]interval, len(form.roles))
	p.Declared = new(big.Int)
	for i, ro := range form.roles {
		size, order, longest := big.NewInt(1), automaton.Order{}, 0.0
		for _, f := range ro.fields {
			low, high, fault := f.bounds(cs)
			if fault != nil {
				faults = append(faults, *fault)
				continue
			}
			ranges[i] = append(ranges[i], interval{low.value, high.value})
			longest = max(longest, high.value-low.value)
			size.Mul(size, ranges[i][len(ranges[i])-1].size())
			o, derived := growth.Width(low.growth, high.growth)
			if !derived && p.Underived == "" {
				p.Underived = fmt.Sprintf("%s.%s: %s..%s", ro.name, f.name, f.low.text, f.high.text)
			}
			for j := range o {
				order[j] += o[j]
			}
		}
		p.Declared.Add(p.Declared, size)
		// A counter needs time to run through its range.
		p.MaxTime += float64(4 * min(longest, 1e6))
		if order.Compare(p.Growth) > 0 {
			p.Growth = order
		}
	}
	p.DependsOnN = form.readsN(cs)
	coins, coinFaults := p.buildCoins(cs)
	if faults = append(faults, coinFaults...); faults != nil {
		return faults.tidy()
	}
	p.AlwaysInitiates = !slices.ContainsFunc(form.roles, func(ro *role) bool { return ro.initiates.tree.Op != expr.Number || ro.initiates.tree.Value == 0 })
	// A word must have room for a face: a state, a belief and a flag.
	if !p.Declared.IsUint64() || p.Declared.Uint64() > limit.Numbered.Default {
		return nil
	}
	m, err := compile(form, ranges, cs, coins, p.Model)
	if err != nil {
		return err
	}
	if p.machine = m; slices.ContainsFunc(m.roles, func(ro packedRole) bool { return ro.coins != [3]uint64{} }) {
		p.machine = &tossingMachine{roleMachine: m}
	}
	return nil
}

type interval struct{ low, high float64 }

func (r interval) size() *big.Int {
	low, _ := big.NewFloat(r.low).Int(nil)
	high, _ := big.NewFloat(r.high).Int(nil)
	return high.Sub(high, low).Add(high, big.NewInt(1))
}

func (form *roleForm) readsN(cs constants) (reads bool) {
	note := func(formulas ...*formula) {
		for _, f := range formulas {
			reads = reads || f != nil && cs.readsN(f)
		}
	}
	noteRules := func(rules []rule) {
		for _, ru := range rules {
			note(ru.when)
			note(ru.set...)
		}
	}
	noteRules(form.initial)
	for _, ro := range form.roles {
		note(ro.belief, ro.initiates)
		for _, f := range ro.fields {
			note(f.low, f.high)
		}
		for _, rules := range ro.rules {
			noteRules(rules)
		}
	}
	return reads
}
