// Package limit is the one home of every size at which a job is refused or a
// result is left out. A test holds docs/commands.md against it.
package limit

import (
	"cmp"
	"context"
	"fmt"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
)

// Limit is the maximum of some quantity that a job may have.
type Limit struct {
	// What is counted, as a plural.
	What    string
	Default uint64
	// Flag, if there is one, sets the limit to at most Ceiling.
	Flag    string
	Ceiling uint64
	// Instead says how to stay below the limit.
	Instead option.Text
}

// All lists the limits in the order of the manual.
var All []Limit

func fixed(most uint64, what string, instead option.Text) Limit {
	return flagged(most, "", most, what, instead)
}

func flagged(most uint64, flag string, ceiling uint64, what string, instead option.Text) Limit {
	All = append(All, Limit{what, most, flag, ceiling, instead})
	return All[len(All)-1]
}

// fewerStates holds for any spec: it may have no params, and may not read n.
const fewerStates = "give the spec fewer states (a lower param or --n does, if its ranges read it)"

// MaxCensusStates is CensusStates as a constant, since it is the length of an array.
const MaxCensusStates = 16

// The limits.
var (
	FileSize         = fixed(1<<20, "bytes in a spec file", "write a large automaton with roles and fields")
	Nesting          = fixed(32, "levels of nesting in a spec file", "a spec needs 7")
	Values           = fixed(500_000, "values in a spec file, with aliases expanded", "use fewer aliases")
	Errors           = fixed(200, "errors reported for a spec", "fix these first")
	Roles            = fixed(4096, "states of a table, or roles", "write a large automaton as a few roles with fields")
	Names            = fixed(256, "params, or fields of a role", "use fewer")
	StartEntries     = fixed(256, "entries of start", "give all nodes that start in one state a single entry")
	Coins            = fixed(64, "coins of a spec", "let rules that never apply together share a coin")
	EventCoins       = fixed(8, "coins that a role reads on one side of an event", "let rules that never apply together share a coin")
	ExpressionLength = fixed(4000, "characters in an expression", "move parts of it into params")
	ExpressionDepth  = fixed(100, "levels of nesting in an expression", "move parts of it into params")
	FieldValue       = fixed(1<<53, "units from 0 to a field's value", "shift or shrink its range")
	Numbered         = fixed(1<<60-1, "declared states, to simulate", fewerStates)

	States = flagged(50_000_000, "max-states", 1<<30, "declared states, to enumerate", fewerStates)
	Steps  = flagged(5_000_000_000, "max-steps", 1<<62, "steps tried for the sets A(k), or for the outcome of a trial", fewerStates)
	Sets   = flagged(500_000_000, "max-set-sizes", 1<<40, "states in the sync sets A(k) together", "shorten the protocol's cycles")
	Listed = fixed(20_000_000, "names that --full lists", "drop --full, or lower --n")

	AsyncNodes = fixed(1_000_000_000_000, "nodes in an exact async trial", "use --engine fluid, which is approximate, or lower --n, or check with --trials 0")
	SyncNodes  = fixed(1_000_000_000_000_000, "nodes in an exact sync trial", "use --engine fluid, which is approximate, or lower --n, or check with --trials 0")
	NodeArray  = fixed(250_000_000, "nodes in the node engine, over all jobs", "use --engine counts")
	FluidMoves = fixed(100_000_000, "moves between states, for the fluid engine", fewerStates)
	Live       = flagged(5_000_000, "max-live-states", 1<<27, "states that one trial keeps in memory", "lower --n or a param")
	Trials     = fixed(10_000_000, "trials for a majority", "lower --trials")
	Points     = fixed(10_000, "points in a sweep", "give fewer values")
	Range      = fixed(1000, "values in a range low..high", "write a larger step, as low..high:step")
	Candidates = fixed(10_000, "candidates to tune, at one n", "give fewer values, or a larger step as low..high:step")
	SweepSize  = fixed(5_000_000, "trials in a sweep", "lower --trials")
	Shards     = fixed(1_000_000, "shards of a sweep", "use fewer")

	GraphNodes = fixed(10_000_000, "nodes in a network", "use a smaller network, or the complete graph")
	GraphEdges = fixed(100_000_000, "edges in a network", "use a smaller or sparser network, or the complete graph")
	GraphFile  = fixed(2<<30, "bytes in an edge list or a placement, once unpacked", "drop its further columns, or number its nodes")
	DOTFile    = fixed(16<<20, "bytes in a DOT file", "save the network as an edge list")

	Classes         = fixed(4096, "classes of partners, for an envelope", "let rules read less of a partner")
	Tosses          = fixed(100_000, "lines of a table for one event, for an envelope", "join the lines that have the same result")
	EnvelopeSteps   = fixed(20_000, "steps of an envelope", "shorten the protocol's counters")
	EnvelopeModel   = fixed(200_000_000, "states times partners, for an envelope at any effort", fewerStates)
	TubeHistory     = fixed(32_000_000, "moves and states in the steps that a tube's anchors go back through", "write it with a lower --effort")
	CertificateSize = fixed(64<<20, "bytes in a certificate", "write it with a lower --effort")
	CertificateWork = fixed(1_000_000_000_000, "moves in the passes of a certificate's envelope", "write it with a lower --effort")
	Claims          = fixed(16, "claims in a certificate", "write one certificate for each result")
	Effort          = fixed(1000, "times the default effort", "lower --effort")

	CensusStates = fixed(MaxCensusStates, "reachable states, for a census", fewerStates)
	CensusNodes  = fixed(50_000, "nodes in a census", "lower --n")
	CensusCalls  = fixed(2_000_000, "calls that a census follows", "lower --n")
	CensusMoves  = fixed(10_000_000, "moves that a census keeps in memory", "lower --n")
	CensusWork   = fixed(100_000_000_000, "moves that a census follows at any effort", "lower --n")

	ProofStates = fixed(500, "reachable states, for a proof for every n", fewerStates)
	ProofSteps  = fixed(100_000, "steps in one case of such a proof", fewerStates)

	SearchStates = fixed(32, "states of a table, in a search", "lower --states")

	PRISMStates = fixed(100, "reachable states, to export to PRISM", fewerStates)
	PPSimStates = fixed(1500, "reachable states, to export to ppsim", fewerStates)

	Configurations = flagged(3_000_000, "max-configurations", 1<<30, "configurations in a chain", "lower --n")
	AsyncChain     = fixed(10_000_000, "nodes in an async chain", "lower --n")
	SyncChain      = fixed(1000, "nodes in a sync chain, or under --up-to", "lower --n or --up-to")
	QuickNodes     = fixed(200, "nodes for which check adds exact values", "run exact")
	QuickChain     = fixed(21_000, "configurations for which check adds exact values", "run exact")

	BrowserStates     = fixed(2_000_000, "declared states, in the playground", fewerStates)
	BrowserSteps      = fixed(100_000_000, "steps tried for the sets A(k), in the playground", fewerStates)
	BrowserSets       = fixed(20_000_000, "states in the sync sets A(k) together, in the playground", "shorten the protocol's cycles")
	BrowserAsyncNodes = fixed(100_000_000, "nodes in an exact async trial, in the playground", "choose the engine fluid, which is approximate, or lower n")
	BrowserNodeArray  = fixed(10_000_000, "nodes in the node engine, in the playground", "choose another engine, or lower n")
)

type browserKey struct{}

// InBrowser marks work for which the playground's limits on the sets A(k) replace the usual ones. They are not
// options, since a result records those, and must be the same as on the command line.
func InBrowser(ctx context.Context) context.Context {
	return context.WithValue(ctx, browserKey{}, true)
}

// IsInBrowser reports whether [InBrowser] has marked a context.
func IsInBrowser(ctx context.Context) bool { return ctx.Value(browserKey{}) != nil }

// Or returns the limit in force: the flag's value, or the default if that is 0.
func (l Limit) Or(flag uint64) uint64 { return min(cmp.Or(flag, l.Default), l.Ceiling) }

// Passed returns the end of a message about a limit without a flag: the limit, and how to stay below it.
func (l Limit) Passed() string { return string(l.passed()) }

func (l Limit) passed() option.Text {
	return option.Text(fmt.Sprintf("the limit is %s %s; %s", numeral.Int(l.Default), l.What, l.Instead))
}

// Refusal is the error of a job that is too large. It wraps [automaton.ErrLimit].
// A caller that knows a better way to stay below the limit may replace Instead.
type Refusal struct {
	Limit
	cause        string
	inForce, try uint64
}

// Error names the fields that a Go program sets.
func (r *Refusal) Error() string { return r.Render(option.Go("")) }

// Render is the message for a reader.
func (r *Refusal) Render(reader option.Reader) string {
	if r.Flag == "" {
		return fmt.Sprintf("%v: %s, and %s", automaton.ErrLimit, r.cause, r.passed().Render(reader))
	}
	return fmt.Sprintf("%v: %s; %s", automaton.ErrLimit, r.cause, option.Text(r.Advice(r.inForce, r.try)).Render(reader))
}

func (r *Refusal) Unwrap() error { return automaton.ErrLimit }

// Refuse explains why a job is too large, as a [*Refusal]. try is a value of the
// flag that is worth a try, and inForce its present value.
func (l Limit) Refuse(cause string, inForce, try uint64) error {
	return &Refusal{l, cause, inForce, try}
}

// Advice names the flag's value in force, and one to try. It promises no value
// but for [States], since any other need is known only once the job is done.
func (l Limit) Advice(inForce, try uint64) string {
	present := fmt.Sprintf("--%s is %s", l.Flag, numeral.Int(inForce))
	if try > l.Ceiling {
		return fmt.Sprintf("%s and goes no higher than %s, so %s", present, numeral.Int(l.Ceiling), l.Instead)
	}
	doubt := ", which may not be enough"
	if l.Flag == States.Flag {
		doubt = ""
	}
	return fmt.Sprintf("%s, so try --%s %s%s, or %s", present, l.Flag, roundUp(try, l.Ceiling), doubt, l.Instead)
}

// moreFactor is large enough that few tries reach any need, and small enough that a try stays affordable.
const moreFactor = 4

// More is a value to try when the need is not known, but is at least need.
func (l Limit) More(inForce, need uint64) uint64 {
	if inForce >= l.Ceiling || need > l.Ceiling {
		return l.Ceiling + 1
	}
	// The inner min keeps the product from overflowing.
	base := min(max(need, inForce), l.Ceiling/moreFactor+1)
	return min(moreFactor*base, l.Ceiling)
}

// exponentZeros is the number of final zeros from which 12e4 is easier to read than 120000.
const exponentZeros = 4

// roundUp writes x with two digits, as a flag takes it.
func roundUp(x, ceiling uint64) string {
	// digits × scale is at least x, and scale is 10^zeros.
	digits := x
	scale := uint64(1)
	zeros := 0
	for digits >= 100 || digits >= 10 && digits%10 == 0 {
		digits = (digits + 9) / 10
		scale *= 10
		zeros++
	}
	value := min(digits*scale, ceiling)
	if zeros < exponentZeros || value == ceiling {
		return fmt.Sprint(value)
	}
	return fmt.Sprintf("%de%d", digits, zeros)
}

// MinDelta leaves room to share δ out among many steps before a float runs out of digits.
const MinDelta = 1e-300

// MaxNodes is the largest n, 2^128.
func MaxNodes() *big.Int { return new(big.Int).Lsh(big.NewInt(1), 128) }

// EffortStep is the factor by which a hint raises the effort.
const EffortStep = 10

// NextEffort is the effort to try after this one, or 0 if it goes no higher.
// It is at least the default, as some work is allowed however low the effort.
func NextEffort(effort float64) float64 {
	most := float64(Effort.Default)
	if effort >= most {
		return 0
	}
	return min(max(EffortStep*effort, 1), most)
}

// advisedGB is the most memory that advice may ask for: about what a laptop has. It is
// not read from the machine, so that a message is the same everywhere.
const advisedGB = 15

// Memory is a limit on things that are all kept in memory.
type Memory struct {
	limit     Limit
	bytesEach uint64
}

// The limits that stand for memory, with the bytes to allow for each thing.
var (
	StatesInMemory         = Memory{States, 100}
	LiveInMemory           = Memory{Live, 200}
	ConfigurationsInMemory = Memory{Configurations, 600}
)

// Refuse is [Limit.Refuse] for a job that needs at least need things, or an unknown number if
// that is 0. It advises no value that would take more than advisedGB.
func (m Memory) Refuse(cause string, inForce, need uint64) error {
	l := m.limit
	try := l.More(inForce, need)
	if l.Flag == States.Flag {
		try = need // it is known exactly
	}
	if try > l.Ceiling {
		return l.Refuse(cause, inForce, try)
	}
	maxAdvised := advisedGB * 1e9 / m.bytesEach
	if need <= maxAdvised && inForce < maxAdvised {
		return l.Refuse(cause, inForce, min(try, maxAdvised))
	}
	// A limit without a flag names no value to try.
	what := fmt.Sprintf("%s (a --%s that is enough may take over %d GB of memory)", l.What, l.Flag, advisedGB)
	return Limit{What: what, Default: inForce, Instead: l.Instead}.Refuse(cause, inForce, 0)
}
