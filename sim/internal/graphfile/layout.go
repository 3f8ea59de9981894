package graphfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/text/words"
)

// The titles that are usual in an edge list.
var (
	sourceTitle = regexp.MustCompile(`(?i)^(source|src|from|tx|sender|transmitter)([ _.-]?node)?([ _.-]?id)?$`)
	targetTitle = regexp.MustCompile(`(?i)^(target|dst|dest|destination|to|rx|receiver|recipient)([ _.-]?node)?([ _.-]?id)?$`)
	// endTitle matches the other titles of an edge's two ends, which stand side by side.
	endTitle = regexp.MustCompile(`(?i)^((node|vertex|id|name|user|protein|v)[ _.-]?(id)?[ _.-]?[12ab]|[uvij]|head|tail)$`)
	// spanTitle matches titles that may be those of the ends, or those of a span of time.
	spanTitle   = regexp.MustCompile(`(?i)^(start|end)$`)
	weightTitle = regexp.MustCompile(`(?i)^weights?$`)
)

// layout says where an edge list has its edges. Columns count from 0.
type layout struct {
	// header is nil if there is none. titles is by column, and rows are the rest of the sample.
	header *row
	titles []string
	rows   []row

	ends   [2]int
	weight int
	// isTitled is set if the ends were found by their titles.
	isTitled bool
}

func (l *layout) title(column int) string { return row{fields: l.titles}.field(column) }

// layoutOf finds the layout of some rows, by the options or else by their content.
func (b *builder) layoutOf(t *table, rows []row, hasHeader bool) (*layout, error) {
	l := &layout{rows: rows, ends: [2]int{0, 1}}
	if hasHeader {
		l.header = &rows[0]
		l.rows = rows[1:]
		l.titles = l.header.fields
		if l.hasRowNames() {
			l.titles = append([]string{""}, l.titles...)
		}
		l.ends, l.isTitled = endsByTitle(l.titles)
	}
	switch {
	case b.options.Columns == nil:
	case !hasHeader:
		l.titles = t.commentedTitles()
	case len(l.titles) == len(l.header.fields) && l.lacksOneTitle() && columnOf(l.rows, 0).isCounting():
		l.titles = nil // it is not known which column lacks its title
	}
	var chosen []int
	for _, name := range b.options.Columns {
		column, err := l.find(name, width(rows))
		if err == nil && slices.Contains(chosen, column) {
			err = fmt.Errorf("--columns names column %d twice; give different ones", column+1)
		}
		if err != nil {
			return nil, t.at(t.sample[0].line, err)
		}
		chosen = append(chosen, column)
	}
	copy(l.ends[:], chosen)
	l.weight = slices.IndexFunc(l.titles, weightTitle.MatchString)
	if l.weight < 0 || slices.Contains(l.ends[:], l.weight) {
		l.weight = max(l.ends[0], l.ends[1]) + 1
	}
	if len(chosen) > len(l.ends) {
		l.weight = chosen[len(l.ends)]
	}
	return l, nil
}

// find returns the column that an item of --columns names. A number is always a place, even if it is a title too.
func (l *layout) find(name string, columns int) (int, error) {
	if number, err := strconv.Atoi(name); err == nil {
		if number < 1 || number > columns {
			return 0, fmt.Errorf("--columns counts from 1, and the table has %s, so there is no column %d", words.Count(columns, "column"), number)
		}
		return number - 1, nil
	}
	if column := slices.Index(l.titles, name); column >= 0 {
		return column, nil
	}
	if column := slices.IndexFunc(l.titles, func(title string) bool { return strings.EqualFold(title, name) }); column >= 0 {
		return column, nil
	}
	if l.titles == nil {
		return 0, fmt.Errorf("the table has no title for each column, so none is known as %s; give --columns their numbers, as in 2,3", Quote(name))
	}
	return 0, fmt.Errorf("no column has the title %s, which --columns names; %s", Quote(name), words.Suggest(name, l.titles))
}

// endsByTitle finds the columns of an edge's nodes by their titles. Failing
// that, it returns the first two, apart from an index, which pandas and R leave without a title.
func endsByTitle(titles []string) (ends [2]int, isTitled bool) {
	source := slices.IndexFunc(titles, sourceTitle.MatchString)
	target := slices.IndexFunc(titles, targetTitle.MatchString)
	if source >= 0 && target >= 0 {
		return [2]int{source, target}, true
	}
	for i := 0; i+1 < len(titles); i++ {
		if all(titles[i:i+2], endTitle.MatchString) {
			return [2]int{i, i + 1}, true
		}
	}
	first := 0
	if len(titles) > 2 && titles[0] == "" {
		first = 1
	}
	return [2]int{first, first + 1}, len(titles) > 1 && all(titles[first:first+2], spanTitle.MatchString)
}

// lacksOneTitle reports whether each row has one field more than the header.
func (l *layout) lacksOneTitle() bool {
	return l.header != nil && len(l.rows) > 0 && all(l.rows, func(r row) bool { return len(r.fields) == len(l.header.fields)+1 })
}

// hasRowNames recognises R's write.table, which starts each row with its number and gives that column no
// title. The untitled column could also be the last. It is the first if that is unlike the second: R quotes
// a row's number and not a node's, and a node's name may be no number at all.
func (l *layout) hasRowNames() bool {
	if !l.lacksOneTitle() || len(l.header.fields) < 2 {
		return false
	}
	first, second, third := columnOf(l.rows, 0), columnOf(l.rows, 1), columnOf(l.rows, 2)
	if first.kind != wholes || first.hasRepeats() {
		return false
	}
	quoted := l.rows[0].isQuoted
	if quoted[0] && !quoted[1] {
		return true
	}
	areQuotedAlike := quoted[1] == quoted[2]
	return areQuotedAlike && second.kind == third.kind && (second.kind == labels || quoted[0] && first.isCounting())
}

// hasHeader reports whether the first row of an edge list holds titles.
func (b *builder) hasHeader(t *table) (bool, error) {
	first, rest := t.sample[0], t.sample[1:]
	isTitle := func(name string) bool { return !wholeNumber.MatchString(name) }
	switch {
	case b.options.Header != nil:
		return *b.options.Header, nil
	case slices.ContainsFunc(b.options.Columns, isTitle):
		isCommented := func(name string) bool { return !isTitle(name) || slices.Contains(t.commentedTitles(), name) }
		return !all(b.options.Columns, isCommented), nil
	case len(first.fields) > 2 && first.fields[0] == "" && all(rest, func(r row) bool { return r.fields[0] != "" }):
		return true, nil // an index without a title
	case len(first.fields) < 2:
		return false, nil
	}
	rest = slices.DeleteFunc(slices.Clone(rest), func(r row) bool { return slices.Equal(r.fields, first.fields) })
	ends, isTitled := endsByTitle(first.fields)
	names := []string{first.field(ends[0]), first.field(ends[1])}
	// As an edge, a row that shares no name with another would be a component of its own.
	isApart := all(rest, func(r row) bool {
		return !slices.Contains(names, r.field(ends[0])) && !slices.Contains(names, r.field(ends[1]))
	})
	// hasTitleAboveNumbers is set if some column is numeric but for its first row.
	hasTitleAboveNumbers := false
	for i, field := range first.fields[:min(len(first.fields), maxColumnsCompared)] {
		isLabel := field != "" && !isNumber(field) && !missingValue.MatchString(field)
		hasTitleAboveNumbers = hasTitleAboveNumbers || isLabel && columnOf(rest, i).isNumeric()
	}
	hasDefaultTitles := t.separator != blanks && newColumn(first.fields).isCounting() && first.fields[0] == "0" // as pandas writes them
	switch {
	case isApart && (isTitled || hasTitleAboveNumbers && !slices.ContainsFunc(names, isNumber)):
		return true, nil
	case isApart && hasDefaultTitles && len(rest) > 0 && columnOf(rest, 0).kind == labels:
		return true, nil
	case isTitled && hasTitleAboveNumbers:
		return true, nil
	case isTitled && sourceTitle.MatchString(names[0]):
		return false, t.at(first.line, errHeaderOrEdge("these look like titles, but they name nodes too"))
	case hasDefaultTitles && len(rest) > 1 && isOddOneOut(first, rest):
		return false, t.at(first.line, errHeaderOrEdge("these look like the default titles of pandas"))
	case isApart:
		b.disconnectedHint = fmt.Sprintf("; if line %d is a header, give --header yes, and if it is a title, start it with #", first.line)
	}
	return false, nil
}

func errHeaderOrEdge(reason string) error {
	return fmt.Errorf("%s; give --header yes if this line is a header, or --header no if it is an edge", reason)
}

// isOddOneOut reports whether a row has a plain whole number in a column where no other row has one.
func isOddOneOut(r row, others []row) bool {
	for i, field := range r.fields[:min(len(r.fields), maxColumnsCompared)] {
		isUnlike := func(other row) bool { return other.field(i) != "" && !wholeNumber.MatchString(other.field(i)) }
		if wholeNumber.MatchString(field) && all(others, isUnlike) {
			return true
		}
	}
	return false
}
