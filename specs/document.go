package specs

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/internal/words"
)

// Limits on a file. docs/limits.md states them.
const (
	maxFileSize = 1 << 20
	maxNesting  = 32
	maxValues   = 500_000 // with aliases expanded
)

// document parses the file's one YAML document, or reports why not.
func (r *reader) document(data []byte) *yaml.Node {
	if len(data) > maxFileSize {
		r.failAt(r.place(1, 1), Limit, "the file is larger than the limit of 1 MiB; write a large automaton with roles and fields")
		return nil
	}
	text, guessed := decode(data)
	r.lines = strings.Split(text, "\n")
	if guessed && !r.western() || !r.printable() {
		return nil
	}
	decoder := yaml.NewDecoder(strings.NewReader(jsonAsYAML(text)))
	var root *yaml.Node
	for {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF) && root == nil:
			r.failAt(r.place(1, 1), "syntax", "the file holds no spec; `analyze init` writes one to start from")
			return nil
		case errors.Is(err, io.EOF):
			if _, ok := r.measure(root, 1, map[*yaml.Node]extent{}); !ok {
				return nil
			}
			return root
		case err != nil:
			r.syntax(err)
			return nil
		case len(doc.Content) == 0 || blank(doc.Content[0]):
		case root != nil:
			r.fail(&doc, "second-document", "a second YAML document starts here, and a file holds one spec; remove the --- or move the rest to its own file")
			return nil
		default:
			root = doc.Content[0]
		}
	}
}

// western refuses a file that was taken for Windows-1252 and reads as gibberish.
func (r *reader) western() bool {
	for i, line := range r.lines {
		if at := gibberish(line); at >= 0 {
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
		at := strings.IndexFunc(line, func(c rune) bool {
			return unicode.IsControl(c) && c != '\t' || unicode.In(c, unicode.Zl, unicode.Zp) || c >= 0xFFFD && c <= 0xFFFF
		})
		if at >= 0 {
			c, _ := utf8.DecodeRuneInString(line[at:])
			r.failAt(r.placeOfByte(i+1, at), "encoding", "the character %U is not text; remove it, or save the file as UTF-8", c)
			return false
		}
	}
	return true
}

type extent struct{ values, height int }

// measure holds the tree, with its aliases expanded, to the limits. On the way
// it composes names that were written with escapes.
func (r *reader) measure(n *yaml.Node, depth int, known map[*yaml.Node]extent) (extent, bool) {
	e := extent{1, 1}
	if n.Kind == yaml.AliasNode {
		if e = known[n.Alias]; e.values == 0 {
			r.fail(n, "syntax", "the alias *%s is inside its own anchor; refer to a value that ends before it", n.Value)
			return e, false
		}
	}
	if depth+e.height-1 > maxNesting {
		r.fail(n, Limit, "the file nests deeper than the limit of %d levels; a spec needs 7", maxNesting)
		return e, false
	}
	n.Value = norm.NFC.String(n.Value)
	for _, child := range n.Content {
		c, ok := r.measure(child, depth+1, known)
		if !ok {
			return e, false
		}
		if e = (extent{e.values + c.values, max(e.height, c.height+1)}); e.values > maxValues {
			r.fail(child, Limit, "with its aliases expanded the file passes the limit of %s values; use fewer aliases", words.Int(maxValues))
			return e, false
		}
	}
	if n.Anchor != "" {
		known[n] = e
	}
	return e, true
}

// A trap is a way to write a line that looks right and is not YAML.
type trap struct {
	pattern        *regexp.Regexp // its first group marks the place
	check, message string
}

const (
	quoteLine   = "YAML gives a line that starts with ? or * (or one of & ! | > % @) a meaning of its own; put the line in quotes"
	quoteColon  = `a colon and a space end an unquoted value in YAML; put the value in quotes, as in "c ? a : b"`
	quoteComma  = `a comma ends an unquoted value inside { } or [ ]; put the expression in quotes, as in "min(a, b)"`
	tabIndented = "YAML does not allow a tab in indentation; indent with spaces"
)

var traps = []trap{
	{regexp.MustCompile("^(```)"), "syntax", "this is a Markdown code fence, not YAML; remove the line"},
	{regexp.MustCompile(`^[ -]*(\t)`), "tab", tabIndented},
	{regexp.MustCompile(`^\s*-\s+([?*&!|>%@` + "`" + `])[^{]*(->|→)`), "quoting", quoteLine},
	{regexp.MustCompile(`^\s*(?:-\s+)?(\?:|\*\s*:|\*\s)`), "quoting", quoteLine},
	{regexp.MustCompile(`^(?:[^"'#]|"[^"]*"|'[^']*')*?[^\s"'#]\s*(\?)[^"'#]*:`), "quoting", quoteColon},
	{regexp.MustCompile(`^\s*(?:-\s+)?[^\s{\["'#:]+:\s+[^\s{\["'&*|>#][^#]*?(:)(\s|$)`), "quoting", quoteColon},
}

var (
	yamlMessage   = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)
	unknownAnchor = regexp.MustCompile(`unknown anchor '(.*)' referenced`)
)

// syntax turns the parser's complaint into one that names the cause.
func (r *reader) syntax(err error) {
	line, problem := 1, err.Error()
	if m := yamlMessage.FindStringSubmatch(problem); m != nil {
		line, _ = strconv.Atoi(m[1])
		line, problem = min(max(line, 1), len(r.lines)), m[2]
	}
	if strings.Contains(problem, "exceeded max depth") {
		r.failAt(r.place(line, 1), Limit, "the file nests deeper than the limit of %d levels; a spec needs 7", maxNesting)
		return
	}
	if m := unknownAnchor.FindStringSubmatch(problem); m != nil {
		for i, text := range r.lines {
			if at := strings.Index(text, "*"+m[1]); at >= 0 && !strings.Contains(text[:at], "#") {
				r.failAt(r.placeOfByte(i+1, at), "quoting",
					"YAML reads *%s as an alias, and no anchor &%[1]s comes before it; define the anchor, or put the text in quotes", m[1])
				return
			}
		}
	}
	if !r.findTraps(line) {
		line = r.faultyLine(line)
		indent := len(r.lines[line-1]) - len(strings.TrimLeft(r.lines[line-1], " "))
		r.failAt(r.place(line, indent+1), "syntax", "this is not YAML: %s; check the indentation, brackets and quotes of this line and the one before", problem)
	}
}

// findTraps reports every trap from the given line on.
func (r *reader) findTraps(from int) (found bool) {
	for i := from - 1; i < len(r.lines); i++ {
		for _, t := range traps {
			m := t.pattern.FindStringSubmatchIndex(r.lines[i])
			if m == nil {
				continue
			}
			// A line that is YAML by itself is not what the parser tripped on.
			var alone yaml.Node
			if t.check == "tab" || yaml.Unmarshal([]byte(r.lines[i]), &alone) != nil {
				r.failAt(r.placeOfByte(i+1, m[2]), t.check, "%s", t.message)
				found = true
				break
			}
		}
	}
	return found
}

// faultyLine finds the line from which the file no longer parses. The parser
// often names the start of the enclosing block instead.
func (r *reader) faultyLine(named int) int {
	const mostLines = 400 // each try parses the file again
	if len(r.lines) > mostLines || len(strings.Join(r.lines, "")) > 64<<10 {
		return named
	}
	for end := len(r.lines) - 1; end >= named-1; end-- {
		var doc yaml.Node
		if yaml.Unmarshal([]byte(strings.Join(r.lines[:end], "\n")), &doc) == nil {
			return end + 1
		}
	}
	return named
}
