package search

import (
	"fmt"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/certfile"
)

// Name is that of the bounds that an envelope gives.
const Name = "envelope"

// Bound is the lower bound or the failure. Without one, it says why.
func (r *Result) Bound() (*bounds.Bound, *bounds.Skipped) {
	b := &bounds.Bound{Name: Name, Grade: bounds.Proved, Majority: r.Majority, Delta: r.Delta}
	switch {
	case r.Failure != nil:
		b.Failure, b.Derivation = true, r.derive(r.Failure,
			fmt.Sprintf("some node is in one of %s from which no steps lead to belief %d, such as %s (Lemma E)", words.Count(len(r.Failure.States), "state"), r.Majority, r.Failure.States[0]), "")
		b.Derivation.States = r.Failure.States[:1]
	case r.Lower != nil:
		through := "By then"
		if r.Model.Sync {
			through = "By the end of the next round"
		}
		b.Communications, b.Derivation = &r.Lower.Calls, r.derive(r.Lower, "some node is still wrong (Lemma E)",
			fmt.Sprintf("%s the nodes have made at least %s (Lemma C), and N counts every call so far.", through, words.Noun(numeral.Whole(r.Lower.Calls), "call")))
	case r.Model == nil:
		return nil, &bounds.Skipped{Name: Name, Majority: r.Majority, Reason: r.Ended}
	default:
		return nil, &bounds.Skipped{Name: Name, Majority: r.Majority, Reason: "it shows no call that is made before consensus"}
	}
	return b, nil
}

// UpperBound is nil if none was proved.
func (r *Result) UpperBound() *bounds.UpperBound {
	if r.Upper == nil {
		return nil
	}
	return &bounds.UpperBound{Majority: r.Majority, Communications: r.Upper.Calls, Delta: r.Delta, Derivation: r.derive(r.Upper,
		"every node is in a set of right states that steps among them do not leave (Lemma U)",
		fmt.Sprintf("By then the nodes have made at most %s (Lemma C), and N counts no later one.", words.Noun(numeral.AtLeast(r.Upper.Calls), "call")))}
}

func (r *Result) derive(p *Proof, end, calls string) (d bounds.Derivation) {
	step := func(delta float64, format string, args ...any) {
		d.Steps = append(d.Steps, bounds.Inequality{Statement: fmt.Sprintf(format, args...), Delta: delta})
	}
	lemma, when := "A", "At time "+numeral.Round(p.Time, 5)
	if r.Model.Sync {
		lemma, when = "S", "After "+words.Count(p.Steps, "round")
	}
	why := map[float64]string{1: "no call changes both of its nodes", 0.5: "a call may change both of its nodes"}[r.Model.Gamma]
	if r.Model.Sync {
		why = map[float64]string{0.5: "on one side of a round, no move depends on the partner", 0.25: "moves on both sides of a round depend on the partner"}[r.Model.Gamma]
	}
	d.Hypotheses = []bounds.Hypothesis{{Claim: fmt.Sprintf("Lemma %s holds with γ = %g", lemma, r.Model.Gamma), Evidence: why}}
	if p.Steps > 0 {
		step(p.Risks[0], "In each of %s, the nodes of each class stay within their range. %s", words.Count(p.Steps, "step"), r.example(p.Steps/2))
	}
	if step(p.Risks[1], "%s, %s.", when, end); calls != "" {
		step(p.Risks[2], "%s", calls)
	}
	return d
}

func (r *Result) example(k int) string {
	const most = 3
	var parts []string
	for _, g := range r.Steps[k].Ranges[:min(most, len(r.Steps[k].Ranges))] {
		parts = append(parts, fmt.Sprintf("%s to %s for %s", numeral.Whole(g.Low.Count), numeral.AtLeast(min(g.High.Count, numeral.Float(r.N))), g.State))
	}
	classes := "the class of"
	if r.Order != nil {
		classes = "the classes up to that of"
	}
	return fmt.Sprintf("In step %d, for %s a state, they are %s.", k+1, classes, strings.Join(parts, "; "))
}

// Moment is a time within step k, in rounds if sync, at which [Result.Holds] applies.
func (r *Result) Moment(k int) (time float64) {
	for _, s := range r.Steps[:k] {
		time += s.Time
	}
	if !r.Model.Sync {
		time += float64(r.Steps[k].Time / 2)
	}
	return time
}

// Holds reports whether a population is within the ranges of step k.
func (r *Result) Holds(k int, nodes map[automaton.State]int64) bool {
	l := r.Model.Layers[0]
	for range k {
		l = l.Next
	}
	counts := make([]float64, len(l.Examples))
	for s, info := range l.States {
		counts[l.Class[s]] += float64(nodes[info.State])
	}
	for i := 1; i < len(r.order); i++ {
		counts[r.order[i]] += counts[r.order[i-1]]
	}
	for class, g := range r.Steps[k].Ranges {
		if counts[class] < g.Low.Count || counts[class] > g.High.Count {
			return false
		}
	}
	return true
}

// AddTo puts the claims and their evidence into a certificate.
func (r *Result) AddTo(f *certfile.File) {
	before := len(f.Claims)
	add := func(kind certfile.Kind, p *Proof) {
		if p != nil {
			c := certfile.Claim{Kind: kind, Majority: &r.Majority, Communications: &p.Calls, Delta: r.Delta, Ending: &p.Ending}
			if kind == certfile.Failure {
				c.Communications = nil
			}
			f.Claims = append(f.Claims, c)
		}
	}
	add(certfile.Lower, r.Lower)
	add(certfile.Upper, r.Upper)
	if add(certfile.Failure, r.Failure); len(f.Claims) > before {
		f.Envelopes = append(f.Envelopes, certfile.Course{Majority: r.Majority, Order: r.Order, Steps: r.Steps})
	}
}
