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
	// startBytes is how much of a file is looked at to tell its format.
	startBytes = 1 << 16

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
			return t.failure(err)
		}
		t.readFrom(unpacked)
	}
	if wide := textfile.Wide(t.start()); wide != nil {
		t.readFrom(wide.NewDecoder().Reader(t.Reader))
	}
	// An accented letter is one name, whether it was typed as one character or as two.
	t.readFrom(&cappedReader{norm.NFC.Reader(t.Reader), int64(limit.GraphFile.Default)})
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

// failure explains an error from reading.
func (t *text) failure(err error) error {
	if errors.Is(err, errTooLarge) {
		return t.tooLarge()
	}
	return fmt.Errorf("%s cannot be read to its end (%w); copy or pack it again", t.path, err)
}

// at puts the file and a line before an error, and leaves nil as it is.
func (t *text) at(line int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s:%d: %w", t.path, line, err)
}

var errTooLarge = errors.New("too large")

// cappedReader fails with errTooLarge once it has read more than left bytes.
type cappedReader struct {
	io.Reader
	left int64
}

func (r *cappedReader) Read(p []byte) (int, error) {
	if r.left < 0 {
		return 0, errTooLarge
	}
	n, err := r.Reader.Read(p)
	r.left -= int64(n)
	return n, err
}
