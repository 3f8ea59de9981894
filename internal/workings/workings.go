// Package workings goes through finished proofs again, and keeps the numbers that a reader needs to follow them.
// A report prints these. No claim rests on them.
package workings

import "math/big"

// Workings are those of all proofs about one protocol at one n.
type Workings struct {
	// Majority and Minority are the nodes that start with each.
	Majority, Minority *big.Int
	// Envelopes has those from which a claim follows.
	Envelopes []*Envelope
	// EveryN is nil without a proof for every n.
	EveryN *EveryN
}

// Envelope finds that of a majority bit, or nil.
func (w *Workings) Envelope(majority int) *Envelope {
	for _, e := range w.Envelopes {
		if e.Majority == majority {
			return e
		}
	}
	return nil
}
