package check

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/specs"
)

// provable says why the spec has no one automaton to prove things of, or nil.
func (j *job) provable(ctx context.Context) error {
	switch {
	case j.isFixedAsync():
		return nil
	case j.protocol.Model == automaton.Sync:
		return fmt.Errorf("%s is sync, and proofs for every n are for the async model; exact --up-to N decides small n", j.Spec.Name)
	}
	return fmt.Errorf("%s depends on n, and a proof for every n needs one automaton; %s", j.Spec.Name, j.howToFix(ctx))
}

// howToFix says how a family becomes one automaton. It names only flags that it has tried.
func (j *job) howToFix(ctx context.Context) string {
	names := slices.Sorted(maps.Keys(j.Params))
	if j.withFixed(names, j.Params) == nil {
		if j.settings.EpsVaries {
			return "a rule, range or coin reads n itself, or an eps that follows --lead; replace n there by a param, and give --eps"
		}
		return "a rule, range or coin reads n itself, which no --set can change; replace n there by a param"
	}
	// Keep only the params that have to be fixed.
	for _, name := range slices.Clone(names) {
		others := slices.DeleteFunc(slices.Clone(names), func(other string) bool { return other == name })
		if j.withFixed(others, j.Params) != nil {
			names = others
		}
	}
	// At this n the states may be too many for a proof, and at a smaller one not.
	for _, n := range []*big.Int{j.opts.N, big.NewInt(1000), big.NewInt(100), big.NewInt(10), big.NewInt(4)} {
		if n.Cmp(j.opts.N) > 0 {
			continue
		}
		settings := j.settings
		settings.ExactN = n
		smaller, err := j.protocol.Spec.Build(settings)
		if err != nil || !j.fitsProof(ctx, j.withFixed(names, smaller.Params)) {
			continue
		}
		var flags []string
		for _, name := range names {
			flags = append(flags, "--set", name+"="+allDigits(smaller.Params[name]))
		}
		return fmt.Sprintf("fix the params that read n, as in %s (as they are at n = %s)", words.Shell(flags...), numeral.Big(n))
	}
	return fmt.Sprintf("fix %s with --set, at values that leave at most %s", words.Join(names, "and"), words.Count(limit.ProofStates.Default, "reachable state"))
}

// withFixed builds the spec with some params set to numbers. It returns nil unless that is one automaton for every n.
func (j *job) withFixed(names []string, values map[string]float64) *specs.Protocol {
	settings := j.settings
	settings.Set = map[string]string{}
	maps.Copy(settings.Set, j.settings.Set)
	for _, name := range names {
		settings.Set[name] = allDigits(values[name])
	}
	p, err := j.protocol.Spec.Build(settings)
	if err != nil || p.DependsOnN {
		return nil
	}
	return p
}

// fitsProof reports whether a protocol, which may be nil, is within the limits of a proof for every n.
func (j *job) fitsProof(ctx context.Context, p *specs.Protocol) bool {
	if p == nil || j.reachOptions().Fits(p.Family) != nil {
		return false
	}
	a, err := p.Automaton()
	if err != nil {
		return false
	}
	_, err = everyn.NewNet(ctx, a)
	return err == nil
}

func allDigits(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
