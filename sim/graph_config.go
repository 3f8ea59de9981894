package sim

import (
	"context"
	"errors"

	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim/internal/generate"
)

// Network describes the network on which the trials of a [Graph] ran.
type Network struct {
	// Graph is the generator, or the base name of the file whose SHA-256 is Hash.
	Graph string `json:"graph"`
	Hash  string `json:"hash,omitempty"`
	// Placement is random or clustered, or the base name of the file whose SHA-256 is PlacementHash.
	Placement     string `json:"placement"`
	PlacementHash string `json:"placement_hash,omitempty"`

	Nodes       int `json:"nodes"`
	Edges       int `json:"edges"`
	LeastDegree int `json:"least_degree"`
	MostDegree  int `json:"most_degree"`

	// Drawn is set if the network depends on the seed.
	Drawn bool `json:"drawn,omitempty"`
	// Joins counts the edges that were added to make it connected. They are among Edges.
	Joins int `json:"joins,omitempty"`
	// Columns is the length of a row of a grid or a torus. The last row may be shorter.
	Columns int `json:"columns,omitempty"`

	// Loops and Repeats count the edges of a file that were left out. An edge
	// has no direction, so its reverse is a repeat, even if the file is Directed.
	Loops    int  `json:"loops,omitempty"`
	Repeats  int  `json:"repeats,omitempty"`
	Directed bool `json:"directed,omitempty"`
	// HeaderLine is the line of the file that was taken for a header, or 0.
	HeaderLine int `json:"header_line,omitempty"`
	// ExtrasIgnored is set if its edges have weights, further columns or attributes.
	ExtrasIgnored bool `json:"extras_ignored,omitempty"`
	// Reading is set for a file.
	Reading *GraphReading `json:"reading,omitempty"`
}

// Network describes, and if need be generates, the network of a resolved Config. It is nil on the complete graph.
func (c Config) Network(ctx context.Context) (*Network, error) {
	if c.Graph == nil {
		return nil, nil
	}
	if c.start == nil {
		return nil, errors.New("only a Config from Resolve can describe its network")
	}
	net, err := c.drawNetwork(ctx)
	if err != nil {
		return nil, err
	}
	described := &Network{
		Graph:         c.Graph.String(),
		Hash:          c.Graph.Hash(),
		Placement:     c.Placement.String(),
		PlacementHash: c.Placement.Hash(),
		Nodes:         net.Nodes(),
		Edges:         net.Edges(),
		LeastDegree:   net.MinDegree,
		MostDegree:    net.MaxDegree,
		Drawn:         c.Graph.recipe != nil && c.Graph.recipe.IsDrawn(),
		Joins:         net.Joins,
		Columns:       net.Columns,
	}
	if f := c.Graph.file; f != nil {
		described.Loops = f.Loops
		described.Repeats = f.Repeats
		described.Directed = f.IsDirected
		described.HeaderLine = f.HeaderLine
		described.ExtrasIgnored = f.HasExtras
		described.Reading = new(GraphReading(f.Reading))
	}
	return described, nil
}

// drawNetwork returns the network, generating it if necessary. It returns early if ctx ends.
func (c Config) drawNetwork(ctx context.Context) (generate.Network, error) {
	return progress.Await(ctx, func() (generate.Network, error) { return c.Graph.at(c.N, c.Seed), nil })
}

// validateGraph refuses what cannot run on the network, or without one.
func (c Config) validateGraph() error {
	switch {
	case c.Graph == nil && c.Placement != nil:
		return option.FieldErrorf("on the complete graph all places are alike; drop --placement, or give a network with --graph")
	case c.Graph == nil:
		return nil
	case c.N < 2:
		return nil // validate reports this
	case c.Engine == Counts || c.Engine == Fluid:
		return option.FieldErrorf("the %s engine keeps only how many nodes are in each state, and a network needs to know which; "+
			"drop --engine to run on the network, or drop --graph", c.Engine)
	}
	return c.Graph.check(c.N)
}

// resolveGraph is the part of Resolve for a network, on which only the node engine runs.
func (c Config) resolveGraph() (Config, error) {
	if c.Engine == "" || c.Engine == Auto {
		c.Engine = Nodes
	}
	if !c.Placement.IsList() {
		return c, nil
	}
	ones, err := c.Placement.listed(c.Graph, c.N)
	if err != nil {
		return c, err
	}
	if int64(len(ones)) != c.Ones {
		return c, option.FieldErrorf("%s gives 1 to %d of the nodes, and --ones to %d; make them agree", c.Placement, len(ones), c.Ones)
	}
	return c, nil
}
