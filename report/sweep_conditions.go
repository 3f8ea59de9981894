package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sweep"
)

// seriesConditions has the start and the goal of a series. One that changes along the axis is given at both ends.
func seriesConditions(s sweep.Series) claim.Conditions {
	along := func(phrase func(sweep.Row) string, otherwise string) string {
		first, last := phrase(s.Rows[0]), phrase(s.Rows[len(s.Rows)-1])
		if !slices.ContainsFunc(s.Rows, func(r sweep.Row) bool { return phrase(r) != first }) {
			return first
		}
		return fmt.Sprintf("%s (at the first point) to %s (at the last)", cmp.Or(first, otherwise), cmp.Or(last, otherwise))
	}
	return claim.Conditions{
		Start: along(func(r sweep.Row) string { return r.Start }, "no node"),
		Goal:  along(func(r sweep.Row) string { return r.Goal }, claim.DefaultGoal),
	}
}

// conditionNotes has a sentence for each label with a start or a goal of its own.
func conditionNotes(s *sweep.Summary) (notes []string) {
	for _, series := range s.Series {
		c := seriesConditions(series)
		note := fmt.Sprintf("For %s, consensus means that %s.", series.Label, c.GoalInFull())
		if c.Start != "" {
			note += " The start has " + c.Start + " without an input."
		}
		if c.AreOwn() && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if caveat := vacuityCaveat(s); caveat != "" {
		notes = append(notes, caveat)
	}
	return notes
}

// vacuityCaveat is empty unless some trial of a sweep ended with no node counted, or some bound may rest on such runs.
func vacuityCaveat(s *sweep.Summary) string {
	rows := allRows(s)
	if slices.ContainsFunc(rows, func(r sweep.Row) bool { return r.Vacuous > 0 || r.Complete != nil && r.Complete.Vacuous > 0 }) {
		return "Some trials are vacuous. " + claim.VacuousMeans
	}
	if i := slices.IndexFunc(rows, func(r sweep.Row) bool { return r.MayBeVacuous }); i >= 0 {
		return fmt.Sprintf("The bounds of %s are about its consensus. %s", rows[i].Spec, claim.MayBeVacuous)
	}
	return ""
}

// thresholdPhrase says where a series' success rate passes one half.
func thresholdPhrase(axis string, s sweep.Series) string {
	t := s.Threshold
	way := "falls below"
	if t.Rising {
		way = "rises above"
	}
	const digits = 7 // as in the rows
	return fmt.Sprintf("The share of trials that reach consensus within the time limit %s one half between %s = %s and %s (%s).",
		way, axis, numeral.Round(t.Low, digits), numeral.Round(t.High, digits), seriesGrade(s))
}
