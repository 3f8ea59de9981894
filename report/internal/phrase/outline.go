package phrase

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/specs"
)

// Item is a text beside a label. Without a label it continues the item before.
type Item struct {
	Label string
	Text  prose.Text
}

// Items is a part of an outline.
type Items []Item

// Addf appends an item, as [prose.Textf] writes it.
func (items *Items) Addf(label string, format prose.Format, args ...any) {
	items.Add(label, prose.Textf(format, args...))
}

// Add appends those of some texts that are not empty, under one label.
func (items *Items) Add(label string, texts ...prose.Text) {
	for _, text := range texts {
		if !text.IsEmpty() {
			*items = append(*items, Item{label, text})
			label = ""
		}
	}
}

// Plain turns strings into texts of words alone.
func Plain(all []string) (texts []prose.Text) {
	for _, s := range all {
		texts = append(texts, prose.Plain(s))
	}
	return texts
}

// Outline is all that is said about a check, apart from its proofs and pictures. The terminal,
// the playground and the report each lay out these parts, and word none of them themselves.
type Outline struct {
	// Answer is one paragraph. Proved, Growth and Measured have the same statements as items, so that two need not wait for the trials.
	Answer                   prose.Text
	Proved, Growth, Measured Items
	// Setting has the input and the params. Theory has what the automaton alone shows, and Reasoning more detail on that.
	Setting, Theory, Reasoning Items
	// Grades says what the grades in the table of [Costs] mean and assume. Shortfalls says why no more was proved.
	Grades, Shortfalls Items
	// LeftOut names what was not computed, and Runs says whether the trials agree with the claims.
	LeftOut, Runs, Notes Items
}

// OutlineOf words a result.
func OutlineOf(r *check.Result) Outline {
	o := Outline{Answer: prose.Original(r, r.Answer), Theory: theory(r), Reasoning: reasoning(r), Runs: crossCheck(r)}
	o.Setting.Add("Setting", Setting(r.Header))
	o.Setting = append(o.Setting, Params(r.Premises, nil)...)
	parts := r.AnswerParts
	o.Proved.Add("Answer", prose.Original(r, cmp.Or(parts.Proved, r.Answer))) // a result of an earlier release has no parts
	if r.NoTheorem == "" {
		o.Growth.Add("Growth", prose.Original(r, parts.Growth))
	}
	o.Measured.Add("Trials", prose.Original(r, parts.Measured))
	o.Grades.Add("Proved", provedMeans(r))
	o.Grades = append(o.Grades, Params(nil, r.TakenAsEqual)...)
	o.Grades.Add("Assumed", claim.Assumed(r.Bounds)...)
	o.Shortfalls.Add("No bound", claim.Unproved(r.NotApplicable, len(r.Flags.Majorities))...)
	o.Shortfalls.Add("Envelope", envelopeEnds(r)...)
	o.LeftOut.Add("Left out", prose.Plain(r.LeftOut))
	var notes []prose.Text
	for _, note := range r.Notes {
		notes = append(notes, prose.Original(r, note))
	}
	o.Notes.Add("Note", notes...)
	return o
}

// Conditions has the start and the goal.
func Conditions(c claim.Conditions) (items Items) {
	items.Addf("Start", "%s", c.StartInFull())
	items.Addf("Goal", "%s", c.GoalInFull())
	return items
}

// OwnConditions is [Conditions], and is empty if both are the default.
func OwnConditions(c claim.Conditions) Items {
	if !c.AreOwn() {
		return nil
	}
	return Conditions(c)
}

// Params has the params that the claims assume, and the equalities.
func Params(premises []specs.Premise, ties []specs.Tie) (items Items) {
	items.Addf("Params", "%s", claim.Params(premises))
	items.Add("Assumed", Plain(claim.Ties(ties))...)
	return items
}

// Premises has all that the claims assume beyond the defaults.
func Premises(h check.Header) Items {
	return append(OwnConditions(claim.ConditionsOf(h.Premises)), Params(h.Premises, h.TakenAsEqual)...)
}

func crossCheck(r *check.Result) (items Items) {
	switch {
	case r.Agrees == nil && r.Simulation != nil:
		items.Addf("Check", "The trials are approximate, so they cross-check nothing (%s).", Method(r.Simulation))
	case r.Agrees == nil:
		items.Addf("Check", "No trials were run, so nothing is cross-checked.")
	case *r.Agrees:
		items.Addf("Check", "The trials contradict no claim (%s).", Method(r.Simulation))
	default:
		items.Addf("Check", "The trials CONTRADICT the analysis (%s):", Method(r.Simulation))
		items.Add("", Plain(r.CrossCheck.Contradictions)...)
	}
	return items
}

// provedMeans explains δ. It is empty if no bound is proved.
func provedMeans(r *check.Result) prose.Text {
	hasLower := slices.ContainsFunc(r.Bounds, func(b bounds.Bound) bool { return b.Grade == bounds.Proved })
	hasUpper := len(r.UpperBounds) > 0
	switch {
	case hasLower && hasUpper && r.Flags.Delta < 0.5:
		return prose.Textf("%s So both bounds hold with probability at least $1 − 2δ$.", claim.ProvedMeans(r.Flags.Delta))
	case hasLower || hasUpper:
		return claim.ProvedMeans(r.Flags.Delta)
	}
	return prose.Text{}
}

func envelopeEnds(r *check.Result) (texts []prose.Text) {
	for _, e := range r.Envelopes {
		text := prose.Textf("For majority %d it ended at time %s, as %s.", e.Majority, numeral.Round(e.Time, 3), e.Ended)
		if e.Widest != "" {
			text = text.Then(prose.Textf(" The first was that of %s.", e.Widest))
		}
		texts = append(texts, text)
	}
	return texts
}
