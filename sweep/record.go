package sweep

import (
	"encoding/json"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
)

// Record is one trial, and one line of a .jsonl file.
type Record struct {
	Format int `json:"format"`
	// Sweep identifies the specs and flags. The trial is number Index of Total.
	Sweep string `json:"sweep"`
	Shard Shard  `json:"shard,omitzero"`
	Index int    `json:"index"`
	Total int    `json:"total"`
	Point
	sim.Trial
	Proved
	// NoTrial is set in a sweep of the bounds alone. Of the Trial, only the majority is then filled in.
	NoTrial bool `json:"no_trial,omitempty"`
	// Complete is set on a network, where nothing is proved.
	Complete *Comparison `json:"complete,omitempty"`
	// Flags are those of the whole sweep, as a command line has them.
	Flags string `json:"flags"`
}

// Point is one spec at one combination of values.
type Point struct {
	// Number counts the points of a sweep from 0.
	Number int                `json:"point"`
	Spec   string             `json:"spec"`
	Hash   string             `json:"hash"`
	Model  automaton.Model    `json:"model"`
	N      int64              `json:"n"`
	P      float64            `json:"p"`
	Lead   string             `json:"lead,omitempty"`
	Eps    float64            `json:"eps"`
	Set    map[string]string  `json:"set,omitempty"`
	Params map[string]float64 `json:"params"`
	// Start and Goal are phrases, and empty for the default ones.
	Start  string     `json:"start,omitempty"`
	Goal   string     `json:"goal,omitempty"`
	Engine sim.Engine `json:"engine"`
	Seed   uint64     `json:"seed"`
	// Network is nil on the complete graph.
	Network *sim.Network `json:"network,omitempty"`
	// BigN is set if N cannot hold the number of nodes. The JSON of a Record or Row then has it as n.
	BigN *big.Int `json:"-"`
}

// Size is the number of nodes.
func (p Point) Size() *big.Int { return numeral.Joined(p.N, p.BigN) }

// MarshalJSON writes the true n.
func (r Record) MarshalJSON() ([]byte, error) {
	type plain Record
	if r.BigN == nil {
		return json.Marshal(plain(r))
	}
	return json.Marshal(struct {
		plain
		N *big.Int `json:"n"`
	}{plain(r), r.BigN})
}

// UnmarshalJSON reads an n of any size.
func (r *Record) UnmarshalJSON(data []byte) error {
	type plain Record
	wide := struct {
		*plain
		N *big.Int `json:"n"`
	}{plain: (*plain)(r)}
	err := json.Unmarshal(data, &wide)
	if wide.N != nil && wide.N.Sign() > 0 {
		r.N, r.BigN = numeral.Split(wide.N)
	}
	return err
}

// Proved is the best proved bound for a point and majority.
type Proved struct {
	// Bound is its name, or empty if there is none.
	Bound string `json:"proved_bound"`
	// Calls is nil without a bound, and when Failure is proved.
	Calls   *float64 `json:"proved_communications"`
	Failure bool     `json:"proved_failure"`
	Delta   float64  `json:"proved_delta"`
	// Upper is the proved upper bound, if there is one. Delta is its δ too.
	Upper *float64 `json:"proved_upper_communications,omitempty"`
	// LeftOut says which limit kept the bounds from being tried, if one did.
	LeftOut string `json:"proved_left_out,omitempty"`
	// MayBeVacuous is set for a bound about runs that may end with every node exempt.
	MayBeVacuous bool `json:"proved_may_be_vacuous,omitempty"`
	// NoBounds is set if none were asked for.
	NoBounds bool `json:"no_bounds,omitempty"`
}
