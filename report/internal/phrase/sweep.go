package phrase

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sweep"
)

// SeriesConditions has the start and the goal of a series. One that changes along the axis is given at both ends.
func SeriesConditions(s sweep.Series) claim.Conditions {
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

// ConditionNotes has a sentence for each label with a start or a goal of its own.
func ConditionNotes(s *sweep.Summary) (notes []string) {
	for _, series := range s.Series {
		c := SeriesConditions(series)
		note := fmt.Sprintf("For %s, consensus means that %s.", series.Label, c.GoalInFull())
		if c.Start != "" {
			note += " The start has " + c.Start + " without an input."
		}
		if c.AreOwn() && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if caveat := VacuityCaveat(s); caveat != "" {
		notes = append(notes, caveat)
	}
	return notes
}

// VacuityCaveat is empty unless some trial of a sweep ended with no node counted, or some bound may rest on such runs.
func VacuityCaveat(s *sweep.Summary) string {
	rows := AllRows(s)
	if slices.ContainsFunc(rows, func(r sweep.Row) bool { return r.Vacuous > 0 || r.Complete != nil && r.Complete.Vacuous > 0 }) {
		return "Some trials are vacuous. " + claim.VacuousMeans
	}
	if i := slices.IndexFunc(rows, func(r sweep.Row) bool { return r.MayBeVacuous }); i >= 0 {
		return fmt.Sprintf("The bounds of %s are about its consensus. %s", rows[i].Spec, claim.MayBeVacuous)
	}
	return ""
}

// Threshold says where a series' success rate passes one half.
func Threshold(axis string, s sweep.Series) string {
	t := s.Threshold
	way := "falls below"
	if t.Rising {
		way = "rises above"
	}
	const digits = 7 // as in the rows
	return fmt.Sprintf("The share of trials that reach consensus within the time limit %s one half between %s = %s and %s (%s).",
		way, axis, numeral.Round(t.Low, digits), numeral.Round(t.High, digits), SeriesGrade(s))
}

// SearchSetting gives the model, n and p of a search.
func SearchSetting(o design.SearchOptions) string {
	return fmt.Sprintf("%s, n = %s, p = %s", o.Model, claim.Nodes(o.N), Decimal(o.P))
}

// SeriesGrade is the grade of the simulated figures. All series of a sweep have the same.
func SeriesGrade(s sweep.Series) bounds.Grade {
	return claim.GradeOf(slices.ContainsFunc(s.Rows, func(r sweep.Row) bool { return r.Grade == bounds.Approximate }))
}

// HasTrials is false for a sweep of the bounds alone.
func HasTrials(series ...sweep.Series) bool {
	return len(series) == 0 || series[0].Rows[0].Trials > 0
}

// HasLowMean reports whether some mean leaves out timeouts.
func HasLowMean(s *sweep.Summary) bool {
	return slices.ContainsFunc(s.Series, func(series sweep.Series) bool {
		return slices.ContainsFunc(series.Rows, func(r sweep.Row) bool { return r.Timeouts > 0 && r.Consensus > 0 })
	})
}

// AllRows returns the rows of all series.
func AllRows(s *sweep.Summary) []sweep.Row {
	var rows []sweep.Row
	for _, series := range s.Series {
		rows = append(rows, series.Rows...)
	}
	return rows
}
