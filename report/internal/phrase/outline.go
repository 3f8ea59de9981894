package phrase

import (
	"slices"
	"strings"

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
	Answer prose.Text
	// Setting has the input, the params and the memory, and Theory what the paper's theorems say.
	Setting, Theory Items
	// Grades says what the grades in the table of [Costs] mean and assume. Shortfalls says why no more was proved.
	Grades, Shortfalls Items
	// LeftOut names what was not computed, and Runs says whether the trials agree with the claims.
	LeftOut, Runs, Notes Items
}

// OutlineOf words a result.
func OutlineOf(r *check.Result) Outline {
	o := Outline{Answer: prose.Original(r, r.Answer), Theory: theory(r), Runs: crossCheck(r)}
	o.Setting.Add("Setting", Setting(r.Header))
	o.Setting = append(o.Setting, Params(r.Premises, r.TakenAsEqual)...)
	o.Setting.Add("Memory", Memory(r))
	if len(r.UpperBounds) > 0 || slices.ContainsFunc(r.Bounds, func(b bounds.Bound) bool { return b.Grade == bounds.Proved }) {
		o.Grades.Add("Proved", claim.ProvedMeans(r.Flags.Delta))
	}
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
		items.Addf("Runs", "They are approximate, so nothing is cross-checked (%s).", Method(r.Simulation))
	case r.Agrees == nil:
		items.Addf("Runs", "There are none, so nothing is cross-checked.")
	case *r.Agrees:
		items.Addf("Runs", "They contradict no claim (%s).", Method(r.Simulation))
	default:
		items.Addf("Runs", "They CONTRADICT the analysis (%s):", Method(r.Simulation))
		items.Add("", Plain(r.CrossCheck.Contradictions)...)
	}
	return items
}

// maxNamesWidth is the room for the states of one kind. It keeps a check on one screen.
const maxNamesWidth = 30

func theory(r *check.Result) (items Items) {
	items.Addf("Regime", "%s, as $s(n)$ is %s; $log log n$ is %.2f here", r.Regime, claim.RegimeSize(r.Regime, r.Flags.Model, "of at least the order of"), r.Memory.LogLogN)
	if s := r.Reach.Sets; s != nil {
		items.Addf("Sets", "%s; %s", Levels(s), Depth(s))
		items.Addf("", "%s", strings.Join(KindPhrases(s, maxNamesWidth), "; "))
	}
	if r.Case != "" {
		items.Add("Case", Case(r))
	}
	items.Add("Verdict", claim.Verdict(r.Verdict))
	items.Add("Theorem", Theorem(r))
	return items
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
