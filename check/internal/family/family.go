// Package family finds out how a spec that depends on n can be made one automaton, for a proof for every n.
package family

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// family is a spec with the settings that it was built for.
type family struct {
	spec     *specs.Spec
	settings specs.Settings
}

// smallerSizes are round values of n, down to one at which log log n is still 1.
var smallerSizes = []*big.Int{big.NewInt(1000), big.NewInt(100), big.NewInt(10), big.NewInt(4)}

// HowToFix returns a clause that says which params to fix so that a protocol no longer depends on n,
// and is within the limits of a proof. It names only flags that it has tried, and says so if none will do.
func HowToFix(ctx context.Context, p *specs.Protocol, settings specs.Settings, limits reach.Options) string {
	f := family{p.Spec, settings}
	names := slices.Sorted(maps.Keys(p.Params))
	if f.withFixed(names, p.Params) == nil {
		if settings.EpsVaries {
			return "a rule, range or coin reads n itself, or an eps that follows --lead; replace n there by a param, and give --eps"
		}
		return "a rule, range or coin reads n itself, which no --set can change; replace n there by a param"
	}
	names = f.needed(names, p.Params)

	// At this n the states may be too many for a proof, and at a smaller one not.
	for _, n := range append([]*big.Int{settings.ExactN}, smallerSizes...) {
		if n.Cmp(settings.ExactN) > 0 {
			continue
		}
		atN := settings
		atN.ExactN = n
		smaller, err := p.Spec.Build(atN)
		if err != nil || !fitsProof(ctx, f.withFixed(names, smaller.Params), limits) {
			continue
		}
		var flags []string
		for _, name := range names {
			flags = append(flags, "--set", name+"="+allDigits(smaller.Params[name]))
		}
		return fmt.Sprintf("fix the params that read n, as in %s (as they are at n = %s)", words.Shell(flags...), numeral.Big(n))
	}
	most := words.Count(limit.ProofStates.Default, "reachable state")
	return fmt.Sprintf("fixing %s as at a smaller n gives none that a proof can take (at most %s), so test one n at a time with analyze simulate",
		words.Join(names, "and"), most)
}

// needed takes params which, when all are fixed, make the spec independent of n. It drops each that need not be fixed for that.
func (f family) needed(names []string, values map[string]float64) []string {
	for _, name := range slices.Clone(names) {
		others := slices.DeleteFunc(slices.Clone(names), func(other string) bool { return other == name })
		if f.withFixed(others, values) != nil {
			names = others
		}
	}
	return names
}

// withFixed builds the spec with some params set to numbers. It returns nil unless that is one automaton for every n.
func (f family) withFixed(names []string, values map[string]float64) *specs.Protocol {
	settings := f.settings
	settings.Set = map[string]string{}
	maps.Copy(settings.Set, f.settings.Set)
	for _, name := range names {
		settings.Set[name] = allDigits(values[name])
	}
	p, err := f.spec.Build(settings)
	if err != nil || p.DependsOnN {
		return nil
	}
	return p
}

// fitsProof reports whether a protocol, which may be nil, is within the limits of a proof for every n.
func fitsProof(ctx context.Context, p *specs.Protocol, limits reach.Options) bool {
	if p == nil || limits.Fits(p.Family) != nil {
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
