package sim

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"sync"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/graphfile"
	"github.com/popbound/popbound/sim/internal/topology"
)

// Placement says which nodes of a [Graph] start with which input. The nil Placement is
// random. An automaton's extra nodes go to random places among those that it leaves.
type Placement struct {
	// path and list are set for a file, and else the minority is clustered.
	path string
	list *graphfile.NodeList

	// The nodes that the list was last found to name, on which graph and at which n.
	mutex sync.Mutex
	graph *Graph
	n     int64
	ones  []uint32
}

const randomPlacement, clusteredPlacement = "random", "clustered"

// LoadPlacement accepts the values of --placement: random; clustered, where the minority is a breadth-first ball; or
// the path of a file that names the nodes with 1. Each trial redraws the random part of a placement.
func LoadPlacement(argument string) (*Placement, error) {
	switch strings.ToLower(argument) {
	case randomPlacement:
		return nil, nil
	case clusteredPlacement:
		return &Placement{}, nil
	}
	list, err := graphfile.ReadNodes(argument)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("there is no such file or placement; give random, clustered, or the path of a file that names the nodes with 1")
	}
	if err != nil {
		return nil, err
	}
	return &Placement{path: argument, list: list}, nil
}

// String is random, clustered, or the base name of the file.
func (p *Placement) String() string {
	switch {
	case p == nil:
		return randomPlacement
	case p.list == nil:
		return clusteredPlacement
	}
	return filepath.Base(p.path)
}

// IsList reports whether a file names the nodes with 1, and so sets their number.
func (p *Placement) IsList() bool { return p != nil && p.list != nil }

// Hash is the SHA-256 of that file, or empty.
func (p *Placement) Hash() string {
	if !p.IsList() {
		return ""
	}
	return p.list.Hash
}

// Ones is the number of nodes that a list names on a network of n nodes.
func (p *Placement) Ones(g *Graph, n int64) (int64, error) {
	if !p.IsList() || g == nil || n < 2 {
		return 0, errors.New("only a placement from a file, on a network, sets the number of ones")
	}
	if err := g.check(n); err != nil {
		return 0, err
	}
	ones, err := p.listed(g, n)
	return int64(len(ones)), err
}

// listed finds the nodes of the list. The result must not be changed.
func (p *Placement) listed(g *Graph, n int64) ([]uint32, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.graph == g && p.n == n {
		return p.ones, nil
	}
	var ones []uint32
	lineOf := make([]uint32, n)
	for i, entry := range p.list.Entries {
		node, known := g.find(entry.Name, n)
		switch {
		case !known && i == 0 && entry.IsTitle():
			continue
		case !known:
			return nil, p.unknownNode(entry, g, n)
		case lineOf[node] != 0:
			return nil, fmt.Errorf("%s:%d: node %s is on line %d too; name each node that starts with 1 once", p.path, entry.Line, graphfile.Quote(entry.Name), lineOf[node])
		}
		lineOf[node] = uint32(entry.Line)
		ones = append(ones, node)
	}
	p.graph = g
	p.n = n
	p.ones = ones
	return ones, nil
}

func (p *Placement) unknownNode(entry graphfile.Entry, g *Graph, n int64) error {
	names := "a number from 0 to " + numeral.Int(n-1)
	if g.file != nil {
		names = "a name from that file, such as " + graphfile.Quote(g.nameOf(0))
	}
	return fmt.Errorf("%s:%d: %s has no node %s; write on each line %s", p.path, entry.Line, g, graphfile.Quote(entry.Name), names)
}

// place gives each node its first state. It returns their IDs in the table.
func (c Config) place(g *topology.Graph, table *lazy.Table, rng *sample.Rand) ([]lazy.ID, error) {
	// The placement fixes the nodes of one group of the start, which is that of an input.
	var fixed []uint32
	fixedGroup := -1
	switch {
	case c.Placement.IsList():
		fixedGroup = 1
		var err error
		if fixed, err = c.Placement.listed(c.Graph, c.N); err != nil {
			return nil, err
		}
	case c.Placement != nil:
		fixedGroup = 1 - c.Majority()
		fixed = g.Ball(uint32(rng.Below(c.N)), int(c.start[fixedGroup].Nodes.Int64()))
	}

	others := make([]lazy.ID, 0, g.Nodes())
	for i, group := range c.start {
		if i != fixedGroup && group.Nodes.Sign() > 0 {
			others = shuffleIn(others, table.Intern(group.State), group.Nodes.Int64(), rng)
		}
	}
	if len(fixed) == 0 {
		return others, nil
	}
	return interleave(others, fixed, table.Intern(c.start[fixedGroup].State)), nil
}

// shuffleIn adds copies of a state to a list in uniform order, and keeps the order uniform.
func shuffleIn(states []lazy.ID, id lazy.ID, copies int64, rng *sample.Rand) []lazy.ID {
	isFirstGroup := len(states) == 0
	for range copies {
		states = append(states, id)
		if !isFirstGroup {
			last, other := len(states)-1, rng.Below(int64(len(states)))
			states[last], states[other] = states[other], states[last]
		}
	}
	return states
}

// interleave gives the fixed nodes one state, and deals the others out to the rest.
func interleave(others []lazy.ID, fixed []uint32, id lazy.ID) []lazy.ID {
	states := make([]lazy.ID, len(others)+len(fixed))
	isFixed := make([]bool, len(states))
	for _, v := range fixed {
		isFixed[v] = true
	}
	for v := range states {
		if isFixed[v] {
			states[v] = id
		} else {
			states[v] = others[0]
			others = others[1:]
		}
	}
	return states
}
