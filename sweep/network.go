package sweep

import (
	"context"
	"fmt"
	"math/big"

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
}

func (c *Comparison) trial() sim.Trial {
	return sim.Trial{Outcome: c.Outcome, Communications: c.Communications, Time: c.Time, TerminalCommunications: c.TerminalCommunications}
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
	r.Complete = &Comparison{t.Outcome, t.Communications, t.Time, t.TerminalCommunications}
	return r, nil
}

// networkFlags name a file without its folder, so that shards may keep it anywhere.
func (g Grid) networkFlags() (args []string) {
	if g.Options.Graph != nil {
		args = append(args, "--graph", g.Options.Graph.String())
	}
	if g.Options.Placement != nil {
		args = append(args, "--placement", g.Options.Placement.String())
	}
	return args
}

// networkHashes tells apart two sweeps whose files have the same names. It is empty without a file.
func (g Grid) networkHashes() string { return g.Options.Graph.Hash() + g.Options.Placement.Hash() }

// fileHashes is networkHashes for the sweep that a point is from.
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
