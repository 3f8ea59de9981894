package specs

import (
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/internal/work/limit"
)

// document parses the file's one YAML document, or reports why not.
func (r *reader) document(data []byte) *yaml.Node {
	if len(data) > int(limit.FileSize.Default) {
		r.failAt(r.place(1, 1), Limit, "the file is too large: %s", limit.FileSize.Passed())
		return nil
	}
	text, guessed := decode(data)
	r.lines = strings.Split(text, "\n")
	if guessed && !r.checkWindows1252() || !r.printable() {
		return nil
	}
	if at := jsonComment(text); at >= 0 {
		line := strings.Count(text[:at], "\n") + 1
		lineStart := strings.LastIndex(text[:at], "\n") + 1
		r.failAt(r.placeOfByte(line, at-lineStart), "syntax", "JSON has no comments; remove this one, or start it with #, as YAML does")
		return nil
	}
	root := r.onlyDocument(text)
	if root == nil {
		return nil
	}
	if _, ok := r.measure(root, 1, map[*yaml.Node]extent{}); !ok {
		return nil
	}
	return root
}

// onlyDocument returns the root of the one document that is not blank, or nil after a fault.
func (r *reader) onlyDocument(text string) *yaml.Node {
	decoder := yaml.NewDecoder(strings.NewReader(forParser(text)))
	var root *yaml.Node
	for {
		var doc yaml.Node
		err := decoder.Decode(&doc)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			r.failAt(r.place(1, 1), "syntax", "the file holds no spec; `analyze init` writes one to start from")
			return nil
		case errors.Is(err, io.EOF):
			return root
		case err != nil:
			r.syntax(err)
			return nil
		case len(doc.Content) == 0 || blank(doc.Content[0]):
			continue
		case root != nil:
			r.fail(&doc, "second-document", "a second YAML document starts here, and a file holds one spec; remove the --- or move the rest to its own file")
			return nil
		default:
			root = doc.Content[0]
		}
	}
}

// checkWindows1252 reports a fault if a file that was taken for Windows-1252 is evidently in another encoding.
func (r *reader) checkWindows1252() bool {
	for i, line := range r.lines {
		if at := firstNonWestern(line); at >= 0 {
			r.failAt(r.placeOfByte(i+1, at), "encoding", "the file is not all UTF-8, and this does not read as Windows-1252; save the file as UTF-8")
			return false
		}
	}
	return true
}

// printable finds the characters that YAML forbids or takes for line ends; the
// parser would not say where they are.
func (r *reader) printable() bool {
	for i, line := range r.lines {
		if at := strings.IndexFunc(line, isForbidden); at >= 0 {
			c, _ := utf8.DecodeRuneInString(line[at:])
			r.failAt(r.placeOfByte(i+1, at), "encoding", "the character %U is not text; remove it, or save the file as UTF-8", c)
			return false
		}
	}
	return true
}

func isForbidden(c rune) bool {
	switch c {
	case '\t':
		return false
	case utf8.RuneError, 0xFFFE, 0xFFFF: // what a wrong decoding leaves
		return true
	}
	return unicode.IsControl(c) || unicode.In(c, unicode.Zl, unicode.Zp)
}

// extent is the size of a YAML tree with its aliases expanded.
type extent struct{ values, height int }

// measure checks the size and depth of the tree, with its aliases expanded, against the limits. It also normalizes to
// NFC the names that were written with escapes.
func (r *reader) measure(n *yaml.Node, depth int, known map[*yaml.Node]extent) (extent, bool) {
	e := extent{1, 1}
	if n.Kind == yaml.AliasNode {
		e = known[n.Alias]
		if e.values == 0 {
			r.fail(n, "syntax", "the alias *%s is inside its own anchor; refer to a value that ends before it", n.Value)
			return e, false
		}
	}
	if depth+e.height-1 > int(limit.Nesting.Default) {
		r.tooDeep(r.at(n))
		return e, false
	}
	n.Value = norm.NFC.String(n.Value)
	for _, child := range n.Content {
		c, ok := r.measure(child, depth+1, known)
		if !ok {
			return e, false
		}
		e.values += c.values
		e.height = max(e.height, c.height+1)
		if e.values > int(limit.Values.Default) {
			r.fail(child, Limit, "the aliases expand too far: %s", limit.Values.Passed())
			return e, false
		}
	}
	if n.Anchor != "" {
		known[n] = e
	}
	return e, true
}

func (r *reader) tooDeep(at Place) {
	r.failAt(at, Limit, "the file nests too deeply: %s", limit.Nesting.Passed())
}
