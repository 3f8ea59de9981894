package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/popbound/popbound/internal/work/limit"
)

// maxDepth is far beyond the nesting of any real file. Each level takes stack.
const maxDepth = 1000

// dotParser follows the grammar of Graphviz by recursive descent, with a method for each rule.
// gonum's parser is not used, as it refuses parts of that grammar, such as a -- b, c.
type dotParser struct {
	dotLexer
	*builder
	// edgeSign is -- in a graph and -> in a digraph.
	edgeSign string
	// isCounting is set in the first pass, which only counts the edges.
	isCounting bool
	counted    int
}

// subgraph is a set of nodes, which may stand at an end of an edge. The whole graph is one too.
type subgraph struct {
	// nodes are those named in it, outside its children. They may repeat.
	nodes    []uint32
	children []*subgraph
	// named has the children that can be opened again.
	named map[string]*subgraph
	// weight is the default that an edge statement has set here, or else empty.
	weight string
	parent *subgraph
	depth  int
}

// readDOT parses the file twice. An edge between two subgraphs joins all their nodes, so a small file can
// describe a network beyond the limit. The first pass refuses that before any edge is stored.
func (b *builder) readDOT(t *text) error {
	source, err := io.ReadAll(io.LimitReader(t, int64(limit.DOTFile.Default)+1))
	if err != nil {
		return t.failure(err)
	}
	if uint64(len(source)) > limit.DOTFile.Default {
		return limit.DOTFile.Refuse(b.path+" is too large", 0, 0)
	}
	source = bytes.ReplaceAll(bytes.ReplaceAll(source, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	for _, isCounting := range []bool{true, false} {
		p := dotParser{dotLexer: dotLexer{source: source}, builder: b, isCounting: isCounting}
		p.graph()
		if p.err != nil {
			at := p.errToken
			column := at.offset - bytes.LastIndexByte(source[:at.offset], '\n')
			return fmt.Errorf("%s:%d:%d: %w", b.path, at.line, column, p.err)
		}
	}
	return nil
}

func (p *dotParser) graph() {
	p.edgeSign = "--"
	if p.opening() {
		p.edgeSign = "->"
		p.file.IsDirected = true
	}
	p.body(&subgraph{})
	p.accept(";")
	switch {
	case p.token.is("graph") || p.token.is("digraph") || p.token.is("strict"):
		p.fail(errors.New("a second graph starts here; keep one"))
	case !p.token.is(""):
		p.unexpected("the end of the file")
	}
}

// body reads statements in braces.
func (p *dotParser) body(g *subgraph) {
	if g.depth > maxDepth {
		p.fail(fmt.Errorf("subgraphs are over %d levels deep here; flatten them", maxDepth))
	}
	p.expect("{")
	for !p.token.is("}") && !p.token.is("") {
		p.statement(g)
		p.accept(";")
	}
	p.expect("}")
}

func (p *dotParser) statement(g *subgraph) {
	isEdge := p.token.is("edge")
	if p.accept("edge") || p.accept("node") || p.accept("graph") {
		if !p.token.is("[") {
			p.unexpected("[")
		}
		if weight, _ := p.attributes(); isEdge && weight != "" {
			g.weight = weight
		}
		return
	}
	start := p.token
	var first *subgraph
	if p.token.isName {
		name := p.name()
		if p.accept("=") {
			p.name() // an attribute of the graph
			return
		}
		first = p.nodeList(g, name)
	} else {
		first = p.end(g)
	}
	p.chain(g, first, start)
}

// chain reads the rest of a statement such as a -- b, c -- {d e}, and adds its edges.
// As in Graphviz, a subgraph stands for the nodes that it has when the statement ends.
func (p *dotParser) chain(g, first *subgraph, start dotToken) {
	ends := []*subgraph{first}
	for p.accept(p.edgeSign) {
		ends = append(ends, p.end(g))
	}
	if p.token.is("--") || p.token.is("->") {
		p.fail(errors.New("a graph has the edge sign --, and a digraph has ->; change the sign or the keyword"))
	}
	weight, hasAttributes := p.attributes()
	if len(ends) == 1 {
		return
	}
	p.file.HasExtras = p.file.HasExtras || hasAttributes
	for scope := g; weight == "" && scope != nil; scope = scope.parent {
		weight = scope.weight
	}
	from := first.members()
	for _, end := range ends[1:] {
		to := end.members()
		if err := p.joinAll(from, to, start.line, weight); err != nil {
			p.failAt(start, err)
			return
		}
		from = to
	}
}

func (p *dotParser) joinAll(from, to []uint32, line int, weight string) error {
	if p.isCounting {
		p.counted += len(from) * len(to)
		return p.checkSize(0, p.counted)
	}
	for _, v := range from {
		for _, w := range to {
			if err := p.joinWeighted(v, w, line, weight); err != nil {
				return err
			}
		}
	}
	return nil
}

// end reads one end of an edge: a list of nodes, or a subgraph.
func (p *dotParser) end(g *subgraph) *subgraph {
	if !p.token.is("{") && !p.accept("subgraph") {
		return p.nodeList(g, p.name())
	}
	child := &subgraph{parent: g, depth: g.depth + 1}
	if p.token.isName {
		name := p.name()
		if earlier := g.named[name]; earlier != nil {
			p.body(earlier)
			return earlier
		}
		if g.named == nil {
			g.named = map[string]*subgraph{}
		}
		g.named[name] = child
	}
	g.children = append(g.children, child)
	p.body(child)
	return child
}

// nodeList reads nodes with commas between them, of which the first name has been read. A port is part of its node.
func (p *dotParser) nodeList(g *subgraph, name string) *subgraph {
	list := &subgraph{}
	for {
		list.nodes = append(list.nodes, p.node([]byte(name)))
		const maxPortParts = 2 // a name and a compass point
		for i := 0; i < maxPortParts && p.accept(":"); i++ {
			p.name()
		}
		if !p.accept(",") {
			g.nodes = append(g.nodes, list.nodes...)
			return list
		}
		name = p.name()
	}
}

// attributes reads any lists of them, and returns the weight if they give one.
func (p *dotParser) attributes() (weight string, hasAny bool) {
	for p.accept("[") {
		for p.token.isName {
			key := p.name()
			p.expect("=")
			value := p.name()
			if key == "weight" {
				weight = value
			}
			hasAny = true
			_ = p.accept(",") || p.accept(";")
		}
		p.expect("]")
	}
	return weight, hasAny
}

// members returns each node of a subgraph and of those within it once.
func (g *subgraph) members() []uint32 {
	nodes := g.appendNodes(nil)
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

func (g *subgraph) appendNodes(nodes []uint32) []uint32 {
	nodes = append(nodes, g.nodes...)
	for _, child := range g.children {
		nodes = child.appendNodes(nodes)
	}
	return nodes
}
