package specs

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/popbound/popbound/internal/text/textfile"
)

const (
	byteOrderMark = "\uFEFF"
	dosEndOfFile  = "\x1a"
)

// decode returns a file's text as composed UTF-8 with LF line ends, however an
// editor saved it. guessed says that it was taken for Windows-1252, which no
// file marks.
func decode(data []byte) (text string, guessed bool) {
	e := textfile.Wide(data)
	if e == nil && !utf8.Valid(data) && !bytes.HasPrefix(data, []byte(byteOrderMark)) {
		e = charmap.Windows1252
	}
	if e != nil {
		if decoded, err := e.NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	text = strings.TrimLeft(string(data), byteOrderMark)
	text = strings.TrimRight(text, dosEndOfFile)
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(text)
	return norm.NFC.String(text), e == charmap.Windows1252
}

var (
	// Read as Windows-1252, UTF-8's accented letters and punctuation start like this.
	misreadUTF8 = regexp.MustCompile(`Ã[\x{A1}-\x{BF}]|â[€†]`)
	nonASCII    = regexp.MustCompile(`[^\x00-\x7F]{4,}`)
)

// firstNonWestern returns the offset of the first sign that a line is not Windows-1252, or -1. Western text has no long
// run of varied non-ASCII characters, whereas other scripts have little else.
func firstNonWestern(line string) int {
	if m := misreadUTF8.FindStringIndex(line); m != nil {
		return m[0]
	}
	const longRun = 4 // not counting repeats, as in a ruled line
	for _, m := range nonASCII.FindAllStringIndex(line, -1) {
		run := []rune(line[m[0]:m[1]])
		if len(slices.Compact(run)) >= longRun {
			return m[0]
		}
	}
	return -1
}

var jsonEscape = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|\\.`)

// jsonAsYAML rewrites the parts of JSON that the YAML parser refuses.
func jsonAsYAML(text string) string {
	if !json.Valid([]byte(text)) {
		return text
	}
	return jsonEscape.ReplaceAllStringFunc(strings.ReplaceAll(text, "\t", " "), func(escape string) string {
		var s string
		if escape == `\/` {
			return "/"
		}
		if len(escape) == 2 || json.Unmarshal([]byte(`"`+escape+`"`), &s) != nil {
			return escape
		}
		return fmt.Sprintf(`\U%08X`, []rune(s)[0])
	})
}

// The parser refuses the directive of YAML 1.2, and reads all of 1.2 that a spec needs.
var laterYAML = regexp.MustCompile(`(?m)^(%YAML +1\.)[2-9]`)

// forParser rewrites valid input that the YAML parser would refuse. Line numbers stay the same.
func forParser(text string) string { return laterYAML.ReplaceAllString(jsonAsYAML(text), "${1}1") }

var jsonStringOrComment = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|//.*|(?s:/\*.*?\*/)`)

// jsonComment returns the offset of the first comment, if the text is JSON but
// for its comments, and else -1.
func jsonComment(text string) int {
	first, bare := -1, []byte(text)
	for _, at := range jsonStringOrComment.FindAllStringIndex(text, -1) {
		from, to := at[0], at[1]
		if text[from] != '/' {
			continue // a string
		}
		copy(bare[from:], strings.Repeat(" ", to-from))
		if first < 0 {
			first = from
		}
	}
	if first < 0 || !json.Valid(bare) {
		return -1
	}
	return first
}
