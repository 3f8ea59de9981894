package search

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/everyn"
)

// Line is a sentence or two of a proof, nested within Depth suppositions.
type Line struct {
	Depth int
	Text  string
}

// A sentence names at most the given number of states, and so many moves.
const maxNamed, maxMoves = 6, 3

func names(n *everyn.Net, states []int32) (all []string) {
	for _, p := range states {
		all = append(all, n.Names[p])
	}
	return all
}

func list(items []string) string {
	if len(items) > maxNamed {
		return words.Some(items, maxNamed)
	}
	return words.Join(items, "and")
}

func inputs(c everyn.Case) string {
	switch c.Minority {
	case everyn.NoMinority:
		return fmt.Sprintf("all inputs %d", c.Majority)
	case everyn.SomeMinority:
		return fmt.Sprintf("majority %d and a minority", c.Majority)
	}
	return "a tie"
}

func moves(n *everyn.Net, all []everyn.Move) string {
	if len(all) > maxMoves {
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
	var added, taken []string
	for p, x := range w {
		term := "#" + n.Names[p]
		if size := new(big.Int).Abs(x).String(); size != "1" {
			term = size + "·" + term
		}
		switch x.Sign() {
		case 1:
			added = append(added, "+ "+term)
		case -1:
			taken = append(taken, "− "+term)
		}
	}
	terms := slices.Concat(added, taken)
	if len(terms) > maxNamed {
		terms = append(terms[:maxNamed-2], fmt.Sprintf("… (%d terms)", len(terms)))
	}
	return strings.TrimPrefix(strings.Join(terms, " "), "+ ")
}

// neverReached names the states that no node gets to.
func neverReached(f *everyn.Facts) (states []string) {
	for p, never := range f.Never {
		if never {
			states = append(states, f.Names[p])
		}
	}
	return states
}

// Explain puts an argument into words. It must be one that holds.
func Explain(n *everyn.Net, a everyn.Argument) []Line {
	f := n.Begin(a.Case)
	e := &explainer{steps: a.Steps, lines: []Line{{0, "With " + inputs(a.Case) + ":"}}}
	never := neverReached(f)
	if f.Closed == everyn.AllRight {
		e.lines[0].Text += " no wrong state can arise."
	} else if never != nil {
		e.lines[0].Text += " no node gets to " + list(never) + "."
	}
	e.branch(f, 1)
	return e.lines
}

// explainer takes an argument's steps again, to say what each one shows.
type explainer struct {
	// steps are those still to come.
	steps []everyn.Step
	lines []Line
}

func (e *explainer) say(depth int, text string) { e.lines = append(e.lines, Line{depth, text}) }

// branch explains the steps until the facts are closed.
func (e *explainer) branch(f *everyn.Facts, depth int) {
	for f.Closed == everyn.Open {
		s := e.steps[0]
		e.steps = e.steps[1:]
		before := f.Clone()
		fewer, _ := f.Apply(s) // the argument holds
		if s.Rule != everyn.Split {
			e.say(depth, sentence(s, before, f))
			continue
		}
		supposed, denied := "a node is", "no node is"
		if s.AtLeast > 1 {
			supposed = fmt.Sprintf("%d or more nodes are", s.AtLeast)
			denied = fmt.Sprintf("fewer than %d nodes are", s.AtLeast)
		}
		e.say(depth, fmt.Sprintf("Suppose that %s in %s.%s", supposed, s.State, outcome(before, f)))
		e.branch(f, depth+1)
		f = fewer
		before.Max[slices.Index(f.Names, s.State)] = 0 // so that the outcome does not name it again
		e.say(depth, fmt.Sprintf("So %s in %s.%s", denied, s.State, outcome(before, f)))
	}
}

// sentence explains a step that is no split, given the facts before and after it.
func sentence(s everyn.Step, before, f *everyn.Facts) string {
	w, named, _ := before.Read(s)
	switch s.Rule {
	case everyn.Rank:
		falling := slices.DeleteFunc(before.LiveMoves(), func(m everyn.Move) bool { return w.Change(m) == 0 })
		return fmt.Sprintf("%s never rises now, and falls with %s, so in the end that is impossible.%s",
			sum(f.Net, w), moves(f.Net, falling), outcome(before, f))
	case everyn.Layer:
		return fmt.Sprintf("%s falls with %s. Once that is impossible, no move makes it possible again, so in the end it is.%s",
			sum(f.Net, w), moves(f.Net, named), outcome(before, f))
	case everyn.Invariant:
		start, end := f.Extremes(w)
		trend := "changes"
		if slices.ContainsFunc(f.Moves, func(m everyn.Move) bool { return f.Used(m) && w.Change(m) != 0 }) {
			trend = "falls"
		}
		return fmt.Sprintf("But %s never %s. It starts at %s or more, and would end at %s or less.", sum(f.Net, w), trend, start, end)
	}
	return fmt.Sprintf("But then, by %s, these nodes could reach states that are not found together in the end.", moves(f.Net, named))
}

// outcome says what was deduced after a step.
func outcome(before, f *everyn.Facts) (text string) {
	var absent []string
	for p, ceiling := range f.Max {
		if ceiling == 0 && before.Max[p] > 0 && (f.Closed != everyn.Clash || int32(p) != f.Culprit) {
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
		trap := neverReached(f)
		text += fmt.Sprintf(" But nodes start in %s, and no move takes the last node out of %s.", f.Names[f.Culprit], list(trap))
	}
	return text
}
