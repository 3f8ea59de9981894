package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
)

const prismHead = `// Written by popbound: a Markov chain on the counts of the states. A step is one ring.
// %s, with majority %d.
// P(consensus):  prism FILE -pf 'P=? [ %s ]'
// R{"calls"}=? [ F "right" ] counts the calls until %s.
// %s
dtmc

const int n = %d;

module population
`

// maxPRISMNodes lets a count rise by 2 within PRISM's 32-bit integers.
const maxPRISMNodes = math.MaxInt32 - 2

// PRISM writes a DTMC whose label "right" holds when the goal is met.
func PRISM(w io.Writer, p Problem) error { return PRISMContext(context.Background(), w, p) }

// PRISMContext is PRISM. If ctx ends before the file is ready, it writes nothing
// and returns the context's error.
func PRISMContext(ctx context.Context, w io.Writer, p Problem) error {
	s, err := explore(ctx, p, "PRISM", limit.PRISMStates, maxPRISMNodes)
	if err != nil {
		return err
	}
	if err := s.checkShareFits(); err != nil {
		return err
	}
	branches, err := s.branches(ctx)
	if err != nil {
		return err
	}
	var b strings.Builder
	fmt.Fprintf(&b, prismHead, strconv.QuoteToASCII(safe.Line(p.Title)), s.majority, s.property(), s.firstMoment(), s.costRemark(), p.N)
	var all, callers []string
	for id, info := range s.Info {
		fmt.Fprintf(&b, "  c%d : [0..n] init %d; // %s, belief %s\n", id, s.start[id], strconv.QuoteToASCII(s.name(lazy.ID(id))), info.Belief)
		all = append(all, fmt.Sprintf("c%d", id))
		if info.Initiates {
			callers = append(callers, fmt.Sprintf("c%d", id))
		}
	}
	// Several commands would each be chosen with equal chance, so there is one. Its
	// guard always holds, but the symbolic engines look at unreachable counts too.
	fmt.Fprintf(&b, "\n  [] %s=n ->\n    %s;\nendmodule\n\n", strings.Join(all, "+"), strings.Join(branches, "\n  + "))
	b.WriteString(s.labels())
	fmt.Fprintf(&b, "rewards \"calls\"\n  true : (%s)/n;\nendrewards\n", cmp.Or(strings.Join(callers, "+"), "0"))
	_, err = io.WriteString(w, b.String())
	return err
}

// branches has the chance of each change to the counts. Activations that change none have their terms too, as one minus
// the rest could round to below 0.
func (s *system) branches(ctx context.Context) (branches []string, _ error) {
	terms := map[string][]string{}
	add := func(chance, share string, from, to []lazy.ID) {
		if share != "1" {
			chance += "*" + share
		}
		change := update(from, to)
		if terms[change] == nil {
			branches = append(branches, change)
		}
		terms[change] = append(terms[change], chance)
	}
	for a := range lazy.ID(len(s.Info)) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !s.Info[a].Initiates {
			law := s.Law(a, automaton.Idle, a)
			for i, share := range shares(law) {
				add(fmt.Sprintf("c%d/n", a), share, []lazy.ID{a}, []lazy.ID{law[i].To})
			}
			continue
		}
		for b := range lazy.ID(len(s.Info)) {
			partners := fmt.Sprintf("c%d", b)
			if a == b {
				partners = fmt.Sprintf("max(c%d-1,0)", b)
			}
			law := s.Call(a, b)
			for i, share := range shares(law) {
				add(fmt.Sprintf("c%d/n*%s/(n-1)", a, partners), share, []lazy.ID{a, b}, law[i].To[:])
			}
		}
	}
	for i, change := range branches {
		branches[i] = sum(terms[change]) + " : " + change
	}
	return branches, nil
}

// shares writes a law's chances as decimals that add up to exactly 1, for a reader
// that computes in fractions. The largest takes up the rounding of the others,
// which changes it least in proportion.
func shares[T any](law []lazy.Result[T]) []string {
	largest := 0
	for i, r := range law {
		if r.Chance > law[largest].Chance {
			largest = i
		}
	}
	texts := make([]string, len(law))
	rest := big.NewRat(1, 1)
	for i, r := range law {
		if i != largest {
			texts[i] = number(r.Chance)
			rest.Sub(rest, numeral.Decimal(r.Chance))
		}
	}
	digits, _ := rest.FloatPrec()
	texts[largest] = rest.FloatString(digits)
	return texts
}

// sum writes a sum. It nests a long one, since PRISM's recursion would overflow on a flat list.
func sum(terms []string) string {
	const maxInLine = 8
	if len(terms) <= maxInLine {
		return "(" + strings.Join(terms, " + ") + ")"
	}
	return "(" + sum(terms[:len(terms)/2]) + " +\n     " + sum(terms[len(terms)/2:]) + ")"
}

// update returns the PRISM update for a change of states. It keeps counts in range even on a branch of chance 0.
func update(from, to []lazy.ID) string {
	net := map[lazy.ID]int{}
	for i := range from {
		net[from[i]]--
		net[to[i]]++
	}
	var parts []string
	for _, id := range slices.Sorted(maps.Keys(net)) {
		if k := net[id]; k > 0 {
			parts = append(parts, fmt.Sprintf("(c%d'=min(c%[1]d+%d,n))", id, k))
		} else if k < 0 {
			parts = append(parts, fmt.Sprintf("(c%d'=max(c%[1]d%d,0))", id, k))
		}
	}
	return cmp.Or(strings.Join(parts, " & "), "true")
}

// property is the path formula of a run with consensus.
func (s *system) property() string {
	switch {
	case s.goal.Once:
		return `F "right"`
	case len(s.goal.Winners) > 1:
		return `(F G "right0") | (F G "right1")`
	}
	return `F G "right"`
}

func (s *system) firstMoment() string {
	if s.goal.IsSimple() && !s.goal.HasExempt() {
		return "all nodes are first right"
	}
	return "the goal is first met"
}

func (s *system) costRemark() string {
	if s.goal.Once {
		return "That is popbound's cost, as once is enough for the goal."
	}
	return "popbound's cost goes on to the last such moment."
}

// checkShareFits refuses a share whose comparison would overflow.
func (s *system) checkShareFits() error {
	largest := new(big.Int).Mul(s.goal.Share.Denom(), big.NewInt(s.N))
	if largest.Cmp(big.NewInt(math.MaxInt32)) <= 0 {
		return nil
	}
	return option.Errorf("%w: n times the denominator of the goal's share passes PRISM's 32-bit integers; lower --n, or round the share", automaton.ErrLimit)
}

// labels has "right", and one for each bit if either may win.
func (s *system) labels() string {
	if len(s.goal.Winners) == 1 {
		return fmt.Sprintf("label \"right\" = %s;\n\n", s.meets(s.goal.Winners[0]))
	}
	zero, one := s.meets(0), s.meets(1)
	return fmt.Sprintf("label \"right0\" = %s;\nlabel \"right1\" = %s;\nlabel \"right\" = (%[1]s) | (%[2]s);\n\n", zero, one)
}

// meets is the condition on the counts under which a bit meets the goal.
func (s *system) meets(bit int) string {
	var noneWrong, right, counted []string
	for id := range s.Info {
		count := fmt.Sprintf("c%d", id)
		switch {
		case s.stand(id) == goal.Exempt:
			continue
		case s.stand(id).IsWrong(bit):
			noneWrong = append(noneWrong, count+"=0")
		default:
			right = append(right, count)
		}
		counted = append(counted, count)
	}
	if s.goal.IsUnanimous() {
		return cmp.Or(strings.Join(noneWrong, " & "), "true")
	}
	sumOf := func(counts []string) string { return "(" + cmp.Or(strings.Join(counts, "+"), "0") + ")" }
	return fmt.Sprintf("%s*%s>=%s*%s", s.goal.Share.Denom(), sumOf(right), s.goal.Share.Num(), sumOf(counted))
}
