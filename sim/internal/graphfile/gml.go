package graphfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// gml reads the Graph Modelling Language, in which a list has keys with values, and a value may be a list in brackets.
// Nodes are named by their labels if each has its own, as networkx writes them, and otherwise by their IDs.
type gml struct {
	declarations
	text    *text
	scanner *bufio.Scanner
	// line is that of the last token's end.
	line   int
	graphs int
	// labels is by node.
	labels []string
}

func (b *builder) readGML(t *text) error {
	g := &gml{declarations: declarations{builder: b}, text: t, scanner: bufio.NewScanner(t), line: 1}
	g.scanner.Buffer(nil, maxTokenBytes)
	g.scanner.Split(g.split)
	err := g.readList("", 0)
	switch {
	case errors.Is(g.scanner.Err(), bufio.ErrTooLong):
		return t.at(g.line, errLongToken)
	case g.scanner.Err() != nil:
		return t.failure(g.scanner.Err())
	case err != nil:
		return err
	}
	if err := g.checkDeclared(t); err != nil {
		return err
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(g.labels)))
	if len(sorted) == len(b.names) && !slices.Contains(sorted, "") {
		b.rename(g.labels)
	}
	return nil
}

// split returns a bracket, a quoted string, a word, a comment or a run of white space.
func (g *gml) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	const space = " \t\r\n\x1a"
	if len(data) == 0 {
		return 0, nil, nil
	}
	length := 1
	switch first := data[0]; {
	case first == '[' || first == ']':
	case first == '"':
		length = bytes.IndexByte(data[1:], '"')
		if length >= 0 {
			length += len(`""`)
		}
	case first == '#':
		length = bytes.IndexAny(data, "\r\n")
	case strings.IndexByte(space, first) >= 0:
		length = len(data) - len(bytes.TrimLeft(data, space))
	default:
		length = bytes.IndexAny(data, space+`[]"`)
	}
	if length < 0 && !atEOF {
		return 0, nil, nil
	}
	if length < 0 {
		length = len(data)
	}
	g.line += bytes.Count(data[:length], []byte("\n"))
	return length, data[:length], nil
}

// next returns the next token that is neither space nor a comment, or "" at the end of the file.
func (g *gml) next() string {
	for g.scanner.Scan() {
		if token := g.scanner.Bytes(); token[0] > ' ' && token[0] != '#' {
			return string(token)
		}
	}
	return ""
}

// gmlFields are the values in one list that matter to a node or an edge.
type gmlFields struct {
	declaredEdge
	id, label string
	// value is what some public data sets call the weight.
	value    string
	hasOther bool
}

// readList reads up to the bracket that ends a list, or to the end of the file at depth 0.
// path has the keys that lead to the list, as in "/graph/node".
func (g *gml) readList(path string, depth int) error {
	if depth > maxDepth {
		return g.text.at(g.line, fmt.Errorf("lists are over %d levels deep here; flatten them", maxDepth))
	}
	fields := gmlFields{declaredEdge: declaredEdge{line: g.line}}
	for {
		key := g.next()
		switch {
		case key == "" && depth == 0:
			return nil
		case key == "]" && depth > 0:
			return g.text.at(fields.line, g.endList(path, fields))
		case key == "":
			return g.text.at(fields.line, errors.New("this list is never closed; add its ], or copy the file again"))
		case !isDOTLetter(key[0]):
			return g.text.at(g.line, fmt.Errorf("GML needs a key here, and has %s; put quotes around a value that holds spaces", Quote(key)))
		}
		switch value := g.next(); value {
		case "", "]":
			return g.text.at(g.line, fmt.Errorf("the key %s has no value; give it one", Quote(key)))
		case "[":
			// Only the first two keys of a path matter, so the deeper ones are not kept.
			inner := path + "/" + key
			if depth > 1 {
				inner = "other"
			}
			if err := g.readList(inner, depth+1); err != nil {
				return err
			}
		default:
			if err := g.set(&fields, path, key, html.UnescapeString(strings.Trim(value, `"`))); err != nil {
				return g.text.at(g.line, err)
			}
		}
	}
}

func (g *gml) set(f *gmlFields, path, key, value string) error {
	var field *string
	switch key {
	case "id":
		field = &f.id
	case "source":
		field = &f.source
	case "target":
		field = &f.target
	case "label", "name":
		f.label = cmp.Or(f.label, value)
	case "weight":
		f.weight = value
	case "value":
		f.value = value
	case "directed":
		g.file.IsDirected = g.file.IsDirected || path == "/graph" && value == "1"
	}
	if field == nil {
		f.hasOther = true
		return nil
	}
	if *field != "" && (path == "/graph/node" && key == "id" || path == "/graph/edge") {
		return fmt.Errorf("the key %s is given twice; give each node and each edge a list of its own", key)
	}
	*field = value
	return nil
}

func (g *gml) endList(path string, f gmlFields) error {
	switch path {
	case "/graph":
		g.graphs++
		if g.graphs > 1 {
			return errors.New("a second graph starts here; keep one")
		}
	case "/graph/node":
		node, err := g.declare(f.id, f.line)
		if err != nil {
			return err
		}
		g.labels = lazy.Cover(g.labels, int(node))
		g.labels[node] = string(asUTF8([]byte(f.label)))
	case "/graph/edge":
		g.file.HasExtras = g.file.HasExtras || f.hasOther
		f.weight = cmp.Or(f.weight, f.value)
		return g.addEdge(f.declaredEdge)
	}
	return nil
}
