package graphfile

import (
	"bufio"
	"bytes"
	"errors"
	"regexp"
	"slices"
)

const (
	// maxLineBytes leaves room for any attributes of an edge, and for a row of any matrix within the limit on a file.
	maxLineBytes = 1 << 20
	// maxSkippedNamed is how many of the skipped lines a result lists.
	maxSkippedNamed = 5
)

// line is a line of a file without the space around it. Tabs at its start stay, since they end empty fields.
type line struct {
	number int
	text   []byte
}

// lineReader returns the lines that are neither blank nor comments.
type lineReader struct {
	*text
	scanner *bufio.Scanner
	number  int
	// ahead has the lines that readAhead has read and that are yet to be visited.
	ahead []line
	// skipped counts the comments and whatever else was passed to skip, and firstSkipped has the lowest of their numbers.
	skipped      int
	firstSkipped []int
	// heading is the last comment above the first line with content.
	heading []byte
	// commentLikeName is the last comment that could be an edge whose first name starts with # or %, or 0.
	commentLikeName int
}

func newLineReader(t *text) *lineReader {
	r := &lineReader{text: t, scanner: bufio.NewScanner(t)}
	r.scanner.Buffer(nil, maxLineBytes)
	r.scanner.Split(splitLines)
	return r
}

// separatorHint is the line that Excel reads above a table.
var separatorHint = regexp.MustCompile(`^sep=.?$`)

// scan returns the next line of the file. Its text is valid until the next call.
func (r *lineReader) scan() (l line, ok bool) {
	for r.scanner.Scan() {
		r.number++
		// Files that were joined have a byte-order mark where each began, and DOS ends a file with 0x1a.
		text := bytes.TrimRight(bytes.TrimPrefix(r.scanner.Bytes(), []byte(byteOrderMark)), " \t\x1a")
		content := bytes.TrimSpace(text)
		switch {
		case len(content) == 0:
		case content[0] == '#' || content[0] == '%':
			r.skip(r.number)
			if r.ahead == nil {
				r.heading = append(r.heading[:0], content...)
			}
			if len(content) > 1 && content[1] != ' ' {
				r.commentLikeName = r.number
			}
		case content[0] == 's' && separatorHint.Match(content):
			r.skip(r.number)
		default:
			return line{r.number, bytes.TrimLeft(text, " ")}, true
		}
	}
	return line{}, false
}

// skip records that a line with content was not read.
func (r *lineReader) skip(number int) {
	r.skipped++
	place, _ := slices.BinarySearch(r.firstSkipped, number)
	r.firstSkipped = slices.Insert(r.firstSkipped, place, number)
	r.firstSkipped = r.firstSkipped[:min(r.skipped, maxSkippedNamed)]
}

// readAhead fills ahead until it has so many lines or bytes, and reports whether that took the whole file.
func (r *lineReader) readAhead(lines, size int) (isWhole bool, err error) {
	for len(r.ahead) < lines && size > 0 {
		l, ok := r.scan()
		if !ok {
			return true, r.err()
		}
		r.ahead = append(r.ahead, line{l.number, bytes.Clone(l.text)})
		size -= len(l.text)
	}
	return false, nil
}

// each visits the remaining lines, and puts the place before an error of visit.
func (r *lineReader) each(visit func(line) error) error {
	for _, l := range r.ahead {
		if err := visit(l); err != nil {
			return r.at(l.number, err)
		}
	}
	for l, ok := r.scan(); ok; l, ok = r.scan() {
		// If reading failed, the line may be at fault only because it was cut off.
		if err := visit(l); err != nil && r.scanner.Err() == nil {
			return r.at(l.number, err)
		}
	}
	return r.err()
}

func (r *lineReader) err() error {
	err := r.scanner.Err()
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bufio.ErrTooLong):
		return r.at(r.number+1, errors.New("this line is over a megabyte long; write one edge or node on each line"))
	}
	return r.failure(err)
}

// splitLines ends a line at LF, CRLF or a lone CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, end == len(data)-1 && data[end] == '\r' && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}
