package specs

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// Premise is a setting that determines a protocol's rules, so that every claim about the protocol assumes it.
type Premise struct {
	// Name is model, eps, start, goal, or that of a param.
	Name string `json:"name"`
	// Value is exact, as a decimal or a fraction. If the digits do not terminate or are too many, it is the param's
	// expression, and About has the first digits. For start and goal, it is a phrase.
	Value string `json:"value"`
	About string `json:"about,omitempty"`
	// Overrides is the value in the spec's text, if a setting has replaced it.
	Overrides string `json:"overrides,omitempty"`
	// Preset names the preset, if that is what replaced it.
	Preset string `json:"preset,omitempty"`
	// Param is set for a param. It tells a param that is called "model" from the model.
	Param bool `json:"param,omitempty"`
}

// Premises lists the model, then eps if the rules depend on it, then every param, and
// then the start and the goal unless they are the default ones.
func (p *Protocol) Premises() []Premise {
	model := Premise{Name: "model", Value: string(p.Model)}
	if p.Model != p.Spec.Model {
		model.Overrides = string(p.Spec.Model)
	}
	premises := []Premise{model}
	if p.readsEps {
		premises = append(premises, Premise{Name: "eps", Value: reals.Digits(p.settings.eps())})
	}
	for _, declared := range p.Spec.params {
		c := p.constants.named[declared.name]
		premise := Premise{Name: declared.name, Param: true}
		if digits, ok := c.value.Short(); ok {
			premise.Value = digits
		} else {
			premise.Value, premise.About = c.formula.text, c.value.Rough()
		}
		if c.formula.text != declared.formula.text {
			premise.Overrides = declared.formula.text
			if _, isSet := p.settings.Set[declared.name]; !isSet {
				premise.Preset = p.settings.Preset
			}
		}
		premises = append(premises, premise)
	}
	if len(p.Spec.start) > 0 {
		premises = append(premises, Premise{Name: "start", Value: p.startInWords()})
	}
	if p.hasOwnGoal() {
		premises = append(premises, Premise{Name: "goal", Value: p.goalInWords()})
	}
	return premises
}

// Tie is an expression whose value depends on two numbers being equal, though they are only known to differ by less
// than 10^−30, as ln(8) / ln(2) and 3 are.
type Tie struct {
	// Line is 0 for an expression of Settings.Set.
	Line       int    `json:"line"`
	Expression string `json:"expression"`
}

// Ties lists the ties found so far, by line. Those in rules appear as the automaton runs, so ask after the analysis.
func (p *Protocol) Ties() []Tie {
	log := p.constants.ties
	if log == nil {
		return nil
	}
	log.mu.Lock()
	defer log.mu.Unlock()
	return slices.SortedFunc(maps.Keys(log.met), func(a, b Tie) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Expression, b.Expression))
	})
}

// tieLog collects ties from any goroutine. A nil log keeps none.
type tieLog struct {
	mu  sync.Mutex
	met map[Tie]bool
}

func (log *tieLog) add(f *formula) {
	if log == nil || f == nil {
		return
	}
	log.mu.Lock()
	defer log.mu.Unlock()

	log.met[Tie{f.Line, f.text}] = true
}

// startInWords lists the nodes without an input, as "2 nodes in Z". It is empty if the spec has no start.
func (p *Protocol) startInWords() string {
	var parts []string
	for i, nodes := range p.startNodes {
		var state string
		if p.machine != nil {
			state = p.machine.Name(p.machine.startState(i))
		} else {
			state = p.Spec.start[i].rule.become.name
		}
		count := nodes.String()
		if nodes.IsInt64() {
			count = numeral.Int(nodes.Int64())
		}
		parts = append(parts, words.Noun(count, "node")+" in "+state)
	}
	return words.Join(parts, "and")
}

// hasOwnGoal reports whether the goal is not the default one.
func (p *Protocol) hasOwnGoal() bool {
	g := p.goal
	isDefault := cmp.Or(g.Winner, automaton.MajorityWins) == automaton.MajorityWins &&
		cmp.Or(g.Ties, automaton.ZeroWins) == automaton.ZeroWins &&
		g.Share == nil && g.Exempt == nil && !g.Once
	return !isDefault
}

// goalInWords describes the goal as a clause, with every default spelled out.
func (p *Protocol) goalInWords() string {
	g := p.goal
	who := "all nodes"
	if g.Share != nil {
		who = "at least " + shareInWords(g.Share) + " of the nodes"
	}
	if g.Exempt != nil {
		names := mapped(g.Exempt, func(role int) string { return p.Spec.Roles[role].Name })
		who += " outside " + words.Join(names, "and")
	}
	winner := cmp.Or(g.Winner, automaton.MajorityWins)
	what := winnerInWords(winner)
	if winner == automaton.MajorityWins || winner == automaton.MinorityWins {
		what += " (on a tie, " + winnerInWords(cmp.Or(g.Ties, automaton.ZeroWins)) + ")"
	}
	when := "from some moment on"
	if g.Once {
		when = "at some moment"
	}
	return who + " believe " + what + " " + when
}

func winnerInWords(w automaton.Winner) string {
	switch w {
	case automaton.MajorityWins, automaton.MinorityWins:
		return "the " + string(w) + " input"
	case automaton.EitherWins:
		return "one and the same bit"
	}
	return string(w)
}

// shareInWords writes a share exactly: as a percentage, or as a fraction if its decimal does not terminate.
func shareInWords(share *big.Rat) string {
	percent := new(big.Rat).Mul(share, big.NewRat(100, 1))
	if digits, ends := percent.FloatPrec(); ends {
		return percent.FloatString(digits) + "%"
	}
	return reals.Digits(share)
}
