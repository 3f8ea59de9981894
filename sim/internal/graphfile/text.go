package graphfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"regexp"

	"golang.org/x/text/unicode/norm"

	"github.com/popbound/popbound/internal/text/textfile"
	"github.com/popbound/popbound/internal/work/limit"
)

// text is a file as UTF-8 without a byte-order mark, however it was packed and encoded.
type text struct {
	*bufio.Reader
	path   string
	file   *os.File
	digest hash.Hash
}

const (
	// startBytes is how much of a file is looked at to tell its form.
	startBytes = 1 << 16
	// mostLineBytes leaves room for any attributes of an edge.
	mostLineBytes = 1 << 20

	gzipMark      = "\x1f\x8b"
	byteOrderMark = "\ufeff"
)

func open(path string) (*text, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	t := &text{path: path, file: file, digest: sha256.New()}
	if err := t.unwrap(); err != nil {
		t.close()
		return nil, err
	}
	return t, nil
}

// unwrap puts a reader on the file for each of its layers.
func (t *text) unwrap() error {
	info, err := t.file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return fmt.Errorf("%s is a folder; name a file in it", t.path)
	}
	if uint64(info.Size()) > limit.GraphFile.Default {
		return t.tooLarge()
	}
	t.readFrom(io.TeeReader(t.file, t.digest))
	if bytes.HasPrefix(t.start(), []byte(gzipMark)) {
		unpacked, err := gzip.NewReader(t.Reader)
		if err != nil {
			return t.unreadable(err)
		}
		t.readFrom(unpacked)
	}
	if wide := textfile.Wide(t.start()); wide != nil {
		t.readFrom(wide.NewDecoder().Reader(t.Reader))
	}
	// An accented letter is one name, whether it was typed as one character or as two.
	t.readFrom(norm.NFC.Reader(t.Reader))
	if bytes.HasPrefix(t.start(), []byte(byteOrderMark)) {
		_, err = t.Discard(len(byteOrderMark))
	}
	return err
}

func (t *text) readFrom(r io.Reader) { t.Reader = bufio.NewReaderSize(r, startBytes) }

func (t *text) close() { _ = t.file.Close() } // it was only read

// start returns the next bytes without reading them. The readers below repeat an error when they are read.
func (t *text) start() []byte {
	start, _ := t.Peek(startBytes)
	return start
}

// hash is that of the whole file, once it has been read.
func (t *text) hash() string { return hex.EncodeToString(t.digest.Sum(nil)) }

func (t *text) tooLarge() error { return limit.GraphFile.Refuse(t.path+" is too large", 0, 0) }

func (t *text) unreadable(err error) error {
	return fmt.Errorf("%s cannot be read to its end (%w); copy or pack it again", t.path, err)
}

// eachLine visits the lines that are neither blank nor comments, without the space around them.
// It puts the place before an error of visit.
func (t *text) eachLine(visit func(number int, line []byte) error) error {
	scanner := bufio.NewScanner(t)
	scanner.Buffer(nil, mostLineBytes)
	scanner.Split(splitLines)
	number := 1
	for size := uint64(0); scanner.Scan(); number++ {
		size += uint64(len(scanner.Bytes())) + 1
		if size > limit.GraphFile.Default {
			return t.tooLarge()
		}
		// Files that were joined have a mark where each began.
		line := bytes.TrimRight(bytes.TrimPrefix(scanner.Bytes(), []byte(byteOrderMark)), " \t\x1a")
		content := bytes.TrimSpace(line)
		if len(content) == 0 || content[0] == '#' || content[0] == '%' {
			continue
		}
		err := visit(number, bytes.TrimLeft(line, " "))
		if err != nil && scanner.Err() == nil { // or else the line is at fault only because it was cut off
			return fmt.Errorf("%s:%d: %w", t.path, number, err)
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("%s:%d: this line is over a megabyte long; write one edge or node on each line", t.path, number)
	}
	if scanner.Err() != nil {
		return t.unreadable(scanner.Err())
	}
	return nil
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

// foreignForms are those that hold networks too, and could pass for an edge list.
var foreignForms = []struct {
	name    string
	opening *regexp.Regexp
}{
	{"a zip archive or a spreadsheet", regexp.MustCompile(`^PK\x03\x04`)},
	{"a bzip2 archive", regexp.MustCompile(`^BZh\d1AY`)},
	{"binary data", regexp.MustCompile(`\x00`)},
	{"XML, such as GraphML or GEXF", regexp.MustCompile(`^\s*<(\?xml|graphml|gexf)`)},
	{"JSON", regexp.MustCompile(`^\s*(\{\s*"|\[\s*[\[{])`)},
	{"GML", regexp.MustCompile(`^\s*(Creator .*\s*)?graph\s*\[`)},
	{"a Pajek file", regexp.MustCompile(`(?i)^\s*\*(vertices|network)`)},
	{"a Matrix Market file", regexp.MustCompile(`^%%MatrixMarket`)},
}

func foreignForm(start []byte) string {
	for _, form := range foreignForms {
		if form.opening.Match(start) {
			return form.name
		}
	}
	return ""
}
