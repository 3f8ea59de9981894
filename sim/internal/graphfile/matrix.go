package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/words"
)

// frame says which rows and columns of a table hold an adjacency matrix.
type frame struct {
	// size is the number of nodes.
	size int
	// titles names the columns, and is nil without a header.
	titles []string
	// hasLabels is set if the first column names the rows.
	hasLabels bool
	// rows are those of the sample below the header.
	rows []row
}

// cells returns the entries of a row of the sample.
func (f frame) cells(r row) []string {
	if f.hasLabels {
		return r.fields[1:]
	}
	return r.fields
}

// entry reads a cell. An empty cell, a missing value and an infinite distance are no edge, like 0.
func entry(cell string) (value float64, ok bool) {
	if cell == "0" {
		return 0, true // by far the most common cell
	}
	switch strings.ToLower(cell) {
	case "", "-", "false", "inf", "na", "nan":
		return 0, true
	case "true":
		return 1, true
	}
	return parseNumber(cell)
}

func isEntry(cell string) bool {
	_, ok := entry(cell)
	return ok
}

// areNames reports whether values could name the nodes of a matrix rather than be its entries.
func areNames(values []string) bool {
	c := newColumn(values)
	areIDs := c.kind == wholes && len(values) >= minWideSize && !c.distinct["0"]
	return len(c.distinct) == len(values) && (!all(values, isEntry) || c.isCounting() || areIDs)
}

// frameOf finds the frame that makes the sample a square matrix, or the start of one.
func (b *builder) frameOf(t *table) (f frame, found bool) {
	first, rest := t.sample[0], t.sample[1:]
	columns := width(t.sample)
	// The header may have a corner above the labels, or start with the first title, as R writes it.
	titlesBesideCorner := first.fields[max(len(first.fields)-columns+1, 0):]
	hasCorner := len(first.fields) < columns || first.fields[0] == "" || !isEntry(first.fields[0]) || b.options.Header != nil
	labelsBelow := columnOf(rest, 0)
	areLabelled := !labelsBelow.hasRepeats() && (areNames(labelsBelow.values) || overlap(labelsBelow, newColumn(titlesBesideCorner)) > 0) && len(labelsBelow.values) == len(rest)
	candidates := []struct {
		frame
		isPossible bool
	}{
		{frame{columns - 1, titlesBesideCorner, true, rest}, hasCorner && areLabelled},
		{frame{columns, first.fields, false, rest}, b.options.Header != nil || areNames(first.fields)},
		{frame{columns - 1, nil, true, t.sample}, areNames(columnOf(t.sample, 0).values)},
		{frame{columns, nil, false, t.sample}, true},
	}
	for _, c := range candidates {
		hasHeader := c.titles != nil
		agreesWithFlag := b.options.Header == nil || *b.options.Header == hasHeader
		hasAllTitles := !hasHeader || len(newColumn(c.titles).distinct) == c.size
		isSquare := len(c.rows) == c.size || !t.isWhole && len(c.rows) < c.size
		if c.isPossible && agreesWithFlag && hasAllTitles && isSquare && len(c.rows) > 0 {
			return c.frame, true
		}
	}
	return frame{}, false
}

// The sizes from which a square table of numbers can be a matrix, and from which it is too wide for
// an edge list, which has two nodes, a weight and a time. At size 2 both readings give a single edge.
const (
	minMatrixSize = 3
	minWideSize   = 5
)

// isMatrix reports whether the table is plainly an adjacency matrix. It is an error if it may or may not be one.
func (b *builder) isMatrix(t *table) (bool, error) {
	f, found := b.frameOf(t)
	_, isTitled := endsByTitle(t.sample[0].fields)
	if !found || f.size < minMatrixSize {
		return false, nil
	}
	rowNames, titles := columnOf(f.rows, 0), newColumn(f.titles)
	hasEntries := all(f.rows, func(r row) bool { return all(f.cells(r), isEntry) })
	hasSameNames := f.hasLabels && titles.kind == labels && all(rowNames.values, func(name string) bool { return titles.distinct[name] })
	if hasSameNames && (hasEntries || t.sample[0].fields[0] == "") {
		return true, nil
	}
	if !hasEntries {
		return false, nil
	}
	isRagged := slices.ContainsFunc(f.rows, func(r row) bool { return len(f.cells(r)) < f.size })
	signs := f.signs()
	if f.size >= minWideSize {
		signs++
	}
	// Rows and columns with different names may be two kinds of node. Numbers that
	// count along the first row and the first column may be names under a corner of 0.
	hasTwoKinds := f.hasLabels && f.titles != nil && rowNames.kind == labels
	mayHaveCorner := f.titles == nil && f.size > minMatrixSize && b.options.Header == nil && newColumn(t.sample[0].fields).isCounting() && rowNames.isCounting()
	switch {
	case signs == 0 || isRagged && f.titles == nil || isTitled && signs < 3:
		return false, nil
	case signs > 1 && !hasTwoKinds && !mayHaveCorner:
		return true, nil
	case mayHaveCorner:
		return false, t.at(t.sample[0].line, errors.New("this looks like an adjacency matrix whose first row and column may be names; give --graph-format matrix "+
			"with --header yes if they are, or with --header no if they are entries, or give "+asAdjacencyList))
	}
	return false, t.at(f.rows[0].line, fmt.Errorf("this table is square, so it could be an adjacency matrix; give --graph-format matrix if row i and column i "+
		"are the same node, --columns 1,2 if each line is an edge, or %s", asAdjacencyList))
}

// signs counts the properties of an adjacency matrix that the sample has: it is symmetric, its diagonal is 0, and its entries are bits.
func (f frame) signs() (count int) {
	at := func(i, j int) float64 {
		value, _ := entry(row{fields: f.cells(f.rows[i])}.field(j))
		return value
	}
	isSymmetric, isHollow, isBinary := true, true, true
	for i, r := range f.rows {
		isHollow = isHollow && at(i, i) == 0
		for j := range f.cells(r) {
			isBinary = isBinary && (at(i, j) == 0 || at(i, j) == 1)
			isSymmetric = isSymmetric && (j >= len(f.rows) || at(i, j) == at(j, i))
		}
	}
	for _, holds := range []bool{isSymmetric, isHollow, isBinary} {
		if holds {
			count++
		}
	}
	return count
}

// matrix reads an adjacency matrix. Until all rows are read, a node's number is that of its column.
type matrix struct {
	*builder
	frame
	table *table
	// labels has the names of the rows read so far, or empty ones.
	labels []string
	// isByName is set if a row belongs to the column whose title is its label, and not to the column at its place.
	isByName bool
	hasRow   []bool
}

func (b *builder) readMatrix(t *table) error {
	f, found := b.frameOf(t)
	if !found {
		rows := words.Count(len(t.sample), "row")
		if !t.isWhole {
			rows = "over " + rows
		}
		return t.at(t.sample[0].line, fmt.Errorf("a table of %s and %s is no adjacency matrix, which is square, apart from distinct names above it or to its left; "+
			"correct it, or drop --graph-format", rows, words.Count(width(t.sample), "column")))
	}
	m := &matrix{builder: b, frame: f, table: t, hasRow: make([]bool, f.size)}
	for i := range f.size {
		if f.titles == nil {
			b.numbered("", i)
		} else {
			b.node([]byte(f.titles[i]))
			b.file.HeaderLine = t.sample[0].line
		}
	}
	if f.hasLabels && f.titles != nil {
		// R may title the columns V1, V2, … whatever the rows are called.
		_, m.isByName = b.find([]byte(f.rows[0].fields[0]))
	}
	if err := t.eachRow(b.file.HeaderLine, m.readRow); err != nil {
		return err
	}
	if len(m.labels) < f.size {
		return fmt.Errorf("%s has %s of an adjacency matrix with %s; complete it, or give --columns 1,2 if each line is an edge", b.path, words.Count(len(m.labels), "row"), words.Count(f.size, "column"))
	}
	if f.hasLabels && !m.isByName {
		b.rename(m.labels)
	}
	if len(b.names) < f.size {
		return fmt.Errorf("%s has two rows with the same name; give each node of the matrix its own", b.path)
	}
	return b.mergeNumbers()
}

func (m *matrix) readRow(line int) error {
	cells, label := m.table.fields, ""
	if m.hasLabels {
		label = string(cells[0])
		cells = cells[1:]
	}
	if len(m.labels) == m.size {
		return fmt.Errorf("the matrix has %s, and this row is one too many; delete it, or give --columns 1,2 if each line is an edge", words.Count(m.size, "column"))
	}
	v := uint32(len(m.labels))
	if m.isByName {
		var isKnown bool
		if v, isKnown = m.find([]byte(label)); !isKnown || m.hasRow[v] {
			return fmt.Errorf("the row %s has no column of its own; give the rows the same names as the columns", Quote(label))
		}
	}
	m.hasRow[v] = true
	m.labels = append(m.labels, label)
	// Under a header the size is certain, so the cells that a short row lacks are empty ones.
	if len(cells) < m.size && m.titles == nil && m.table.separator == blanks {
		return fmt.Errorf("this row has %d of the matrix's %d entries; write 0 where there is no edge", len(cells), m.size)
	}
	for w, cell := range cells {
		value, ok := entry(string(cell))
		switch {
		case !ok || w >= m.size && len(cell) > 0:
			return fmt.Errorf("%s cannot be entry %d of this row; a row has %d numbers, with 0 where there is no edge", Quote(string(cell)), w+1, m.size)
		case value == 0:
			continue
		}
		if err := m.joinEntry(v, uint32(w), line, value); err != nil {
			return err
		}
	}
	return nil
}

// joinEntry adds the edge of an entry of a matrix that is not 0.
func (b *builder) joinEntry(v, w uint32, line int, value float64) error {
	if b.options.MinWeight == nil {
		b.file.HasExtras = b.file.HasExtras || value != 1
	}
	return b.joinIfHeavy(v, w, line, value)
}
