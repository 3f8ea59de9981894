package graphfile

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
)

// blanks stands for any run of spaces and tabs as a separator.
const blanks = ' '

// separators are those of a table other than blanks, in the order of preference. Commas
// come after semicolons, since a table with semicolons often has decimal commas.
const separators = "\t;,|"

// splitter cuts lines into fields. A field is bare, or quoted as in CSV, or a Python tuple, which is how
// networkx writes the nodes of a grid. A comment or a Python dict of attributes ends the fields.
type splitter struct {
	// fields and dict are valid until the line changes.
	fields [][]byte
	dict   []byte
	// isQuoted is by field.
	isQuoted []bool
}

var errOpenQuote = errors.New(`a quote is not closed on this line; close it, and write a quote within a name as ""`)

// spacedEdge matches a line on which spaces separate the two nodes, whatever follows them:
// it starts with two whole numbers, or is two names and a weight with a decimal comma.
var spacedEdge = regexp.MustCompile(`^\d+ +\d+(\s|$)|^[^\s,;]+ +[^\s,;]+ +-?\d+,\d+$`)

// cuts splits a line, and reports whether the separator is a plausible one for it.
func (s *splitter) cuts(line []byte, separator byte) bool {
	if bytes.IndexByte(line, separator) < 0 || s.split(line, separator) != nil || len(s.fields) < 2 {
		return false
	}
	return bytes.IndexByte(s.fields[0], ' ') < 0 || !spacedEdge.Match(line)
}

// chooseSeparator returns one that cuts most lines, or else blanks. Of several, it
// prefers one that leaves no other separator within the first two fields.
func chooseSeparator(lines []line) byte {
	// A name that stands alone has no say in the choice.
	lines = slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return !bytes.ContainsAny(l.text, separators+" ") })
	var s splitter
	var candidates []byte
	for _, separator := range []byte(separators) {
		cut, cleanlyCut := 0, 0
		for _, l := range lines {
			if !s.cuts(l.text, separator) {
				continue
			}
			cut++
			if s.isClean(0) && s.isClean(1) {
				cleanlyCut++
			}
		}
		if 2*cleanlyCut > len(lines) {
			return separator
		}
		if 2*cut > len(lines) {
			candidates = append(candidates, separator)
		}
	}
	return append(candidates, blanks)[0]
}

func (s *splitter) isClean(field int) bool {
	return s.isQuoted[field] || !bytes.ContainsAny(s.fields[field], separators)
}

// splitRow splits a line of a table. Tabs and blanks may be mixed: on a line with tabs,
// names may hold spaces. A line of numbers is read whatever separates them, since files get joined.
func (s *splitter) splitRow(line []byte, separator byte) error {
	if separator == blanks || separator == '\t' {
		if s.cuts(line, '\t') {
			return nil
		}
		separator = blanks
	}
	if err := s.split(line, separator); err != nil || len(s.fields) > 1 {
		return err
	}
	for _, other := range []byte(separators + " ") {
		if s.split(line, other) == nil && len(s.fields) > 1 && wholeNumber.Match(s.fields[0]) && wholeNumber.Match(s.fields[1]) {
			return nil
		}
	}
	return s.split(line, separator)
}

// split sets the fields.
func (s *splitter) split(line []byte, separator byte) error {
	s.fields = s.fields[:0]
	s.isQuoted = s.isQuoted[:0]
	s.dict = nil
	for {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && separator != '\t') {
			line = line[1:]
		}
		// Between other separators than blanks, #go is a name.
		if len(line) == 0 || line[0] == '#' && (separator == blanks || len(line) == 1 || line[1] == ' ') {
			return nil
		}
		if line[0] == '{' {
			s.dict = line
			return nil
		}
		end := fieldEnd(line, separator)
		if end < 0 {
			return errOpenQuote
		}
		s.add(bytes.TrimSpace(line[:end]))
		if end == len(line) {
			return nil
		}
		line = line[end+1:]
	}
}

// fieldEnd finds the separator, or the space before a comment or a dict. It is −1 within an open quote.
func fieldEnd(line []byte, separator byte) int {
	isQuoted := false
	depth := 0 // of a tuple's brackets
	for i, c := range line {
		switch {
		case c == '"' && line[0] == '"':
			isQuoted = !isQuoted
		case isQuoted:
		case c == '(' && line[0] == '(':
			depth++
		case c == ')' && depth > 0:
			depth--
		case depth > 0:
		case c == separator, c == '\t' && separator == blanks:
			return i
		case c == ' ' && startsTail(line[i:]):
			return i
		}
	}
	if isQuoted {
		return -1
	}
	return len(line)
}

// startsTail reports whether the rest of a line is a comment or a dict.
func startsTail(rest []byte) bool {
	return bytes.HasPrefix(rest, []byte(" # ")) || bytes.HasPrefix(rest, []byte(" {'")) || bytes.HasPrefix(rest, []byte(" {}")) || bytes.HasPrefix(rest, []byte(` {"`))
}

func (s *splitter) add(field []byte) {
	last := len(field) - 1
	isQuoted := last > 0 && field[0] == '"' && field[last] == '"'
	if isQuoted {
		field = bytes.ReplaceAll(field[1:last], []byte(`""`), []byte(`"`))
	}
	s.fields = append(s.fields, field)
	s.isQuoted = append(s.isQuoted, isQuoted)
}

// isEmpty reports whether the line has only separators, which is how a spreadsheet writes an empty row.
func (s *splitter) isEmpty() bool {
	return !slices.ContainsFunc(s.fields, func(field []byte) bool { return len(field) > 0 })
}

// hasAttributes reports whether the line ends in a dict other than the {} that stands for none.
func (s *splitter) hasAttributes() bool {
	return s.dict != nil && !bytes.HasPrefix(s.dict, []byte("{}"))
}
