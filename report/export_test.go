package report

import (
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/report/internal/doc"
)

// Document is a report before it takes a format.
func Document(r *check.Result) *doc.Document { return document(r) }
