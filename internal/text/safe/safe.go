// Package safe keeps a spec's text inert where it is shown or stored.
package safe

import (
	"fmt"
	"strings"
	"unicode"
)

// Line spells out the characters that could move a terminal's cursor, start a
// new line or reorder the text around them.
func Line(s string) string {
	var b strings.Builder
	for _, r := range s {
		if isUnsafe(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func isUnsafe(r rune) bool {
	notInXML := r == 0xFFFE || r == 0xFFFF
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp) || notInXML
}

// Cell keeps a spreadsheet from reading text as a formula.
func Cell(s string) string {
	s = Line(s)
	if t := strings.TrimSpace(s); t != "" && strings.ContainsRune("=+-@", rune(t[0])) {
		return "'" + s
	}
	return s
}
