package graphfile

import (
	"bytes"
	"regexp"
	"slices"
)

// The sample from which a table's format and layout are inferred. Most files fit in it whole.
const (
	sampleLines = 10_000
	sampleBytes = 1 << 20
)

// table is a file of lines of fields.
type table struct {
	*lineReader
	splitter
	separator byte
	// sample has the first rows, and isWhole is set if there are no more.
	sample  []row
	isWhole bool
}

// row is a line of the sample that has some field.
type row struct {
	line     int
	fields   []string
	isQuoted []bool
	hasDict  bool
}

// field is empty beyond the end of the row.
func (r row) field(column int) string {
	if column >= len(r.fields) {
		return ""
	}
	return r.fields[column]
}

// width is the number of fields of the longest row.
func width(rows []row) (fields int) {
	for _, r := range rows {
		fields = max(fields, len(r.fields))
	}
	return fields
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

func newTable(source *text) (t *table, err error) {
	t = &table{lineReader: newLineReader(source)}
	if t.isWhole, err = t.readAhead(sampleLines, sampleBytes); err != nil {
		return nil, err
	}
	t.separator = chooseSeparator(t.ahead)
	for _, l := range t.ahead {
		if err := t.splitRow(l.text, t.separator); err != nil {
			return nil, t.at(l.number, err)
		}
		if t.isEmpty() {
			if t.dict != nil {
				t.skip(l.number) // some logs start with a line of JSON
			}
			continue
		}
		r := row{line: l.number, isQuoted: slices.Clone(t.isQuoted), hasDict: t.dict != nil}
		for _, field := range t.fields {
			r.fields = append(r.fields, string(field))
		}
		// Spreadsheets pad rows with empty cells.
		for r.fields[len(r.fields)-1] == "" {
			r.fields = r.fields[:len(r.fields)-1]
		}
		t.sample = append(t.sample, r)
	}
	return t, nil
}

// commentedTitles returns the fields of the comment above the table, if it has one for each column. NumPy writes titles so.
func (t *table) commentedTitles() (titles []string) {
	var s splitter
	if s.splitRow(bytes.TrimLeft(t.heading, "#% "), t.separator) != nil || len(s.fields) != len(t.sample[0].fields) {
		return nil
	}
	for _, field := range s.fields {
		titles = append(titles, string(field))
	}
	return titles
}

// eachRow visits the rows below a line, with the fields of each in the splitter.
func (t *table) eachRow(below int, visit func(line int) error) error {
	return t.each(func(l line) error {
		if l.number <= below {
			return nil
		}
		if err := t.splitRow(l.text, t.separator); err != nil || t.isEmpty() {
			return err
		}
		return visit(l.number)
	})
}

// konectBanner is the first line of a file from the KONECT collection. It says whether the network
// is undirected (sym), directed (asym) or two-mode (bip). The nodes are in the first two columns.
var konectBanner = regexp.MustCompile(`^\s*% *(sym|asym|bip)(\s|$)`)

// readTable reads a table in a format, which it infers if that is empty.
func (b *builder) readTable(source *text, format Format) error {
	konectKind := ""
	if banner := konectBanner.FindSubmatch(source.start()); banner != nil {
		konectKind = string(banner[1])
	}
	t, err := newTable(source)
	if err != nil {
		return err
	}
	if format == "" {
		if format, err = b.inferFormat(t, konectKind); err != nil {
			return err
		}
	}
	if err := b.setFormat(format); err != nil || t.sample == nil {
		return err
	}
	b.file.IsDirected = konectKind == "asym"
	switch format {
	case Matrix:
		err = b.readMatrix(t)
	case AdjacencyList, SIF:
		err = b.readNeighbours(t, format)
	default:
		err = b.readEdgeList(t, format, konectKind != "")
	}
	b.noteSkipped(t.lineReader)
	return err
}

func (b *builder) noteSkipped(r *lineReader) {
	b.file.Reading.SkippedLines = r.skipped
	b.file.Reading.FirstSkipped = r.firstSkipped
}

// inferFormat returns Edges unless something shows another format. The reader of edge lists has further checks.
func (b *builder) inferFormat(t *table, konectKind string) (Format, error) {
	isPair := func(r row) bool { return len(r.fields) == 2 }
	switch {
	case konectKind == "bip":
		return TwoMode, nil
	case konectKind != "" || b.options.Columns != nil || t.sample == nil:
		return Edges, nil
	case extension(b.path) == ".sif" && !slices.ContainsFunc(t.sample, isPair):
		return SIF, nil
	}
	isMatrix, err := b.isMatrix(t)
	if isMatrix {
		return Matrix, nil
	}
	return Edges, err
}
