package sweep

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/sim"
)

// Comparison is the trial of the same number on the complete graph, beside one on a network.
type Comparison struct {
	Outcome sim.Outcome `json:"outcome"`
	// Communications is nil without consensus.
	Communications *big.Int `json:"communications,omitempty"`
	Time           float64  `json:"time"`
	// TerminalCommunications is nil unless the nodes fell dormant.
	TerminalCommunications *big.Int `json:"terminal_communications,omitempty"`
	// Vacuous is as in [sim.Trial].
	Vacuous bool `json:"vacuous,omitempty"`
}

func (c *Comparison) trial() sim.Trial {
	return sim.Trial{Outcome: c.Outcome, Communications: c.Communications, Time: c.Time, TerminalCommunications: c.TerminalCommunications, Vacuous: c.Vacuous}
}

// onNetwork fills in the record of a trial on a network. It has no bound, as those are about the complete graph.
func (pt *point) onNetwork(ctx context.Context, r Record, majority, number int) (_ Record, err error) {
	if r.Network, err = pt.experiment.Network(ctx); err != nil {
		return r, err
	}
	if r.Trial, err = pt.experiment.Trial(ctx, majority, number); err != nil {
		return r, err
	}
	t, err := pt.experiment.Complete.Trial(ctx, majority, number)
	if err != nil {
		return r, fmt.Errorf("on the complete graph, which is run for comparison: %w", err)
	}
	r.Complete = &Comparison{t.Outcome, t.Communications, t.Time, t.TerminalCommunications, t.Vacuous}
	return r, nil
}

// graphs lists the networks. The complete graph is nil.
func (g Grid) graphs() []*sim.Graph {
	if len(g.Graphs) > 0 {
		return g.Graphs
	}
	return []*sim.Graph{g.Options.Graph}
}

func isGenerated(graph *sim.Graph) bool { return graph.Nodes() == 0 }

// population is a network at one size.
type population struct {
	graph *sim.Graph
	n     *big.Int
}

func (g Grid) populations() (all []population) {
	for _, graph := range g.graphs() {
		sizes := g.N
		if len(g.Graphs) > 0 && !isGenerated(graph) {
			sizes = []*big.Int{big.NewInt(graph.Nodes())}
		}
		for _, n := range sizes {
			all = append(all, population{graph, n})
		}
	}
	return all
}

func (g Grid) checkGraphs() error {
	for i, graph := range g.Graphs {
		isSame := func(other *sim.Graph) bool { return other.String() == graph.String() && other.Hash() == graph.Hash() }
		switch {
		case graph == nil:
			return errors.New("a sweep compares each network with the complete graph already; leave complete out of the list")
		case slices.ContainsFunc(g.Graphs[:i], isSame):
			return fmt.Errorf("the network %s is given twice; give it once", graph)
		}
	}
	return nil
}

// networkFlags name a file without its folder, so that shards may keep it anywhere.
func (g Grid) networkFlags() (args []string) {
	var reading []string
	for _, graph := range g.graphs() {
		if graph != nil {
			args = append(args, "--graph", graph.String())
		}
		// On a command line all files are read in one way. A Go program may read each in its own.
		if own := readingFlags(graph.Options()); !isGenerated(graph) && !slices.Equal(own, reading) {
			args = append(args, own...)
			reading = own
		}
	}
	if g.Options.Placement != nil {
		args = append(args, "--placement", g.Options.Placement.String())
	}
	return args
}

func readingFlags(o sim.GraphOptions) (args []string) {
	if o.Format != "" {
		args = append(args, "--graph-format", o.Format)
	}
	if o.Header != nil {
		args = append(args, "--header", map[bool]string{true: "yes", false: "no"}[*o.Header])
	}
	if o.Columns != nil {
		args = append(args, "--columns", strings.Join(o.Columns, ","))
	}
	if o.MinWeight != nil {
		args = append(args, "--min-weight", fmt.Sprint(*o.MinWeight))
	}
	if o.LargestComponent {
		args = append(args, "--largest-component")
	}
	return args
}

// hasFilesOf reports whether a record comes from the files that the plan has at its index.
// A record beyond the plan's end is another sweep's, which its identity shows.
func (p *Plan) hasFilesOf(r Record) bool {
	if r.Index >= p.total() {
		return true
	}
	pt, _, _ := p.at(r.Index)
	return r.fileHashes() == pt.options.Graph.Hash()+pt.options.Placement.Hash()
}

// isMisread reports whether two networks come from one file and yet differ, as
// happens if an earlier release read the file in another way. Either may be nil.
func isMisread(a, b *sim.Network) bool {
	return a != nil && b != nil && a.Hash != "" && a.Hash == b.Hash && (a.Nodes != b.Nodes || a.Edges != b.Edges)
}

// fileHashes tells apart two points whose network or placement have the same names. It is empty without a file.
func (p Point) fileHashes() string {
	if p.Network == nil {
		return ""
	}
	return p.Network.Hash + p.Network.PlacementHash
}

// soundNetwork reports whether a record has both its network and its comparison, or neither.
func (r Record) soundNetwork() bool {
	if r.Network == nil || r.Complete == nil {
		return r.Network == nil && r.Complete == nil
	}
	hasBound := r.Calls != nil || r.Upper != nil || r.Failure
	return int64(r.Network.Nodes) == r.N && r.Network.Edges > 0 && !hasBound && soundTrial(r.Complete.trial())
}

// graphLabel names a row's network among those of all rows, and is empty if
// they have only one. Two files of one name are told apart by their hashes.
func graphLabel(row Row, rows []Row) string {
	own := row.Network
	if own == nil {
		return ""
	}
	switch {
	case slices.ContainsFunc(rows, func(r Row) bool {
		return r.Network != nil && r.Network.Graph == own.Graph && r.Network.Hash != own.Hash
	}):
		return fmt.Sprintf(" on %s (%.6s)", own.Graph, own.Hash)
	case slices.ContainsFunc(rows, func(r Row) bool { return r.graph() != row.graph() }):
		return " on " + own.Graph
	}
	return ""
}

// graph identifies the point's generator or file. It is empty on the complete graph.
func (p Point) graph() string {
	if p.Network == nil {
		return ""
	}
	return p.Network.Graph + p.Network.Hash
}
