package export_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/internal/spectest"
)

// A model of what each mode of ppsim 0.1.6 makes of a rule table.

// pair is two states, by name.
type pair [2]string

func (p pair) swapped() pair { return pair{p[1], p[0]} }

func (p pair) sorted() pair { return pair{min(p[0], p[1]), max(p[0], p[1])} }

type outcome struct {
	to     pair
	chance float64
}

// table is a file's rules, and the states that they name, in order.
type table struct {
	rules  map[pair][]outcome
	states []string
}

var pairText = regexp.MustCompile(`\(("(?:[^"\\]|\\.)*"), ("(?:[^"\\]|\\.)*")\)(?:: ([0-9.e-]+))?`)

func readTable(t *testing.T, text string) table {
	_, text, _ = strings.Cut(text, "\nrule = {\n")
	text, _, _ = strings.Cut(text, "\n}\n")
	tb := table{rules: map[pair][]outcome{}}
	for line := range strings.Lines(text) {
		var items []outcome
		for _, m := range pairText.FindAllStringSubmatch(line, -1) {
			item := outcome{pair{spectest.Must(strconv.Unquote(m[1]))(t), spectest.Must(strconv.Unquote(m[2]))(t)}, 1}
			if m[3] != "" {
				item.chance = spectest.Must(strconv.ParseFloat(m[3], 64))(t)
			}
			items = append(items, item)
			tb.states = append(tb.states, item.to[:]...)
		}
		tb.rules[items[0].to] = items[1:]
	}
	slices.Sort(tb.states)
	tb.states = slices.Compact(tb.states)
	return tb
}

func (tb table) rule(from pair) []outcome {
	if outcomes, ok := tb.rules[from]; ok {
		return outcomes
	}
	return []outcome{{from, 1}}
}

// law is the chance of each change to the counts when two nodes meet, whichever calls.
type law map[pair]float64

func (l law) add(from pair, outcomes []outcome, weight float64) {
	for _, o := range outcomes {
		if o.to.sorted() != from.sorted() {
			l[o.to.sorted()] += weight * o.chance
		}
	}
}

// batch tosses a fair coin for the caller.
func (tb table) batch(from pair) law {
	l := law{}
	l.add(from, tb.rule(from), 0.5)
	l.add(from, tb.rule(from.swapped()), 0.5)
	return l
}

// gillespie lets the order with the later state first stand for both, if the two look alike.
func (tb table) gillespie(from pair) law {
	from = from.sorted().swapped()
	if !tb.lookAlike(tb.rule(from), tb.rule(from.swapped())) {
		return tb.batch(from)
	}
	l := law{}
	l.add(from, tb.rule(from), 1)
	return l
}

// lookAlike never reads a chance. It also takes a rule with chance for one that
// makes two of the first state, if the rule that it is held against has none.
func (tb table) lookAlike(kept, other []outcome) bool {
	if len(kept) == 1 && len(other) > 1 {
		return kept[0].to == pair{tb.states[0], tb.states[0]}
	}
	return slices.EqualFunc(kept, other, func(x, y outcome) bool { return x.to.sorted() == y.to.sorted() })
}

// trueRule goes through the tosses of a call.
func trueRule(t *testing.T, a automaton.Automaton, from pair) (outcomes []outcome) {
	caller, responder := spectest.Must(a.Lookup(from[0]))(t), spectest.Must(a.Lookup(from[1]))(t)
	for _, toss := range spectest.Tosses(a, caller, automaton.Caller, responder) {
		x := spectest.After(t, a, caller, automaton.Caller, responder, toss)
		y := spectest.After(t, a, responder, automaton.Responder, caller, toss)
		outcomes = append(outcomes, outcome{pair{a.Name(x), a.Name(y)}, toss.Chance})
	}
	return outcomes
}

// lopsided writes a table whose two orders of a pair often differ in their chances alone.
func lopsided(dice spectest.Dice) string {
	const states = 3
	text := "states: {s0: {belief: 0}, s1: {belief: 1}, s2: {belief: none}}\ninitial: {0: s0, 1: s1}\ninteractions:\n"
	chances := []string{"", " @ 0.01", " @ 1/3", " @ 0.9", " @ 1e-18"}
	for a := range states {
		for b := range a + 1 {
			x, y := dice(states), dice(states)
			text += fmt.Sprintf("  - s%d + s%d -> s%d + s%d%s\n", a, b, x, y, chances[dice(len(chances))])
			if dice(3) == 0 {
				x, y = dice(states), dice(states)
			}
			if a != b {
				text += fmt.Sprintf("  - s%d + s%d -> s%d + s%d%s\n", b, a, y, x, chances[dice(len(chances))])
			}
		}
	}
	return text
}

func holdAgainstBothModes(t *testing.T, about string, p export.Problem) {
	text, _ := written(t, export.PPSim, p)
	tb := readTable(t, text)
	for bit := range 2 {
		if name := p.Automaton.Name(p.Automaton.Initial(bit)); !slices.Contains(tb.states, name) {
			t.Fatalf("no rule names the initial state %s of\n%s", name, about)
		}
	}
	for _, a := range tb.states {
		for _, b := range tb.states {
			from := pair{a, b}
			want := law{}
			want.add(from, trueRule(t, p.Automaton, from), 0.5)
			want.add(from, trueRule(t, p.Automaton, from.swapped()), 0.5)
			for mode, got := range map[string]law{"multibatch": tb.batch(from), "Gillespie": tb.gillespie(from)} {
				if !got.near(want) {
					t.Fatalf("in %s mode %v has the law %v, not %v, in\n%s", mode, from, got, want, about)
				}
			}
		}
	}
}

// near compares in proportion, so that a tiny chance counts.
func (l law) near(want law) bool {
	for to, chance := range want {
		if math.Abs(l[to]/chance-1) > 1e-12 {
			return false
		}
	}
	return len(l) == len(want)
}

func TestBothModesOfPPSimHaveTheLaw(t *testing.T) {
	for _, name := range []string{"lopsided", "three-state", "half-hearted", "hostile"} {
		holdAgainstBothModes(t, name, problem(t, name, 100, 60))
	}
	initiates := regexp.MustCompile(`initiates: [^}\n]*`)
	for seed := range spectest.Size(100, 2000) {
		dice := spectest.Seeded(seed)
		for _, text := range []string{lopsided(dice), initiates.ReplaceAllString(dice.Spec(), "initiates: true")} {
			holdAgainstBothModes(t, text, problemOf(t, text, 100, 60))
		}
	}
}

func TestPPSimFileIsReadable(t *testing.T) {
	for name, lines := range map[string][]string{
		"three-state":  {`init_config = {"A": 40, "B": 60}`, `"U": None,`, `("A", "B"): ("A", "U"),`},
		"half-hearted": {`("A", "B"): {("A", "U"): 0.25, ("B", "U"): 0.25, ("A", "B"): 0.5},`},
	} {
		text, _ := written(t, export.PPSim, problem(t, name, 100, 60))
		for _, want := range lines {
			if !strings.Contains(text, want) {
				t.Errorf("the file of %s lacks %s", name, want)
			}
		}
	}
	text, _ := written(t, export.PPSim, problem(t, "hostile", 100, 60))
	if strings.Index(text, "coding") < strings.Index(text, "\n\n") || strings.Contains(text, "\n*/") {
		t.Errorf("a name is not kept as text:\n%s", text)
	}
}
