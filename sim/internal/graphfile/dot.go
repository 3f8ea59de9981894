package graphfile

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/popbound/popbound/internal/work/limit"
)

// dotOpening matches the comments, the keywords and the brace with which a DOT file starts.
// networkx may end an edge list's line in {} or {'…, which is no such brace.
var dotOpening = regexp.MustCompile(`(?i)^(\s|//.*\n|#.*\n|/\*(?s:.*?)\*/)*(strict\s+)?(di)?graph(\s*"([^"\\]|\\.)*"|\s+[^\s{]+)?\s*\{([^}']|$)`)

// readDOT walks the syntax tree of gonum's parser. Its graph/encoding/dot would
// need a graph type with a value for each node and edge, and stops at a loop.
func (b *builder) readDOT(t *text) error {
	source, err := io.ReadAll(io.LimitReader(t, int64(limit.DOTFile.Default)+1))
	if err != nil {
		return t.unreadable(err)
	}
	if uint64(len(source)) > limit.DOTFile.Default {
		return limit.DOTFile.Refuse(b.path+" is too large", 0, 0)
	}
	// The parser takes stack for each link of a chain, and a full stack would end the program.
	if links := bytes.Count(source, []byte("--")) + bytes.Count(source, []byte("->")); uint64(links) > limit.DOTLinks.Default {
		return limit.DOTLinks.Refuse(b.path+" has too many edges", 0, 0)
	}
	if depthOf(source) > mostDepth {
		return fmt.Errorf("%s has subgraphs over %d levels deep; flatten them", b.path, mostDepth)
	}
	source = bytes.ReplaceAll(source, []byte("\r\n"), []byte("\n"))
	file, err := dot.ParseBytes(append(source, '\n')) // the parser needs the end of a last comment's line
	if err != nil {
		return b.syntaxError(err)
	}
	if len(file.Graphs) != 1 {
		return fmt.Errorf("%s holds %d graphs; keep one", b.path, len(file.Graphs))
	}
	b.file.IsDirected = file.Graphs[0].Directed
	_, err = b.statements(file.Graphs[0].Stmts)
	return err
}

// parserPlace finds the line and the column in a message of the parser, whose errors have no public type.
var parserPlace = regexp.MustCompile(`^\d+:\d+`)

func (b *builder) syntaxError(err error) error {
	const advice = "mend it, or let Graphviz write the file again with dot -Tcanon"
	place := parserPlace.FindString(err.Error())
	if place == "" {
		return fmt.Errorf("%s cannot be read as DOT (%s); %s", b.path, Quote(err.Error()), advice)
	}
	return fmt.Errorf("%s:%s: the DOT cannot be read from here on; %s", b.path, place, advice)
}

// mostDepth is far beyond the clusters of any drawing. The parser takes stack for each level.
const mostDepth = 1000

// depthOf is how deep the braces nest. Those in labels count too, which only errs on the safe side.
func depthOf(source []byte) (most int) {
	depth := 0
	for _, c := range source {
		switch c {
		case '{':
			depth++
		case '}':
			depth = max(depth-1, 0)
		}
		most = max(most, depth)
	}
	return most
}

// statements adds the nodes and edges of a graph or subgraph, and returns the nodes that it names.
func (b *builder) statements(list []ast.Stmt) (nodes []uint32, err error) {
	for _, statement := range list {
		var named []uint32
		switch s := statement.(type) {
		case *ast.NodeStmt:
			named, err = b.vertex(s.Node)
		case *ast.Subgraph:
			named, err = b.vertex(s)
		case *ast.EdgeStmt:
			named, err = b.chain(s)
		}
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, named...)
	}
	slices.Sort(nodes)
	return slices.Compact(nodes), nil
}

// chain adds the edges of a statement such as a -- b -- {c d}, and returns its nodes.
func (b *builder) chain(s *ast.EdgeStmt) ([]uint32, error) {
	b.file.HasExtras = b.file.HasExtras || len(s.Attrs) > 0
	from, err := b.vertex(s.From)
	if err != nil {
		return nil, err
	}
	nodes := slices.Clone(from)
	for link := s.To; link != nil; link = link.To {
		to, err := b.vertex(link.Vertex)
		if err != nil {
			return nil, err
		}
		if err := b.joinAll(from, to); err != nil {
			return nil, err
		}
		nodes = append(nodes, to...)
		from = to
	}
	return nodes, nil
}

func (b *builder) joinAll(from, to []uint32) error {
	for _, v := range from {
		for _, w := range to {
			if err := b.join(v, w); err != nil {
				return err
			}
		}
	}
	return nil
}

// vertex returns the nodes at one end of an edge. A port is part of its node.
func (b *builder) vertex(v ast.Vertex) ([]uint32, error) {
	switch v := v.(type) {
	case *ast.Subgraph:
		return b.statements(v.Stmts)
	case *ast.Node:
		return []uint32{b.node([]byte(dotName(v.ID)))}, b.checkSize()
	}
	return nil, nil
}

var dotEscapes = strings.NewReplacer(`\"`, `"`, "\\\n", "")

// dotName drops the quotes, as "a" and a are one node.
func dotName(id string) string {
	if len(id) < 2 || id[0] != '"' {
		return id
	}
	return dotEscapes.Replace(id[1 : len(id)-1])
}
