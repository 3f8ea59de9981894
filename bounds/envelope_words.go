package bounds

import (
	"fmt"
	"strings"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
)

// lowerBound is the envelope's failure or lower bound, or nil.
func (e *Envelope) lowerBound() *Bound {
	b := &Bound{Name: EnvelopeName, Grade: Proved, Majority: e.Majority, Delta: e.Delta}
	switch {
	case e.Failure != nil && e.hasOwnConditions():
		b.Failure = true
		b.Derivation = e.derive(e.Failure, "too many nodes are in states from which no steps lead to a right one ("+e.tailLemma()+")"+e.notBefore())
	case e.Failure != nil:
		stuck := e.Failure.States
		b.Failure = true
		b.Derivation = e.derive(e.Failure, fmt.Sprintf("some node is in one of %s from which no steps lead to belief %d, such as %s (Lemma E)",
			words.Count(len(stuck), "state"), e.Majority, stuck[0]))
		b.Derivation.States = stuck[:1]
	case e.Lower != nil:
		calls := e.Lower.Calls
		when := "By then"
		if e.found.Model.Sync {
			when = "By the end of the next round"
		}
		b.Communications = &calls
		atEnd := "some node is still wrong (Lemma E)"
		if e.hasOwnConditions() {
			atEnd = "the goal is not met (" + e.tailLemma() + ")" + e.notBefore()
		}
		b.Derivation = e.derive(e.Lower, atEnd)
		b.Derivation.step(e.Lower.Risks[2], "%s the nodes have made at least %s (Lemma C), and N counts every call so far.",
			when, words.Noun(numeral.Whole(calls), "call"))
	default:
		return nil
	}
	return b
}

// skipped says why there is no lowerBound.
func (e *Envelope) skipped() Skipped {
	reason := "it shows no call that is made before consensus"
	if e.TooLarge {
		reason = e.Ended
	}
	return Skipped{Name: EnvelopeName, Majority: e.Majority, Reason: reason}
}

// upperBound is nil if none was proved.
func (e *Envelope) upperBound() *UpperBound {
	if e.Upper == nil {
		return nil
	}
	atEnd := "every node is in a set of right states that steps among them do not leave (Lemma U)"
	switch g := &e.found.Model.Goal; {
	case e.Upper.States == nil && !g.IsUnanimous() && g.Once:
		atEnd = "the goal is met (Lemma B1)"
	case e.Upper.States == nil && !g.IsUnanimous():
		atEnd = "enough nodes are right for good to keep the goal met (Lemma B1)"
	case g.HasExempt():
		atEnd = "every node is in a set of right or exempt states that steps among them do not leave (Lemma U)"
	}
	when := "By then"
	if e.Upper.Met > 0 {
		atEnd += ", and the ranges of the last " + words.Count(e.Upper.Met, "step") + " show that the goal is met throughout (Lemma B2)"
		when = "By the start of those"
	}
	d := e.derive(e.Upper, atEnd)
	d.step(e.Upper.Risks[2], "%s the nodes have made at most %s (Lemma C), and N counts no later one.",
		when, words.Noun(numeral.AtLeast(e.Upper.Calls), "call"))
	return &UpperBound{Majority: e.Majority, Communications: e.Upper.Calls, Delta: e.Delta, Derivation: d}
}

func (e *Envelope) hasOwnConditions() bool { return !e.isThePapers(e.found.Model.Automaton) }

// tailLemma is the one that shows the goal to be missed at a moment.
func (e *Envelope) tailLemma() string {
	if e.found.Model.Goal.IsUnanimous() {
		return "Lemma E"
	}
	return "Lemma B1"
}

// notBefore goes on from a clause about the ending, if an earlier moment could have reached the goal.
func (e *Envelope) notBefore() string {
	if e.found.Model.Goal.Once {
		return ", and the ranges rule the goal out at every earlier moment (Lemma B2)"
	}
	return ""
}

// derive gives a claim's proof up to its ending. atEnd is what holds there, as a clause.
func (e *Envelope) derive(c *Conclusion, atEnd string) Derivation {
	lemma, when := "A", "At time "+numeral.Round(c.Time, 5)
	if e.found.Model.Sync {
		lemma, when = "S", "After "+words.Count(c.Steps, "round")
	}
	var d Derivation
	d.assume(fmt.Sprintf("Lemma %s holds with γ = %g", lemma, e.Gamma), "%s", e.whyGamma())
	if c.Steps > 0 {
		d.step(c.Risks[0], "In each of %s, the nodes of each class stay within their range%s. %s",
			words.Count(c.Steps, "step"), e.byTube(c.Steps), e.example(c.Steps/2))
	}
	d.step(c.Risks[1], "%s, %s.", when, atEnd)
	return d
}

// byTube says, in brackets, how many of the first steps a tube proves. It is empty if that is none.
func (e *Envelope) byTube(steps int) string {
	switch {
	case len(e.Legs) == 0:
		return ""
	case len(e.Legs) >= steps:
		return " (by a tube, Lemma W)"
	}
	return fmt.Sprintf(" (the first %s by a tube, Lemma W)", numeral.Int(len(e.Legs)))
}

// whyGamma is the property of the rules that gives the exponent.
func (e *Envelope) whyGamma() string {
	sync := e.found.Model.Sync
	switch {
	case sync && e.Gamma == 0.5:
		return "on one side of a round, no move depends on the partner"
	case sync:
		return "moves on both sides of a round depend on the partner"
	case e.Gamma == 1:
		return "no call changes both of its nodes"
	}
	return "a call may change both of its nodes"
}

// example is a sentence with the first few ranges of Steps[k].
func (e *Envelope) example(k int) string {
	const most = 3
	ranges := e.Steps[k].Ranges
	var parts []string
	for _, r := range ranges[:min(most, len(ranges))] {
		high := min(r.High.Count, numeral.Float(e.N))
		parts = append(parts, fmt.Sprintf("%s to %s for %s", numeral.Whole(r.Low.Count), numeral.AtLeast(high), r.State))
	}
	classes := "the class of"
	if e.Order != nil {
		classes = "the classes up to that of"
	}
	return fmt.Sprintf("In step %d, for %s a state, they are %s.", k+1, classes, strings.Join(parts, "; "))
}
