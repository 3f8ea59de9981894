package sweep

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/popbound/popbound/internal/text/textfile"
)

const (
	// padding is what may stand between records: white space, a byte-order mark,
	// DOS's end-of-file mark, and the punctuation of an array of them.
	padding = " \t\r\n\uFEFF\x1a[,]"
	// debris is what may follow a torn record: an editor's last newline, the zeros
	// that a crash leaves, and half a character of UTF-16.
	debris = " \t\r\n\x1a\x00\uFFFD"
	// longestRecord is far above any trial's length. It keeps a brace that is
	// never closed from drawing a whole file into memory.
	longestRecord = 16 << 20
)

// scanner cuts a file into JSON objects, whatever its encoding, line ends and indentation.
type scanner struct {
	in *bufio.Reader
	// text is the latest object, or whatever stood in its place. It starts on line.
	text []byte
	line int
	// torn is a last object that was cut short.
	torn []byte
	// untidy is set once the file is not as a sweep would have written it.
	untidy bool

	lineEnds int
	previous byte
}

func newScanner(file io.Reader) *scanner {
	s := &scanner{in: bufio.NewReader(file)}
	start, _ := s.in.Peek(4) // scan reports an error
	if e := textfile.Wide(start); e != nil {
		s.in = bufio.NewReader(e.NewDecoder().Reader(s.in))
		s.untidy = true
	}
	return s
}

// scan reads the next object into text. It returns io.EOF after the last whole one.
// Text that is no object is handed on too, for the decoder to say what is wrong.
func (s *scanner) scan() error {
	if err := s.skipPadding(); err != nil {
		return err
	}
	s.line = s.lineEnds + 1
	err := s.readObject()
	if !errors.Is(err, io.EOF) {
		return err
	}
	s.text = bytes.TrimRight(s.text, debris)
	if !cutShort(s.text) {
		return nil
	}
	s.torn = s.text
	s.untidy = true
	return io.EOF
}

// cutShort reports whether text is the beginning of a JSON object, and no more.
// Only that is ever dropped from a file, as it cannot hold a trial.
func cutShort(text []byte) bool {
	err := json.NewDecoder(bytes.NewReader(text)).Decode(new(json.RawMessage))
	return errors.Is(err, io.ErrUnexpectedEOF) && text[0] == '{'
}

// skipPadding stops before the next record. A sweep writes one newline after each.
func (s *scanner) skipPadding() error {
	afterRecord := s.line > 0
	newlineDue := afterRecord
	for {
		c, _, err := s.in.ReadRune()
		isPadding := strings.ContainsRune(padding, c) || afterRecord && c == 0
		if err != nil || !isPadding {
			s.untidy = s.untidy || newlineDue
			if err != nil {
				return err
			}
			return s.in.UnreadRune()
		}
		if c != '\n' || !newlineDue {
			s.untidy = true
		}
		newlineDue = false
		s.countLines(byte(c))
	}
}

// readObject reads to the brace that closes the first one or, if the text starts
// with none, to the end of the line.
func (s *scanner) readObject() error {
	s.text = s.text[:0]
	var depth int
	var quoted, escaped bool
	for len(s.text) < longestRecord {
		c, err := s.in.ReadByte()
		if err != nil {
			return err
		}
		s.text = append(s.text, c)
		s.countLines(c)
		switch {
		case c == '\n' || c == '\r':
			if s.text[0] != '{' {
				return nil
			}
			s.untidy = true
		case escaped:
			escaped = false
		case quoted:
			escaped = c == '\\'
			quoted = c != '"'
		case c == '"':
			quoted = true
		case c == '{':
			depth++
		case c == '}':
			depth--
			if depth == 0 {
				return nil
			}
		}
	}
	return nil
}

// countLines takes LF, CR and CRLF for one line end each.
func (s *scanner) countLines(c byte) {
	if c == '\r' || c == '\n' && s.previous != '\r' {
		s.lineEnds++
	}
	s.previous = c
}
