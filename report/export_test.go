package report

import (
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/lemma"
	"github.com/popbound/popbound/report/internal/doc"
)

// Document is a report before it takes a format.
func Document(r *check.Result) *doc.Document { return document(r) }

// DocumentOf has nothing but some texts.
func DocumentOf(texts []lemma.Text) *doc.Document {
	p := &paper{Document: &doc.Document{Title: "Texts"}}
	p.textSection("Texts", "texts", texts)
	return p.Document
}
