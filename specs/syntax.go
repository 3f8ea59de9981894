package specs

import (
	"errors"
	"io"
	"regexp"
	"sort"
	"strings"

	"gopkg.in/yaml.v3"
)

// A pitfall is a way to write a line that looks right and is not YAML.
type pitfall struct {
	pattern        *regexp.Regexp // its first group marks the place
	check, message string
}

const (
	quoteLine   = "YAML gives a line that starts with ? or * (or one of & ! | > % @) a meaning of its own; put the line in quotes"
	quoteColon  = `a colon and a space end an unquoted value in YAML; put the value in quotes, as in "c ? a : b"`
	quoteComma  = `a comma ends an unquoted value inside { } or [ ]; put the expression in quotes, as in "min(a, b)"`
	quoteMark   = "a ? ends an unquoted value inside { } or [ ]; put the whole value in quotes"
	quoteStar   = "YAML reads a * at the start of a value as an alias; put the whole value in quotes"
	tabIndented = "YAML does not allow a tab in indentation; indent with spaces"
	// unquoted matches the start of a line, up to some place outside quotes and comments.
	unquoted = `^(?:[^"'#]|"[^"]*"|'[^']*')*?`
)

var pitfalls = []pitfall{
	{regexp.MustCompile("^(```)"), "syntax", "this is a Markdown code fence, not YAML; remove the line"},
	{regexp.MustCompile(`^[ -]*(\t)`), "tab", tabIndented},
	{regexp.MustCompile(`^\s*-\s+([?*&!|>%@` + "`" + `])[^{]*(->|→)`), "quoting", quoteLine},
	{regexp.MustCompile(`^\s*(?:-\s+)?(\?:|\*\s*:|\*\s)`), "quoting", quoteLine},
	{regexp.MustCompile(unquoted + `[\[{,:]\s*(\*)(?:[^\w-]|$)`), "quoting", quoteStar},
	{regexp.MustCompile(unquoted + `[^\s"'#:,{\[]\s*(\?)[^"'#,}\]]*:`), "quoting", quoteColon},
	{regexp.MustCompile(`^\s*(?:-\s+)?[^\s{\["'#:]+:\s+[^\s{\["'&*|>#][^#]*?(:)(\s|$)`), "quoting", quoteColon},
	{regexp.MustCompile(unquoted + `(\?)`), "quoting", quoteMark},
}

var (
	yamlMessage   = regexp.MustCompile(`^yaml: (?:line \d+: )?`)
	unknownAnchor = regexp.MustCompile(`unknown anchor '(.*)' referenced`)
	opensText     = regexp.MustCompile(`[:-]\s+[|>][-+\d]*\s*(#.*)?$`)
)

// syntax turns the parser's complaint into one that names the cause.
func (r *reader) syntax(err error) {
	problem := yamlMessage.ReplaceAllString(err.Error(), "")
	line := r.faultyLine(err.Error())
	if strings.Contains(problem, "exceeded max depth") {
		r.tooDeep(r.place(line, 1))
		return
	}
	if m := unknownAnchor.FindStringSubmatch(problem); m != nil {
		r.failAt(r.placeOfByte(line, max(strings.Index(r.lines[line-1], "*"+m[1]), 0)), "quoting",
			"YAML reads *%s as an alias, and no anchor &%[1]s comes before it; define the anchor, or put the text in quotes", m[1])
		return
	}
	if r.pitfall(line, pitfalls) {
		r.laterPitfalls(line)
		return
	}
	// A bracket that is left open shows only on the next line.
	if line > 1 && r.leavesOpen(line-1) {
		line--
	} else if r.misaligned(line) {
		return
	}
	if !r.pitfall(line, pitfalls) {
		r.failAt(r.place(line, indent(r.lines[line-1])+1), "syntax", "this is not YAML: %s; check the indentation, brackets and quotes of this line and the one before", problem)
	}
}

// leavesOpen reports whether the file is valid YAML before a line and not after it, though the line does not end like
// one that is meant to continue.
func (r *reader) leavesOpen(line int) bool {
	text := strings.TrimSpace(r.lines[line-1])
	continues := strings.TrimRight(text, "[{,") != text
	return !continues && !isYAML(r.lines[:line]) && isYAML(r.lines[:line-1])
}

func isYAML(lines []string) bool { return parseError(lines, "") == "" }

func indent(line string) int { return len(line) - len(strings.TrimLeft(line, " ")) }

// pitfall reports the first of some pitfalls that a line has.
func (r *reader) pitfall(line int, among []pitfall) bool {
	text := r.lines[line-1]
	// A line that is YAML by itself is not what the parser tripped on, unless a
	// bracket from an earlier line is open.
	sound := isYAML([]string{text})
	for _, p := range among {
		m := p.pattern.FindStringSubmatchIndex(text)
		if m == nil {
			continue
		}
		markInBrackets := p.message == quoteMark && !isYAML(r.lines[:line-1])
		if !sound || p.check == "tab" || markInBrackets {
			r.failAt(r.placeOfByte(line, m[2]), p.check, "%s", p.message)
			return true
		}
	}
	return false
}

// laterPitfalls reports the pitfalls in the rest of the file, so that the user can fix them all at once. It skips
// blocks of free text, and the last pitfall, which only the parser can confirm.
func (r *reader) laterPitfalls(after int) {
	const outside = -1
	opener := outside // the indentation of the line that opened a block of text
	for i := after; i < len(r.lines); i++ {
		line := r.lines[i]
		if opener != outside && (indent(line) > opener || strings.TrimSpace(line) == "") {
			continue
		}
		opener = outside
		if opensText.MatchString(line) {
			opener = indent(line)
		}
		r.pitfall(i+1, pitfalls[:len(pitfalls)-1])
	}
}

// parseError is the parser's complaint about some lines and an ending, or empty.
func parseError(lines []string, ending string) string {
	decoder := yaml.NewDecoder(strings.NewReader(forParser(strings.Join(lines, "\n") + "\n" + ending)))
	for {
		err := decoder.Decode(new(yaml.Node))
		if errors.Is(err, io.EOF) {
			return ""
		}
		if err != nil {
			return err.Error()
		}
	}
}

// faultyLine finds the first line after which the parser has its complaint,
// whatever follows. The parser itself often names the start of the block.
func (r *reader) faultyLine(complaint string) int {
	first := func(same func(string) bool, endings ...string) int {
		return 1 + sort.Search(len(r.lines), func(i int) bool {
			for _, ending := range endings {
				if !same(parseError(r.lines[:i+1], ending)) {
					return false
				}
			}
			return true
		})
	}
	if line := first(func(got string) bool { return got == complaint }, "", "]", "}", `"`, "'"); line <= len(r.lines) {
		return line
	}
	// The file ends too early, so the fault is where the open part starts.
	problem := yamlMessage.ReplaceAllString(complaint, "")
	return min(first(func(got string) bool { return strings.HasSuffix(got, problem) }, ""), len(r.lines))
}
