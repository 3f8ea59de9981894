package graphfile

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// graphML reads the elements of a GraphML file as a stream. Nodes are named by their IDs,
// and the nodes and edges of a graph within a node belong to the network too.
type graphML struct {
	declarations
	// open has the names of the elements around the present token.
	open   []string
	graphs int
	// weightKeys has the IDs of the keys called weight. networkx declares one for each type of value.
	weightKeys    map[string]bool
	defaultWeight string
	// isInWeightKey is set within the declaration of such a key.
	isInWeightKey bool
	edge          declaredEdge
	// sink takes the text of the present element, if that is a weight.
	sink *string
}

func (b *builder) readGraphML(t *text) error {
	g := &graphML{declarations: declarations{builder: b}, weightKeys: map[string]bool{}}
	input := &cappedReader{Reader: t}
	decoder := xml.NewDecoder(input)
	decoder.CharsetReader = decodeCharset
	for {
		input.left = maxTokenBytes
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		var syntax *xml.SyntaxError
		switch {
		case errors.Is(err, io.EOF):
			return g.checkDeclared(t)
		case errors.As(err, &syntax):
			return t.at(syntax.Line, fmt.Errorf("the XML cannot be read from here on (%s); correct it, or save the file again", Quote(syntax.Msg)))
		case errors.Is(err, errEncoding):
			return t.at(line, errEncoding)
		case err != nil && input.left < 0:
			return t.at(line, errLongToken)
		case err != nil:
			return t.failure(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = t.at(line, g.start(token, line))
		case xml.EndElement:
			err = t.at(g.edge.line, g.end())
		case xml.CharData:
			if g.sink != nil && *g.sink == "" {
				*g.sink = strings.TrimSpace(string(token))
			}
		}
		if err != nil {
			return err
		}
	}
}

var errEncoding = errors.New("the encoding that the XML declares cannot be read; convert the file to UTF-8, and declare that")

// decodeCharset follows an XML declaration. The text is no longer in UTF-16 or UTF-32, whatever that says.
// Of the other encodings it knows those with one byte for a character; the tables of the rest are large.
func decodeCharset(name string, input io.Reader) (io.Reader, error) {
	plain := strings.NewReplacer("-", "", "_", "", " ", "").Replace
	name = plain(strings.ToLower(name))
	if strings.HasPrefix(name, "utf") || strings.HasSuffix(name, "ascii") {
		return input, nil
	}
	if name == "latin1" {
		name = "iso88591"
	}
	for _, encoding := range charmap.All {
		if plain(strings.ToLower(fmt.Sprint(encoding))) == name {
			return encoding.NewDecoder().Reader(input), nil
		}
	}
	return nil, errEncoding
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

// path names the innermost element with its parent, as in "graph/node". An editor's own elements may have the same names in other places.
func (g *graphML) path() string { return strings.Join(g.open[max(len(g.open)-2, 0):], "/") }

func (g *graphML) start(e xml.StartElement, line int) (err error) {
	g.open = append(g.open, e.Name.Local)
	if len(g.open) > maxDepth {
		return fmt.Errorf("elements are over %d levels deep here; flatten them", maxDepth)
	}
	switch g.path() {
	case "graphml/key":
		domain := attribute(e, "for")
		g.isInWeightKey = weightTitle.MatchString(attribute(e, "attr.name")) && (domain == "edge" || domain == "all" || domain == "")
		g.weightKeys[attribute(e, "id")] = g.isInWeightKey
	case "key/default":
		if g.isInWeightKey {
			g.sink = &g.defaultWeight
		}
	case "graphml/graph":
		g.graphs++
		if g.graphs > 1 {
			return errors.New("a second graph starts here; keep one")
		}
		g.file.IsDirected = attribute(e, "edgedefault") == "directed"
	case "graph/node":
		_, err = g.declare(attribute(e, "id"), line)
	case "graph/edge":
		g.edge = declaredEdge{source: attribute(e, "source"), target: attribute(e, "target"), line: line}
		g.file.IsDirected = g.file.IsDirected || attribute(e, "directed") == "true"
	case "edge/data":
		if g.weightKeys[attribute(e, "key")] && g.options.MinWeight != nil {
			g.sink = &g.edge.weight
		} else {
			g.file.HasExtras = true
		}
	case "graph/hyperedge", "edge/graph":
		return errors.New("an edge joins two nodes, so a hyperedge or a graph within an edge cannot be read; replace it by edges")
	}
	return err
}

func (g *graphML) end() error {
	isEdge := g.path() == "graph/edge"
	g.open = g.open[:len(g.open)-1]
	g.sink = nil
	if !isEdge {
		return nil
	}
	if g.edge.weight == "" {
		g.edge.weight = g.defaultWeight
	}
	return g.addEdge(g.edge)
}
