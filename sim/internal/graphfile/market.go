package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
)

var marketBanner = regexp.MustCompile(`(?i)^\s*%+ ?MatrixMarket[ \t]+matrix[ \t]+(coordinate|array)[ \t]+(real|double|integer|unsigned-integer|pattern)[ \t]+(general|symmetric|skew-symmetric)`)

// market reads a Matrix Market file: a banner, a line of sizes, and an entry on each line. Rows and columns count from 1.
type market struct {
	*builder
	// isDense is set if the file has every entry, column by column, without its row and column.
	isDense   bool
	isPattern bool
	symmetry  string
	// prefixes are those of the names of rows and of columns.
	prefixes [2]string

	rows, columns int
	// promised is the number of entries that the sizes give, or −1 before those are read.
	promised, entries int
	// row and column are those of the last entry.
	row, column int
}

func (b *builder) readMatrixMarket(t *text) error {
	banner := marketBanner.FindStringSubmatch(strings.ToLower(string(t.start())))
	if banner == nil {
		return t.at(1, errors.New("this is not the banner of a Matrix Market file with real entries; start it as in: %%MatrixMarket matrix coordinate pattern symmetric"))
	}
	m := &market{builder: b, isDense: banner[1] == "array", isPattern: banner[2] == "pattern", symmetry: banner[3], promised: -1}
	if m.isPattern && b.options.MinWeight != nil {
		return t.at(1, errors.New("a pattern matrix has no weights; drop --min-weight"))
	}
	b.file.IsDirected = m.symmetry == "general"
	if b.options.Format == TwoMode {
		m.prefixes = [2]string{leftPrefix, rightPrefix}
		b.file.IsDirected = false
	}
	lines := newLineReader(t)
	err := lines.each(func(l line) error {
		if m.promised < 0 {
			b.file.HeaderLine = l.number
			return m.readSizes(bytes.Fields(l.text))
		}
		return m.readEntry(bytes.Fields(l.text), l.number)
	})
	if err != nil {
		return err
	}
	if m.entries < m.promised {
		return t.at(b.file.HeaderLine, fmt.Errorf("this line promises %s entries, but %s follow; copy the file again", numeral.Int(m.promised), numeral.Int(m.entries)))
	}
	b.noteSkipped(lines)
	// A row without an entry is a node too.
	for side, size := range []int{m.rows, m.columns} {
		for i := range size {
			b.numbered(m.prefixes[side], i+1)
		}
	}
	return nil
}

// wholeNumbers reads so many fields as numbers that are not negative.
func wholeNumbers(fields [][]byte, count int) (numbers []int, ok bool) {
	for _, field := range fields[:min(count, len(fields))] {
		number, err := strconv.Atoi(string(field))
		if err != nil || number < 0 {
			return nil, false
		}
		numbers = append(numbers, number)
	}
	return numbers, len(numbers) == count
}

func (m *market) readSizes(fields [][]byte) error {
	count := 3
	if m.isDense {
		count = 2
	}
	sizes, ok := wholeNumbers(fields, count)
	if !ok || len(fields) > count {
		return errors.New("this line should give the numbers of rows and columns and, for a coordinate matrix, of entries; add that line")
	}
	m.rows, m.columns = sizes[0], sizes[1]
	isTwoMode := m.options.Format == TwoMode
	switch {
	case uint64(max(m.rows, m.columns)) > limit.GraphNodes.Default:
		return m.checkSize(max(m.rows, m.columns), 0)
	case m.symmetry != "general" && (isTwoMode || m.rows != m.columns):
		return errors.New("a symmetric matrix is square, and has one kind of node; make it general, or drop --graph-format")
	case m.rows != m.columns && !isTwoMode:
		return fmt.Errorf("an adjacency matrix is square, and this one has %s and %s; give --graph-format two-mode if those are two kinds of node",
			words.Count(m.rows, "row"), words.Count(m.columns, "column"))
	}
	nodes := m.rows
	if isTwoMode {
		nodes += m.columns
	}
	if !m.isDense {
		m.promised = sizes[2]
		return m.checkSize(nodes, m.promised)
	}
	m.promised = map[string]int{"general": m.rows * m.columns, "symmetric": m.rows * (m.rows + 1) / 2, "skew-symmetric": m.rows * (m.rows - 1) / 2}[m.symmetry]
	m.column = 1
	m.row = m.topRow() - 1
	return m.checkSize(nodes, 0)
}

// topRow is the first row of the present column that a dense file has. Of a symmetric matrix it has the lower triangle.
func (m *market) topRow() int {
	switch m.symmetry {
	case "symmetric":
		return m.column
	case "skew-symmetric":
		return m.column + 1
	}
	return 1
}

func (m *market) readEntry(fields [][]byte, line int) error {
	m.entries++
	if m.entries > m.promised {
		return fmt.Errorf("line %d promises %s entries, and this is one more; correct that number", m.file.HeaderLine, numeral.Int(m.promised))
	}
	if m.isDense {
		m.row++
		if m.row > m.rows {
			m.column++
			m.row = m.topRow()
		}
	} else {
		place, ok := wholeNumbers(fields, 2)
		if !ok || place[0] < 1 || place[0] > m.rows || place[1] < 1 || place[1] > m.columns {
			return fmt.Errorf("this line should start with a row from 1 to %s and a column from 1 to %s", numeral.Int(m.rows), numeral.Int(m.columns))
		}
		m.row, m.column = place[0], place[1]
		fields = fields[2:]
	}
	value := 1.0
	if !m.isPattern {
		var ok bool
		if value, ok = parseNumber(string(bytes.Join(fields, []byte(" ")))); !ok {
			return errors.New("this line should end in one number, the value of its entry; give it, or call the matrix a pattern in the banner")
		}
	}
	if value == 0 {
		return nil
	}
	return m.joinEntry(m.numbered(m.prefixes[0], m.row), m.numbered(m.prefixes[1], m.column), line, value)
}
