package bounds

import (
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// derivation gives the proof of the envelope's claim of some kind, which must have been proved.
func (e *Envelope) derivation(kind proved.Kind) Derivation {
	switch kind {
	case proved.Lower:
		return e.deriveLower()
	case proved.Upper:
		return e.deriveUpper()
	default:
		return e.deriveFailure()
	}
}

func (e *Envelope) deriveFailure() Derivation {
	if e.hasOwnConditions() {
		return e.derive(e.Failure, prose.Textf("too many nodes are in states from which no steps lead to a right one%s", e.whyGoalMissed()))
	}
	stuck := e.Failure.States
	d := e.derive(e.Failure, prose.Textf("some node is in one of %s from which no steps lead to belief %d, such as %s[ (Lemma E)]",
		words.Count(len(stuck), "state"), e.Majority, stuck[0]))
	d.States = stuck[:1]
	return d
}

func (e *Envelope) deriveLower() Derivation {
	atEnd, when := prose.Textf("some node is still wrong[ (Lemma E)]"), "By then"
	if e.hasOwnConditions() {
		atEnd = prose.Textf("the goal is not met%s", e.whyGoalMissed())
	}
	if e.found.Model.Sync {
		when = "By the end of the next round"
	}
	d := e.derive(e.Lower, atEnd)
	d.step(e.Lower.Risks[2], "%s the nodes have made at least %s[ (Lemma C)], and $N$ counts every call so far.",
		when, prose.Count(numeral.Whole(e.Lower.Calls), "call"))
	return d
}

// skipped says why the envelope gives neither a lower bound nor a failure.
func (e *Envelope) skipped() Skipped {
	reason := "it shows no call that is made before consensus"
	if e.TooLarge {
		reason = e.Ended
	}
	return newSkipped(EnvelopeName, e.Majority, prose.Plain(reason))
}

func (e *Envelope) deriveUpper() Derivation {
	atEnd := prose.Textf("every node is in a set of right states that steps among them do not leave[ (Lemma U)]")
	switch g := &e.found.Model.Goal; {
	case e.Upper.States == nil && !g.IsUnanimous() && g.Once:
		atEnd = prose.Textf("the goal is met[ (Lemma B1)]")
	case e.Upper.States == nil && !g.IsUnanimous():
		atEnd = prose.Textf("enough nodes are right for good to keep the goal met[ (Lemma B1)]")
	case g.HasExempt():
		atEnd = prose.Textf("every node is in a set of right or exempt states that steps among them do not leave[ (Lemma U)]")
	}
	when := "By then"
	if e.Upper.Met > 0 {
		atEnd = prose.Textf("%s, and the ranges of the last %s show that the goal is met throughout[ (Lemma B2)]", atEnd, words.Count(e.Upper.Met, "step"))
		when = "By the start of those"
	}
	d := e.derive(e.Upper, atEnd)
	d.step(e.Upper.Risks[2], "%s the nodes have made at most %s[ (Lemma C)], and $N$ counts no later one.",
		when, prose.Count(numeral.AtLeast(e.Upper.Calls), "call"))
	return d
}

func (e *Envelope) hasOwnConditions() bool { return !e.isThePapers(e.found.Model.Automaton) }

// whyGoalMissed ends a clause which says that the goal is missed at some time. It cites the lemma and,
// for a goal that need hold only once, rules out the earlier times.
func (e *Envelope) whyGoalMissed() prose.Text {
	g, why := &e.found.Model.Goal, prose.Textf("[ (Lemma B1)]")
	if g.IsUnanimous() {
		why = prose.Textf("[ (Lemma E)]")
	}
	if g.Once {
		return prose.Textf("%s, and the ranges rule the goal out at every earlier moment[ (Lemma B2)]", why)
	}
	return why
}

// derive gives the steps that all proofs by an envelope share: the ranges hold up to the claim's time,
// and then the clause atEnd holds.
func (e *Envelope) derive(c *Conclusion, atEnd prose.Text) Derivation {
	recurrence, when := "A", "At time "+numeral.Round(c.Time, 5)
	if e.found.Model.Sync {
		recurrence, when = "S", "After "+words.Count(c.Steps, "round")
	}
	var d Derivation
	d.assume(prose.Textf("Lemma %s holds with $γ = %g$", recurrence, e.Gamma), "%s", e.whyGamma())
	if c.Steps > 0 {
		d.step(c.Risks[0], "In each of %s, the nodes of each class stay within their range%s. %s",
			words.Count(c.Steps, "step"), e.byTube(c.Steps), e.example(c.Steps/2))
	}
	d.step(c.Risks[1], "%s, %s.", when, atEnd)
	return d
}

// byTube says, in brackets, how many of the first steps a tube proves. It is empty without a tube.
func (e *Envelope) byTube(steps int) prose.Text {
	switch {
	case len(e.Legs) == 0:
		return prose.Text{}
	case len(e.Legs) >= steps:
		return prose.Textf(" (by a tube[, Lemma W])")
	}
	return prose.Textf(" (the first %s by a tube[, Lemma W])", numeral.Int(len(e.Legs)))
}

// whyGamma gives the property of the rules that determines the exponent γ. The report quotes it from the derivation.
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
func (e *Envelope) example(k int) prose.Text {
	const maxRanges = 3
	ranges := e.Steps[k].Ranges
	var parts []prose.Text
	for _, r := range ranges[:min(maxRanges, len(ranges))] {
		high := min(r.High.Count, numeral.Float(e.N))
		parts = append(parts, prose.Textf("%s to %s for %s", whole(r.Low.Count), prose.Number(numeral.AtLeast(high)), r.State))
	}
	classes := "the class of"
	if e.Order != nil {
		classes = "the classes up to that of"
	}
	return prose.Textf("In step %d, for %s a state, they are %s.", k+1, classes, prose.Join("; ", parts...))
}
