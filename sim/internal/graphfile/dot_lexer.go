package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// dotToken is a name, a keyword or a sign of DOT. At the end of the file it is neither a name nor has it text.
type dotToken struct {
	// text is a name without its quotes, a keyword in lower case, or a sign.
	text   string
	isName bool
	// isQuoted is set for a name in quotes or angle brackets. Only those can be joined by +.
	isQuoted bool
	offset   int
	line     int
}

// is reports whether the token is a given keyword or sign.
func (t dotToken) is(text string) bool { return !t.isName && t.text == text }

// dotLexer cuts DOT into tokens as Graphviz does. After an error it returns only the end of the file.
type dotLexer struct {
	source []byte
	offset int
	// lineEnds counts those before offset.
	lineEnds int
	token    dotToken
	// err is the first error, and errToken the token at which it arose.
	err      error
	errToken dotToken
}

var (
	dotKeywords = []string{"graph", "digraph", "subgraph", "strict", "node", "edge"}
	dotNumeral  = regexp.MustCompile(`^-?(\d+(\.\d*)?|\.\d+)`)
)

func isDOTLetter(c byte) bool {
	return c == '_' || c >= 0x80 || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// fail is failAt for the present token.
func (l *dotLexer) fail(err error) { l.failAt(l.token, err) }

// failAt keeps the first error, and ends the tokens.
func (l *dotLexer) failAt(token dotToken, err error) {
	if l.err == nil {
		l.err = err
		l.errToken = token
		l.token = dotToken{}
	}
}

// take returns the next bytes, and moves past them.
func (l *dotLexer) take(length int) []byte {
	taken := l.source[l.offset : l.offset+length]
	l.offset += length
	l.lineEnds += bytes.Count(taken, []byte("\n"))
	return taken
}

// skipSpace moves past white space and comments.
func (l *dotLexer) skipSpace() {
	for l.offset < len(l.source) {
		rest := l.source[l.offset:]
		switch {
		case strings.IndexByte(" \t\r\n\x1a", rest[0]) >= 0:
			l.take(1)
		case rest[0] == '#' || bytes.HasPrefix(rest, []byte("//")):
			comment, _, _ := bytes.Cut(rest, []byte("\n"))
			l.take(len(comment))
		case bytes.HasPrefix(rest, []byte("/*")):
			comment, _, isClosed := bytes.Cut(rest[2:], []byte("*/"))
			if !isClosed {
				return // the / is then a token that fits nowhere
			}
			l.take(len("/**/") + len(comment))
		default:
			return
		}
	}
}

// advance reads the next token.
func (l *dotLexer) advance() {
	if l.err != nil {
		return
	}
	l.skipSpace()
	l.token = dotToken{offset: l.offset, line: l.lineEnds + 1}
	rest := l.source[l.offset:]
	switch {
	case len(rest) == 0:
	case rest[0] == '"':
		l.readQuoted(rest)
	case rest[0] == '<':
		l.readHTML(rest)
	case isDOTLetter(rest[0]):
		l.readWord(rest)
	case bytes.HasPrefix(rest, []byte("--")), bytes.HasPrefix(rest, []byte("->")):
		l.token.text = string(l.take(2))
	case isDigit(rest[0]) || (rest[0] == '-' || rest[0] == '.') && dotNumeral.Match(rest):
		l.readNumeral(rest)
	default:
		l.token.text = string(l.take(1))
	}
}

func (l *dotLexer) readWord(rest []byte) {
	length := 0
	for length < len(rest) && (isDOTLetter(rest[length]) || isDigit(rest[length])) {
		length++
	}
	l.token.text = string(l.take(length))
	// The bytes are compared, since Unicode has other letters whose lower case is ASCII.
	keyword := slices.IndexFunc(dotKeywords, func(k string) bool { return len(k) == length && strings.EqualFold(k, l.token.text) })
	l.token.isName = keyword < 0
	if keyword >= 0 {
		l.token.text = dotKeywords[keyword]
	}
}

func (l *dotLexer) readNumeral(rest []byte) {
	length := len(dotNumeral.Find(rest))
	l.token.text = string(l.take(length))
	l.token.isName = true
	// Graphviz warns, and makes two nodes of 1a or 10.0.0.1. Nobody means that.
	if length < len(rest) && (isDOTLetter(rest[length]) || rest[length] == '.') {
		l.fail(fmt.Errorf("a name that starts with the number %s goes on after it; put it in quotes", l.token.text))
	}
}

// dotEscapes are the only ones in a name. A pair of backslashes stays, but cannot escape what follows it.
var dotEscapes = strings.NewReplacer(`\\`, `\\`, `\"`, `"`, "\\\n", "")

func (l *dotLexer) readQuoted(rest []byte) {
	for end := 1; end < len(rest); end++ {
		switch rest[end] {
		case '\\':
			end++
		case '"':
			l.setQuoted(dotEscapes.Replace(string(l.take(end + 1)[1:end])))
			return
		}
	}
	l.fail(errors.New("this quote is never closed; close it"))
}

func (l *dotLexer) readHTML(rest []byte) {
	depth := 0
	for end, c := range rest {
		switch c {
		case '<':
			depth++
		case '>':
			depth--
		}
		if depth == 0 {
			l.setQuoted(string(l.take(end + 1)[1:end]))
			return
		}
	}
	l.fail(errors.New("this < is never closed; close it with >"))
}

func (l *dotLexer) setQuoted(name string) {
	l.token.text = name
	l.token.isName = true
	l.token.isQuoted = true
}

// accept moves past a keyword or a sign, if that is the token.
func (l *dotLexer) accept(text string) bool {
	if !l.token.is(text) {
		return false
	}
	l.advance()
	return true
}

// expect is accept for a sign that must be there.
func (l *dotLexer) expect(text string) {
	if !l.accept(text) {
		l.unexpected(text)
	}
}

func (l *dotLexer) unexpected(wanted string) {
	found := Quote(l.token.text)
	if l.token.is("") {
		found = "the end of the file"
	}
	l.fail(fmt.Errorf("the DOT needs %s here, and has %s; correct it, and quote any name that holds a sign or is a keyword", wanted, found))
}

// name reads a name, which may be several quoted ones joined by +.
func (l *dotLexer) name() string {
	if !l.token.isName {
		l.unexpected("a name")
	}
	first := l.token
	parts := []string{first.text}
	l.advance()
	for first.isQuoted && l.accept("+") {
		if !l.token.isQuoted {
			l.unexpected("a quoted name")
		}
		parts = append(parts, l.token.text)
		l.advance()
	}
	return strings.Join(parts, "")
}

// opening reads the keywords and the name before a graph's brace, and reports whether the graph is directed.
func (l *dotLexer) opening() (isDirected bool) {
	l.advance()
	l.accept("strict")
	isDirected = l.accept("digraph")
	if !isDirected {
		l.expect("graph")
	}
	if l.token.isName {
		l.name()
	}
	return isDirected
}

// opensDOT reports whether a file starts as DOT does. A line of networkx's edge
// lists may end in {} or in {'…, and is no DOT even if its first node is called graph.
func opensDOT(start []byte) bool {
	l := dotLexer{source: start}
	l.opening()
	rest := start[l.offset:]
	return l.token.is("{") && !bytes.HasPrefix(rest, []byte("}")) && !bytes.HasPrefix(rest, []byte("'"))
}
