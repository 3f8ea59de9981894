package sweep

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Grid is what to measure: every spec at every combination of the values.
type Grid struct {
	Specs []*specs.Spec
	N     []*big.Int
	P     []float64
	// Lead, if not empty, replaces P. Each is an expression in n.
	Lead []string
	// Set has expressions for params. Like Options.Preset, each applies to the
	// specs that have it.
	Set map[string][]string
	// Options has the rest. Its N, P, Lead, Ones and Set are ignored.
	Options check.Options
}

// input is a value of P or of Lead.
type input struct {
	share float64
	lead  string
}

func (g Grid) inputs() (all []input) {
	for _, lead := range g.Lead {
		all = append(all, input{lead: lead})
	}
	for i := 0; len(g.Lead) == 0 && i < len(g.P); i++ {
		all = append(all, input{share: g.P[i]})
	}
	return all
}

// combinations checks the grid, and lists the ways to choose a value for each param.
func (g Grid) combinations() ([]map[string]string, error) {
	size, most := len(g.Specs)*len(g.N)*len(g.inputs()), int(limit.Points.Default)
	if size == 0 || g.Options.Trials < 1 {
		return nil, errors.New("a sweep needs a spec, an n, a p and at least one trial")
	}
	var params, presets []string
	for _, s := range g.Specs {
		params, presets = append(params, s.Params()...), append(presets, s.Presets()...)
	}
	if preset := g.Options.Preset; preset != "" && !slices.Contains(presets, preset) {
		return nil, fmt.Errorf("no spec has a preset %s; %s", preset, words.Suggest(preset, presets))
	}
	all := []map[string]string{{}}
	for _, name := range slices.Sorted(maps.Keys(g.Set)) {
		if !slices.Contains(params, name) {
			return nil, fmt.Errorf("no spec has a param %s; %s", name, words.Suggest(name, params))
		}
		if size *= len(g.Set[name]); size > most {
			break
		}
		var longer []map[string]string
		for _, set := range all {
			for _, value := range g.Set[name] {
				longer = append(longer, maps.Clone(set))
				longer[len(longer)-1][name] = value
			}
		}
		all = longer
	}
	if size > most {
		return nil, limit.Points.Refuse("the sweep has too many points", 0, 0)
	}
	return all, nil
}

func (g Grid) optionsFor(spec *specs.Spec, n *big.Int, in input, set map[string]string) check.Options {
	o := g.Options
	o.N, o.P, o.Lead, o.Ones, o.Set = n, in.share, in.lead, nil, maps.Clone(set)
	o.ExactP, o.ExactEps = nil, nil
	maps.DeleteFunc(o.Set, func(name, _ string) bool { return !slices.Contains(spec.Params(), name) })
	if !slices.Contains(spec.Presets(), o.Preset) {
		o.Preset = ""
	}
	return o
}

// short writes 1000000 as 1e6.
func short(n *big.Int) string {
	text := n.String()
	digits := strings.TrimRight(text, "0")
	if zeros := len(text) - len(digits); zeros >= 3 {
		return digits + "e" + strconv.Itoa(zeros)
	}
	return text
}

// flags writes all that decides the results, in one fixed form.
func (g Grid) flags() string {
	o := g.Options
	list := func(n int, item func(int) string) string {
		items := make([]string, n)
		for i := range items {
			items[i] = item(i)
		}
		return strings.Join(items, ",")
	}
	args := []string{
		"--n", list(len(g.N), func(i int) string { return short(g.N[i]) }),
		"--p", list(len(g.P), func(i int) string { return fmt.Sprint(g.P[i]) }),
		"--trials", strconv.Itoa(o.Trials), "--seed", fmt.Sprint(o.Seed), "--delta", fmt.Sprint(o.Delta),
	}
	if len(g.Lead) > 0 {
		args[2], args[3] = "--lead", strings.Join(g.Lead, ",")
	}
	if len(o.Majorities) == 1 {
		args = append(args, "--majority", strconv.Itoa(o.Majorities[0]))
	}
	for _, flag := range [][2]string{{"--eps", fmt.Sprint(o.Eps)}, {"--model", string(o.Model)}, {"--preset", o.Preset},
		{"--engine", string(o.Engine)}, {"--max-time", fmt.Sprint(o.MaxTime)}, {"--max-states", fmt.Sprint(o.MaxStates)},
		{"--effort", fmt.Sprint(o.Effort)}, {"--max-steps", fmt.Sprint(o.MaxSteps)}, {"--max-set-sizes", fmt.Sprint(o.MaxSetSizes)}} {
		if flag[1] != "" && flag[1] != "0" && flag != [2]string{"--effort", "1"} && flag != [2]string{"--engine", string(sim.Auto)} {
			args = append(args, flag[:]...)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(g.Set)) {
		args = append(args, "--set", name+"="+strings.Join(g.Set[name], ","))
	}
	return words.Shell(args...)
}
