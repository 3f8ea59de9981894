package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/report/internal/plots"
	"github.com/popbound/popbound/sim"
)

// Outline is what the text of a result says, in pieces, for a program that has a layout of its own.
// Its strings are plain text without control characters, and may hold a spec's words: escape them as any other text.
type Outline struct {
	Sections []Section `json:"sections"`
}

// Section is a part of an [Outline]. Its pieces come in the order of its fields, and any may be missing.
type Section struct {
	// Name tells the sections apart, as listed with each function that returns an outline.
	Name     string `json:"name"`
	Sentence string `json:"sentence,omitempty"`
	// Table has a row of headings, and then the others.
	Table   [][]string `json:"table,omitempty"`
	Picture *Picture   `json:"picture,omitempty"`
	Items   []Item     `json:"items,omitempty"`
	Run     *Run       `json:"run,omitempty"`
}

// Item is a text beside a label. Without a label it goes on from the item before.
type Item struct {
	Label string `json:"label"`
	Text  string `json:"text"`
}

// Picture is a figure. Its measures are in points.
type Picture struct {
	SVG     string  `json:"svg"`
	Width   float64 `json:"width"`
	Height  float64 `json:"height"`
	Caption string  `json:"caption,omitempty"`
	// Boxes are the states or roles of a diagram.
	Boxes []Box `json:"boxes,omitempty"`
}

// Box is the place of a state or a role in a [Picture], from its top left. [check.Analyze] can be asked about its name.
type Box struct {
	Name   string `json:"name"`
	X      int    `json:"x"`
	Y      int    `json:"y"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
}

// Run is a run that goes wrong. The sentence Opening comes before its moments, and Ending after the last.
type Run struct {
	Opening string   `json:"opening"`
	Moments []Moment `json:"moments"`
	Ending  string   `json:"ending"`
}

// Moment is a configuration of a [Run], and the events that led to it.
type Moment struct {
	Events string `json:"events"`
	Piles  []Pile `json:"piles"`
}

// Pile is the nodes in one state.
type Pile struct {
	State string `json:"state"`
	Nodes int    `json:"nodes"`
}

// add appends a section, unless it is empty.
func (o *Outline) add(s Section) {
	if s.Sentence == "" && s.Table == nil && s.Picture == nil && s.Items == nil && s.Run == nil {
		return
	}
	s.Sentence = safe.Line(s.Sentence)
	for _, row := range s.Table {
		for i, cell := range row {
			row[i] = safe.Line(cell)
		}
	}
	o.Sections = append(o.Sections, s)
}

// itemsOf turns parts of the internal outline into plain text.
func itemsOf(parts ...phrase.Items) (items []Item) {
	for _, item := range slices.Concat(parts...) {
		items = append(items, Item{item.Label, safe.Line(item.Text.String())})
	}
	return items
}

// OutlineCheck has the words of [VerboseText], in the sections theory, answer, table, runs, ending, population, every-n and reasoning.
// Theory is all that it has for the result that Options.Analysed gets.
// Runs is the cross-check. Ending is a trial without consensus. Population is a picture, and needs Options.Details.
func OutlineCheck(r *check.Result) *Outline {
	o := &Outline{}
	parts := phrase.OutlineOf(r)
	o.add(Section{Name: "theory", Items: itemsOf(parts.Theory)})
	if r.Answer == "" {
		return o
	}
	o.add(Section{Name: "answer", Sentence: r.Answer, Items: itemsOf(parts.Setting)})
	table := Section{Name: "table", Items: itemsOf(parts.Grades, parts.LeftOut, parts.Notes)}
	if rows := phrase.Costs(r, false).Rows(); len(rows) > 1 {
		table.Table = rows
	}
	o.add(table)
	if r.Simulation != nil {
		o.add(Section{Name: "runs", Items: itemsOf(parts.Runs)})
		if trials := phrase.Unfinished(r.Simulation); trials != nil {
			o.add(Section{Name: "ending", Sentence: phrase.Ending(trials[0], r.Header), Table: phrase.FinalRows(trials[0], r.Flags.N, maxFinalStates)})
		}
	}
	o.add(Section{Name: "population", Picture: populationPicture(r)})
	o.add(everyNSection(r))
	o.add(Section{Name: "reasoning", Items: itemsOf(parts.Reasoning, parts.Shortfalls)})
	return o
}

func pictureOf(f *figure.Figure) *Picture {
	return &Picture{SVG: f.SVG(), Width: f.Width.Points(), Height: f.Height.Points()}
}

// populationPicture shows runs inside the first envelope or, if there is none, the first trial of each majority. It may be nil.
func populationPicture(r *check.Result) *Picture {
	if r.Details == nil {
		return nil
	}
	if w := r.Details.Workings; w != nil && len(w.Envelopes) > 0 && len(w.Envelopes[0].Steps) > 0 {
		drawn := plots.Envelope(r, w.Envelopes[0])
		picture := pictureOf(drawn.Picture)
		picture.Caption = drawn.Caption.Words()
		return picture
	}
	if len(r.Details.Trace) == 0 {
		return nil
	}
	traced := *r.Simulation
	traced.Trials = slices.DeleteFunc(slices.Clone(traced.Trials), func(t sim.Trial) bool { return t.Number > 0 })
	picture := pictureOf(plots.Trace(&check.SimulationResult{Header: r.Header, Simulation: &traced}))
	picture.Caption = "The first trial of each majority. No envelope is drawn around it."
	return picture
}

// everyNSection is empty unless something is known for every n.
func everyNSection(r *check.Result) Section {
	p := r.Proof
	if p == nil {
		return Section{}
	}
	wrong := cmp.Or(p.Counterexample, p.TieCounterexample)
	if wrong == nil && p.Result != check.Correct {
		return Section{}
	}
	subject := claim.Subject(r.Spec.Name, r.Premises)
	conditions := claim.ConditionsOf(r.Premises)
	conditions.MayBeVacuous = p.MayBeVacuous
	sentence := claim.ForEveryN(subject, conditions, string(p.Result), string(p.Ties), p.UpTo)
	return Section{Name: "every-n", Sentence: sentence, Run: runOf(wrong)}
}

// runOf is nil for nil.
func runOf(in *check.Input) *Run {
	if in == nil {
		return nil
	}
	run := &Run{Opening: runOpening(in), Ending: runEnding}
	for i, m := range in.Run {
		moment := Moment{Events: safe.Line(eventsPhrase(in, i))}
		for _, pile := range m.Configuration {
			moment.Piles = append(moment.Piles, Pile{safe.Line(pile.State), pile.Nodes})
		}
		run.Moments = append(run.Moments, moment)
	}
	return run
}

// OutlineReach has the words of [ReachText], in the section sets, with the diagram if the result has one.
// If the result explains a state, there is a section named why for each claim about it, with the steps as items.
func OutlineReach(r *check.ReachResult) *Outline {
	o := &Outline{}
	if r.Why != nil {
		for _, part := range phrase.WitnessParts(r.Why) {
			var steps phrase.Items
			steps.Add("", phrase.Plain(part.Steps)...)
			o.add(Section{Name: "why", Sentence: part.Claim.String(), Items: itemsOf(steps)})
		}
		return o
	}
	items := reachPremises(r)
	items.Add("Sets", phrase.Levels(r.Sets), prose.Plain(strings.Join(phrase.KindPhrases(r.Sets, phrase.MaxLevelsWidth/2), "; ")))
	sets := Section{Name: "sets", Sentence: reachSentence(r), Items: itemsOf(items)}
	if r.Diagram != nil {
		drawn := plots.Diagram(r.Diagram)
		sets.Picture = pictureOf(drawn)
		for i, at := range drawn.Boxes {
			sets.Picture.Boxes = append(sets.Picture.Boxes, Box{safe.Line(r.Diagram.Nodes[i].Name), at.X, at.Y, at.Width, at.Height})
		}
	}
	o.add(sets)
	return o
}

// OutlineProof has the answer of [check.Prove] and the run that goes wrong, if there is one, in the section every-n.
func OutlineProof(r *check.ProofResult) *Outline {
	var advice phrase.Items
	advice.Addf("Note", "%s", r.Advice)
	o := &Outline{}
	o.add(Section{Name: "every-n", Sentence: r.Answer, Items: itemsOf(advice), Run: runOf(cmp.Or(r.Counterexample, r.TieCounterexample))})
	return o
}

// OutlineCertificate has the words of [VerboseCertificateText], in the sections verdict and rules.
func OutlineCertificate(r *certificate.Result) *Outline {
	o := &Outline{}
	o.add(Section{Name: "verdict", Sentence: certificateSentence(r), Items: itemsOf(certificateItems(r))})
	rules := Section{Name: "rules"}
	for _, rule := range r.Rules {
		rules.Items = append(rules.Items, Item{Text: strings.Repeat("  ", rule.Depth) + safe.Line(rule.Text)})
	}
	o.add(rules)
	return o
}
