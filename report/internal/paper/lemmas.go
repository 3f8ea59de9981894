package paper

import (
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/lemma"
	"github.com/popbound/popbound/report/internal/doc"
)

// everyNLemmas has the method, and each rule that the proof uses.
func everyNLemmas(proof *check.Proof) []string {
	ids := []string{"every-n", "rule-deduce"}
	for _, argument := range proof.Arguments {
		for _, step := range argument.Steps {
			ids = append(ids, "rule-"+string(step.Rule))
		}
	}
	return ids
}

// lemmaIDs lists the texts that the proofs use directly.
func (p *paper) lemmaIDs() (ids []string) {
	if p.conditions().AreOwn() && (p.parts != nil || p.provesEveryN()) {
		ids = append(ids, "conditions")
	}
	for _, c := range claimsOf(p.parts) {
		ids = append(ids, methodOf(c).lemmas(p, c)...)
	}
	for m := range p.byMethod {
		ids = append(ids, m.background()...)
	}
	if p.provesEveryN() {
		ids = append(ids, everyNLemmas(p.r.Proof)...)
	}
	if p.provesEveryN() && p.conditions().AreOwn() {
		ids = append(ids, "every-n-goal")
	}
	return ids
}

// texts has all that the proofs build on. The definitions come before the proofs, and the rest after them.
func (p *paper) texts() (definitions, lemmas []lemma.Text) {
	for _, text := range lemma.Closure(p.r.Flags.Model, p.lemmaIDs()...) {
		if text.Kind == lemma.Definition {
			definitions = append(definitions, text)
		} else {
			lemmas = append(lemmas, text)
		}
	}
	return definitions, lemmas
}

func (p *paper) textSection(title doc.Text, label string, texts []lemma.Text) {
	if texts != nil {
		p.section(title, label)
	}
	for _, text := range texts {
		p.Add(textBlocks(text)...)
	}
}

var statementKinds = map[lemma.Kind]doc.Kind{
	lemma.Definition: doc.Definition, lemma.Lemma: doc.Lemma, lemma.Corollary: doc.Corollary, lemma.Remark: doc.Remark,
}

// textBlocks is a statement under its ID, with its proof if it has one.
func textBlocks(t lemma.Text) []doc.Block {
	blocks := []doc.Block{doc.Statement{Kind: statementKinds[t.Kind], Label: t.ID, Title: doc.Text(t.Title), Body: doc.Blocks(doc.Text(t.Statement))}}
	if t.Proof != "" {
		blocks = append(blocks, doc.Proof{Body: doc.Blocks(doc.Text(t.Proof))})
	}
	return blocks
}

// references refers to some texts, as in "Lemma 3 and Lemma 4".
func references(ids ...string) doc.Text {
	return doc.Series(doc.Each(ids, func(id string) doc.Text { return doc.Textf("[[%s]]", id) }), "and")
}

// Texts returns a document with nothing but some definitions and lemmas, so that a test can typeset all of them.
func Texts(texts []lemma.Text) *doc.Document {
	p := &paper{Document: &doc.Document{Title: "Texts"}}
	p.textSection("Texts", "texts", texts)
	return p.Document
}
