package graphfile

import (
	"errors"
	"fmt"
)

// maxTokenBytes bounds one string or element of GraphML or GML, which is held in memory whole. It leaves room for an embedded picture.
const maxTokenBytes = 16 << 20

var errLongToken = errors.New("a value here is over 16 MB long; close its quote or its tag, or save the network as an edge list")

// declarations serves GraphML and GML, in which each node is declared once, before or after its edges.
type declarations struct {
	*builder
	// By node: whether it is declared, and the line that first names it.
	isDeclared []bool
	firstLine  []int32
}

// mention returns the node with an ID.
func (d *declarations) mention(id string, line int) uint32 {
	node := d.node([]byte(id))
	if int(node) == len(d.firstLine) {
		d.firstLine = append(d.firstLine, int32(line))
		d.isDeclared = append(d.isDeclared, false)
	}
	return node
}

func (d *declarations) declare(id string, line int) (uint32, error) {
	if id == "" {
		return 0, errors.New("this node has no id; give it one")
	}
	node := d.mention(id, line)
	if d.isDeclared[node] {
		return 0, fmt.Errorf("an earlier node has the id %s too; give each its own", Quote(id))
	}
	d.isDeclared[node] = true
	return node, d.checkSize(0, 0)
}

// declaredEdge is an edge as GraphML and GML give it. Its weight may be empty.
type declaredEdge struct {
	source, target, weight string
	line                   int
}

func (d *declarations) addEdge(e declaredEdge) error {
	if e.source == "" || e.target == "" {
		return errors.New("this edge lacks its source or its target; give both")
	}
	return d.joinWeighted(d.mention(e.source, e.line), d.mention(e.target, e.line), e.line, e.weight)
}

// checkDeclared refuses an edge to a node that does not exist. A misspelt ID would otherwise make a new node.
func (d *declarations) checkDeclared(t *text) error {
	for node, isDeclared := range d.isDeclared {
		if !isDeclared {
			return t.at(int(d.firstLine[node]), fmt.Errorf("no node has the id %s; correct this edge, or add that node", Quote(d.names[node])))
		}
	}
	return nil
}
