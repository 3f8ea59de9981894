package sweep

import (
	"github.com/popbound/popbound/automaton"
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
	Engine sim.Engine         `json:"engine"`
	Seed   uint64             `json:"seed"`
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
}
