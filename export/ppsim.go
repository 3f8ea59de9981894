package export

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// ppsimHead keeps the spec's text out of the first two lines, which can set Python's encoding.
const ppsimHead = `# Written by popbound for ppsim 0.1.6. Each pair has the caller first, so transition_order must be "asymmetric".
# Usage: python FILE [SEED [TIME]]
# A pair of states with chance has the even mixture of its two orders in both. The counts keep their law.

title = %s
majority = %d
max_time = %s

`

// maxPPSimNodes stays within ppsim's 64-bit counts.
const maxPPSimNodes = 1 << 62

//go:embed ppsim_main.py
var ppsimMain string

// PPSim writes a Python file that defines rule and init_config, and runs them.
func PPSim(w io.Writer, p Problem) error { return PPSimContext(context.Background(), w, p) }

// PPSimContext is PPSim. If ctx ends before the file is ready, it writes nothing
// and returns the context's error.
func PPSimContext(ctx context.Context, w io.Writer, p Problem) error {
	s, err := explore(ctx, p, "ppsim", limit.PPSimStates, maxPPSimNodes)
	if err != nil {
		return err
	}
	f := &ppsimFile{system: s}
	for id, info := range s.Info {
		name := s.name(lazy.ID(id))
		if !info.Initiates {
			return fmt.Errorf("in ppsim every node calls, and %s does not initiate; export to PRISM, which can express that", name)
		}
		f.names = append(f.names, strconv.QuoteToASCII(name))
	}
	f.printf(ppsimHead, strconv.QuoteToASCII(p.Title), s.majority, number(p.MaxTime))
	f.printBeliefs()
	f.printGoal()
	f.printStart()
	if err := f.printRules(ctx); err != nil {
		return err
	}
	f.printf("\n\n%s", ppsimMain)
	_, err = io.WriteString(w, f.text.String())
	return err
}

// ppsimFile is a Python file under construction.
type ppsimFile struct {
	*system
	// names has each state as a Python string.
	names []string
	text  strings.Builder
}

func (f *ppsimFile) printf(format string, args ...any) { fmt.Fprintf(&f.text, format, args...) }

func (f *ppsimFile) pair(p lazy.Pair) string { return "(" + f.names[p[0]] + ", " + f.names[p[1]] + ")" }

func (f *ppsimFile) printBeliefs() {
	f.printf("belief = {\n")
	for id, info := range f.Info {
		belief := info.Belief.String()
		if info.Belief == automaton.None {
			belief = "None"
		}
		f.printf("    %s: %s,\n", f.names[id], belief)
	}
	f.printf("}\n\n")
}

func (f *ppsimFile) printGoal() {
	var winners, exempt []string
	for _, bit := range f.goal.Winners {
		winners = append(winners, strconv.Itoa(bit))
	}
	for id, name := range f.names {
		if f.stand(id) == goal.Exempt {
			exempt = append(exempt, name)
		}
	}
	once := "False"
	if f.goal.Once {
		once = "True"
	}
	f.printf("# The goal is met if, of the nodes that are not exempt, the share share[0]/share[1] believe one of the winners.\n")
	f.printf("winners = [%s]\nexempt = [%s]\n", strings.Join(winners, ", "), strings.Join(exempt, ", "))
	f.printf("share = (%s, %s)\nonce = %s\n\n", f.goal.Share.Num(), f.goal.Share.Denom(), once)
}

func (f *ppsimFile) printStart() {
	var entries []string
	for id, nodes := range f.start {
		if nodes > 0 {
			entries = append(entries, fmt.Sprintf("%s: %d", f.names[id], nodes))
		}
	}
	f.printf("init_config = {%s}\n\n", strings.Join(entries, ", "))
}

func (f *ppsimFile) printRules(ctx context.Context) error {
	f.printf("rule = {\n")
	states := lazy.ID(len(f.names))
	for a := range states {
		if err := progress.Report(ctx, "writing the rules of state %d of %d", a+1, states); err != nil {
			return err
		}
		for b := range states {
			f.printRule(lazy.Pair{a, b})
		}
	}
	f.printf("}\n")
	return nil
}

func (f *ppsimFile) printRule(from lazy.Pair) {
	law := f.ppsimLaw(from)
	if len(law) > 1 {
		outcomes := make([]string, len(law))
		for i, r := range law {
			outcomes[i] = f.pair(r.To) + ": " + number(r.Chance)
		}
		f.printf("    %s: {%s},\n", f.pair(from), strings.Join(outcomes, ", "))
		return
	}
	// ppsim knows only the states that a rule names.
	namesStart := from[0] == from[1] && f.start[from[0]] > 0
	if law[0].To != from || namesStart {
		f.printf("    %s: %s,\n", f.pair(from), f.pair(law[0].To))
	}
}

// ppsimLaw is the outcomes of a call, in a form that both of ppsim's modes read alike.
//
// Its Gillespie mode takes the two orders of a pair for one rule if their outcomes
// look alike, and never compares their chances. So where either order has chance,
// both get the even mixture of the two. Either node is the caller equally often,
// so the counts of the states keep their law.
func (s *system) ppsimLaw(from lazy.Pair) []lazy.Result[lazy.Pair] {
	// Call's list may be good only until the next call.
	forth := slices.Clone(s.Call(from[0], from[1]))
	back := s.Call(from[1], from[0])
	if len(forth) == 1 && len(back) == 1 {
		return forth
	}
	// Summing in one order gives both orders the same bits.
	both := slices.Concat(forth, back)
	if from[0] > from[1] {
		both = slices.Concat(back, forth)
	}
	var mixture []lazy.Result[lazy.Pair]
	places := map[lazy.Pair]int{}
	for _, r := range both {
		to := unordered(r.To)
		if to == unordered(from) {
			to = from // ppsim would spend a step on a swap
		}
		if _, met := places[to]; !met {
			places[to] = len(mixture)
			mixture = append(mixture, lazy.Result[lazy.Pair]{To: to})
		}
		mixture[places[to]].Chance += float64(r.Chance / 2)
	}
	// A batch draws each outcome from what the earlier ones leave, so a small chance is lost if it comes last.
	slices.SortStableFunc(mixture, func(x, y lazy.Result[lazy.Pair]) int { return cmp.Compare(x.Chance, y.Chance) })
	return mixture
}

func unordered(p lazy.Pair) lazy.Pair { return lazy.Pair{min(p[0], p[1]), max(p[0], p[1])} }
