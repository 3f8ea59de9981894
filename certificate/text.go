package certificate

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/popbound/popbound/internal/text/textfile"
	"github.com/popbound/popbound/internal/work/limit"
)

// Readers differ on bytes that are no character: some drop them, some replace them, and some
// keep them. So none may stand in a certificate, whose spec could otherwise be two specs.

const byteOrderMark = "\ufeff"

// readText returns a file as UTF-8. A shell or an editor may have saved it as UTF-16 or UTF-32.
func readText(r io.Reader) ([]byte, error) {
	maxSize := int64(limit.CertificateSize.Default)
	text, err := io.ReadAll(io.LimitReader(r, maxSize+1))
	if err != nil {
		return nil, err
	}
	if int64(len(text)) > maxSize {
		return nil, limit.CertificateSize.Refuse("the file is too large", 0, 0)
	}
	if wide := textfile.Wide(text); wide != nil {
		text, err = narrow(text, wide)
		if err != nil {
			return nil, err
		}
	}
	if !utf8.Valid(text) {
		line := 1 + slices.IndexFunc(bytes.Split(text, []byte("\n")), func(line []byte) bool { return !utf8.Valid(line) })
		return nil, fmt.Errorf("line %d is not UTF-8, so this is no certificate; copy the file again, or save it as UTF-8", line)
	}
	return bytes.TrimPrefix(text, []byte(byteOrderMark)), nil
}

// narrow turns a wide encoding into UTF-8. The decoder replaces what it cannot read, which then does not encode back.
func narrow(data []byte, wide encoding.Encoding) ([]byte, error) {
	text, err := wide.NewDecoder().Bytes(data)
	if err != nil {
		return nil, err
	}
	back, err := wide.NewEncoder().Bytes(text)
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(back, data) {
		replaced := int64(max(bytes.IndexRune(text, utf8.RuneError), 0))
		return nil, fmt.Errorf("line %d is not in the file's own encoding, so this is no certificate; copy the file again, or save it as UTF-8", lineAt(text, replaced))
	}
	return text, nil
}

func lineAt(text []byte, offset int64) int {
	before := text[:min(offset, int64(len(text)))]
	return 1 + bytes.Count(before, []byte("\n"))
}

// escape matches one escape of JSON: a surrogate pair, or else a lone surrogate, which it captures, or else any other.
var escape = regexp.MustCompile(`\\(?:u(?i:d[89ab]..)\\u(?i:d[c-f])|(u(?i:d[89a-f]))|.)`)

// hasLoneSurrogate reports whether some valid JSON has an escape for half of a character without the other half.
func hasLoneSurrogate(source []byte) bool {
	return slices.ContainsFunc(escape.FindAllSubmatch(source, -1), func(match [][]byte) bool { return match[1] != nil })
}
