package check

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// aboutCounterexample returns sentences to append to the answer, each with a space before it. They say why the
// counterexample goes wrong, if the rules show that, and which flags reproduce it, if its input alone does not.
func (j *job) aboutCounterexample(ctx context.Context, sets *reach.Analysis, p *Proof) (text string) {
	in := cmp.Or(p.Counterexample, p.TieCounterexample)
	if in == nil {
		return ""
	}
	zeros := in.N - in.Ones - cmp.Or(j.Flags.Aside, new(big.Int)).Int64()
	lead := cmp.Compare(in.Ones, zeros)
	if cause := relapse.Cause(ctx, j.protocol.Spec, sets, lead, in.N); cause != "" {
		text += " " + cannotLast(max(lead, 0), in.N, cause)
	}
	flags := claim.InputFlags(in.N, in.Ones, j.Premises, j.Flags.Set)
	if flags == claim.InputFlags(in.N, in.Ones, nil, nil) {
		return text
	}
	if slices.Contains(j.Premises, specs.Premise{Name: "eps", Value: "0"}) {
		return text + " Only a tie or an input without a minority has eps = 0; give --eps to ask about another value."
	}
	return text + " To get the run that goes wrong in another command, give " + flags + "."
}

func cannotLast(majority int, n int64, cause string) string {
	return fmt.Sprintf("For majority %d, consensus cannot last at n = %d: %s.", majority, n, cause)
}
