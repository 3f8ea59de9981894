package export

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/goal"
)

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
