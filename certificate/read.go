package certificate

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/popbound/popbound/internal/trusted/certfile"
)

// format is the version of the file that this release reads.
const format = 1

// The remedies that several messages share.
const (
	howToWrite = "analyze check SPEC --certificate FILE writes one"
	writeAnew  = "correct it, or write the certificate anew"
)

// document is a certificate, with the text that it came from.
type document struct {
	certfile.File
	text []byte
	// offsets has the place in the text of the values near the root, by their paths, such as claims[0].delta.
	offsets map[string]int64
}

// errorAt returns an error about the value at a path, with its line.
func (d *document) errorAt(path, message string, args ...any) error {
	return faultAt(d.text, d.offsets[path], path, fmt.Sprintf(message, args...))
}

func faultAt(text []byte, offset int64, path, message string) error {
	return fmt.Errorf("line %d: %.200s %s", lineAt(text, offset), path, message)
}

// read returns a certificate that has one reading, and whose claims and evidence are well formed.
func read(r io.Reader) (*document, error) {
	text, err := readText(r)
	if err != nil {
		return nil, err
	}
	if err := checkOutline(text); err != nil {
		return nil, err
	}
	d, err := decode(text)
	if err != nil {
		return nil, err
	}
	if err := d.checkForm(); err != nil {
		return nil, err
	}
	return d, nil
}

// checkOutline checks that the text is one JSON value of the right format. It runs before decode, which would report a later
// format as unknown keys. Nothing that it reads is used afterwards.
func checkOutline(text []byte) error {
	var outline struct {
		Format float64 `json:"format"`
	}
	parser := json.NewDecoder(bytes.NewReader(text))
	err := parser.Decode(&outline) // a value of another type leaves the format at 0
	// Without these two, a file would still be refused, but for the lack of a format.
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the file is cut short; copy it again, or write it anew")
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d is not JSON (%w), so this is no certificate; %s", lineAt(text, syntax.Offset), err, howToWrite)
	}
	if outline.Format > format {
		return fmt.Errorf("it has format %g, and this release reads format %d; get a later release", outline.Format, format)
	}
	if outline.Format < format {
		return fmt.Errorf(`it has no "format": %d, so this is no certificate; %s`, format, howToWrite)
	}
	end := parser.InputOffset()
	if len(bytes.TrimSpace(text[end:])) > 0 {
		return fmt.Errorf("more text follows the certificate after line %d; keep one certificate in a file", lineAt(text, end))
	}
	return nil
}
