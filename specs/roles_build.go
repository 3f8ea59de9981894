package specs

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/specs/internal/growth"
)

// fieldRange is a field's range at one n, both ends included.
type fieldRange struct {
	low, high *big.Int
	// order is how the number of its values grows with n, if that is derived.
	order   growth.Order
	derived bool
}

func (e fieldRange) size() *big.Int {
	size := new(big.Int).Sub(e.high, e.low)
	return size.Add(size, big.NewInt(1))
}

// rangeAt evaluates a field's range.
func (f field) rangeAt(cs constants) (fieldRange, *Diagnostic) {
	lowEnd, highEnd := cs.evaluate(f.low), cs.evaluate(f.high)
	low, high := lowEnd.value.Settle(), highEnd.value.Settle()
	fault := func(problem string) (fieldRange, *Diagnostic) {
		return fieldRange{}, new(f.low.errorf("range", "field %s ranges over %s..%s%s; %s", f.name, low.Rough(), high.Rough(), cs.inputs(f.low, f.high), problem))
	}
	if !low.IsWhole() || !high.IsWhole() {
		return fault("a range takes whole numbers, so round with ceil or floor")
	}
	if low.Compare(high).Is(1) {
		return fault("the range is empty, so raise its upper end (max(a, b) helps at small n)")
	}
	if low.Assumed() {
		cs.ties.add(f.low)
	}
	if high.Assumed() {
		cs.ties.add(f.high)
	}
	e := fieldRange{low: low.Exact().Num(), high: high.Exact().Num()}
	e.order, e.derived = growth.Width(lowEnd.growth, highEnd.growth)
	return e, nil
}

// buildRoles sizes the roles, and compiles them if their states fit a word.
func (p *Protocol) buildRoles() error {
	form := p.Spec.roles
	ranges, faults := form.ranges(p.constants)
	startRules := mapped(p.Spec.start, func(x extra) rule { return x.rule })
	for _, f := range append(form.formulas(), formulasOf(startRules)...) {
		p.noteReads(f)
	}
	coins, coinFaults := p.buildCoins()
	faults = append(faults, coinFaults...)
	if faults != nil {
		return faults.tidy()
	}
	p.measure(ranges)
	p.AlwaysInitiates = !slices.ContainsFunc(form.roles, (*role).mayListen)

	// A word must have room for a face: a state, a belief and a flag.
	if !p.Declared.IsUint64() || p.Declared.Uint64() > limit.Numbered.Default {
		return nil
	}
	m, err := compile(form, ranges, p.constants, coins, p.Model)
	if err != nil {
		return err
	}
	if err := m.compileStarts(startRules); err != nil {
		return err
	}
	p.machine = m
	if slices.ContainsFunc(m.roles, packedRole.readsCoins) {
		p.machine = &randomMachine{roleMachine: m}
	}
	return nil
}

// mayListen is false only if initiates is a nonzero literal.
func (ro *role) mayListen() bool {
	literal := ro.initiates.tree.Value.Sign()
	return !literal.Defined() || literal.Is(0)
}

// noteReads records what a formula of the automaton depends on.
func (p *Protocol) noteReads(f *formula) {
	n, eps := p.constants.reads(f)
	p.DependsOnN = p.DependsOnN || n
	p.readsEps = p.readsEps || eps
}

// ranges evaluates the ranges, by role and field.
func (form *roleForm) ranges(cs constants) (ranges [][]fieldRange, faults Diagnostics) {
	ranges = make([][]fieldRange, len(form.roles))
	for i, ro := range form.roles {
		for _, f := range ro.fields {
			e, fault := f.rangeAt(cs)
			if fault != nil {
				faults = append(faults, *fault)
			}
			ranges[i] = append(ranges[i], e)
		}
	}
	return ranges, faults
}

// measure finds the declared size, how it grows, and the time that the counters need.
func (p *Protocol) measure(ranges [][]fieldRange) {
	p.Declared = new(big.Int)
	largest := growth.Flat()
	for i, ro := range p.Spec.roles.roles {
		size := big.NewInt(1)
		order := growth.Flat()
		longest := 0.0
		for j, e := range ranges[i] {
			size.Mul(size, e.size())
			order = order.Times(e.order)
			longest = max(longest, reals.BigInt(e.size()).Float64()-1)
			_, fits := order.Rounded()
			if (!e.derived || !fits) && p.Underived == "" {
				f := ro.fields[j]
				p.Underived = fmt.Sprintf("%s.%s: %s..%s", ro.name, f.name, f.low.text, f.high.text)
			}
		}
		p.Declared.Add(p.Declared, size)
		p.MaxTime += float64(timePerValue * min(longest, maxTimedValues))
		largest = growth.Larger(largest, order)
	}
	p.Growth, _ = largest.Rounded() // if it does not fit, Underived is set
}

// formulas lists the formulas that define the automaton, except those of the coins.
func (form *roleForm) formulas() []*formula {
	all := formulasOf(form.initial)
	for _, ro := range form.roles {
		all = append(all, ro.belief, ro.initiates)
		for _, f := range ro.fields {
			all = append(all, f.low, f.high)
		}
		all = append(all, formulasOf(slices.Concat(ro.rules[:]...))...)
	}
	return all
}

func formulasOf(rules []rule) (all []*formula) {
	for _, ru := range rules {
		all = append(all, ru.when)
		all = append(all, ru.set...)
	}
	return slices.DeleteFunc(all, func(f *formula) bool { return f == nil })
}
