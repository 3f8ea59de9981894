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
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/option"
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
	// Graphs, if not empty, replaces Options.Graph. A generator among them runs at each N, and a file at its own size.
	Graphs []*sim.Graph
	// NoBounds runs the trials alone. For the bounds alone, set Options.Trials to 0.
	NoBounds bool
	// Options has the rest. Its N, P, Lead, Ones and Set are ignored. With a Graph from
	// a file, N must be its size. A Placement from a file replaces P.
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
	if all != nil {
		return all
	}
	if g.Options.Placement.IsList() {
		return []input{{}}
	}
	for _, share := range g.P {
		all = append(all, input{share: share})
	}
	return all
}

// combinations checks the grid, and lists the ways to choose a value for each param.
func (g Grid) combinations() ([]map[string]string, error) {
	size, most := len(g.Specs)*len(g.populations())*len(g.inputs()), int(limit.Points.Default)
	switch {
	case size == 0:
		return nil, errors.New("a sweep needs a spec, an n and a p")
	case g.Options.Trials == 0 && g.NoBounds:
		return nil, option.FieldErrorf("--trials 0 and --no-bounds leave nothing to do; drop one of them")
	case g.Options.Trials == 0 && g.graphs()[0] != nil:
		return nil, option.FieldErrorf("--trials 0 asks for the bounds alone, and those are about the complete graph; drop it, or drop --graph")
	}
	if err := g.checkGraphs(); err != nil {
		return nil, err
	}
	var params, presets []string
	for _, s := range g.Specs {
		params = append(params, s.Params()...)
		presets = append(presets, s.Presets()...)
	}
	if preset := g.Options.Preset; preset != "" && !slices.Contains(presets, preset) {
		return nil, fmt.Errorf("no spec has a preset %s; %s", preset, words.Suggest(preset, presets))
	}
	all := []map[string]string{{}}
	for _, name := range slices.Sorted(maps.Keys(g.Set)) {
		if !slices.Contains(params, name) {
			return nil, fmt.Errorf("no spec has a param %s; %s", name, words.Suggest(name, params))
		}
		size *= len(g.Set[name])
		if size > most {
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

// optionsFor gives the options of one point, without the params and the preset that its spec lacks.
func (g Grid) optionsFor(spec *specs.Spec, at population, in input, set map[string]string) check.Options {
	o := g.Options
	o.Graph, o.N = at.graph, at.n
	o.P, o.Lead = in.share, in.lead
	o.Ones = nil
	o.ExactP, o.ExactEps = nil, nil
	o.Set = maps.Clone(set)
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

// flags writes all that decides the results, in one fixed form. A sweep is known by this
// text, so a change to it would keep older files from being resumed.
func (g Grid) flags() string {
	o := g.Options
	// The limit on live states decides only whether a sweep can run, and no release has written it.
	lists := map[string][]string{"n": nil, "ones": nil, "lead": nil, "p": nil, "set": nil, limit.Live.Flag: nil}
	if len(g.Graphs) == 0 || slices.ContainsFunc(g.Graphs, isGenerated) {
		lists["n"] = commaList(g.N, short)
	}
	if len(g.Lead) > 0 {
		lists["lead"] = []string{strings.Join(g.Lead, ",")}
	} else if !o.Placement.IsList() {
		lists["p"] = commaList(g.P, func(p float64) string { return fmt.Sprint(p) })
	}
	if o.Placement.IsList() {
		lists["majority"] = nil
	}
	for _, name := range slices.Sorted(maps.Keys(g.Set)) {
		lists["set"] = append(lists["set"], name+"="+strings.Join(g.Set[name], ","))
	}
	o.ExactEps, o.TrialBudget = nil, false // a sweep ignores both
	args := flags.Arguments(o, lists)
	if g.NoBounds {
		args = append(args, "--no-bounds")
	}
	return words.Shell(append(args, g.networkFlags()...)...)
}

// unflagged has whatever else decides the results: the contents of files, and
// what only a Go program can ask for. It is empty for a command line without a file.
func (g Grid) unflagged() string {
	var text string
	for _, graph := range g.graphs() {
		text += graph.Hash()
	}
	text += g.Options.Placement.Hash()
	if !slices.IsSorted(g.Options.Majorities) {
		text += " majority 1 first"
	}
	// An engine that keeps a trace or counts rules may draw its random numbers in another order.
	if g.Options.Trace || g.Options.Details || g.Options.Rules {
		text += fmt.Sprint(" watched", g.Options.Trace, g.Options.Details, g.Options.Rules)
	}
	return text
}

func commaList[T any](values []T, write func(T) string) []string {
	items := make([]string, len(values))
	for i, value := range values {
		items[i] = write(value)
	}
	return []string{strings.Join(items, ",")}
}
