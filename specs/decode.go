package specs

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// decode returns a file's text as composed UTF-8 with LF line ends, however an
// editor saved it. guessed says that it was taken for Windows-1252, which no
// file marks.
func decode(data []byte) (text string, guessed bool) {
	e := detect(data)
	if e != nil {
		if decoded, err := e.NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	text = strings.TrimRight(strings.TrimLeft(string(data), "\uFEFF"), "\x1a")
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(text)
	return norm.NFC.String(text), e == charmap.Windows1252
}

// detect returns nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xfe\xff"), starts("\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case starts("\xff\xfe"), len(data) > 1 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data) && !starts("\xef\xbb\xbf"):
		return charmap.Windows1252
	}
	return nil
}

var (
	// Read as Windows-1252, UTF-8's accented letters and punctuation start like this.
	misreadUTF8 = regexp.MustCompile(`Ã[\x{A1}-\x{BF}]|â[€†]`)
	nonASCII    = regexp.MustCompile(`[^\x00-\x7F]{4,}`)
)

// gibberish returns the offset at which a line shows that it is not Windows-1252,
// or -1. Western text has no long run of varied non-ASCII characters; other
// scripts have little else.
func gibberish(line string) int {
	if m := misreadUTF8.FindStringIndex(line); m != nil {
		return m[0]
	}
	for _, m := range nonASCII.FindAllStringIndex(line, -1) {
		if len(slices.Compact([]rune(line[m[0]:m[1]]))) >= 4 {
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
