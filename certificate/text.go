package certificate

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"unicode/utf16"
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
	most := int64(limit.CertificateSize.Default)
	text, err := io.ReadAll(io.LimitReader(r, most+1))
	if err != nil {
		return nil, err
	}
	if int64(len(text)) > most {
		return nil, limit.CertificateSize.Refuse("the file is too large", 0, 0)
	}
	if wide := textfile.Wide(text); wide != nil {
		text, err = narrow(text, wide)
		if err != nil {
			return nil, err
		}
	}
	if !utf8.Valid(text) {
		return nil, fmt.Errorf("line %d is not UTF-8, so this is no certificate; copy the file again, or save it as UTF-8", lineAt(text, validPrefix(text)))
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

// validPrefix is the length of the longest start of a text that is UTF-8.
func validPrefix(text []byte) int64 {
	length := 0
	for length < len(text) {
		r, size := utf8.DecodeRune(text[length:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		length += size
	}
	return int64(length)
}

func lineAt(text []byte, offset int64) int {
	before := text[:min(offset, int64(len(text)))]
	return 1 + bytes.Count(before, []byte("\n"))
}

// escapeLength is that of \uXXXX.
const escapeLength = 6

// hasLoneSurrogate reports whether some valid JSON has an escape for half of a character without the other half.
func hasLoneSurrogate(source []byte) bool {
	for {
		_, rest, found := bytes.Cut(source, []byte(`\`))
		if !found {
			return false
		}
		source = source[len(source)-len(rest)-1:]
		first := escapedUnit(source)
		switch {
		case !utf16.IsSurrogate(first):
			source = source[len(`\\`):] // what is left of the escape has no backslash
		case utf16.DecodeRune(first, escapedUnit(source[escapeLength:])) == utf8.RuneError:
			return true
		default:
			source = source[2*escapeLength:]
		}
	}
}

// escapedUnit is the number in the \uXXXX that some valid JSON starts with, or else 0.
func escapedUnit(source []byte) rune {
	if !bytes.HasPrefix(source, []byte(`\u`)) {
		return 0
	}
	unit, _ := strconv.ParseUint(string(source[len(`\u`):escapeLength]), 16, 16) // valid JSON has four hex digits here
	return rune(unit)
}
