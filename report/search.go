package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/phrase"
)

// SearchText writes the frontier of a search, and how it was checked.
func SearchText(w io.Writer, r *design.SearchResult) error {
	var p printer
	p.wrap("", "", searchAnswer(r))
	p.line("")
	p.item("Setting", "%s, seed %d", phrase.SearchSetting(r.Flags), r.Flags.Seed)
	p.item("Tables", "%s", searchClass(r.Flags))
	if len(r.Frontier) > 0 {
		p.line("")
		p.table(frontierRows(r))
	}
	p.line("")
	p.items("Search", searchNotes(r))
	if len(r.Frontier) > 0 {
		p.item("Costs", "%s", searchMethod(r))
		p.item("Checks", "%s", searchChecks(r))
	}
	if slices.ContainsFunc(r.Frontier, func(row design.FoundTable) bool { return row.Lower != nil || row.Upper != nil }) {
		p.item("Proved", "%s", claim.ProvedMeans(r.Flags.Delta))
	}
	return p.flush(w)
}

func searchClass(o design.SearchOptions) string {
	if o.NoCoins {
		return "They treat both bits alike, and have no chance in them."
	}
	return "They treat both bits alike. An idle step may toss a fair coin."
}

func searchAnswer(r *design.SearchResult) string {
	answer := "No table was found that passes both the mean-field estimate and the trials."
	if r.Interrupted {
		answer = "No table had been confirmed."
	}
	if len(r.Frontier) > 0 {
		last := r.Frontier[len(r.Frontier)-1]
		answer = fmt.Sprintf("The cheapest table found with up to %d states costs %s calls per node (%s).", last.States, foundCost(last), last.Grade)
	}
	if r.Interrupted {
		answer = "The search was interrupted. " + answer
	}
	if u := r.Unconfirmed; u != nil {
		answer += fmt.Sprintf(" The mean-field estimate puts one of %d states at about %s calls per node, but it is not confirmed, and may not work.",
			u.States, numeral.Round(u.Estimate, 3))
	}
	return answer
}

func foundCost(row design.FoundTable) string {
	if row.HalfWidth == nil {
		return numeral.Round(row.CallsPerNode, 4)
	}
	return claim.Measured(row.CallsPerNode, *row.HalfWidth).String()
}

// successes sums up the trials of both bits.
func successes(c design.TableCheck) (right, trials int) {
	for _, s := range c.Summaries {
		right += s.Consensus
		trials += s.Trials
	}
	return right, trials
}

func frontierRows(r *design.SearchResult) [][]string {
	rows := [][]string{{"states", "calls per node", "right trials", "proved bounds", "search"}}
	for _, row := range r.Frontier {
		scope := "cheapest found"
		if row.Exhaustive {
			scope = "every table"
		}
		if row.StatesUsed < row.States {
			scope += fmt.Sprintf("; uses %d", row.StatesUsed)
		}
		right, trials := successes(row.Checks[0])
		rows = append(rows, []string{strconv.Itoa(row.States), foundCost(row), numeral.Int(right) + " of " + numeral.Int(trials), provedBand(row), scope})
	}
	return rows
}

func provedBand(row design.FoundTable) string {
	switch {
	case row.Lower != nil && row.Upper != nil:
		return phrase.Decimal(*row.Lower) + " to " + phrase.Decimal(*row.Upper)
	case row.Lower != nil:
		return "≥ " + phrase.Decimal(*row.Lower)
	case row.Upper != nil:
		return "≤ " + phrase.Decimal(*row.Upper)
	}
	return "–"
}

func searchNotes(r *design.SearchResult) []string {
	notes := []string{fmt.Sprintf("It tried every such table of up to %d states, %s in all, and estimated its cost from its mean-field equations.", r.ListedUpTo, numeral.Int(r.Listed))}
	if r.Screened > r.Listed {
		notes[0] += fmt.Sprintf(" Of the larger ones it tried a sample, in %s, so a cheaper one may exist.", words.Count(r.Screened-r.Listed, "step"))
	}
	if len(r.NoneFound) > 0 {
		notes = append(notes, fmt.Sprintf("With up to %d states it found none that passes both that estimate and the trials. "+
			"The estimate asks that the equations end in consensus, whatever --success is.", slices.Max(r.NoneFound)))
	}
	if r.Rejected > 0 {
		notes = append(notes, fmt.Sprintf("Trials rejected %s that the estimate had passed.", words.Count(r.Rejected, "table")))
	}
	return notes
}

func searchMethod(r *design.SearchResult) string {
	return fmt.Sprintf("Each cost is %s, with its 95%% interval. It is the mean over the right ones of %s for each bit. These trials are fresh, so the selection does not bias the mean.",
		r.Frontier[0].Grade, words.Count(r.Flags.Trials, "trial"))
}

// searchChecks describes the other settings, which are the same for every row.
func searchChecks(r *design.SearchResult) string {
	var settings []string
	for _, c := range r.Frontier[0].Checks[1:] {
		setting := "n = " + claim.Nodes(c.N)
		if c.P != r.Flags.P {
			setting = "p = " + phrase.Decimal(c.P)
		}
		grade := ""
		if c.Grade == bounds.Approximate {
			grade = ", approximate"
		}
		settings = append(settings, fmt.Sprintf("at %s (%s%s)", setting, words.Count(c.Summaries[0].Trials, "trial"), grade))
	}
	return fmt.Sprintf("For each bit, each table was right in at least %s of those trials, and likewise %s.", fullPercent(r.Flags.Success), words.Join(settings, "and"))
}

// SearchCSV writes a row for each size of the frontier. A figure that does not exist is an empty cell.
func SearchCSV(w io.Writer, r *design.SearchResult) error {
	o := r.Flags
	rows := [][]string{{
		"states", "states_used", "calls_per_node", "half_width", "success_rate", "grade", "exhaustive",
		"proved_lower", "proved_upper", "delta", "model", "n", "p", "coins", "trials", "seed", "calls_per_node_low", "calls_per_node_high",
	}}
	for _, row := range r.Frontier {
		var low, high string
		if row.Interval != nil {
			low, high = phrase.Decimal(row.Interval[0]), phrase.Decimal(row.Interval[1])
		}
		rows = append(rows, []string{
			strconv.Itoa(row.States), strconv.Itoa(row.StatesUsed), phrase.Decimal(row.CallsPerNode), optional(row.HalfWidth),
			phrase.Decimal(row.SuccessRate), string(row.Grade), strconv.FormatBool(row.Exhaustive),
			optional(row.Lower), optional(row.Upper), phrase.Decimal(o.Delta), string(o.Model), o.N.String(), phrase.Decimal(o.P),
			strconv.FormatBool(!o.NoCoins), strconv.Itoa(o.Trials), strconv.FormatUint(o.Seed, 10), low, high,
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}
