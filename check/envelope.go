package check

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/envelope"
	"github.com/popbound/popbound/internal/evidence"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/ordered"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/specs"
)

// Envelope says how far the envelope of one majority followed the run.
type Envelope struct {
	Majority int `json:"majority"`
	// Time is where it ended, and Ended is why, as a clause.
	Time  float64 `json:"time"`
	Ended string  `json:"ended"`
	// Widest, if its ranges grew too wide, is a state whose range did so first.
	Widest string `json:"widest,omitempty"`
	// MoreEffort is set if a higher Effort may prove more.
	MoreEffort bool `json:"more_effort"`
}

// Upper returns the proved upper bound for a majority bit, or nil.
func (r *Result) Upper(majority int) *bounds.UpperBound {
	i := slices.IndexFunc(r.UpperBounds, func(b bounds.UpperBound) bool { return b.Majority == majority })
	if i < 0 {
		return nil
	}
	return &r.UpperBounds[i]
}

// Certificate is the evidence for some claims, which package certificate checks.
type Certificate struct{ file evidence.File }

// Claims is the number of claims in it.
func (c *Certificate) Claims() int { return len(c.file.Claims) }

// Write writes it as JSON.
func (c *Certificate) Write(w io.Writer) error {
	text, err := json.MarshalIndent(c.file, "", " ")
	if len(text) >= int(limit.CertificateSize.Default) {
		return limit.CertificateSize.Refuse("the certificate is too large", 0, 0)
	}
	if err == nil {
		_, err = w.Write(append(text, '\n'))
	}
	return err
}

func (j *job) newCertificate() *Certificate {
	f, in := j.Flags, j.inputs[0]
	return &Certificate{evidence.File{Format: Format, Claims: []evidence.Claim{}, Spec: evidence.Spec{Name: j.Spec.Name, Text: j.protocol.Spec.Text()},
		Flags: evidence.Flags{N: json.Number(f.N.String()), P: f.P, Nodes: json.Number(in.Count(in.Majority).String()), Eps: f.Eps, Model: f.Model, Preset: f.Preset, Set: f.Set}}}
}

// follow finds the envelope of each input, once.
func (j *job) follow(ctx context.Context, a automaton.Automaton) error {
	if j.envelopes != nil {
		return nil
	}
	var all []*envelope.Result
	err := ordered.Map(ctx, len(j.inputs), j.opts.Jobs, func(ctx context.Context, i int) (*envelope.Result, error) {
		return envelope.Prove(ctx, a, envelope.Task{Input: j.inputs[i], Delta: j.Flags.Delta, Effort: j.Flags.Effort})
	}, func(r *envelope.Result) error {
		all = append(all, r)
		return nil
	})
	if err == nil {
		j.envelopes = all
	}
	return err
}

// overCost holds the proved upper bounds against a budget of calls per node.
func (j *job) overCost(e specs.Expectation) (found string, notes []string) {
	budget, _ := new(big.Rat).SetString(e.Value)
	budget.Mul(budget, new(big.Rat).SetInt(j.opts.N))
	for _, r := range j.envelopes {
		at := fmt.Sprintf("for majority %d at n = %s, p = %g and δ = %g", r.Majority, words.Big(r.N), j.Flags.P, r.Delta)
		switch upper := r.UpperBound(); {
		case upper == nil:
			found = "no upper bound is proved " + at
		case new(big.Rat).SetFloat64(upper.Communications).Cmp(budget) > 0:
			found = fmt.Sprintf("the proved upper bound is %s %s", claim.UpperPerNode(*upper, r.N), at)
		default:
			continue
		}
		if notes = []string{"the envelope ended as " + r.Ended}; r.MoreEffort {
			notes = append(notes, "a higher --effort may prove more")
		}
		break
	}
	return found, notes
}

// envelopeNotes says where an envelope fell short, and whether more effort may help.
func (j *job) envelopeNotes(result *Result) (notes []string) {
	more := false
	for i, r := range j.envelopes {
		if best := result.Best(r.Majority); best != nil && best.Failure {
			continue
		}
		if more = more || r.MoreEffort; r.Upper != nil || r.Failure != nil {
			continue
		}
		which := fmt.Sprintf(" for majority %d", r.Majority)
		if other := j.envelopes[len(j.envelopes)-1-i]; (result.Best(other.Majority) == nil || !result.Best(other.Majority).Failure) && other.Ended == r.Ended && words.Round(other.Time, 2) == words.Round(r.Time, 2) {
			if which = ""; i > 0 {
				continue
			}
		}
		if r.Model == nil {
			notes = append(notes, fmt.Sprintf("No upper bound is proved%s. There is no envelope, as %s.", which, r.Ended))
		} else {
			notes = append(notes, fmt.Sprintf("No upper bound is proved%s. The envelope ended at about time %s, as %s.", which, words.Round(r.Time, 2), r.Ended))
		}
	}
	if most := float64(limit.Effort.Default); more && j.Flags.Effort < most {
		notes = append(notes, fmt.Sprintf("More effort may prove more; try --effort %s.", words.Up(min(10*j.Flags.Effort, most), 2)))
	}
	return notes
}
