package proof

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/everyn"
)

// Line is a sentence or two of a proof, within so many suppositions.
type Line struct {
	Depth int
	Text  string
}

const mostNamed = 6

func names(n *everyn.Net, states []int32) (all []string) {
	for _, p := range states {
		all = append(all, n.Names[p])
	}
	return all
}

func list(items []string) string {
	if len(items) > mostNamed {
		return words.Some(items, mostNamed)
	}
	return words.Join(items, "and")
}

func inputs(c everyn.Case) string {
	switch c.Minority {
	case "none":
		return fmt.Sprintf("all inputs %d", c.Majority)
	case "some":
		return fmt.Sprintf("majority %d and a minority", c.Majority)
	}
	return "a tie"
}

func moves(n *everyn.Net, all []everyn.Move) string {
	if len(all) > 3 {
		return fmt.Sprintf("%s such as %s", words.Count(len(all), "move"), moves(n, all[:1]))
	}
	var texts []string
	for _, m := range all {
		texts = append(texts, strings.Join(names(n, m.From), " + ")+" → "+strings.Join(names(n, m.To), " + "))
	}
	return words.Join(texts, "and")
}

// sum writes weights as a sum of counts, in which #A is the number of nodes in A.
func sum(n *everyn.Net, w everyn.Weights) string {
	var terms []string
	for _, sign := range []int{1, -1} {
		for p, x := range w {
			if x.Sign() == sign {
				factor := new(big.Int).Abs(x).String() + "·"
				terms = append(terms, map[int]string{1: "+ ", -1: "− "}[sign]+strings.TrimPrefix(" "+factor, " 1·")+"#"+n.Names[p])
			}
		}
	}
	if more := len(terms) - mostNamed; more > 0 {
		terms = append(terms[:mostNamed-2], fmt.Sprintf("… (%d terms)", len(terms)))
	}
	return strings.TrimPrefix(strings.Join(strings.Fields(strings.Join(terms, " ")), " "), "+ ")
}

// Explain puts an argument into words. It must be one that holds.
func Explain(n *everyn.Net, a everyn.Argument) []Line {
	f := n.Begin(a.Case)
	e := &explainer{steps: a.Steps, lines: []Line{{0, "With " + inputs(a.Case) + ":"}}}
	var never []string
	for p, is := range f.Never {
		if is {
			never = append(never, n.Names[p])
		}
	}
	if f.Closed == everyn.AllRight {
		e.lines[0].Text += " no wrong state can arise."
	} else if never != nil {
		e.lines[0].Text += " no node gets to " + list(never) + "."
	}
	e.branch(f, 1)
	return e.lines
}

type explainer struct {
	steps []everyn.Step
	lines []Line
}

func (e *explainer) branch(f *everyn.Facts, depth int) {
	say := func(format string, args ...any) { e.lines = append(e.lines, Line{depth, fmt.Sprintf(format, args...)}) }
	for f.Closed == everyn.Open {
		s, before := e.steps[0], f.Clone()
		w, named, _ := f.Read(s)
		fewer, _ := f.Apply(s)
		switch e.steps = e.steps[1:]; s.Rule {
		case everyn.Rank:
			named = slices.DeleteFunc(slices.Clone(f.Moves), func(m everyn.Move) bool { return !before.Live(m) || w.Change(m) == 0 })
			say("%s never rises now, and falls with %s, so in the end that is impossible.%s", sum(f.Net, w), moves(f.Net, named), outcome(before, f))
		case everyn.Layer:
			say("%s falls with %s. Once that is impossible, no move makes it possible again, so in the end it is.%s", sum(f.Net, w), moves(f.Net, named), outcome(before, f))
		case everyn.Invariant:
			start, end := f.Extremes(w)
			trend := "falls"
			if !slices.ContainsFunc(f.Moves, func(m everyn.Move) bool { return f.Used(m) && w.Change(m) != 0 }) {
				trend = "changes"
			}
			say("But %s never %s. It starts at %s or more, and would end at %s or less.", sum(f.Net, w), trend, start, end)
		case everyn.Run:
			say("But then, by %s, these nodes could reach states that are not found together in the end.", moves(f.Net, named))
		case everyn.Split:
			if s.AtLeast == 1 {
				say("Suppose that a node is in %s.%s", s.State, outcome(before, f))
			} else {
				say("Suppose that %d or more nodes are in %s.%s", s.AtLeast, s.State, outcome(before, f))
			}
			e.branch(f, depth+1)
			f, before.Most[slices.Index(f.Names, s.State)] = fewer, 0
			if s.AtLeast == 1 {
				say("So no node is in %s.%s", s.State, outcome(before, f))
			} else {
				say("So fewer than %d nodes are in %s.%s", s.AtLeast, s.State, outcome(before, f))
			}
		}
	}
}

// outcome says what was deduced after a step.
func outcome(before, f *everyn.Facts) (text string) {
	var absent []string
	for p, most := range f.Most {
		if most == 0 && before.Most[p] > 0 && (f.Closed != everyn.Clash || int32(p) != f.Culprit) {
			absent = append(absent, f.Names[p])
		}
	}
	if absent != nil {
		text = " Then none is in " + strings.Replace(list(absent), " and ", " or ", 1) + "."
	}
	switch f.Closed {
	case everyn.AllRight:
		text += " That leaves no wrong state."
	case everyn.Clash:
		text += " That rules out the supposed nodes in " + f.Names[f.Culprit] + "."
	case everyn.Trapped:
		var trap []string
		for p, never := range f.Never {
			if never {
				trap = append(trap, f.Names[p])
			}
		}
		text += fmt.Sprintf(" But nodes start in %s, and no move takes the last node out of %s.", f.Names[f.Culprit], list(trap))
	}
	return text
}
