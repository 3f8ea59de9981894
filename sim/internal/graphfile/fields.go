package graphfile

import (
	"bytes"
	"errors"
	"regexp"
)

// blanks stands for any run of spaces and tabs as a separator.
const blanks = ' '

// splitter cuts lines into fields. A field is bare, or quoted as in CSV, or a Python tuple, as which
// networkx writes the nodes of a grid. A comment or a dict of attributes ends the fields.
type splitter struct {
	fields [][]byte
	// hasDict is set if the line ends in attributes, other than the {} that stands for none.
	hasDict bool
}

var errOpenQuote = errors.New(`a quote is not closed on this line; close it, and write a quote within a name as ""`)

var errSpacedNames = errors.New("a name on this line seems to hold a space; quote it, or separate the names by tabs or commas (in networkx, delimiter=',')")

// twoNumbers matches a line that starts with two whole numbers and a blank between them.
var twoNumbers = regexp.MustCompile(`^\d+ +\d+(\s|$)`)

// splitEdge uses the first separator that cuts the line. Spaces come last, so that names in
// a table may hold them, and commas after semicolons, so that weights may hold those.
func (s *splitter) splitEdge(line []byte) error {
	for _, separator := range []byte{'\t', ';', ','} {
		if bytes.IndexByte(line, separator) < 0 {
			continue
		}
		if s.split(line, separator) != nil || len(s.fields) < 2 {
			continue
		}
		if bytes.IndexByte(s.fields[0], ' ') < 0 || !twoNumbers.Match(line) {
			return nil
		}
	}
	if err := s.split(line, blanks); err != nil {
		return err
	}
	// networkx writes just the two names before a dict, and quotes neither.
	if len(s.fields) > 2 && bytes.HasSuffix(line, []byte("}")) {
		return errSpacedNames
	}
	return nil
}

// split sets the fields. They are good until the line changes.
func (s *splitter) split(line []byte, separator byte) error {
	s.fields = s.fields[:0]
	s.hasDict = false
	for {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && separator != '\t') {
			line = line[1:]
		}
		if len(line) == 0 || line[0] == '#' {
			return nil
		}
		if line[0] == '{' {
			s.hasDict = !bytes.HasPrefix(line, []byte("{}"))
			return nil
		}
		end := fieldEnd(line, separator)
		if end < 0 {
			return errOpenQuote
		}
		s.fields = append(s.fields, unquote(bytes.TrimSpace(line[:end])))
		if end == len(line) || line[end] != separator && line[end] != '\t' {
			s.hasDict = bytes.Contains(line[end:], []byte(" {'"))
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
		case c == ' ' && (bytes.HasPrefix(line[i:], []byte(" # ")) || bytes.HasPrefix(line[i:], []byte(" {"))):
			return i
		}
	}
	if isQuoted {
		return -1
	}
	return len(line)
}

func unquote(field []byte) []byte {
	last := len(field) - 1
	if last < 1 || field[0] != '"' || field[last] != '"' {
		return field
	}
	return bytes.ReplaceAll(field[1:last], []byte(`""`), []byte(`"`))
}

// isEmpty reports whether the line has only separators, as a spreadsheet writes an empty row.
func (s *splitter) isEmpty() bool {
	for _, field := range s.fields {
		if len(field) > 0 {
			return false
		}
	}
	return true
}
