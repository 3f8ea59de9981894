package certificate

import (
	"cmp"
	"encoding/json"
	"errors"
	"math/big"
	"regexp"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/trusted/vacuity"
	"github.com/popbound/popbound/specs"
)

// maxNodesExponent says that n is at most 2^128, up to which the arithmetic stays finite.
const maxNodesExponent = 128

// subject is the protocol and the input that a certificate is about.
type subject struct {
	*specs.Protocol
	automaton automaton.Automaton
	// n counts all nodes, inputs those that have an input, and nodes those whose input is the majority bit.
	n, inputs, nodes *big.Int
}

// start has all nodes, if that bit is the majority.
func (s subject) start(majority int) (goal.Start, error) {
	var counts [2]*big.Int
	counts[majority] = s.nodes
	counts[1-majority] = new(big.Int).Sub(s.inputs, s.nodes)
	start := goal.NewStart(s.automaton, counts)
	if start.Majority() != majority {
		return nil, errors.New("the bits are tied, and a tie has majority 0")
	}
	return start, nil
}

// mayBeVacuous is about the input with that majority or, for nil, about all inputs. No verdict depends on it.
func (s subject) mayBeVacuous(majority *int) bool {
	if majority == nil {
		return vacuity.OnAnyInput(s.automaton)
	}
	start, err := s.start(*majority)
	return err == nil && vacuity.OnStart(s.automaton, start)
}

func newSubject(d *document) (s subject, err error) {
	s.n, err = d.population()
	if err != nil {
		return s, err
	}
	if err := d.checkSettings(); err != nil {
		return s, err
	}
	eps, err := d.exactEps()
	if err != nil {
		return s, err
	}
	s.Protocol, err = d.build(s.n, eps)
	// Attribute an error of the spec reader to the spec's text or to the flags.
	if faults, ok := errors.AsType[specs.Diagnostics](err); ok {
		return s, d.errorAt("spec.text", "has a fault at its line %d: %s", faults[0].Line, faults[0].Message)
	}
	if err != nil {
		return s, d.errorAt("flags", "do not fit the spec: %s", option.CommandLine(err))
	}
	s.automaton, err = s.Automaton()
	if err != nil {
		return s, err
	}
	// The spec reader has left at least one node with an input.
	s.inputs = new(big.Int).Sub(s.n, automaton.ConditionsOf(s.automaton).Aside())
	s.nodes, err = d.majorityNodes(s.inputs)
	return s, err
}

// count reads a number of nodes. The decoder has written it in full if it is whole and not vast.
func (d *document) count(path string, text json.Number) (*big.Int, error) {
	// A longer one would be refused anyway, but converting millions of digits takes minutes.
	if len(text) > longestWhole {
		return nil, d.errorAt(path, "has over %d digits; write a number of nodes, up to 2^%d", longestWhole, maxNodesExponent)
	}
	nodes, whole := new(big.Int).SetString(string(text), 10)
	if !whole {
		return nil, d.errorAt(path, "is %.60s; write a whole number of nodes, up to 2^%d", text, maxNodesExponent)
	}
	return nodes, nil
}

func (d *document) population() (*big.Int, error) {
	const path = "flags.n"
	n, err := d.count(path, d.Flags.N)
	if err != nil {
		return nil, err
	}
	// A node calls another.
	if n.Cmp(big.NewInt(2)) < 0 {
		return nil, d.errorAt(path, "is below 2; %s", writeAnew)
	}
	if n.Cmp(new(big.Int).Lsh(big.NewInt(1), maxNodesExponent)) > 0 {
		return nil, d.errorAt(path, "is above 2^%d; %s", maxNodesExponent, writeAnew)
	}
	return n, nil
}

// majorityNodes reads and checks the size of the majority, given the number n of nodes that have an input.
func (d *document) majorityNodes(n *big.Int) (*big.Int, error) {
	const path = "flags.majority_nodes"
	nodes, err := d.count(path, d.Flags.Nodes)
	if err != nil {
		return nil, err
	}
	minority := new(big.Int).Sub(n, nodes)
	if minority.Sign() < 0 {
		return nil, d.errorAt(path, "is above the nodes with an input; %s", writeAnew)
	}
	if minority.Cmp(nodes) > 0 {
		return nil, d.errorAt(path, "is below half of the nodes with an input, so no majority; %s", writeAnew)
	}
	// No proof reads p, but a person does. Either of the two may have been derived from the other.
	share, _ := new(big.Rat).SetFrac(nodes, n).Float64()
	if d.Flags.P != share && nodesAt(d.Flags.P, n).Cmp(nodes) != 0 {
		return nil, d.errorAt("flags.p", "is %v, and majority_nodes is the share %v of the nodes with an input; make them agree", d.Flags.P, share)
	}
	return nodes, nil
}

// nodesAt is p·n, rounded half up, with p read as its shortest decimal.
func nodesAt(p float64, n *big.Int) *big.Int {
	exact := new(big.Rat).SetInt(n)
	exact.Mul(exact, numeral.Decimal(p))
	exact.Add(exact, big.NewRat(1, 2))
	return new(big.Int).Div(exact.Num(), exact.Denom())
}

// maxEps is the largest margin that a majority can have.
const maxEps = 0.5

func (d *document) checkSettings() error {
	// The spec reader would take an empty model for the spec's own.
	if model := d.Flags.Model; model != automaton.Async && model != automaton.Sync {
		return d.errorAt("flags.model", "is %.30q; write async or sync", model)
	}
	if d.Flags.Eps < 0 {
		return d.errorAt("flags.eps", "is below 0; %s", writeAnew)
	}
	if d.Flags.Eps > maxEps {
		return d.errorAt("flags.eps", "is above %g; %s", maxEps, writeAnew)
	}
	return nil
}

// fraction matches a/b in decimal digits.
var fraction = regexp.MustCompile(`^[1-9]\d*/[1-9]\d*$`)

// longestFraction keeps the conversion of exact_eps quick.
const longestFraction = 4000

// exactEps is the number that the spec reads as eps.
func (d *document) exactEps() (*big.Rat, error) {
	const path = "flags.exact_eps"
	text := d.Flags.ExactEps
	if text == "" {
		return reals.Meant(d.Flags.Eps), nil
	}
	if len(text) > longestFraction {
		return nil, d.errorAt(path, "has over %d digits; give --eps fewer", longestFraction)
	}
	if !fraction.MatchString(text) {
		return nil, d.errorAt(path, "is %.30q; write a fraction, such as 1/22", text)
	}
	eps, _ := new(big.Rat).SetString(text)
	// A reader who looks at eps alone must not be misled.
	if nearest, _ := eps.Float64(); nearest != d.Flags.Eps {
		return nil, d.errorAt(path, "is about %v, and eps is %v; make them agree", nearest, d.Flags.Eps)
	}
	return eps, nil
}

func (d *document) build(n *big.Int, eps *big.Rat) (*specs.Protocol, error) {
	spec, err := specs.Parse(cmp.Or(d.Spec.Name, "the spec"), []byte(d.Spec.Text))
	if err != nil {
		return nil, err
	}
	return spec.Build(specs.Settings{
		ExactN:   n,
		ExactEps: eps,
		Model:    d.Flags.Model,
		Preset:   d.Flags.Preset,
		Set:      d.Flags.Set,
	})
}
